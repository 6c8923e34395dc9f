"""Decides when and where to search `fun` for edges in t that the user did not give."""

import math
from collections import deque

import numpy as np

from paper_repro.arrays import Array
from paper_repro.solver.adaptive.edges.clock import MARGIN, Clock
from paper_repro.solver.adaptive.edges.locate import NoiseError, find_edge
from paper_repro.solver.adaptive.newton.jacobians import Jacobians
from paper_repro.solver.equation import Equation

# Roughness that is left in f acts on y like a random walk. This is its share of the tolerance.
_SHARE = 0.2
# This many edges in a row, each within this share of the span from the last, are taken for noise,
# such as the stairs of single precision.
_DENSE_COUNT, _DENSE_SPACING = 16, 1e-6
# Until an edge is found, steps are searched with gaps that double up to this many steps.
_LONGEST_GAP = 32


class EdgeFinder:
    """Searches `fun` as a function of t alone, with y and any lagged states held fixed.

    Once it has found an edge, it searches every step before that is tried.
    """

    def __init__(
        self, equation: Equation, jacobians: Jacobians, alphas: Array, span: float
    ) -> None:
        self._equation, self._jacobians = equation, jacobians
        self._alphas, self._span = alphas, span
        self._found: deque[float] = deque(maxlen=3)  # the latest first edges
        self._searched = -math.inf, -math.inf  # the latest interval with no edge inside
        self._gap = self._wait = self._pause = self._pauses = self._dense = 0
        self._leniency = 1.0

    def is_due_before(self, clock: Clock, h: float) -> bool:
        """Return whether to search a step before it is tried."""
        return bool(self._found) and not min(clock.now + h, clock.last) <= self._searched[1]

    def is_due_after(self, clock: Clock, h: float, error: float, is_rough: bool) -> bool:
        """Return whether to search a step that was tried. `error` is over what is allowed."""
        start, end = self._searched
        if error > 1:  # a far shorter step is searched again, since its probes are closer together
            is_searched = min(clock.now + h, clock.last) <= end
            is_close = not clock.elapsed or end < start + 4 * h
            return error < math.inf and not (is_searched and is_close)
        if self._found:
            return False
        self._wait -= 1
        # The estimate can be 20 times too low in a step across many small kinks.
        is_far_longer = h > self._span / 100 and h > 2 * (end - start)
        return error > 0.002 and (self._wait < 0 or is_far_longer or (is_rough and error > 0.03))

    def search(self, clock: Clock, h: float, y: Array, allowed: Array) -> list[float]:
        """Return edges in the next step or just beside it, among them the first in it."""
        if self._pause:
            self._pause -= 1
            return []
        # The search reaches past both ends, since it cannot see an edge that lies on one.
        a = max(clock.now - 0.02 * h, clock.first, clock.origin + 1e-12 * h)
        b = min(clock.now + 1.1 * h, clock.last)
        # Noise is excused only so far that it could not by itself spoil a step.
        share = min(_SHARE * self._leniency * math.sqrt(h / self._span), 1)
        try:
            edges = self._scan(clock, a, b, y, share * allowed / h**self._alphas)
        except NoiseError:
            self._take_for_noise()
            return []
        self._searched = a, edges[-1] if edges else b
        self._wait = self._gap = min(2 * self._gap + 1, _LONGEST_GAP)
        if edges:
            is_dense = self._found and edges[-1] - self._found[-1] < _DENSE_SPACING * self._span
            self._dense, self._pauses = self._dense + 1 if is_dense else 0, 0
            self._found.append(edges[-1])
            if self._dense == _DENSE_COUNT:
                self._take_for_noise()
        return edges

    def _take_for_noise(self) -> None:
        self._found.clear()
        self._dense, self._leniency = 0, min(5 * self._leniency, 1e10)
        self._pause, self._pauses = self._pauses, 2 * self._pauses + 1

    def _scan(self, clock: Clock, a: float, b: float, y: Array, threshold: Array) -> list[float]:
        """Return edges from a to b in descending order, down to the first."""
        parts = 2 if y.dtype.kind == "c" else 1  # real and imaginary
        threshold, states = threshold.repeat(parts), y[None].repeat(9, 0)

        def function(times: list[float]) -> Array:
            return self._equation.probes(clock.held(times), states[: len(times)]).view(float)

        def terms() -> Array:
            return np.asarray((abs(self._jacobians.start) @ np.abs(y)).repeat(parts))

        # Samples and square waves repeat their spacings, so the next edge is looked for there.
        found, guess, width = self._found, math.nan, b - a
        if len(found) == 3:
            guess = found[2] + (found[1] - found[0])
            width = max(1.7 * (guess - a), a - found[2], 0.5 * (found[2] - found[0]))
        edges: list[float] = []
        while True:
            end = min(a + width, b)
            while (edge := find_edge(function, a, end, threshold, terms, guess)) is not None:
                edges.append(edge)
                end = edge - MARGIN * math.ulp(edge)
            if edges or end == b:
                return edges
            a, width = end - 0.1 * width, 2 * width
