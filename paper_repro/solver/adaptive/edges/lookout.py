"""Decides when and where to search `fun` for edges in t that the user did not give."""

import math
from collections import deque
from collections.abc import Callable

from paper_repro.arrays import Array
from paper_repro.solver.adaptive.edges.clock import MARGIN, Clock
from paper_repro.solver.adaptive.edges.locate import POINTS, NoiseError, find_edge
from paper_repro.solver.core.equation import Equation
from paper_repro.solver.core.system import System

# Roughness that is left in f acts on y like a random walk. This is its fraction of the tolerance.
_SHARE = 0.1
# A good step is searched only if its error is above this fraction of the tolerance. The estimate
# can be 20 times too low across many small kinks, and this leaves room for that.
_FAINT = 0.002
# Until an edge is found, such steps are searched with gaps that double up to this many steps.
_LONGEST_GAP = 32
# A step above this fraction of the span is searched if it is twice as long as the last search.
_LONG = 0.01
# A probe keeps this fraction of a step away from the last edge, where f may be infinite.
OFF_EDGE = 1e-12
# A rejected step is searched again if it is this many times shorter, since the probes are closer.
_CLOSER = 4
# A search cannot see an edge at its very ends, so it starts this many steps back.
_BEHIND = 0.02
# For the same reason it ends this many steps ahead.
_AHEAD = 1.1
# Around an expected edge, the first interval is this many times the distance to it. That keeps the
# edge off the probes, and the next edge out.
_AROUND_GUESS = 1.7
# Later intervals overlap by this fraction.
_OVERLAP = 0.1
# This many dense edges in a row are taken for noise, such as the stairs of single precision.
_DENSE_COUNT = 16
# Edges are dense if they are this fraction of the span apart, on average.
_DENSE_SPACING = 1e-6
# Each time that noise is met, this many times more roughness is left to the error estimate.
_LENIENCY = 5


class Lookout:
    """Searches `fun` as a function of t alone, with y and any lagged states held fixed.

    Once it has found an edge, it searches every step before that is tried.
    """

    def __init__(self, system: System, equation: Equation) -> None:
        self._equation, self._alphas, self._span = equation, system.alphas, system.t_end - system.t0
        self._found: deque[float] = deque(maxlen=_DENSE_COUNT)  # the first edge of each search
        self._searched = -math.inf, -math.inf  # the latest interval with no edge inside
        self._gap = self._wait = 0  # steps between two searches, and until the next
        self._share = _SHARE
        self._pause = self._next_pause = 0  # searches to leave out, because fun is noisy

    def has_found(self, edge: float) -> bool:
        """Return whether this edge is the latest one found."""
        return bool(self._found) and edge == self._found[-1]

    def is_due_before(self, clock: Clock, h: float) -> bool:
        """Return whether to search a step before it is tried."""
        return bool(self._found) and not min(clock.now + h, clock.last) <= self._searched[1]

    def is_due_after(self, clock: Clock, h: float, error: float, is_rough: bool) -> bool:
        """Return whether to search a step that was tried. `error` is over what is allowed."""
        start, end = self._searched
        if error > 1:
            is_searched = min(clock.now + h, clock.last) <= end
            return not is_searched or (clock.elapsed > 0 and end >= start + _CLOSER * h)
        self._wait -= 1
        is_far_longer = h > max(_LONG * self._span, 2 * (end - start))
        return not self._found and error > _FAINT and (self._wait < 0 or is_far_longer or is_rough)

    def search(
        self, clock: Clock, h: float, y: Array, allowed: Array, terms: Callable[[Array], Array]
    ) -> list[float]:
        """Return edges in the next step or just beside it, in descending order down to the first.

        `allowed` is the tolerance of each row, and `terms(y)` the size of what may cancel in f.
        """
        if self._pause:
            self._pause -= 1
            return []
        a = max(clock.now - _BEHIND * h, clock.first, clock.origin + OFF_EDGE * h)
        b = min(clock.now + _AHEAD * h, clock.last)
        threshold = min(self._share * math.sqrt(h / self._span), 1) * allowed / h**self._alphas
        try:
            edges = self._scan(clock, a, b, y, threshold, terms)
        except NoiseError:
            self._take_for_noise()
            return []
        self._searched = a, edges[-1] if edges else b
        self._wait = self._gap = min(2 * self._gap + 1, _LONGEST_GAP)
        self._found += edges[-1:]
        reach = _DENSE_COUNT * _DENSE_SPACING * self._span
        if len(self._found) == _DENSE_COUNT and self._found[-1] - self._found[0] < reach:
            self._take_for_noise()
        return edges

    def _take_for_noise(self) -> None:
        self._found.clear()
        self._share *= _LENIENCY
        self._pause, self._next_pause = self._next_pause, 2 * self._next_pause + 1

    def _scan(
        self,
        clock: Clock,
        a: float,
        b: float,
        y: Array,
        threshold: Array,
        terms: Callable[[Array], Array],
    ) -> list[float]:
        parts = 2 if y.dtype.kind == "c" else 1  # real and imaginary
        threshold, states = threshold.repeat(parts), y[None].repeat(POINTS, 0)

        def function(times: list[float]) -> Array:
            return self._equation.probes(clock.held(times), states[: len(times)]).view(float)

        def cancelled() -> Array:
            return terms(y).repeat(parts)

        # Samples and square waves repeat their spacings, so the next edge is looked for there.
        guess, width = math.nan, b - a
        if len(self._found) >= 3:
            # A later search may find an edge that an earlier one has passed over.
            first, second, third = sorted(self._found[i] for i in (-3, -2, -1))
            guess = third + (second - first)
            width = max(_AROUND_GUESS * (guess - a), a - third, (third - first) / 2) or b - a
        edges: list[float] = []
        while True:
            end = min(a + width, b)
            while (edge := find_edge(function, a, end, threshold, cancelled, guess)) is not None:
                edges.append(edge)
                end = edge - MARGIN * math.ulp(edge)
            if edges or end == b:
                return edges
            a, width = end - _OVERLAP * width, 2 * width
