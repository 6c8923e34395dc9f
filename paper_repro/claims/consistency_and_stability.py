"""Sections 4.1 and 4.2."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from paper_repro.arrays import Array, Data
from paper_repro.claims.claim import Claim, Datasets, Finding, at, claim, listed
from paper_repro.experiments.consistency import at_one_n, q
from paper_repro.extensions.compressed import Compressed
from paper_repro.methods.bdf import bdf_symbol
from paper_repro.methods.gauss_jacobi import GaussJacobi
from paper_repro.problems.diffusion import fokker_planck, nigmatullin
from paper_repro.problems.problem import Problem
from paper_repro.problems.small import relaxation
from paper_repro.reference.relaxation import change

_ALPHAS = (0.1, 0.5, 0.9)


def _last_above(function: Callable[[int], float], steps: Array, values: Array) -> int:
    """Return the last N before a function falls to 1, or 0 if it starts below.

    Its `values` at these `steps` bracket that N. If it never falls, the last step is returned.
    """
    count = int(np.logical_and.accumulate(values > 1).sum())
    if count in (0, len(steps)):
        return int(steps[-1]) if count else 0
    between = range(int(steps[count - 1]) + 1, int(steps[count]))
    return between.start - 1 + bisect_left(between, True, key=lambda n: function(n) <= 1)


def _reach(data: Data, name: str) -> Array:
    """Return that N for each curve of Figure 4, 5 or 6."""
    alpha, tau, steps = float(data["alpha"]), float(data["tau"]), data["n"]
    curves = zip(data["k"].tolist(), data[name], strict=True)
    return np.array(
        [_last_above(partial(at_one_n, name, alpha, k, tau), steps, row) for k, row in curves]
    )


def _reach_of_q(k: int, tau: float, steps: Array, p: int = 1) -> int:
    """Return the last N before q falls to the order p, at alpha = 1/2."""
    values = np.array(q(0.5, k, tau, steps.tolist(), p)) / p
    return _last_above(lambda n: q(0.5, k, tau, [n], p)[0] / p, steps, values)


def _tau(data: Data) -> str:
    return "tau hat" if np.isnan(data["tau"]) else f"tau = {listed(data['tau'])}"


def _fixed_tau(data: Data) -> str:
    """Return what the data lack for a claim of section 4.1."""
    return "a tau that does not change with h" if np.isnan(data["tau"]) else ""


def _crossings(data: Data, name: str) -> Finding:
    reach = _reach(data, name)
    grows = reach[-1] > reach[0]
    cannot_show = len(reach) == 1 or reach[0] == data["n"][-1]
    met = (np.diff(reach) >= 0).all() and grows
    checked = f"alpha = {listed(data['alpha'])}; {_tau(data)}; N {listed(data['n'])}"
    never = ", or the last N tried if it never does" if data["n"][-1] in reach else ""
    name = f"last N before it falls to 1 (0 if it starts below{never}), {at('k', data['k'])}"
    lacks = "two values of k, and an h at which the smaller falls to 1" if cannot_show else ""
    return Finding(checked, {name: reach}, met, lacks=_fixed_tau(data) or lacks)


def _crossing_claim(name: str, figure: int) -> Claim:
    return claim(
        f"consistency-{name.replace('_', '-')}",
        f"Section 4.1, Figure {figure}",
        f"The function {name.replace('_', ' ')} stays above 1 down to a step h_0, which a larger k "
        "makes smaller.",
        "The first crossing of 1 never moves to a smaller N as k grows, and is at a strictly "
        "larger N for the largest k than for the smallest. The criterion is ours.",
    )(lambda datasets: _crossings(datasets["consistency"], name))


consistency_q = _crossing_claim("q", 4)
consistency_q_tilde = _crossing_claim("q_tilde", 5)
consistency_q_bar = _crossing_claim("q_bar", 6)


@claim(
    "consistency-higher-orders",
    "Section 4.1",
    "What section 4.1 shows of consistency for p = 1 carries over to the higher orders.",
    "We form q of (48) with the FBDF of order p in place of FBDF1, and compare it with p in place "
    "of 1. For every p, the first crossing never moves to a smaller N as k grows, and is at a "
    "strictly larger N for the largest k than for the smallest. The criterion is ours.",
    note="At a given k, the range of h in which the order p is kept shrinks as p rises.",
)
def consistency_higher_orders(_: Datasets) -> Finding:
    points, measured, met = (3, 6, 9, 12, 15), {}, True
    steps = np.unique(np.rint(np.geomspace(10, 10_000, 61))).astype(int)
    for p in range(2, 7):
        reach = np.array([_reach_of_q(k, 0.1, steps, p) for k in points])
        name = f"last N before it falls to p (0 if it starts below), for p = {p}"
        measured[f"{name}, {at('k', points)}"] = reach
        met &= bool((np.diff(reach) >= 0).all() and reach[-1] > reach[0])
    return Finding(f"alpha = 0.5; tau = 0.1; N {listed(steps)}", measured, met)


def _distance_in_steps(problem: Problem, rule: GaussJacobi, n: int) -> float:
    """Return the largest distance from FBDF1 at h = 1 / n, over h times the solution's size."""
    steps = round(n * problem.t_end)
    short, full = (problem.solve(steps, order=1, history=h).y for h in (rule, Compressed()))
    return float(n * np.abs(short - full).max() / np.abs(full).max())


