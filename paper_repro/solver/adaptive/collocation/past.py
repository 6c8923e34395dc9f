"""The past of the solution, as the states z_j' = -eta_j z_j + f of an exponential sum.

Then M y = M y0 + sum gamma_j z_j. A row of order 1 has no past but its last value.
"""

import bisect
import math
from typing import NamedTuple

import numpy as np

from paper_repro.arrays import Array
from paper_repro.extensions.exponential_sum import exponential_sum
from paper_repro.solver.adaptive.collocation.rule import Rule
from paper_repro.solver.adaptive.plan import Plan
from paper_repro.solver.core.capacity import require_memory
from paper_repro.solver.core.system import System

# A large system is advanced in blocks of this many numbers, which stay in the processor's cache.
_BLOCK = 2**15
# The tables of this many step lengths are kept.
_KEPT_TABLES = 32
# Equally spaced samples give lengths that differ by rounding. Those within this share of rtol share
# their tables.
_GRAIN = 1e-5
# A logarithm does not resolve a relative difference of lengths below this.
_FINEST_GRAIN = 1e-14


class _Tables(NamedTuple):
    """What one step length needs. `stages` covers the poles that are kept before the step."""

    stages: Array
    from_slope: Array | None
    decay: Array
    gain: Array


class FractionalPoles:
    """The states gamma_j z_j of the components that share one alpha below 1.

    A pole far faster than the step is in equilibrium, z = f / eta, and remembers nothing. It is
    left out until a shorter step needs it. That costs a relative error of s^2 (eta h)^(-1 - alpha).
    """

    def __init__(self, plan: Plan, alpha: float, y0: Array, least: float, span: float) -> None:
        s, error = plan.stages, plan.pole_error
        gamma, eta = exponential_sum(
            (alpha, 1 - alpha), 1 / span, 2 * s / least, math.pi / 2, error
        )
        self._alpha, self._gamma, self._eta = alpha, gamma, eta
        self.count = len(eta)
        remedy = "Raise rtol, or give n_steps"
        require_memory(self.count * y0.nbytes, f"The past, in {self.count} poles,", remedy)
        self._states = np.zeros((self.count, len(y0)), y0.dtype)
        # Each pole is left out of steps longer than this. The first is the fastest.
        self._longest: list[float] = (s**2 * error ** (-1 / (1 + alpha)) / eta).tolist()
        self._first = self.count  # the first pole that is kept
        self._slope = np.zeros_like(y0)
        self._tables: dict[tuple[Rule, int, float], _Tables] = {}
        self._grain = _GRAIN * plan.rtol

    def known_part(self, rule: Rule, h: float, x: Array, start: Array) -> Array:
        """Return H, the stage values of M y that a step from x = M y would have if f were 0."""
        tables = self._prepared(rule, h)
        known: Array = tables.stages.dot(self._states[-tables.stages.shape[1] :])
        known += start if tables.from_slope is None else x + tables.from_slope * self._slope
        return known

    def advance(self, rule: Rule, h: float, slopes: Array) -> None:
        """Take a step with these stage values of f."""
        tables = self._prepared(rule, h)
        self._first, self._slope = bisect.bisect(self._longest, h), slopes[-1]
        count = self.count - self._first
        decay, gain = tables.decay[-count:], tables.gain[-count:]
        width = _BLOCK // count
        for column in range(0, slopes.shape[1], width):
            states = self._states[self._first :, column : column + width]
            states *= decay
            states += gain.dot(slopes[:, column : column + width])

    def _prepared(self, rule: Rule, h: float) -> _Tables:
        """Restore the poles that a step needs, and return its tables."""
        first = bisect.bisect(self._longest, h)
        if first < self._first:
            needed = slice(first, self._first)
            self._states[needed] = np.outer(self._gamma[needed] / self._eta[needed], self._slope)
            self._first = first
        first = self._first if rule.opens else first  # its early stages need all that are kept
        key = rule, first, h if self._grain < _FINEST_GRAIN else math.log(h) // self._grain
        if key not in self._tables:
            if len(self._tables) == _KEPT_TABLES:
                self._tables.clear()
            self._tables[key] = self._make_tables(rule, h, first)
        return self._tables[key]

    def _make_tables(self, rule: Rule, h: float, first: int) -> _Tables:
        gamma, eta = self._gamma[first:], self._eta[first:]
        stages, decay, gain = rule.pole_maps(eta * h)
        from_slope = None
        if rule.opens:
            # Its first stages are too early for any pole. So f is continued at its last value,
            # which leaves the fast poles at rest, and that integral is taken off in closed form.
            continued = h**self._alpha * rule.powers(self._alpha) / math.gamma(1 + self._alpha)
            from_slope = -(stages.dot(gamma / eta) + continued)[:, None]
        return _Tables(stages, from_slope, decay[:, None], gain * (gamma * h)[:, None])


class Past:
    """The poles of all components, for steps from `least_step` to the span.

    Attributes
    ----------
    start : ndarray
        M times y0 and all jumps of the state so far, or 0 for a row without poles.
    """

    def __init__(self, system: System, plan: Plan, y0: Array, least_step: float) -> None:
        span, groups = system.t_end - system.t0, system.groups()
        self._groups = [
            (columns, FractionalPoles(plan, alpha, y0[columns], least_step, span))
            for alpha, columns in groups.items()
            if alpha < 1
        ]
        self._has_poles = system.alphas < 1
        self._times = system.mass.times
        self.start = self._times(y0) * self._has_poles
        self.n_poles = max((poles.count for _, poles in self._groups), default=0)
        self._is_one_group = len(groups) == len(self._groups) == 1

    def known_part(self, rule: Rule, h: float, y: Array) -> Array:
        """Return H for a step of length h from the state y: shape (s, components)."""
        x = self._times(y)
        if self._is_one_group:
            return self._groups[0][1].known_part(rule, h, x, self.start)
        known = x[None].repeat(rule.s, 0)
        for columns, poles in self._groups:
            known[:, columns] = poles.known_part(rule, h, x[columns], self.start[columns])
        return known

    def advance(self, rule: Rule, h: float, slopes: Array) -> None:
        """Take a step with these stage values of f."""
        for columns, poles in self._groups:
            poles.advance(rule, h, slopes[:, columns])

    def shift(self, jump: Array) -> None:
        """Take a jump of the state, which acts as a change of y0."""
        self.start = self.start + self._times(jump) * self._has_poles
