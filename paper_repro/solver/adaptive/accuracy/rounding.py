"""The *noise* of a step: how far rounding errors move its stages. No shorter step reduces that."""

import math
from functools import lru_cache

import numpy as np

from paper_repro.arrays import EPS, Array, largest
from paper_repro.solver.adaptive.accuracy.tolerance import Tolerance
from paper_repro.solver.adaptive.collocation.past import Past
from paper_repro.solver.adaptive.collocation.step import Step
from paper_repro.solver.adaptive.edges.clock import Clock
from paper_repro.solver.adaptive.newton.solver import Solved, StageNewton
from paper_repro.solver.core.differences import uneven
from paper_repro.solver.core.equation import Equation

# A sum of many terms is taken to be off by this many ulp of their sizes.
_ULPS = 8
# Rounding is ignored below this fraction of the tolerance, which is less than Newton's.
_NEGLIGIBLE = 1e-3
# The rounding of t is ignored if an ulp is below this fraction of rtol times the step.
_FINE_TIME = 1e-4
# The roughness of a constraint is measured by second differences among this many states.
_SAMPLES = 5
# The noise of fun is measured on two runs of points, at these fractions of y and of the step. They
# are uneven, and cross the stairs of single precision. A cubic fits any smooth function on them.
_RUN = np.sqrt(np.arange(8) + np.pi)
_SHIFTS = 3e-5 * np.append(_RUN, _RUN + 2)
_OFF_CUBIC = np.linalg.svd(np.vander(_RUN, 4))[0][:, 4:].T
# Two measurements of the noise in one step may differ by this factor.
_OVERSTATED = 10
# Noise above this fraction of the state excuses nothing.
_MOST_NOISE = 0.5
# The noise is a generous bound. With a mass matrix, a step's error is taken as this fraction of it,
# which keeps the warnings above the true errors in the tests' sweep.
_LIKELY = 0.04


def noise_of_fun(equation: Equation, step: Step, clock: Clock) -> Array:
    """Return the size of the noise in each row of `fun`, near the start of a step.

    Terms that cancel inside `fun` leave no trace in J. They show as its distance from a cubic along
    a short line in t and y. Noise does so on both halves of the line, and a jump on only one.
    """
    times = clock.stage_times(step.h * (0.5 + _SHIFTS))
    states = step.y * (1 + _SHIFTS[:, None] * uneven(len(step.y)))
    halves = equation.probes_or_nan(times, states).reshape(2, len(_RUN), -1)
    distances = np.abs(_OFF_CUBIC @ (halves - halves[:, :1])).sum(axis=1)
    return np.asarray(np.nan_to_num(distances.min(axis=0)))


def rounding_for(
    equation: Equation, newton: StageNewton, past: Past, tolerance: Tolerance
) -> "Rounding":
    """Return the measure of noise that suits a system."""
    kind = Rounding if newton.mass.matrix is None else RoundingWithMass
    return kind(equation, newton, past, tolerance)


