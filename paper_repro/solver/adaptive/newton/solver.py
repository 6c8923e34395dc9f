"""Newton's method for the stage equations Y = H + h^alpha W f(t + c h, Y)."""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from paper_repro.arrays import Array, largest
from paper_repro.solver.adaptive.accuracy.tolerance import Tolerance
from paper_repro.solver.adaptive.collocation.radau import through_some_stages
from paper_repro.solver.adaptive.collocation.rule import Rule
from paper_repro.solver.adaptive.failures import Cause, StageError
from paper_repro.solver.adaptive.newton.domain import pull_back
from paper_repro.solver.adaptive.newton.jacobians import Jacobians
from paper_repro.solver.adaptive.newton.matrix import NewtonMatrix
from paper_repro.solver.adaptive.newton.stopping import MAX_ITERATIONS, Convergence, required_share
from paper_repro.solver.differences import uneven
from paper_repro.solver.equation import Equation

_EPS = float(np.finfo(float).eps)
# In units of the error that Newton's method may leave: a first correction this large asks for
# better Jacobians, and a residual this large must be explained.
_FOLLOW, _NUDGE = 1e3, 30.0
_DAMPED_ITERATIONS = 80


class Step(NamedTuple):
    """The data of one step's equations.

    `c` is h^alpha, `known` is H, and `y` and `slope` are the last y and f. There is no slope just
    after an edge.
    """

    rule: Rule
    times: list[float]
    h: float
    c: Array
    known: Array
    y: Array
    slope: Array | None


class Solved(NamedTuple):
    """The last state and the stages in rows, f at the stages, and the error to aim for."""

    values: Array
    slopes: Array
    allowed: Array
    iterations: int


