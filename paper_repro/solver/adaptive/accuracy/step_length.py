"""Chooses the length of the next step, and knows what limits it."""

import math
from typing import NamedTuple

from paper_repro.solver.adaptive.edges.clock import Clock
from paper_repro.solver.adaptive.plan import Plan

# The error to aim for, as a share of what is allowed, and the most that a step may grow or shrink.
_TARGET = 0.2
_GROWTH, _SHRINKAGE = 10.0, 0.2
# The aim falls with each rejected step and recovers with each accepted one. These factors settle
# where about one step in 14 is rejected.
_AFTER_REJECTION, _AFTER_SUCCESS, _LEAST_TARGET = 0.6, 1.04, 0.005
# The same for the steps that are longer than all before them together.
_EARLY_TARGET, _EARLY_GROWTH = 0.1, 16.0
# Step lengths come from a ladder with this many rungs to a factor of 2. A small change of a
# parameter then leaves all steps as they are, so that the solution is smooth in the parameter.
_RUNGS = 8
# The length of the first Radau step over that of the opening step.
_AFTER_OPENING = 1.5


class Length(NamedTuple):
    """A step length h, and the `least` that is possible: the floor, or a few ulp of the time.

    `by_error` says that the error limits h, rather than an edge or `max_step`.
    """

    h: float
    least: float
    is_shortest: bool
    at_floor: bool
    by_error: bool