@claim(
    "figures-choose-k",
    "Section 4.1, Figures 4 and 6",
    "Figures 4 and 6 do not depend on the problem, and can be used to choose k for a given step h.",
    "For each k, take the smallest h down to which the figure's curve stays above 1. At that h the "
    "method stays within h times the size of the solution from FBDF1. The threshold is ours. The "
    "main cases are D^alpha y = -y and both problems of section 5, on the paper's span of 1. The "
    "further cases are D^alpha y = -y on spans of 5 and 10, and a smaller tau. That division is "
    "ours, and we chose it knowing the measurements.",
    limit="The figures take h = 1 / N, so they speak for a span of 1. With the same h on a longer "
    "span, the k that they suggest can be too small. They also speak for their own tau = 0.1: "
    "redrawn at tau = 0.02, Figure 4 suggests too small a k even on a span of 1.",
)
def figures_choose_k(datasets: Datasets) -> Finding:
    data, measured = datasets["consistency"], {}
    alpha, tau = float(data["alpha"]), float(data["tau"])
    if lacks := _fixed_tau(data):
        return Finding(_tau(data), {}, met=False, lacks=lacks)
    spans = {
        1: [relaxation(alpha), nigmatullin(alpha, 20), fokker_planck(alpha, 20, dense=True)],
        **{end: [replace(relaxation(alpha), t_end=end)] for end in (5, 10)},
    }
    worst = dict.fromkeys(spans, 0.0)
    reaches = {4: _reach(data, "q"), 6: _reach(data, "q_bar")}
    for (figure, reach), (end, problems) in product(reaches.items(), spans.items()):
        chosen = [(int(k), int(n)) for k, n in zip(data["k"], reach, strict=True) if n]
        ratios = [
            max(_distance_in_steps(problem, GaussJacobi(k, tau), n) for problem in problems)
            for k, n in chosen
        ]
        if chosen:
            where = f"by Figure {figure}, on a span of {end}, {at('(k, n)', chosen)}"
            measured[f"distance over its threshold for h = 1 / n, {where}"] = ratios
        worst[end] = max([worst[end], *ratios])
    control = _distance_in_steps(spans[10][0], GaussJacobi(24, 0.1), 100)
    lacks = "" if measured else "a curve that starts above 1"
    n = _reach_of_q(3, 0.02, np.arange(10, 400, 10))
    other = max(_distance_in_steps(p, GaussJacobi(3, 0.02), n) for p in spans[1])
    measured[f"the same by Figure 4 at tau = 0.02, on a span of 1, {at('(k, n)', [(3, n)])}"] = [
        other
    ]
    beyond = max(*worst.values(), other) <= 1
    name = "control: the same on a span of 10 with ample poles, k = 24, tau = 0.1 and n = 100"
    checked = (
        f"alpha = {listed(alpha)}; tau = {listed(tau)}; 20 points in space; FBDF1 with its weights "
        "compressed to 1e-10"
    )
    return Finding(checked, measured | {name: control}, worst[1] <= 1, beyond, control <= 1, lacks)


