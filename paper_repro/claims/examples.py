"""Section 5: the two diffusion problems, and the savings in memory and time."""

import numpy as np

from paper_repro.arrays import Array, Data
from paper_repro.claims.claim import Datasets, Finding, at, claim, listed
from paper_repro.experiments.recursion import rounding_error, rounding_estimate
from paper_repro.methods.bdf import fbdf_weights
from paper_repro.methods.gauss_jacobi import GaussJacobi, tau_hat
from paper_repro.problems.diffusion import fokker_planck, nigmatullin
from paper_repro.problems.paper import nigmatullin_eigenvalue
from paper_repro.problems.small import relaxation
from paper_repro.reference.relaxation import change
from paper_repro.solver.uniform.stored_steps import FullHistory


def _figure_8(data: Data) -> str:
    return f"alpha {listed(data['alpha'])}; k {listed(data['k'])}; N = {len(data['t']) - 1}"


def _six(data: Data) -> str:
    """Return what these data lack for a claim on the 6-step method."""
    return "" if data["k"].min() <= 6 else "a k of 6 or less"


@claim(
    "sine-is-eigenvector",
    "Section 5, (52)",
    "The initial state is the eigenvector of L for its largest eigenvalue, -4 sin^2(delta / 2) / "
    "delta^2.",
    "The residual, and the distance from the largest computed eigenvalue, are below 1e-10.",
)
def sine_is_eigenvector(_: Datasets) -> Finding:
    problem, value = nigmatullin(0.5, 50), nigmatullin_eigenvalue(50)
    measured = {
        "residual": np.abs(problem.fun(0, problem.y0) - value * problem.y0).max(),
        "distance": abs(np.linalg.eigvalsh(problem.jac.toarray())[-1] - value),
    }
    return Finding("s = 50", measured, max(measured.values()) < 1e-10)


@claim(
    "pade-good-at-first",
    "Section 5, Figure 8",
    "With tau = 1 the k-step methods follow FBDF1 at first, and for longer with a larger k.",
    "The error stays within 10% of FBDF1's for at least 3k steps, and for more with each larger k, "
    "unless it does so to the end. The thresholds are ours. We chose 3k knowing the measurements, "
    "because the first 2k steps are exact by construction.",
)
def pade_good_at_first(datasets: Datasets) -> Finding:
    data = datasets["nigmatullin"]
    fbdf = data["error_fbdf"][:, None, 1:]
    close = np.abs(data["error_pade"][..., 1:] - fbdf) <= 0.1 * fbdf
    steps = np.logical_and.accumulate(close, axis=2).sum(axis=2).min(axis=0)
    longer = (np.diff(steps) > 0) | (steps[1:] == fbdf.shape[2])
    met = (steps >= np.minimum(3 * data["k"], fbdf.shape[2])).all() and longer.all()
    lacks = "" if fbdf.shape[2] > 2 * data["k"][0] else "more steps than the 2k that are exact"
    measured = {f"fewest such steps, {at('k', data['k'])}": steps}
    return Finding(_figure_8(data), measured, met, lacks=lacks)


@claim(
    "tau-hat-beats-pade",
    "Section 5, Figure 8",
    "The formula tau hat is a clear improvement on tau = 1.",
    "At t = 1 the error with tau = 1 is at least twice that with tau hat, for every alpha and k "
    "at which tau hat is below 1.",
    note="We advance one state for each pole. With (40) and (41) as printed, rounding can spoil "
    "the gain: see zero-stable.",
)
def tau_hat_beats_pade(datasets: Datasets) -> Finding:
    data = datasets["nigmatullin"]
    gain = (data["error_pade"][..., -1] / data["error_tau_hat"][..., -1]).min(axis=0)
    is_smaller = np.array([tau_hat(k, len(data["t"]) - 1) < 1 for k in data["k"]])
    measured = {f"least ratio of the errors, {at('k', data['k'])}": gain}
    lacks = "" if is_smaller.any() else "an N above 4k, so that tau hat is below 1"
    return Finding(_figure_8(data), measured, (gain[is_smaller] >= 2).all(), lacks=lacks)


@claim(
    "six-steps-suffice",
    "Section 5, Figure 8",
    "With tau hat, the 6-step method is as accurate as FBDF1 over the whole interval.",
    "The error of the smallest k in Figure 8 never exceeds 1.1 times FBDF1's at the same step.",
)
def six_steps_suffice(datasets: Datasets) -> Finding:
    data = datasets["nigmatullin"]
    ratio = (data["error_tau_hat"][:, 0, 1:] / data["error_fbdf"][:, 1:]).max(axis=1)
    measured = {f"largest ratio for k = {data['k'][0]}, {at('alpha', data['alpha'])}": ratio}
    return Finding(_figure_8(data), measured, ratio.max() <= 1.1, lacks=_six(data))