class StageSolver:
    """Solves the equations of one rule, step after step."""

    def __init__(
        self,
        equation: Equation,
        rule: Rule,
        matrix: NewtonMatrix,
        jacobians: Jacobians,
        tolerance: Tolerance,
    ) -> None:
        self._equation, self.matrix, self._jacobians = equation, matrix, jacobians
        self._tolerance, self._rule, self._middle = tolerance, rule, rule.s // 2
        # A third Jacobian in a step pays only if it needs no finite differences.
        self._followed = through_some_stages(rule.s, 2 if equation.jacobian_calls else 3)
        self._share = self._wanted = required_share(tolerance.rtol)
        self._weights: Array | None = None  # 1 / the error that the last solve could leave
        self._guards_domain = self._is_nonlinear = False

    def solve(self, step: Step, noise: Array | None, share: float, persist: bool) -> Solved:
        """Solve a step to this `share` of the tolerance, where rounding moves y by `noise`.

        With `persist`, no effort is spared.
        """
        self._wanted = share
        values = np.empty((self._rule.s + 1, len(step.y)), step.y.dtype)
        values[:] = step.y
        jacobians, matrix = self._jacobians, self.matrix
        if jacobians.lacks_components:
            self._linearise(step.times[0], step.y, step.c)
        jacobians.latest = jacobians.start
        try:
            matrix.prepare(jacobians.start, step.h, step.c)
            return self._iterate(step, values, noise, self._predict(step, values[1:]))
        except (StageError, np.linalg.LinAlgError) as error:
            cause = error.cause if isinstance(error, StageError) else Cause.UNSOLVED
        self._weights = None
        if cause is Cause.NOT_FINITE and not self._guards_domain:
            self._guards_domain = True
        elif not matrix.discard_after_failure(step.h):
            if not persist:
                raise StageError(cause)
            values[:] = step.y
            return self._damped(step, values, noise)
        return self.solve(step, noise, share, persist)

    def response(self, residual: Array) -> Array:
        """Return how far a residual moves each component, in the step that was tried last."""
        moved: Array = np.abs(self.matrix.solve(residual)).max(axis=0)
        return np.where(moved < math.inf, moved, 0)

    def _linearise(self, t: float, y: Array, c: Array) -> None:
        self._jacobians.restart(t, y, c)
        self.matrix.discard()

    def _slopes(self, step: Step, stages: Array) -> Array:
        slopes = self._equation.stages(step.times, stages)
        if self._guards_domain and not (finite := np.isfinite(slopes).all(axis=1)).all():
            allowed = self._tolerance.aim(np.vstack([step.y, stages]))
            for i in np.flatnonzero(~finite):
                inside = pull_back(self._equation, step.times[i], stages[i], step.y, allowed)
                if inside is None:
                    break
                slopes[i] = inside[1]
        return slopes

    def _residual(self, step: Step, stages: Array, slopes: Array | None = None) -> Array:
        slopes = self._slopes(step, stages) if slopes is None else slopes
        residual = self.matrix.integral(slopes, step.c)
        residual += step.known
        residual -= stages
        return residual

    def _predict(self, step: Step, stages: Array) -> float:
        """Move the stages near the solution, with few calls of `fun` or none.

        Return the size of a first correction above which the Jacobians should follow the stages.
        """
        matrix, (chosen, weights) = self.matrix, self._followed
        if step.slope is None:
            return _FOLLOW
        slopes = step.slope[None].repeat(len(stages), 0)
        stages += matrix.solve(self._residual(step, stages, slopes))  # linearly implicit
        if not self._is_nonlinear or self._weights is None or self._guards_domain:
            return _FOLLOW
        # What that step has left out of f is smooth, so a few stages are enough to put it in.
        some = stages.take(chosen, axis=0)
        left_out = self._equation.stages([step.times[i] for i in chosen], some)
        left_out -= (some - step.y).dot(self._jacobians.start.T) + step.slope
        correction = matrix.solve(matrix.integral(weights[:, 1:].dot(left_out), step.c))
        size = largest(np.abs(correction) * self._weights)
        self._is_nonlinear = _FOLLOW < size < math.inf and not self._jacobians.is_steady
        if not self._is_nonlinear:
            return _FOLLOW
        stages += correction
        self._follow(step, stages)
        return 0.7 * size

    def _follow(self, step: Step, stages: Array) -> None:
        """Refactorise with a Jacobian for each stage, interpolated from a few of them."""
        jacobians, (chosen, weights) = self._jacobians, self._followed
        formed = [jacobians.at(step.times[i], stages[i], step.c) for i in chosen]
        each = weights.dot(np.array([jacobians.start, *formed]).reshape(len(chosen) + 1, -1))
        if largest(np.abs(each)) < math.inf:
            jacobians.latest = formed[-1]
            self.matrix.factorise(each.reshape(-1, *formed[-1].shape), step.c)

    def _reweigh(self, values: Array, noise: Array | None) -> tuple[Array, Array]:
        """Return the aim for these values, and 1 / the error that Newton's method may leave."""
        aim = self._tolerance.aim(values, self._rule.opens)
        self._weights = 1 / (self._share * aim if noise is None else self._share * aim + noise)
        return aim, self._weights

    def _iterate(
        self, step: Step, values: Array, noise: Array | None, follow: float = _FOLLOW
    ) -> Solved:
        """Iterate on `values` in place while that converges fast.

        After a first correction above `follow`, the Jacobians are made to follow the stages.
        """
        stages, weights, matrix, jacobians = values[1:], self._weights, self.matrix, self._jacobians
        before, followed, test = None, False, Convergence(self._share, self._wanted)
        while test.iteration < MAX_ITERATIONS:
            slopes = self._slopes(step, stages)
            residual = self._residual(step, stages, slopes)
            if jacobians.lacks_components:
                self._linearise(step.times[-1], stages[-1], step.c)
                matrix.prepare(jacobians.start, step.h, step.c)
            correction = matrix.solve(residual)
            stages += correction
            change = np.abs(correction)
            if weights is None or (before is None and noise is not None):
                weights = self._reweigh(values, noise)[1]
            size = largest(change * weights)
            if not size < math.inf:
                is_finite = np.isfinite(residual).all()
                raise StageError(Cause.UNSOLVED if is_finite else Cause.NOT_FINITE)
            test.observe(size)
            # New Jacobians get one iteration to show their rate.
            is_slow = test.iteration > followed + 1 and test.is_too_slow
            if is_slow or test.has_converged:
                aim, weights = self._reweigh(values, noise)
                test.rescale(size := largest(change * weights))
                if test.has_converged:
                    if self._residual_is_explained(step, stages, residual, before, weights):
                        slopes = self._final_slopes(step, stages, slopes, correction)
                        return Solved(values, slopes, aim, test.iteration)
                    if test.iteration > 3 and test.rate > 0.9:
                        break
                elif is_slow and test.is_too_slow:
                    break
            if test.rate > 2 and not test.is_acceptable:
                break
            if before is None and size > follow and matrix.whole and not jacobians.is_steady:
                self._follow(step, stages)
                followed = self._is_nonlinear = True
            before = residual
        raise StageError(Cause.UNSOLVED)

    def _final_slopes(self, step: Step, stages: Array, slopes: Array, correction: Array) -> Array:
        """Return the F that gives these stages. `fun` would amplify Newton's error if stiff."""
        if self._rule.opens:  # the same, where W is too near to singular
            return np.asarray(slopes + self.matrix.linear_change(correction))
        return self.matrix.derivative((stages - step.known) / step.c)

    def _residual_is_explained(
        self, step: Step, stages: Array, residual: Array, before: Array | None, weights: Array
    ) -> bool:
        """Return whether small corrections mean a small error.

        They do not if the Jacobian is far too stiff, which leaves a large residual unchanged.
        Rounding errors can do that too. The two are told apart by moving the stages within the
        tolerance: a residual that is only rounding changes by more than its own size.
        """
        if largest(np.abs(residual) * weights) <= _NUDGE:
            return True
        if before is None:
            return False
        # Under W^-1, each stage's row holds that stage's f alone.
        own = self.matrix.derivative
        sizes = np.abs(own(residual))
        stuck = (sizes * weights > _NUDGE) & (np.abs(own(residual - before)) < 0.2 * sizes)
        if not largest(stuck):
            return True
        ulps = 64 * _EPS * uneven(len(weights)) * stages
        nudged = self._residual(step, stages + stuck * (_NUDGE / weights) + ulps)
        return bool((np.abs(own(nudged - residual)) >= sizes)[stuck].all())

    def _damped(self, step: Step, values: Array, noise: Array | None) -> Solved:
        """Take damped steps, each with new Jacobians, for a step that cannot be made shorter."""
        stages, matrix = values[1:], self.matrix
        residual = self._residual(step, stages)
        if not np.isfinite(residual).all():
            raise StageError(Cause.NOT_FINITE)
        for _ in range(_DAMPED_ITERATIONS):
            own = range(self._rule.s) if matrix.whole else [self._middle]
            jacobians = [self._jacobians.at(step.times[i], stages[i], step.c) for i in own]
            self._jacobians.latest = jacobians[-1]
            try:
                matrix.factorise(np.array(jacobians) if matrix.whole else jacobians[-1], step.c)
            except np.linalg.LinAlgError:
                break
            solve, weights = matrix.solve, self._reweigh(values, noise)[1]
            correction = solve(residual)
            if largest(np.abs(correction)) <= 1e-3 * largest(np.abs(values)):
                with suppress(StageError, np.linalg.LinAlgError):
                    return self._iterate(step, values.copy(), noise)
            distance = _distance(correction, weights)
            for damping in 0.5 ** np.arange(40.0):
                residual = self._residual(step, stages + damping * correction)
                if _distance(solve(residual), weights) < (1 - damping / 10) * distance:
                    break
            else:
                break
            stages += damping * correction
        self._weights = None
        raise StageError(Cause.UNSOLVED)


def _distance(correction: Array, weights: Array) -> float:
    """Return its size without the entries that have converged, so that small ones get a turn."""
    sizes = np.abs(correction)
    return largest(sizes * (sizes * weights > 1))