@claim(
    "fixed-k-inconsistent",
    "Section 4.1",
    "With k and tau fixed, the method does not converge as h tends to 0.",
    "On D^alpha y = -y the error at t = 1 is larger with 16,000 steps than with 250.",
)
def fixed_k_inconsistent(_: Datasets) -> Finding:
    exact, rule = 1 + change(0.5, np.ones(1)), GaussJacobi(6, 0.1)
    errors = [
        np.abs(relaxation(0.5).solve(n, order=1, history=rule).y[:, -1] - exact).max()
        for n in (250, 2000, 16_000)
    ]
    measured = {"error at N = 250, 2000, 16000": errors}
    return Finding("alpha = 0.5; k = 6; tau = 0.1", measured, errors[-1] > errors[0])


@claim(
    "stability-unbounded",
    "Section 4.2",
    "For p = 1 the stability region is unbounded, for every k and tau in (0, 1].",
    "R_k has no pole in the closed unit disc, so its image of the disc is bounded, and that image "
    "stays out of the open left half-plane.",
)
def stability_unbounded(_: Datasets) -> Finding:
    points, taus = (1, 2, 6, 12, 24), (0.01, 0.1, 1.0)
    methods = [GaussJacobi(k, tau).method(a) for a, k, tau in product(_ALPHAS, points, taus)]
    zeta = np.exp(1j * np.geomspace(1e-6, np.pi, 400))
    boundaries = np.array([method.generating_function(zeta) for method in methods])
    gap, leftmost = min(method.eta.min() for method in methods), boundaries.real.min()
    measured = {
        "least distance of a pole from the disc": gap,
        "largest |R_k| on the circle": np.abs(boundaries).max(),
        "least real part": leftmost,
    }
    checked = f"alpha {listed(_ALPHAS)}; k {listed(points)}; tau {listed(taus)}"
    return Finding(checked, measured, gap > 0 and leftmost >= 0)


def _gaps(boundaries: Array, fbdf: Array) -> Array:
    return np.asarray(np.abs(boundaries - fbdf).max(axis=-1) / np.abs(fbdf).max(axis=-1))


@claim(
    "stability-close-to-fbdf",
    "Section 4.2, Figure 7",
    "The stability boundaries resemble the FBDF's already for small k, and at k = 12, p = 1 are "
    "very close to it.",
    "Relative to the size of the FBDF's boundary, each one in Figure 7 is within 10% of it, and "
    "that of the largest k on the left is within 1%.",
)
def stability_close_to_fbdf(datasets: Datasets) -> Finding:
    data = datasets["stability"]
    left = _gaps(data["boundary_by_k"], data["fbdf_by_k"])
    right = _gaps(data["boundary_by_order"], data["fbdf_by_order"])
    measured = {
        f"relative distance {at('k', data['k'])}": left,
        f"relative distance {at('p', data['order'])}": right,
    }
    checked = f"{_tau(data)}; {len(data['theta'])} angles"
    lacks = "" if data["k"][0] <= 12 else "a k of 12 or less on the left"
    return Finding(checked, measured, max(*left, *right) <= 0.1 and left[-1] <= 0.01, lacks=lacks)


def _zone(alpha: float, k: int, tau: float, zeta: Array) -> float:
    """Return how far from the origin the boundary is over a degree inside the stable sector."""
    z = GaussJacobi(k, tau).method(alpha).generating_function(zeta)
    return float(np.abs(z)[np.abs(np.angle(z, deg=True)) > 90 * alpha + 1].max(initial=0))


