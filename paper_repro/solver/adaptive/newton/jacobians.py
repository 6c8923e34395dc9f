"""Keeps the Jacobians at both ends of a step, and forms no more of them than it must."""

import numpy as np

from paper_repro.arrays import Array, largest
from paper_repro.solver.adaptive.newton.stopping import SLOW_ITERATIONS
from paper_repro.solver.differences import uneven
from paper_repro.solver.equation import Equation
from paper_repro.solver.linear import Matrix

# A Jacobian counts as unchanged within this share of each row. Finite differences are noisier
# than 1e-7, and a mismatch of this size still lets Newton's method converge at once.
_UNCHANGED = 1e-5
# Larger Jacobians cost too much to compare.
_COMPARED_SIZE = 64


class Jacobians:
    """The Jacobians of one run.

    Attributes
    ----------
    start, latest : matrix
        That at the start of the step, and the last one formed. Each is replaced only if it changes.
    is_steady : bool
        Whether the last two were the same, as in a linear equation.
    """

    def __init__(self, equation: Equation, size: int) -> None:
        self._equation, self._is_small = equation, size <= _COMPARED_SIZE
        self._is_constant = self.is_steady = equation.constant_jacobian is not None
        self.start: Matrix = None
        self.latest: Matrix = None
        self._revision, self._calls_then = -1, 0
        self._shifts = 2.0**-24 * uneven(size)

    @property
    def lacks_components(self) -> bool:
        """Whether a component has begun to move since the last Jacobian was formed."""
        return self._revision != self._equation.revision

    def at(self, t: float, y: Array, c: Array) -> Matrix:
        """Return a new Jacobian. A step changes y by about c f, which scales a zero component."""
        jacobian = self._equation.jacobian(t, y, c)
        self._revision, self._calls_then = self._equation.revision, self._equation.nfev
        is_dense = isinstance(jacobian, np.ndarray)
        return jacobian.toarray() if self._is_small and not is_dense else jacobian

    def restart(self, t: float, y: Array, c: Array) -> None:
        """Form the Jacobian at the start of a step, unless it is constant and at hand."""
        if not self._is_constant or self.lacks_components:
            self.start = self.latest = self.at(t, y, c)
            self.is_steady = self._is_constant

    def finish(self, t: float, y: Array, f: Array, c: Array, iterations: int) -> None:
        """Take the end of a step, where `fun` is f, after this many iterations of Newton's method.

        The Jacobian there is formed unless it would take more calls of `fun` than the steps do.
        """
        equation = self._equation
        if self._is_constant or (self.is_steady and self._still_fits(t, y, f)):
            return
        is_cheap = equation.nfev - self._calls_then >= equation.jacobian_calls
        if self.latest is self.start:  # or else Newton's method has formed it already
            if not is_cheap and iterations <= SLOW_ITERATIONS:
                return
            self.latest = self.at(t, y, c)
        self.is_steady = iterations <= 2 and self._is_unchanged()

    def _is_unchanged(self) -> bool:
        if not self._is_small:
            return False
        change = np.abs(self.latest - self.start) - _UNCHANGED * np.abs(self.start)
        return largest(change) <= 0

    def _still_fits(self, t: float, y: Array, f: Array) -> bool:
        """Return whether the Jacobian predicts `fun` near y. That takes a single call."""
        if not self._equation.jacobian_calls or not y.all():
            return False
        shift = y * self._shifts
        miss = np.abs(self._equation.probe(t, y + shift) - f - self.start.dot(shift))
        allowed = _UNCHANGED * np.abs(self.start).dot(np.abs(shift)) + 1e-15 * np.abs(f)
        return largest(miss - allowed) <= 0
