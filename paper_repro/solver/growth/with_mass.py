"""The growth test for D^alpha (M y) = J y, whose modes are roots of M - diag(s^-alpha) J.

Gershgorin's discs say nothing about this pair. The bounds come instead from D^alpha x = R x, the
equation for x = M y with the constraints eliminated. R is formed only if it is small.
"""

import math

import numpy as np

from paper_repro.arrays import Array, largest
from paper_repro.solver.core.definite import is_definite
from paper_repro.solver.core.linear import Matrix, Solver, as_array, factorise
from paper_repro.solver.core.system import System
from paper_repro.solver.growth.search import (
    LOOK_AHEAD,
    MAX_RUNGS,
    RUNG,
    SMALL,
    GrowthTest,
    Searched,
)

# A probe may show the rates of R too low by this factor.
_MARGIN = 4.0


def growth_test(system: System) -> GrowthTest:
    """Return the test that suits a system."""
    if system.mass.matrix is None:
        return GrowthTest(system.alphas, system.t_end - system.t0, system.hidden)
    return (_SmallTest if len(system.y0) <= SMALL else _LargeTest)(system)


class _SmallTest(GrowthTest):
    """Eliminates M and the constraints, and tests the resulting dense Jacobian R for growth."""

    def __init__(self, system: System) -> None:
        constraints = system.mass.constraints
        self._matrix = system.mass.matrix
        self._free = np.ones(len(system.y0), bool) if constraints is None else ~constraints
        alphas = system.alphas[self._free] if self._free.any() else system.alphas
        super().__init__(alphas, system.t_end - system.t0)

    def time_scale(self, jacobian: Matrix, horizon: float) -> float:
        free, jacobian = self._free, as_array(jacobian)
        try:
            to_y = np.linalg.inv(np.where(free[:, None], self._matrix, jacobian))[:, free]
        except np.linalg.LinAlgError:
            return math.inf
        return super().time_scale(jacobian[free] @ to_y, horizon) if free.any() else math.inf


class _LargeTest(GrowthTest):
    """A proof that nothing grows if there is one, and otherwise a search from the fastest rate."""

    def __init__(self, system: System) -> None:
        super().__init__(system.alphas, system.t_end - system.t0, system.hidden, system.mass)
        constraints, size = system.mass.constraints, len(system.y0)
        self._fixed = np.zeros(size, bool) if constraints is None else constraints
        self._is_definite = constraints is None and is_definite(system.mass.matrix)
        self._to_y: tuple[Matrix, Solver] | None = None

    def time_scale(self, jacobian: Matrix, horizon: float) -> float:
        try:
            return super().time_scale(jacobian, horizon)
        except np.linalg.LinAlgError:
            return math.inf

    def _search(self, jacobian: Matrix, horizon: float, earlier: Searched | None) -> Searched:
        rates, mass = None, self._mass.matrix
        if earlier:
            change = self._rates(earlier.jacobian, jacobian - earlier.jacobian)
            if earlier.survives(change, horizon, self._alphas):
                return earlier
            if not self._mixed:  # a growing mode is about as fast as before, plus the change
                rates = change + min(earlier.horizon, earlier.scale, self._span) ** -self._alphas
        ahead = LOOK_AHEAD * horizon
        for reach in (max(ahead, self._span), ahead) if self._last is None else (ahead,):
            if self._is_definite and self._dissipation.clears_with(mass, jacobian, reach):
                return Searched(jacobian, reach, math.inf)
        rates = self._rates(jacobian, jacobian) if rates is None else rates
        reach = max(ahead, self._span)
        top = largest(np.log(_MARGIN * rates + 1e-300) / self._alphas)
        spacing = math.log(RUNG) / self._alphas.max()
        rungs = np.arange(-math.log(reach), top + spacing, spacing)[:MAX_RUNGS]
        found = (self._roots_near(jacobian, z) for z in rungs[::-1].tolist())
        return Searched(jacobian, reach, next((s for s in found if s < math.inf), math.inf))

    def _rates(self, jacobian: Matrix, change: Matrix) -> Array:
        """Return how far each row of R moves with this change of J, from a smooth and a rough x."""
        fixed, scale = self._fixed, self._mass.scale
        if self._to_y is None or (fixed.any() and self._to_y[0] is not jacobian):
            c = fixed.astype(jacobian.dtype)
            self._to_y = jacobian, factorise(jacobian, c, mass=self._mass.matrix)
        solve, rates = self._to_y[1], np.zeros(len(fixed))
        for signs in (1, np.random.default_rng(0).choice([-1, 1], len(fixed))):
            rows = change @ solve(~fixed * scale * signs)
            if fixed.any():  # the algebraic unknowns follow the constraints
                rows += jacobian @ solve(fixed * rows)
            rates = np.fmax(rates, ~fixed * np.abs(rows) / scale)
        return rates
