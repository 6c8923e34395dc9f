"""Section 3.1: the numerical choice of tau."""

import numpy as np

from paper_repro.arrays import Array, Data
from paper_repro.claims.claim import Datasets, Finding, claim, listed
from paper_repro.methods.optimal_tau import compare_taus, tau_star


def _grids(datasets: Datasets) -> tuple[list[Data], str]:
    data = datasets["tau_p1"]
    checked = f"alpha {listed(data['alpha'])}; N {listed(data['n'])}; k {listed(data['k'])}; p 1, 3"
    return [data, datasets["tau_p3"]], checked


def _determined(data: Data) -> Array:
    """Return where tau* means something: its error is above round-off."""
    return np.asarray(data["error_star"] > data["round_off"][..., None])


@claim(
    "tau-hat-near-optimal",
    "Section 3.1, Figures 1 and 2",
    "The formula tau hat = (7 + p) k / (2N) gives about the least error.",
    "E(tau hat) <= 10 E(tau*). The paper's setting is the grid of Figures 1 and 2, less any cells "
    "at round-off.",
)
def tau_hat_near_optimal(datasets: Datasets) -> Finding:
    grids, checked = _grids(datasets)
    on_grid = [
        (d["error_hat"] / d["error_star"]).max(where=_determined(d), initial=1) for d in grids
    ]
    others = {}
    for alpha, k, n in ((0.5, 12, 100), (0.9, 24, 10_000)):
        _, error_star, error_hat = compare_taus(alpha, k, n, 1)
        others[f"ratio at p = 1, alpha = {alpha}, k = {k}, N = {n}"] = error_hat / error_star
    measured = {"largest ratio in Figures 1 and 2": on_grid} | others
    return Finding(checked, measured, max(on_grid) <= 10, max(others.values()) <= 10)


@claim(
    "tau-star-ignores-alpha",
    "Section 3.1",
    "The best tau depends on alpha far less than on k and N.",
    "At fixed k, N and p, tau* varies with alpha by less than a factor of 2, which is what "
    "doubling k or N does to tau hat. The paper's setting is the grid of Figures 1 and 2.",
)
def tau_star_ignores_alpha(datasets: Datasets) -> Finding:
    grids, checked = _grids(datasets)
    spreads = [d["tau_star"].max(axis=0) / d["tau_star"].min(axis=0) for d in grids]
    on_grid = [
        spread.max(where=_determined(d).all(axis=0), initial=1)
        for spread, d in zip(spreads, grids, strict=True)
    ]
    wide = np.array([[tau_star(a, k, 1000) for a in (0.05, 0.5, 0.95)] for k in (4, 8, 16)])
    spread = wide.max(axis=1) / wide.min(axis=1)
    measured = {
        "largest factor in Figures 1 and 2": on_grid,
        "factor over alpha 0.05 to 0.95 at N = 1000, p = 1, k = 4, 8, 16": spread,
    }
    return Finding(checked, measured, max(on_grid) < 2, spread.max() < 2)


@claim(
    "error-grows-with-n",
    "Section 3",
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
    return Finding(checked, {"least factor from one N to the next": growth}, growth > 1)


@claim(
    "rational-beats-truncation",
    "Section 3.1, Figure 3",
    "A rational approximation does better than a truncated series, even one with a longer memory.",
    "Its sum of |E_j| is the smaller, for every alpha and k of Figure 3. The paper's setting is "
    "the weights that truncation drops; beyond it, the first weights count too, which truncation "
    "keeps exactly.",
)
def rational_beats_truncation(datasets: Datasets) -> Finding:
    data = datasets["componentwise"]
    truncated, errors = data["truncation_error"].sum(axis=1)[:, None], np.abs(data["error"])
    tail = (truncated / errors[..., data["j"] > data["truncation"]].sum(axis=2)).min(axis=0)
    whole = (truncated / errors.sum(axis=2)).min(axis=0)
    checked = (
        f"alpha {listed(data['alpha'])}; N = {data['j'][-1]}; truncation at {data['truncation']}"
    )
    measured = {
        f"least truncated / rational on the dropped weights, at k = {listed(data['k'])}": tail,
        "on all weights": whole,
    }
    return Finding(checked, measured, tail.min() > 1, whole.min() > 1)
