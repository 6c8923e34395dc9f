"""Time as the distance from the last edge, so that a step can be far shorter than an ulp of t."""

import math
from typing import NamedTuple

import numpy as np

from paper_repro.arrays import Array

# fun is called this many ulp inside an edge, so that rounding in it cannot cross the jump.
MARGIN = 4


class Instants(NamedTuple):
    """Ascending times for `fun`, and the unrounded times origin + elapsed for its lagged states."""

    times: list[float]
    origin: float
    elapsed: Array


class Instant(float):
    """A time that knows its `index` in a `group`, whose lagged states are read together."""

    __slots__ = ("group", "index")
    group: Instants
    index: int


class Clock:
    """The times after the edge `origin`. They are `Instant`s if the equation has delays.

    Attributes
    ----------
    elapsed : float
        The start of the next step.
    end : float
        The distance to the next edge.
    first, last : float
        The earliest and the latest time at which `fun` may be called.
    """

    def __init__(self, origin: float, edge: float, is_t0: bool, has_delays: bool) -> None:
        self.origin, self.elapsed, self._has_delays = origin, 0.0, has_delays
        self.first = origin + max((1 if is_t0 else MARGIN) * math.ulp(origin), 1e-300)
        self.aim_at(edge)

    def aim_at(self, edge: float) -> None:
        """Set the next edge."""
        self.edge, self.end = edge, edge - self.origin
        self.last = edge - MARGIN * math.ulp(edge)

    @property
    def now(self) -> float:
        """The start of the next step, rounded."""
        return self.origin + self.elapsed

    def stage_times(self, offsets: Array) -> list[float]:
        """Return the times that lie these ascending distances ahead."""
        elapsed = self.elapsed + offsets
        times: list[float] = (self.origin + elapsed).tolist()
        first, last = self.first, self.last
        if times[0] < first or times[-1] > last:
            times = [last if t > last else first if t < first else t for t in times]
        return self._instants(times, elapsed) if self._has_delays else times

    def held(self, times: list[float]) -> list[float]:
        """Return these times for calls of `fun` in which the lagged states stay as they are now."""
        if not self._has_delays:
            return times
        return self._instants(times, np.full(len(times), self.elapsed))

    def _instants(self, times: list[float], elapsed: Array) -> list[float]:
        group, instants = Instants(times, self.origin, elapsed), [Instant(t) for t in times]
        for index, instant in enumerate(instants):
            instant.group, instant.index = group, index
        return [*instants]