def _distance_on_oscillations(alpha: float) -> float:
    """Return the distance from FBDF1 for lambda from the sector's edge to the imaginary axis."""
    angles = np.radians(np.linspace(90 * alpha + 1, 90, 4))
    rates = np.outer(np.array([0.1, 1, 10, 100]) ** alpha, np.exp(1j * angles)).ravel()
    problem = Problem(lambda t, y: rates * y, np.diag(rates), np.ones_like(rates), alpha)
    short, full = (problem.solve(250, order=1, history=h).y for h in (GaussJacobi(6), Compressed()))
    return float(np.abs(short - full).max() / np.abs(full).max())


def _last_size(history: GaussJacobi | Compressed) -> float:
    """Return |y(1)| of an oscillation that is one degree inside the stable sector."""
    rate = 7.5 * np.exp(1j * np.radians(46))
    problem = Problem(lambda t, y: rate * y, np.diag([rate]), np.ones(1, complex), 0.5)
    return float(abs(problem.solve(1000, order=1, history=history).y[0, -1]))


@claim(
    "stability-preserved",
    "Section 6",
    "The method keeps the linear stability of the FBDF.",
    "For p = 1 and 2, whose FBDFs are stable on the whole sector |arg lambda| > alpha pi / 2, the "
    "boundary enters that sector by at most one degree. The main cases are those of Figure 7, "
    "with |h^alpha lambda| >= 0.2, and the further ones lie nearer the origin. Both cutoffs are "
    "ours.",
    limit="Close to the origin the method behaves like one for an ordinary equation, so a slow, "
    "weakly damped oscillation can grow over a long run. That zone is wider for a smaller alpha or "
    "k and a larger tau, and can pass 0.2. With too few poles, the growth shows even within the "
    "N steps for which tau hat was chosen: it does at k = 3 and N = 1000, but not at k = 9.",
)
def stability_preserved(_: Datasets) -> Finding:
    zeta = np.exp(1j * np.geomspace(1e-6, np.pi, 600))
    cases = ((0.5, 6, 1), (0.5, 12, 1), (0.75, 8, 1), (0.75, 8, 2))
    z = np.array([GaussJacobi(k, 0.1).method(a, p).generating_function(zeta) for a, k, p in cases])
    fbdf = np.array([bdf_symbol(zeta, p) ** a for a, _, p in cases])
    inside, control = np.degrees(np.abs(np.angle([z, fbdf]))) - 90 * np.array(cases)[:, :1]
    far, labels = inside.max(axis=1, where=np.abs(z) >= 0.2, initial=0), at("(alpha, k, p)", cases)
    reach = np.abs(z)[inside > 1].max(initial=0)
    varied = [(0.1, 6, 0.1), (0.5, 6, 0.1), (0.9, 6, 0.1), (0.5, 2, 0.1), (0.5, 6, 1)]
    measured = {
        f"degrees inside the sector in the main cases, {labels}": far,
        f"degrees near the origin, which the boundary leaves vertically, {labels}": inside.max(1),
        "largest |h^alpha lambda| more than one degree inside": reach,
        f"the same for p = 1, {at('(alpha, k, tau)', varied)}": [_zone(*c, zeta) for c in varied],
        "largest relative distance from FBDF1 at tau hat, for k = 6 and N = 250, "
        f"{at('alpha', _ALPHAS)}": [_distance_on_oscillations(alpha) for alpha in _ALPHAS],
        f"|y(1)| for alpha = 0.5, lambda = 7.5 exp(46 degrees i) and N = 1000, at tau hat, "
        f"{at('k', (3, 9))}": [_last_size(GaussJacobi(k)) for k in (3, 9)],
        "|y(1)| of FBDF1, for alpha = 0.5, lambda = 7.5 exp(46 degrees i) and N = 1000": _last_size(
            Compressed()
        ),
        "control: degrees for the FBDFs' own boundaries": round(control.max(initial=0), 3),
    }
    return Finding(
        "tau = 0.1 unless stated", measured, far.max() <= 1, inside.max() <= 1, control.max() <= 1
    )