@claim(
    "fokker-planck-agreement",
    "Section 5, Figures 9 and 10",
    "FBDF1 and the 6-step method give the same picture of the Fokker-Planck problem.",
    "At every step they differ by less than 1% of the solution's maximum at that step.",
)
def fokker_planck_agreement(datasets: Datasets) -> Finding:
    data = datasets["fokker_planck"]
    relative = (data["difference"] / np.abs(data["u_fbdf"]).max(axis=1)).max()
    measured = {"largest difference": data["difference"].max(), "largest relative": relative}
    s, n = len(data["x"]), len(data["t"]) - 1
    checked = f"alpha = {listed(data['alpha'])}; k = {data['k']}; s = {s}; N = {n}"
    return Finding(checked, measured, relative < 0.01, lacks=_six(data))


@claim(
    "memory-saving",
    "Sections 1 and 6",
    "A short recursion saves much memory when the equation is a semi-discrete PDE.",
    "Take the least k that keeps the weights within 1e-3 of FBDF1's, in the sum of their "
    "differences. Then (41) needs fewer than N / 10 past vectors y and g, where FBDF1 needs N. On "
    "the Fokker-Planck problem, the solution with that k stays within 1e-3 of FBDF1's, relative to "
    "its size. The thresholds are ours.",
    note="We run the method with one state for each partial fraction, which needs half as many "
    "vectors as (41). As printed, (41) would lose this accuracy to rounding at the "
    "larger N: see zero-stable. The target savings measures the memory: figures/extra_savings.png.",
)
def memory_saving(_: Datasets) -> Finding:
    alpha, steps, stored, distances = 0.8, (256, 1024, 4096), [], []
    problem = fokker_planck(alpha, 90, dense=True)
    for n in steps:
        omega = fbdf_weights(alpha, n)
        errors = (GaussJacobi(k).method(alpha, 1, n).weights(n) - omega for k in range(1, 40))
        k = next((k for k, error in enumerate(errors, 1) if np.abs(error).sum() < 1e-3), 40)
        short, full = (
            problem.solve(n, order=1, history=h) for h in (GaussJacobi(k), FullHistory())
        )
        stored.append(2 * short.n_poles)
        distances.append(np.abs(short.y - full.y).max() / np.abs(full.y).max())
    measured = {
        f"past vectors that (41) needs, {at('N', steps)}": stored,
        f"largest relative distance from FBDF1, {at('N', steps)}": distances,
        f"estimate R of the rounding error of (41), {at('N', steps)}": [
            rounding_estimate(alpha, count // 2, tau_hat(count // 2, n), n)
            for count, n in zip(stored, steps, strict=True)
        ],
    }
    met = (10 * np.array(stored) < steps).all() and max(distances) < 1e-3
    return Finding(f"alpha = {alpha}; 90 points in space; tau hat", measured, met)


def _fewest_poles(alpha: float, n: int) -> int:
    """Return the least k that is as accurate as FBDF1 on D^alpha y = -y, or N if none to 24 is."""
    exact = 1 + change(alpha, np.linspace(0, 1, n + 1) ** alpha)

    def errors(history: FullHistory | GaussJacobi) -> Array:
        return np.asarray(np.abs(relaxation(alpha).solve(n, order=1, history=history).y - exact))

    allowed = 1.1 * errors(FullHistory())[0, 1:]
    return next((k for k in range(1, 25) if (errors(GaussJacobi(k))[0, 1:] <= allowed).all()), n)


@claim(
    "time-saving",
    "Abstract and section 6",
    "A short recursion saves computation, for the accuracy that it attains.",
    "Take the least k whose error on D^alpha y = -y is at most 1.1 times FBDF1's at every step. "
    "Count the products of a coefficient and a past vector: step n has n - 1 in FBDF1, and "
    "2 min(n - 1, k) in (40) and (41). The recursion needs at most half as many in all, and its "
    "share falls as N grows. The thresholds are ours.",
    note="We count the products of (40) and (41), but take the accuracy from the form with one "
    "state for each pole, which needs about as many. As printed, (40) and (41) lose that accuracy "
    "to rounding at N = 1000 and 4000: see zero-stable. "
    "Both methods also solve one implicit equation in each step, which is not counted. The "
    "count for FBDF1 is that of the plain sum; with fast Fourier transforms it needs fewer. The "
    "target savings measures the time: figures/extra_savings.png.",
)
def time_saving(_: Datasets) -> Finding:
    steps = (250, 1000, 4000)
    points = [_fewest_poles(0.5, n) for n in steps]
    short = [2 * np.minimum(np.arange(n), k).sum() for n, k in zip(steps, points, strict=True)]
    full = [np.arange(n).sum() for n in steps]
    measured = {
        f"least such k, {at('N', steps)}": points,
        f"products in (40) and (41), {at('N', steps)}": short,
        f"products in FBDF1, {at('N', steps)}": full,
        f"rounding error of (40) and (41) in float64, {at('N', steps)}": [
            rounding_error(0.5, k, tau_hat(k, n), n) if k < n else np.nan
            for k, n in zip(points, steps, strict=True)
        ],
    }
    shares = np.divide(short, full)
    met = shares.max() <= 0.5 and (np.diff(shares) < 0).all()
    return Finding("alpha = 0.5; tau hat", measured, met)
