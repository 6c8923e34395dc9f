"""The two measures of a rule, E and the distance ratio, and the fewest poles that reach each."""

import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from paper_repro.approximations.answers import RuleError
from paper_repro.approximations.trial import Trial
from paper_repro.extensions.approximation_error import error_of, fewest_poles
from paper_repro.extensions.balanced_truncation import lower_bound
from paper_repro.extensions.distance_ratio import is_positive, ratio_of, rounding_level
from paper_repro.methods.optimal_tau import round_off
from paper_repro.methods.rational import RationalMethod

# The fewest poles are counted for this distance ratio, which is the default of `poles_needed`.
RATIO = 0.1
# With a weight that is not positive, one distance ratio takes seconds at this many steps.
_MOST_SLOW_STEPS = 100_000


class Case(NamedTuple):
    """What a rule is asked for, apart from k."""

    order: int
    alpha: float
    n_steps: int


class Value(NamedTuple):
    """A measure, the level below which it is rounding, and the poles that the rule used."""

    value: float
    floor: float
    poles: int


Measure = Callable[[Case, int], Value]
"""It takes a case and k, and may raise `RuleError`."""


def _error(method: RationalMethod, n_steps: int) -> tuple[float, float]:
    # Weights of both signs may cancel, and then leave more rounding than the exact column has.
    sizes = np.abs(method.gamma) / (np.abs(method.eta) + 1 / n_steps)
    if not np.isfinite(error := error_of(method, n_steps)):
        raise RuleError("its weights overflow")
    return error, max(round_off(method.alpha, n_steps, method.order), 1e-13 * float(sizes.sum()))


def _ratio(method: RationalMethod, n_steps: int, enough: float) -> tuple[float, float]:
    if n_steps > _MOST_SLOW_STEPS and not is_positive(method):
        raise RuleError(f"the ratio needs positive weights and poles above N = {_MOST_SLOW_STEPS}")
    floor = rounding_level(method.alpha, n_steps)
    return ratio_of(method, n_steps, enough) if floor < 1 else 0, floor


def _of_rule(trial: Trial, of: Callable[[RationalMethod, int], tuple[float, float]]) -> Measure:
    known: dict[tuple[Case, bytes], Value] = {}  # a table gives the same poles for many k

    def measure(case: Case, k: int) -> Value:
        method = trial.method(case.alpha, k, case.n_steps, case.order)
        if (key := (case, method.gamma.tobytes() + method.eta.tobytes())) not in known:
            with np.errstate(all="ignore"):
                known[key] = Value(*of(method, case.n_steps), len(method.eta))
        return known[key]

    return measure


def _bound(case: Case, k: int) -> Value:
    if case.order > 1:
        raise RuleError("the bound is known only for order 1")
    return Value(
        lower_bound(case.alpha, k, case.n_steps), round_off(case.alpha, case.n_steps, 1), k
    )


def _no_bound(case: Case, k: int) -> Value:
    raise RuleError("the bound is known only for E")


def error(trial: Trial | None) -> Measure:
    """Return the measure E of a rule. With no trial, it is the lower bound."""
    return _of_rule(trial, _error) if trial else _bound


def ratio(trial: Trial | None, enough: float = np.inf) -> Measure:
    """Return the distance ratio of a rule, or a lower bound on it that is above `enough`."""
    return _of_rule(trial, partial(_ratio, enough=enough)) if trial else _no_bound


def fewest(
    measure: Measure, case: Case, limit: float, floor: float, guess: int, most: int, seconds: float
) -> tuple[float, str]:
    """Return the fewest poles with which a measure is at most `limit`, and a status.

    For these `seconds`, every k is tried in turn. After that the measure is taken to fall with k.
    """
    causes: dict[int, str] = {}

    def value(k: int) -> float:
        try:
            return measure(case, k).value
        except RuleError as cause:
            causes[k] = str(cause)
            return np.nan

    k, deadline = 1, time.monotonic() + seconds
    while limit >= floor and k <= most and time.monotonic() < deadline:
        if value(k) <= limit:
            return measure(case, k).poles, "ok"
        k += 1
    found = np.nan if k > most else fewest_poles(value, limit, floor, max(k, guess), most)
    if found == np.inf:
        return np.nan, "rounding keeps it from this error"
    skipped = f"the time limit left some k from {k} on untried" if seconds and k <= most else ""
    if not np.isnan(found):
        return measure(case, int(found)).poles, f"{skipped}, so fewer may do" if skipped else "ok"
    if most not in causes:
        if (size := measure(case, most).poles) < most and seconds:
            return np.nan, skipped or f"more than its {size} poles are needed"
        return np.nan, skipped or f"more than {most} poles are needed"
    if k > most and len(causes) < most:  # every k was tried, and some gave poles
        return np.nan, f"no k that it has is enough. At k = {most}: {causes[most]}"
    return np.nan, causes[most]
