"""Has a step solved, and weighs its error against the tolerance."""

import math
from typing import NamedTuple

import numpy as np

from paper_repro.arrays import Array, largest
from paper_repro.solver.adaptive.accuracy.estimate import ROUNDING, estimate, is_rough, jumps
from paper_repro.solver.adaptive.accuracy.long_runs import LongRun
from paper_repro.solver.adaptive.accuracy.rounding import Rounding
from paper_repro.solver.adaptive.accuracy.tolerance import Tolerance
from paper_repro.solver.adaptive.collocation.step import Step
from paper_repro.solver.adaptive.edges.clock import Clock
from paper_repro.solver.adaptive.failures import Cause, StageError
from paper_repro.solver.adaptive.newton.solver import Goal, Solved, StageNewton

# The estimate assumes a smooth solution. It was up to 8 times too low in a step across a jump.
_ACROSS_JUMP = 8.0
# An error may be this many times the rounding noise.
_NOISES = 2.0
# What Newton's method leaves adds up over the steps. With a mass matrix it goes on to this share of
# the noise, for as long as it converges fast.
_BELOW_NOISE = 0.01
# A jump counts in a component that has at least this share of the step's error.
_RELEVANT = 0.01
# Below this share of the tolerance, the shape of an error is that of rounding and says nothing.
_FAINT = 0.002


class Trial(NamedTuple):
    """A solved step, with the `errors` of its components.

    `error` is the largest over what the step may have, which in a long run is only a share of the
    tolerance. The step `misses` if it exceeds the whole tolerance. `noise` is the rounding in it,
    if that comes near the tolerance. It `is_rough` if its shape suggests a kink or noise in f.
    If f jumps in it, that is between the two shares of the step in `jump`.
    """

    step: Step
    solved: Solved
    errors: Array
    error: float
    misses: bool
    noise: Array | None
    is_rough: bool
    jump: tuple[float, float] | None

    @property
    def is_noisy(self) -> bool:
        """Whether rounding comes near the tolerance."""
        return self.noise is not None


class Judge:
    """Tries steps. It changes nothing until one is `accepted`."""

    def __init__(
        self, newton: StageNewton, tolerance: Tolerance, rounding: Rounding, long_run: LongRun
    ) -> None:
        self._newton, self._tolerance = newton, tolerance
        self._rounding, self._long_run, self._was_noisy = rounding, long_run, False

    def trial(self, step: Step, clock: Clock, persist: bool) -> Trial:
        """Solve and judge a step, or raise `StageError`.

        Rounding is costly to measure. So that is done only if the step is bad without it, or if it
        mattered in the last step.
        """
        noise = self._rounding.noise(step, clock) if self._was_noisy else None
        # With a mass matrix, the end of a step can show more rounding than its start.
        is_measured = self._was_noisy and self._newton.mass.matrix is None
        try:
            trial = self._trial(step, clock, persist, noise)
        except StageError as failure:
            if is_measured or (noise := self._rounding.noise(step, clock, failure.values)) is None:
                raise
            trial = self._trial(step, clock, persist, noise)
            if not self._rounding.confirms(noise, step, clock, trial.solved):
                raise
            return trial
        if trial.error > 1 and not is_measured:
            # Even far below the tolerance, it tells a jump from rounding that looks like one.
            noise, matters = self._rounding.measured(step, clock, trial.solved.values)
            if noise is not None:
                return self._weighed(step, trial.solved, clock, noise, matters)
        return trial

    def accepted(self, trial: Trial, t: float) -> None:
        """Take a step that starts at the time t."""
        self._was_noisy = trial.is_noisy
        self._long_run.accepted(t, trial.jump is not None)

    def _trial(self, step: Step, clock: Clock, persist: bool, noise: Array | None) -> Trial:
        t, tolerance = clock.now, self._tolerance
        share = self._long_run.newton_share(t, step.h)
        if noise is not None and self._newton.mass.matrix is not None:
            share *= _BELOW_NOISE
        goal = Goal(tolerance.aim, tolerance.rtol, share, 0.0 if noise is None else noise)
        return self._weighed(
            step, self._newton.solve(step, goal, persist), clock, noise, noise is not None
        )

    def _weighed(
        self, step: Step, solved: Solved, clock: Clock, noise: Array | None, is_noisy: bool
    ) -> Trial:
        is_jump = jumps(step, solved.slopes, self._newton)
        t = clock.now
        errors = estimate(step, solved, self._newton, is_jump is not None)
        excused = _NOISES * noise if noise is not None else 0.0
        shares = errors / np.fmax(solved.allowed, excused)
        worst = shares.argmax()
        if not (plain := shares.item(worst)) < math.inf:
            raise StageError(Cause.NOT_FINITE)
        # Soon after an edge, its singularity explains a rough step.
        rough = plain > _FAINT and step.h < clock.elapsed
        rough = rough and is_rough(step.rule, solved.values[:, worst])
        jump = None
        if is_jump is not None:
            # The slopes of a very short step are noisy. That is no jump if y hardly feels it.
            is_real = errors > ROUNDING * np.abs(step.y) + excused
            gaps = is_jump[:, is_real & (shares > _RELEVANT * plain)].any(1)
        if is_jump is not None and gaps.any():
            jump = step.rule.nodes.item(gaps.argmax()), step.rule.c.item(gaps.argmax())
            shares = np.where(is_real, _ACROSS_JUMP * shares, shares)
            plain = largest(shares)
            error = largest(shares / np.where(is_real, self._long_run.jump_shares(t, step.h), 1))
        elif is_noisy or self._newton.jacobian.is_steady:  # linear errors shift no period
            error = plain
        else:
            error = plain / self._long_run.step_share(t, step.h)
        return Trial(
            step, solved, errors, error, plain > 1, noise if is_noisy else None, rough, jump
        )
