"""The times at which `fun` is checked for pulses that nobody has declared in `breakpoints`.

A pulse that is shorter than the gaps between those times was met by luck, and others like it may
have been missed. The run then starts again, with times that are close enough for that pulse.
"""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from paper_repro.arrays import Array
from paper_repro.solver.adaptive.failures import Cause, StepError
from paper_repro.solver.adaptive.plan import WIDEST_GAP, Plan
from paper_repro.solver.core.system import System

# A run starts with this many checks. Each new start at least doubles them, up to the second number.
_CHECKS = 1000
_MOST_CHECKS = 128_000
# Check number i lies in the i-th of equal cells, at the fractional part of i times the golden
# ratio. No round period stays in step with that, and the widest gap is this many cells.
_GOLDEN = (1 + math.sqrt(5)) / 2
# The background of a pulse is sampled at these multiples of a distance that clears the pulse.
_BESIDE = np.array([-2, -1.5, -1, 1, 1.5, 2])
# A pulse is this many times higher than the roughness of its background. A kink reaches 14.
_STANDS_OUT = 1000
# Its length is measured at these multiples of the same distance,
_ACROSS = np.linspace(-1, 1, 65)
# as the time in which it exceeds this fraction of its height.
_FOOT = 0.01


class ShortPulseError(Exception):
    """The run has met a short pulse, and must start again with the closer checks."""


@cache
def _fractions(count: int) -> Array:
    cells = np.arange(count)
    return np.asarray((cells + (cells + 1) * _GOLDEN % 1) / count)


def pulse_length(
    function: Callable[[Array], Array], t: float, reach: float, span: Array, threshold: Array
) -> float | None:
    """Return the length of a pulse that covers t and ends within `reach` of it, or None.

    `function` takes times within `span`, and returns rows. A pulse is higher than `threshold`, and
    has one smooth background on both sides, which a jump or a noisy sample has not.
    """
    if t + reach * _BESIDE[-1] >= span[1]:
        return None
    beside, across = (x[t + reach * x > span[0]] for x in (_BESIDE, _ACROSS))
    powers = np.arange(len(beside) // 3 + 1)  # a parabola, or a line if t0 cuts off one side
    values = function(t + reach * np.append(beside, 0))
    background = np.linalg.pinv(beside[:, None] ** powers) @ values[:-1]
    roughness = np.abs(values[:-1] - beside[:, None] ** powers @ background).max(axis=0)
    is_pulse = np.abs(values[-1] - background[0]) > _STANDS_OUT * roughness + threshold
    if not is_pulse.any():
        return None
    heights = np.abs(function(t + reach * across) - across[:, None] ** powers @ background)
    inside = (heights > _FOOT * heights.max(axis=0)).sum(axis=0)[is_pulse].min()
    return float((inside - 1) * reach * (_ACROSS[1] - _ACROSS[0]))


class PulseChecks:
    """The checks of one solve, which outlast its new starts.

    They do not depend on `t_eval`, whose times may all miss a train of pulses: daily outputs never
    see a daily dose.

    Attributes
    ----------
    times : ndarray
        The ascending times of the checks. There are none if the user gave `breakpoints`.
    gap : float
        Any longer pulse covers one of them, or a stage.
    """

    def __init__(self, system: System, plan: Plan) -> None:
        self._span, self._plan = np.array([system.t0, system.t_end]), plan
        self._met: list[float] = []  # a time in each pulse that has caused a new start
        self._too_short: float | None = None  # a time in one that the closest checks could miss
        self.times, self.gap = np.empty(0), 0.0
        if plan.seeks_pulses:
            self._lay_out(_CHECKS)

    def between(self, start: float, end: float) -> Array:
        """Return the checks strictly between two times."""
        return self.times[self.times.searchsorted(start, "right") : self.times.searchsorted(end)]

    def examine(self, function: Callable[[Array], Array], t: float, threshold: Array) -> None:
        """Raise `ShortPulseError` if t lies in a pulse that the checks could have missed.

        If several are too short even for the closest checks, raise `StepError`.
        """
        reach = self._gap_of(_MOST_CHECKS)
        while (length := pulse_length(function, t, reach, self._span, threshold)) is None:
            if reach >= self.gap:
                return
            reach *= 2
        count = self._count
        while self._gap_of(count) > length and count < _MOST_CHECKS:
            count *= 2
        if count > self._count:
            self._met.append(t)
            self._lay_out(count)
            raise ShortPulseError
        # A pulse at an output time was not met by luck, so it is no sign of others.
        if length < self.gap and not (np.abs(self._plan.outputs - t) < self.gap).any():
            if self._too_short is not None and t - self._too_short > 2 * self.gap:
                raise StepError(Cause.SHORT_PULSES, t, at_floor=False)
            self._too_short = t

    def _gap_of(self, count: int) -> float:
        return min(_GOLDEN * float(np.ptp(self._span)) / count, WIDEST_GAP * self._plan.max_step)

    def _lay_out(self, count: int) -> None:
        t0, t_end = self._span
        self._count, self.gap = count, self._gap_of(count)
        self.times = np.sort(np.append(t0 + (t_end - t0) * _fractions(count), self._met))
