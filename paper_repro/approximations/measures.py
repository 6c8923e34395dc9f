"""The two measures of a rule, E and the distance ratio, and the fewest poles that reach each."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from paper_repro.approximations.answers import OK, RuleError, Status
from paper_repro.approximations.record import Axes
from paper_repro.approximations.trial import Trial
from paper_repro.arrays import Array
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


class Measure(NamedTuple):
    """`at` takes a case and k, and may raise `RuleError`. No rule gets below a case's `floor`."""

    at: Callable[[Case, int], Value]
    floor: Callable[[Case], float]


class Column(NamedTuple):
    """The values of some cases, the poles that they used, and their statuses in a flat list."""

    values: Array
    poles: Array
    statuses: list[Status]

    @property
    def texts(self) -> Array:
        """Those of the statuses, in the shape of the values."""
        return np.reshape([status.text for status in self.statuses], self.values.shape)


def _error(method: RationalMethod, n_steps: int) -> tuple[float, float]:
    # Weights of both signs may cancel, and then leave more rounding than the exact column has.
    sizes = np.abs(method.gamma) / (np.abs(method.eta) + 1 / n_steps)
    if not np.isfinite(error := error_of(method, n_steps)):
        raise RuleError("its weights overflow")
    return error, max(round_off(method.alpha, n_steps, method.order), 1e-13 * float(sizes.sum()))


def _ratio(method: RationalMethod, n_steps: int, enough: float) -> tuple[float, float]:
    if n_steps > _MOST_SLOW_STEPS and not is_positive(method):
        text = f"the ratio needs positive weights and poles above N = {_MOST_SLOW_STEPS}"
        raise RuleError(text, "limit")
    floor = rounding_level(method.alpha, n_steps)
    return ratio_of(method, n_steps, enough) if floor < 1 else 0, floor


def _of_rule(trial: Trial, of: Callable[..., tuple[float, float]]) -> Callable[[Case, int], Value]:
    known: dict[tuple[Case, bytes], Value] = {}  # a table gives the same poles for many k

    def measure(case: Case, k: int) -> Value:
        method = trial.method(case.alpha, k, case.n_steps, case.order)
        if (key := (case, method.gamma.tobytes() + method.eta.tobytes())) not in known:
            with np.errstate(all="ignore"):
                known[key] = Value(*of(method, case.n_steps), len(method.eta))
        return known[key]

    return measure


def _round_off(case: Case) -> float:
    return round_off(case.alpha, case.n_steps, case.order)


def _bound(case: Case, k: int) -> Value:
    if case.order > 1:
        raise RuleError("the bound is known only for order 1", "limit")
    return Value(lower_bound(case.alpha, k, case.n_steps), _round_off(case), k)


BOUND = Measure(_bound, _round_off)
"""The E that no rule can beat."""


def error(trial: Trial) -> Measure:
    """Return the measure E of a rule."""
    return Measure(_of_rule(trial, _error), _round_off)


def ratio(trial: Trial, enough: float = np.inf) -> Measure:
    """Return the distance ratio of a rule, or a lower bound on it that is above `enough`."""
    at = _of_rule(trial, partial(_ratio, enough=enough))
    return Measure(at, lambda case: rounding_level(case.alpha, case.n_steps))


def grid(axes: Axes) -> Iterator[tuple[tuple[int, ...], Case, int]]:
    """Yield each index of [order, alpha, n, k], with its case and its k."""
    for i, j, m, n in np.ndindex(len(axes.order), len(axes.alpha), len(axes.n), len(axes.k)):
        case = Case(axes.order.item(i), axes.alpha.item(j), axes.n.item(m))
        yield (i, j, m, n), case, axes.k.item(n)


def on_grid(measure: Measure, axes: Axes) -> Column:
    """Return a measure in every case, with NaN where it has no result."""
    values, poles = np.full((2, *map(len, (axes.order, axes.alpha, axes.n, axes.k))), np.nan)
    statuses = []
    for index, case, k in grid(axes):
        try:
            value, floor, poles[index] = measure.at(case, k)
            if not value > floor:
                raise RuleError("the error is below the level of rounding", "limit")
            values[index] = value
            statuses.append(OK)
        except RuleError as cause:
            statuses.append(cause.status)
    return Column(values, poles, statuses)


def counts(measure: Measure, axes: Axes, limit: float, most: int, seconds: float = 0) -> Column:
    """Return the fewest poles with which a measure is at most `limit`, at each N of `fewest_n`."""
    values, statuses, guess = np.full(len(axes.fewest_n), np.nan), [], axes.case_k.item()
    for i, n in enumerate(axes.fewest_n.tolist()):
        case = Case(axes.case_order.item(), axes.case_alpha.item(), n)
        values[i], status = _fewest(measure, case, limit, guess, most, seconds)
        guess = guess if np.isnan(values[i]) else int(values[i])
        statuses.append(status)
    return Column(values, values, statuses)


def _fewest(
    measure: Measure, case: Case, limit: float, guess: int, most: int, seconds: float
) -> tuple[float, Status]:
    """For these `seconds`, try every k in turn. After that, take the measure to fall with k."""
    causes: dict[int, Status] = {}

    def value(k: int) -> float:
        try:
            return measure.at(case, k).value
        except RuleError as cause:
            causes[k] = cause.status
            return np.nan

    k, deadline, floor = 1, time.monotonic() + seconds, measure.floor(case)
    while limit >= floor and k <= most and time.monotonic() < deadline:
        if value(k) <= limit:
            return measure.at(case, k).poles, OK
        k += 1
    found = np.nan if k > most else fewest_poles(value, limit, floor, max(k, guess), most)
    if found == np.inf:
        return np.nan, Status("rounding keeps it from this error", "limit")
    skipped = f"the time limit left some k from {k} on untried" if seconds and k <= most else ""
    if not np.isnan(found):
        status = Status(f"{skipped}, so fewer may do", "fault") if skipped else OK
        return measure.at(case, int(found)).poles, status
    if most in causes:
        if k > most and len(causes) < most:  # every k was tried, and some gave poles
            text = f"no k that it has is enough. At k = {most}: {causes[most].text}"
            return np.nan, Status(text, "fault")
        return np.nan, causes[most]
    if skipped:
        return np.nan, Status(skipped, "fault")
    size = measure.at(case, most).poles
    needed = f"its {size}" if size < most and seconds else most
    return np.nan, Status(f"more than {needed} poles are needed", "limit")