class StepControl:
    """The control for a system whose least order is alpha.

    Attributes
    ----------
    opens : bool
        Whether the next step is an opening step.
    """

    def __init__(self, plan: Plan, alpha: float, floor: float) -> None:
        self._exponent, self._alpha = 1 / plan.stages, alpha
        self._floor, self._max_step, self._rtol = floor, plan.max_step, plan.rtol
        self._opening = math.inf  # the opening step that is expected to pass
        self._is_at_t0, self._target = True, _TARGET

    def restart(self, distance: float, longest_opening: float) -> None:
        """Begin at an edge, this far from the next. With no opening rule, its longest step is 0."""
        self._ideal = 0.0  # the step that would have met the target last time
        self._level = math.inf  # that of the last early step
        self._failures, self._started = 0, False
        self._rejected: tuple[float, float] | None = None  # the last opening, and its error
        self._beyond_jump = 0.0
        self._wanted = min(self._opening, longest_opening)
        self.opens = self._wanted > self._floor
        if not self.opens:
            share = min(30 * self._rtol, 0.1) ** (1 / self._alpha)
            self._wanted = 0 if longest_opening else min(distance, self._max_step) * share

    def propose(self, clock: Clock, longest: float) -> Length:
        """Return the next step, of at most about `longest`."""
        least, h = max(self._floor, 8 * math.ulp(clock.elapsed)), min(self._wanted, longest)
        is_shortest, by_error = h <= least, h < min(self._max_step, clock.end - clock.elapsed)
        if is_shortest:
            h, self.opens = least, False
        elif h < self._max_step:
            h = self._max_step * 2 ** (round(_RUNGS * math.log2(h / self._max_step)) / _RUNGS)
        h = _fitted(h, clock.elapsed, clock.end, self._max_step)
        return Length(h, least, is_shortest, least == self._floor, by_error)

    def accepted(self, elapsed: float, length: Length, error: float, remaining: float) -> None:
        """Choose the step after one that started `elapsed` after the edge."""
        h = length.h
        if self.opens:
            self._learn_opening(length, error)
            self._wanted, self.opens = _AFTER_OPENING * h, False
        elif self._beyond_jump:
            self._wanted, self._beyond_jump = self._beyond_jump, 0.0
        else:
            self._wanted = h * self._factor(elapsed, h, error)
        self._failures, self._started, self._is_at_t0 = 0, True, False
        # Keep the step length near the end. Otherwise rounding noise in the estimate would halve
        # the remaining interval again and again.
        if error < 0.5 and remaining < 1.01 * h:
            self._wanted = max(self._wanted, h)

    def rejected(self, h: float, error: float, jump: tuple[float, float] | None = None) -> None:
        """Choose a shorter step. `error` is infinite if Newton's method failed.

        If f has a `jump` between these shares of the step, the next ends before it, and the one
        after that spans no more than the bracket.
        """
        self._failures += 1
        self._beyond_jump = 0.0
        if jump:
            self._wanted = h * (0.9 * jump[0] or 1.5 * jump[1])
            self._beyond_jump = 1.2 * (h * jump[1] - self._wanted) if jump[0] else 0.0
        elif self.opens:
            self._wanted = h * self._shorter_opening(h, error)
            self._rejected = h, error
        else:
            self._wanted = h * self._shorter(error)

    def limit_opening(self, h: float) -> None:
        """Let the next opening step be no longer than h."""
        self._wanted = min(self._wanted, h)

    def _learn_opening(self, length: Length, error: float) -> None:
        """Remember a good length for the next edge. The start at t0 is unlike any other."""
        if not self._is_at_t0:
            good = length.h * min(max((_TARGET / max(error, 1e-10)) ** (1 / 3), 1), 10)
            good = length.h if self._failures else good
            self._opening = good if length.by_error else max(good, self._opening)

    def _shorter_opening(self, h: float, error: float) -> float:
        """Return the factor for a rejected opening, whose error goes like some power of h."""
        if error == math.inf:
            return max(0.25 ** (self._failures / self._alpha**0.5), 1e-30)
        power = 1.5
        if self._rejected and self._rejected[1] < math.inf and h < self._rejected[0]:
            power = math.log(error / self._rejected[1]) / math.log(h / self._rejected[0])
        log_factor = math.log(_TARGET / error) / max(power, 0.01)
        return math.exp(min(max(log_factor, -4.0 * self._failures**2), -0.5))

    def _shorter(self, error: float) -> float:
        if not self._started:
            wanted = 0.2 if error == math.inf else _TARGET / error
            factor: float = min(wanted ** (1 / self._alpha), 0.1 ** (self._failures - 1))
            return max(factor, 1e-30)
        if error == math.inf:
            return 0.5 ** min(self._failures, 4)
        self._target = max(_AFTER_REJECTION * self._target, _LEAST_TARGET)
        factor = max((self._target / error) ** self._exponent, _SHRINKAGE)
        return factor if self._failures == 1 else min(factor, 0.3)

    def _factor(self, elapsed: float, h: float, error: float) -> float:
        """Return the factor for the next step, which follows the trend of the ideal one."""
        self._target = min(_AFTER_SUCCESS * self._target, _TARGET)
        ideal: float = h * (self._target / max(error, 1e-10)) ** self._exponent
        trend, self._ideal = ideal / self._ideal if self._ideal else 1.0, ideal
        if elapsed < h and error < _TARGET and not self._failures:
            return self._early_step(elapsed, h, error) / h
        # A trend cannot outrun the growth of the time itself, which is geometric at best.
        trend = min(max(trend, 0.5), 1.0 if self._failures else 3.0)
        return min(max(ideal * trend / h, _SHRINKAGE), 1.0 if self._failures > 1 else _GROWTH)

    def _early_step(self, start: float, h: float, error: float) -> float:
        """Return the next step while the singularity at the edge limits it.

        A step from t to q t then has an error of some level times rho^-s, where
        rho = (sqrt q + 1) / (sqrt q - 1), and the level rises like t^alpha or as it did last.
        """
        end = start + h
        share = math.sqrt(start / end)
        level = max(error, 1e-10) * ((1 + share) / (1 - share)) ** (1 / self._exponent)
        rise = max(share**2, 1 / _EARLY_GROWTH) ** -self._alpha
        rise, self._level = max(rise, min(level / self._level, 1e6)), level
        rho = (level * rise / _EARLY_TARGET) ** self._exponent
        share = max((rho - 1) / (rho + 1), _EARLY_GROWTH**-0.5)
        return max(end / share**2 - end, h)


def _fitted(h: float, elapsed: float, end: float, max_step: float) -> float:
    """Return a step near h that leaves no sliver before the end, and that adds up exactly."""
    h, remaining = min(h, max_step), end - elapsed
    if remaining <= min(1.05 * h, max_step * (1 + 1e-12)):
        while elapsed + remaining < end:
            remaining = math.nextafter(remaining, math.inf)
        return remaining
    h = min(h, remaining / 2)
    return h if h > 1e-3 * elapsed else (elapsed + h) - elapsed
