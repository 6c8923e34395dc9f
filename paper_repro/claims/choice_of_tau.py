"""Section 3.1: the numerical choice of tau."""

import numpy as np

from paper_repro.arrays import Array, Data
from paper_repro.claims.claim import Datasets, Finding, at, claim, listed
from paper_repro.extensions.balanced_tau import tau_balanced
from paper_repro.extensions.distance_ratio import distance_ratio
from paper_repro.formats import number
from paper_repro.methods.bdf import bdf_power
from paper_repro.methods.gauss_jacobi import GaussJacobi
from paper_repro.methods.optimal_tau import compare_taus, tau_star
from paper_repro.methods.rational import matrix_error
from paper_repro.problems.small import relaxation
from paper_repro.solver.uniform.stored_steps import FullHistory, ShortMemory


def _grids(datasets: Datasets) -> tuple[list[Data], str]:
    data = datasets["tau_p1"]
    checked = f"alpha {listed(data['alpha'])}; N {listed(data['n'])}; k {listed(data['k'])}; p 1, 3"
    return [data, datasets["tau_p3"]], checked


def _determined(data: Data) -> Array:
    """Return where tau* means something: its error is above round-off."""
    return np.asarray(data["error_star"] > data["round_off"][..., None])


def _noisy(grids: list[Data]) -> str:
    """Return what the grids lack if no tau* in them means anything."""
    return "" if any(_determined(d).any() for d in grids) else "an error above round-off"


@claim(
    "tau-hat-near-optimal",
    "Section 3.1, Figures 1 and 2",
    "The formula tau hat = (7 + p) k / (2N) gives about the least error.",
    "E(tau hat) <= 10 E(tau*), a factor of our choice. The main cases are our grid for Figures 1 "
    "and 2, less any cells at round-off.",
    limit="With a larger k, or a k that is a large part of N, the best tau can give a far smaller "
    "E. That is often not a better solution: where E at tau hat is 14 times the least, the "
    "distance ratio, our measure of solutions, is far smaller at tau hat than at tau*. In that "
    "case tau hat is nearer to FBDF1 on D^alpha y = -y. On D^alpha y = -1000 y it is nearer at "
    "t = 1, but tau* has the smaller largest distance over the run.",
)
def tau_hat_near_optimal(datasets: Datasets) -> Finding:
    grids, checked = _grids(datasets)
    on_grid = [
        (d["error_hat"] / d["error_star"]).max(where=_determined(d), initial=1) for d in grids
    ]
    cases, further, control = [(0.5, 12, 100), (0.9, 24, 10_000), (0.9, 24, 100_000)], [], []
    ratios = np.empty((len(cases), 2))
    for i, (alpha, k, n) in enumerate(cases):
        best, *errors = compare_taus(alpha, k, n, 1)
        further.append(errors)
        ratios[i] = [distance_ratio(GaussJacobi(k, tau), alpha, n) for tau in (None, best)]
        balanced = GaussJacobi(k, tau_balanced(alpha, k, n)).method(alpha, 1, n)
        control.append(matrix_error(balanced, n) / further[-1][0])
    (least, at_hat), labels = np.transpose(further), at("(alpha, k, N)", cases)
    measured = {
        f"largest E(tau hat) / E(tau*) on the grid, {at('p', (1, 3))}": on_grid,
        f"E(tau hat) / E(tau*) in cases outside Figure 1, for p = 1, {labels}": at_hat / least,
        f"E(tau hat) in those cases, {labels}": at_hat,
        f"distance ratio at tau hat, {labels}": ratios[:, 0],
        f"distance ratio at tau*, {labels}": ratios[:, 1],
        f"control: E / E(tau*) for our balanced tau in place of tau hat, {labels}": control,
    }
    beyond = (at_hat <= 10 * least).all()
    return Finding(checked, measured, max(on_grid) <= 10, beyond, max(control) <= 10, _noisy(grids))


