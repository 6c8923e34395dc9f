"""One rule for the poles, or the lower bound, in all the views of the target `approximations`."""

from contextlib import closing, suppress
from functools import partial
from itertools import product, starmap
from typing import Any

import numpy as np

from paper_repro.approximations import measures
from paper_repro.approximations.answers import RuleError
from paper_repro.approximations.measures import RATIO, Case, Measure
from paper_repro.approximations.trial import Trial
from paper_repro.arrays import Data
from paper_repro.experiments import rule_views
from paper_repro.extensions.distance_ratio import rounding_level
from paper_repro.extensions.given_poles import INFINITE_POLE
from paper_repro.methods.optimal_tau import round_off

# The views that march an equation take at most this many steps.
_MOST_DETAILED_STEPS = 10_000


def _cell(measure: Measure, case: Case, k: int) -> tuple[float, str, float]:
    """Return the value, the status and the poles used."""
    try:
        value, floor, poles = measure(case, k)
    except RuleError as cause:
        return np.nan, str(cause), np.nan
    if value > floor:
        return value, "ok", poles
    return np.nan, "the error is below the level of rounding", poles


def _on_grid(trial: Trial | None, grid: list[tuple[Case, int]]) -> Data:
    """Return both measures and the poles, with a first axis along the grid."""
    error, ratio = measures.error(trial), measures.ratio(trial)
    cells = [(*_cell(error, *cell), *_cell(ratio, *cell)[:2]) for cell in grid]
    names = "error", "status", "poles_used", "distance_ratio", "ratio_status"
    data = dict(zip(names, map(np.array, zip(*cells, strict=True)), strict=True))
    gamma, eta = np.full((2, len(grid), max(k for _, k in grid)), np.nan, complex)
    for i, (case, k) in enumerate(grid):
        with suppress(RuleError):
            if trial:
                method = trial.method(case.alpha, k, case.n_steps, case.order)
                is_constant, size = method.eta == INFINITE_POLE, len(method.eta)
                gamma[i, :size] = method.gamma / np.where(is_constant, INFINITE_POLE, 1)
                eta[i, :size] = np.where(is_constant, np.inf, method.eta)
    return data | {n: x if x.imag.any() else x.real for n, x in (("gamma", gamma), ("eta", eta))}


def _views(trial: Trial | None, case: Case, k: int) -> Data:
    """Return the detailed views, their axes and their status."""
    data, status, size = rule_views.axes(case.alpha, case.n_steps, case.order), "ok", 0
    try:
        if trial is None:
            raise RuleError("the bound has no poles")
        method = trial.method(case.alpha, k, case.n_steps, case.order)
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            data, size = data | rule_views.views(method, data), len(method.eta)
    except (RuleError, ArithmeticError, np.linalg.LinAlgError) as cause:
        status = str(cause)
    return data | {"case_status": np.array(status), "case_poles_used": np.array(size)}


def _counts(trial: Trial | None, alpha: float, order: int, k: int, keys: dict[str, Any]) -> Data:
    """Return the fewest poles at each N, by both measures.

    A user's rule may do anything, so each k is tried. Ours are searched from the last count, or k.
    """
    data, seconds = {}, trial.time_limit if trial and trial.file else 0
    for name, measure, limit, floor in (
        ("fewest", measures.error(trial), keys["tol"], partial(round_off, order=order)),
        ("fewest_by_ratio", measures.ratio(trial, RATIO), RATIO, rounding_level),
    ):
        found, guess, most = [], k, keys["max_poles"]
        for n in keys["n_steps"]:
            case = Case(order, alpha, n)
            found.append(
                measures.fewest(measure, case, limit, floor(alpha, n), guess, most, seconds)
            )
            guess = guess if np.isnan(found[-1][0]) else int(found[-1][0])
        data[name] = np.array([count for count, _ in found], float)
        data[f"{name}_status"] = np.array([status for _, status in found])
    return data


def compute(
    rule: str,
    file: str,
    problem: str,
    alpha: list[float],
    n_steps: list[int],
    n_poles: list[int],
    order: list[int],
    fewest: dict[str, Any],
    time_limit: float,
) -> Data:
    """Return both measures on [order, alpha, n, k], the fewest poles, and one case's views.

    That case has the middle alpha and k, and the least N and order. `problem` is what is already
    known to be wrong with the file, if anything.
    """
    case = Case(order[0], alpha[(len(alpha) - 1) // 2], min(n_steps[0], _MOST_DETAILED_STEPS))
    k, shape = n_poles[len(n_poles) // 2], (len(order), len(alpha), len(n_steps), len(n_poles))
    grid = list(product(starmap(Case, product(order, alpha, n_steps)), n_poles))
    with closing(Trial(rule, file, time_limit, problem)) as opened:
        trial = None if rule == "lower_bound" else opened
        label = opened.label() if file else ""
        data = {name: x.reshape(shape + x.shape[1:]) for name, x in _on_grid(trial, grid).items()}
        data |= _views(trial, case, k) | _counts(trial, case.alpha, case.order, k, fewest)
    values: dict[str, Any] = {
        **{"rule": rule, "label": label},
        **{"order": order, "alpha": alpha, "n": n_steps, "k": n_poles},
        **{"case_alpha": case.alpha, "case_k": k, "case_order": case.order},
        **{"fewest_n": fewest["n_steps"], "tol": fewest["tol"], "ratio": RATIO},
    }
    return data | {name: np.array(value) for name, value in values.items()}
