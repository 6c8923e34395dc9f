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


class Clock(NamedTuple):
    """A moment between the edges `origin` and `edge`, at the distance `elapsed` from the first.

    `first` is the earliest time at which `fun` may be called. If the equation `has_delays`, the
    times for `fun` are `Instant`s.
    """

    origin: float
    edge: float
    elapsed: float
    first: float
    has_delays: bool

    @classmethod
    def at(cls, origin: float, edge: float, is_t0: bool, has_delays: bool) -> "Clock":
        """Return the clock at an edge. Unlike any other, t0 is no rounded time."""
        first = origin + max((1 if is_t0 else MARGIN) * math.ulp(origin), 1e-300)
        return cls(origin, edge, 0.0, first, has_delays)

    @property
    def now(self) -> float:
        """The moment, rounded."""
        return self.origin + self.elapsed

    @property
    def end(self) -> float:
        """The distance from edge to edge."""
        return self.edge - self.origin

    @property
    def last(self) -> float:
        """The latest time at which `fun` may be called."""
        return self.edge - MARGIN * math.ulp(self.edge)

    def stage_times(self, offsets: Array) -> list[float]:
        """Return the times that lie these ascending distances ahead."""
        elapsed = self.elapsed + offsets
        return self.inside((self.origin + elapsed).tolist(), elapsed)

    def inside(self, times: list[float], elapsed: Array) -> list[float]:
        """Return ascending times for `fun`, which are this far from the origin, clear of edges."""
        first, last = self.first, self.last
        if times[0] < first or times[-1] > last:
            times = [last if t > last else first if t < first else t for t in times]
        return self._instants(times, elapsed) if self.has_delays else times

    def held(self, times: list[float]) -> list[float]:
        """Return these times for calls of `fun` in which the lagged states stay as they are now."""
        if not self.has_delays:
            return times
        return self._instants(times, np.full(len(times), self.elapsed))

    def _instants(self, times: list[float], elapsed: Array) -> list[float]:
        group, instants = Instants(times, self.origin, elapsed), [Instant(t) for t in times]
        for index, instant in enumerate(instants):
            instant.group, instant.index = group, index
        return [*instants]