@claim(
    "tau-star-ignores-alpha",
    "Section 3.1, on the grid of Figures 1 and 2",
    "The best tau depends on alpha far less than on k and N.",
    "At fixed k, N and p, tau* varies with alpha by less than a factor of 2, which is what "
    "doubling k or N does to tau hat. That threshold is ours, and the main cases are our grid "
    "for Figures 1 and 2.",
    limit="Over alpha from near 0 to near 1, the best tau does depend on alpha when k is small for "
    "N: by a factor of 4 at k = 4 and N = 1000, and as much at k = 8 and N = 10,000.",
)
def tau_star_ignores_alpha(datasets: Datasets) -> Finding:
    grids, checked = _grids(datasets)
    spreads = [d["tau_star"].max(axis=0) / d["tau_star"].min(axis=0) for d in grids]
    on_grid = [
        spread.max(where=_determined(d).all(axis=0), initial=1)
        for spread, d in zip(spreads, grids, strict=True)
    ]
    sizes = [(4, 100), (4, 1000), (8, 1000), (16, 1000), (8, 10_000)]
    taus = np.array([[tau_star(a, k, n) for a in (0.05, 0.4, 0.5, 0.95)] for k, n in sizes])
    wide, narrow = (part.max(axis=1) / part.min(axis=1) for part in (taus, taus[:, 1:3]))
    measured = {
        f"largest factor on the grid, {at('p', (1, 3))}": on_grid,
        f"factor over alpha from 0.05 to 0.95, for p = 1, {at('(k, N)', sizes)}": wide,
        f"control: the same over alpha from 0.4 to 0.5, {at('(k, N)', sizes)}": narrow,
    }
    lacks = _noisy(grids) if len(grids[0]["alpha"]) > 1 else "at least two values of alpha"
    return Finding(checked, measured, max(on_grid) < 2, wide.max() < 2, narrow.max() < 2, lacks)


@claim(
    "error-grows-with-n",
    "Section 3, on the grid of Figures 1 and 2",
    "At a fixed k, the approximation gets worse as N grows.",
    "E(tau*) increases with N in every cell of Figures 1 and 2 that is above round-off.",
)
def error_grows_with_n(datasets: Datasets) -> Finding:
    grids, checked = _grids(datasets)
    growth = min(
        (d["error_star"][:, 1:] / d["error_star"][:, :-1]).min(
            where=_determined(d)[:, 1:], initial=np.inf
        )
        for d in grids
    )
    lacks = "" if growth < np.inf else "two values of N with errors above round-off"
    return Finding(
        checked, {"least factor from one N to the next": growth}, growth > 1, lacks=lacks
    )


@claim(
    "rational-beats-truncation",
    "Section 3.1, Figure 3",
    "A rational approximation does better than a truncated series, even one with a longer memory.",
    "We compare weight by weight, as Figure 3 does. On each weight that truncation drops, the "
    "rational approximation has the smaller error, for every alpha and k of the figure.",
    note="Truncation keeps the first weights exactly, so on those it cannot be beaten.",
)
def rational_beats_truncation(datasets: Datasets) -> Finding:
    data = datasets["componentwise"]
    truncated, errors = data["truncation_error"].sum(axis=1)[:, None], np.abs(data["error"])
    is_dropped = data["j"] > data["truncation"]
    ratios = errors[..., is_dropped] / data["truncation_error"][:, None, is_dropped]
    worst = ratios.max(axis=(0, 2), initial=0)
    whole = truncated / errors.sum(axis=2)
    checked = (
        f"alpha {listed(data['alpha'])}; N = {data['j'][-1]}; truncation at {data['truncation']}"
    )
    name = "largest rational error over truncation's, on a dropped weight"
    measured = {f"{name}, {at('k', data['k'])}": worst}
    i, j = np.unravel_index(whole.argmin(), whole.shape)
    alpha, k, n = float(data["alpha"][i]), int(data["k"][j]), int(data["j"][-1])
    fbdf, *others = (
        relaxation(alpha).solve(n, order=1, history=history).y
        for history in (FullHistory(), GaussJacobi(k), ShortMemory(int(data["truncation"])))
    )
    cell = f"on D^alpha y = -y, for alpha = {number(alpha)} and k = {k}"
    for method, y in zip(("rational", "truncated"), others, strict=True):
        measured[f"{method} method's largest distance from FBDF1 {cell}"] = np.abs(y - fbdf).max()
    is_tested = is_dropped.any() and data["truncation"] >= data["k"][0]
    lacks = "" if is_tested else "a truncation that is at least k, and below N"
    return Finding(checked, measured, worst.max() < 1, lacks=lacks)


@claim(
    "few-poles-suffice",
    "Section 3.1",
    "At tau hat the approximation is satisfactory even with k far below N.",
    "Some k <= N / 10 brings E(tau hat) below 1e-4 of the norm of A_p^(alpha - 1). Both numbers "
    "are ours.",
)
def few_poles_suffice(_: Datasets) -> Finding:
    alphas, steps = (0.3, 0.5, 0.7), (250, 1000, 4000)

    def least(alpha: float, n: int, order: int) -> int:
        exact = bdf_power(alpha - 1, n, order)
        methods = ((k, GaussJacobi(k).method(alpha, order, n)) for k in range(1, 61))
        limit = 1e-4 * np.abs(exact).sum()
        return next((k for k, method in methods if matrix_error(method, n, exact) < limit), n)

    needed = np.array([max(least(a, n, p) for a in alphas for p in (1, 3)) for n in steps])
    measured = {f"k that serves every case {at('N', steps)}": needed}
    return Finding(f"alpha {listed(alphas)}; p 1, 3", measured, (10 * needed <= steps).all())