class Rounding:
    """Measures the noise in the steps of one run, for a system with no mass matrix."""

    def __init__(self, equation: Equation, newton: StageNewton, past: Past, tolerance: Tolerance):
        self._equation, self._newton = equation, newton
        self._past, self._tolerance = past, tolerance

    def noise(self, step: Step, clock: Clock, values: Array | None = None) -> Array | None:
        """Return the noise of each component, or None if the noise is far below the tolerance."""
        noise, matters = self.measured(step, clock, values)
        return noise if matters else None

    def measured(self, step: Step, clock: Clock, values: Array | None) -> tuple[Array | None, bool]:
        """Return the noise, or None, and whether the noise comes near the tolerance.

        `values` are any states that the step has reached. Without a mass, its start is enough.
        """
        residual = self._in_residual(step, clock, np.abs(step.y))
        negligible = _NEGLIGIBLE * self._tolerance.aim(step.y[None])
        if not (residual > negligible).any():
            return None, False
        noise = self._response(step, residual)
        return (noise, True) if (noise > negligible).any() else (None, False)

    def confirms(self, noise: Array, step: Step, clock: Clock, solved: Solved) -> bool:
        """Return whether a solved step has the noise that was measured after a failed iteration."""
        return True

    def errors(self, errors: Array, noise: Array) -> Array:
        """Return the likely errors of a noisy step, given those that its shape shows."""
        return errors

    def of_fun(self, step: Step, clock: Clock) -> Array:
        """Return how far the noise of `fun` itself moves each component in a step."""
        return self._response(step, step.c * noise_of_fun(self._equation, step, clock))

    def _in_residual(
        self, step: Step, clock: Clock, sizes: Array, more: Array | float = 0
    ) -> Array:
        """Return the rounding of the stage equations, for states of these sizes."""
        # Their terms are the start, which the past may cancel, H, h^alpha f, and any `more`.
        terms = np.abs(self._past.start) + np.abs(step.known[-1])
        terms += step.c * self._newton.terms(sizes)
        terms += more
        return np.asarray(_ULPS * EPS * terms + 2 * step.c * self._from_time(step, clock))

    def _response(self, step: Step, residual: Array) -> Array:
        """Return how far residuals of these sizes, with random signs, move the stages."""
        signed = (_signs(step.known.shape) * residual).astype(step.y.dtype, copy=False)
        return self._newton.response(step, signed)

    def _from_time(self, step: Step, clock: Clock) -> Array | float:
        """Return how much f changes within one ulp of t."""
        t = step.times[-2 if step.rule.opens else 0]  # an opening's first times are all the same
        if math.ulp(t) <= _FINE_TIME * self._tolerance.rtol * step.h or t >= clock.last:
            return 0.0
        times = clock.held([float(t), t + math.ulp(t)])
        now, later = self._equation.probes(times, step.y[None].repeat(2, 0))
        return np.asarray(np.abs(later - now))


class RoundingWithMass(Rounding):
    """The same with a mass matrix, which can magnify even a negligible residual."""

    def measured(self, step: Step, clock: Clock, values: Array | None) -> tuple[Array | None, bool]:
        """Return the noise, and whether the noise comes near the tolerance.

        A mass matrix passes the rounding of large components to small ones, even in a step from
        rest. So the sizes come from any `values` that the step has reached.
        """
        mass = self._newton.mass
        if values is None or not np.isfinite(values).all():
            values = step.y[None]
        sizes = np.abs(values).max(axis=0)
        residual = self._in_residual(step, clock, sizes, mass.terms(sizes))
        if mass.constraints is not None:
            residual += 2 * step.c * mass.constraints * self._from_state(step, clock)
        noise = self._response(step, residual)
        return noise, bool((noise > _NEGLIGIBLE * self._tolerance.aim(values)).any())

    def confirms(self, noise: Array, step: Step, clock: Clock, solved: Solved) -> bool:
        """Return whether a solved step has this much noise, and yet has some right digits.

        The noise came from the values of a failed iteration, which may have diverged.
        """
        if not largest(noise) < _MOST_NOISE * largest(np.abs(solved.values)):
            return False
        own = self.noise(step, clock, solved.values)
        return own is not None and bool((noise <= _OVERSTATED * own + solved.allowed).all())

    def errors(self, errors: Array, noise: Array) -> Array:
        """Return at least a part of the noise, which can be smooth in time and then not show."""
        return np.maximum(errors, _LIKELY * noise)

    def _from_state(self, step: Step, clock: Clock) -> Array:
        """Return the roughness of f in y. Terms that cancel in a constraint leave no trace in J.

        Rounding shows in both of two runs of nearby states, and a jump of f in only one.
        """
        shift = _NEGLIGIBLE * self._tolerance.aim(step.y[None])
        shifts = np.arange(2 * _SAMPLES)[:, None] * (shift + _ULPS * EPS * np.abs(step.y))
        times = clock.held([float(step.times[-1])] * len(shifts))
        values = self._equation.probes(times, step.y + shifts * uneven(len(shift)))
        bends = np.abs(np.diff(values.reshape(2, _SAMPLES, -1), 2, axis=1))
        return np.asarray(np.nan_to_num(bends.max(axis=1).min(axis=0)))


@lru_cache(maxsize=2)
def _signs(shape: tuple[int, ...]) -> Array:
    return np.random.default_rng(0).integers(2, size=shape, dtype=np.int8) * 2 - 1
