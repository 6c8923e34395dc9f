"""One rule for the poles, or the lower bound, in all the views of the target `approximations`."""

from contextlib import closing, suppress
from dataclasses import replace
from typing import Any

import numpy as np

from paper_repro.approximations import measures
from paper_repro.approximations.answers import OK, RuleError, Status
from paper_repro.approximations.measures import RATIO
from paper_repro.approximations.record import Axes, Results
from paper_repro.approximations.trial import Trial
from paper_repro.arrays import Data
from paper_repro.experiments import rule_views
from paper_repro.extensions.given_poles import INFINITE_POLE

# The views that march an equation take at most this many steps.
_MOST_DETAILED_STEPS = 10_000


def _with_errors(rule: str, axes: Axes, error: measures.Column, fewest: measures.Column) -> Results:
    """Return the results for E. All else is empty, as it stays for the lower bound."""
    only_e, poles = "the bound is known only for E", (*error.values.shape, axes.k.max())
    return Results(
        **vars(axes),
        rule=np.array(rule),
        label=np.array(""),
        warning=np.array(""),
        error=error.values,
        status=error.texts,
        poles_used=error.poles,
        fewest=fewest.values,
        fewest_status=fewest.texts,
        distance_ratio=error.values * np.nan,
        ratio_status=np.full(error.values.shape, only_e),
        fewest_by_ratio=fewest.values * np.nan,
        fewest_by_ratio_status=np.full(fewest.values.shape, only_e),
        gamma=np.full(poles, np.nan),
        eta=np.full(poles, np.nan),
        case_status=np.array("the bound has no poles"),
        case_poles_used=np.array(0),
        weight_error=axes.t * np.nan,
        solution_error=axes.t * np.nan,
        distance=axes.t * np.nan,
        q=np.full((3, len(axes.q_n)), np.nan),
        boundary=np.full(1, np.nan),
    )


def _with_poles(results: Results, trial: Trial) -> Results:
    """Add the weights and poles of each case. A constant gets an infinite eta."""
    both = np.full((2, *results.eta.shape), np.nan, complex)
    for index, case, k in measures.grid(results):
        with suppress(RuleError):
            method = trial.method(case.alpha, k, case.n_steps, case.order)
            is_constant, size = method.eta == INFINITE_POLE, len(method.eta)
            both[0][index][:size] = method.gamma / np.where(is_constant, INFINITE_POLE, 1)
            both[1][index][:size] = np.where(is_constant, np.inf, method.eta)
    gamma, eta = (x if x.imag.any() else x.real for x in both)
    return replace(results, gamma=gamma, eta=eta)


def _with_views(results: Results, trial: Trial) -> tuple[Results, Status]:
    """Add the detailed views, if the rule has poles for their case."""
    alpha, k, order = results.case_alpha.item(), results.case_k.item(), results.case_order.item()
    try:
        method = trial.method(alpha, k, len(results.t) - 1, order)
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            return rule_views.with_views(results, method), OK
    except (RuleError, ArithmeticError, np.linalg.LinAlgError) as cause:
        return results, Status(str(cause), "fault")


def _warning(rule: str, views: dict[str, list[Status]]) -> str:
    """Return a line on the views that have a fault or no result, with the first cause in each."""
    causes: dict[str, list[str]] = {}
    for view, statuses in views.items():
        missing = [status for status in statuses if status.kind != "result"]
        faults = [status for status in missing if status.kind == "fault"]
        if faults or len(missing) == len(statuses):
            part = f"{view} ({len(missing)} of {len(statuses)} cases)"
            causes.setdefault((faults or missing)[0].text.rstrip("."), []).append(part)
    parts = " Nor in ".join(f"{', '.join(names)}: {cause}." for cause, names in causes.items())
    return parts and f"Warning: the rule {rule!r} has no result in {parts}"


def _of_rule(rule: str, trial: Trial, axes: Axes, most: int) -> Results:
    # A user's rule may do anything, so each k is tried. Ours are searched from the last count.
    label, seconds = (trial.label(), trial.time_limit) if trial.file else ("", 0)
    error, ratio = (measures.on_grid(m(trial), axes) for m in (measures.error, measures.ratio))
    fewest = measures.counts(measures.error(trial), axes, axes.tol.item(), most, seconds)
    by_ratio = measures.counts(measures.ratio(trial, RATIO), axes, RATIO, most, seconds)
    results, status = _with_views(
        _with_poles(_with_errors(rule, axes, error, fewest), trial), trial
    )
    views = {
        "E": error.statuses,
        "the distance ratio": ratio.statuses,
        "the detailed views": [status],
        "the fewest poles for E": fewest.statuses,
        "the fewest poles for the ratio": by_ratio.statuses,
    }
    return replace(
        results,
        label=np.array(label),
        warning=np.array(_warning(rule, views)),
        distance_ratio=ratio.values,
        ratio_status=ratio.texts,
        fewest_by_ratio=by_ratio.values,
        fewest_by_ratio_status=by_ratio.texts,
        case_status=np.array(status.text),
    )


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
    case_alpha, most = alpha[(len(alpha) - 1) // 2], fewest["max_poles"]
    given = {
        **{"order": order, "alpha": alpha, "n": n_steps, "k": n_poles},
        **{"fewest_n": fewest["n_steps"], "tol": fewest["tol"], "ratio": RATIO},
        **{"case_alpha": case_alpha, "case_k": n_poles[len(n_poles) // 2], "case_order": order[0]},
        **rule_views.shared(case_alpha, min(n_steps[0], _MOST_DETAILED_STEPS), order[0]),
    }
    axes = Axes(**{name: np.array(value) for name, value in given.items()})
    if rule == "lower_bound":
        counts = measures.counts(measures.BOUND, axes, fewest["tol"], most)
        return vars(_with_errors(rule, axes, measures.on_grid(measures.BOUND, axes), counts))
    with closing(Trial(rule, file, time_limit, problem)) as trial:
        return vars(_of_rule(rule, trial, axes, most))
