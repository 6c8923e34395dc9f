"""How far rounding errors move the stages. No shorter step would reduce that part of an error."""

import math

import numpy as np

from paper_repro.arrays import Array
from paper_repro.solver.adaptive.accuracy.tolerance import Tolerance
from paper_repro.solver.adaptive.edges.clock import Clock
from paper_repro.solver.adaptive.newton.jacobians import Jacobians
from paper_repro.solver.adaptive.newton.solver import StageSolver, Step
from paper_repro.solver.equation import Equation
from paper_repro.solver.system import System

_EPS = float(np.finfo(float).eps)


class Rounding:
    """Measures it for the steps of one run.

    Attributes
    ----------
    matters : bool
        Whether it was near the tolerance when last measured.
    """

    def __init__(
        self, system: System, equation: Equation, jacobians: Jacobians, tolerance: Tolerance
    ) -> None:
        self._equation, self._jacobians, self._tolerance = equation, jacobians, tolerance
        self._has_poles = system.alphas < 1
        self._cancelled = system.y0 * self._has_poles  # in y0 + sum gamma_j z_j
        self.matters = False

    def shift(self, jump: Array) -> None:
        """Take a jump of the state, which acts as a change of y0."""
        self._cancelled = self._cancelled + jump * self._has_poles

    def measure(self, step: Step, solver: StageSolver, clock: Clock) -> Array | None:
        """Return it for each component, or None if it is far below the tolerance."""
        self.matters, jacobian = False, self._jacobians.start
        terms = np.abs(self._cancelled) + np.abs(step.known[-1])
        terms += step.c * (abs(jacobian) @ np.abs(step.y))
        size = 8 * _EPS * terms + 2 * step.c * self._from_time(step, clock)
        negligible = 1e-3 * self._tolerance.aim(step.y[None])
        if not (size > negligible).any():
            return None
        try:
            solver.matrix.prepare(jacobian, step.h, step.c)
        except np.linalg.LinAlgError:
            return None
        signs = np.random.default_rng(0).integers(2, size=step.known.shape, dtype=np.int8) * 2 - 1
        noise = solver.response((signs * size).astype(step.y.dtype, copy=False))
        self.matters = bool((noise > negligible).any())
        return noise if self.matters else None

    def _from_time(self, step: Step, clock: Clock) -> Array | float:
        """Return how much f changes within one ulp of t."""
        t = step.times[-2 if step.rule.opens else 0]
        if math.ulp(t) <= 1e-4 * self._tolerance.rtol * step.h or t >= clock.last:
            return 0.0
        times = clock.held([float(t), t + math.ulp(t)])
        now, later = self._equation.probes(times, step.y[None].repeat(2, 0))
        return np.asarray(np.abs(later - now))
