"""One attempt at a step: solves its equations, and says whether the result is good."""

import math
from typing import NamedTuple

import numpy as np

from paper_repro.arrays import Array, largest
from paper_repro.solver.adaptive.accuracy.estimate import estimate, is_rough, jump_bracket
from paper_repro.solver.adaptive.accuracy.long_runs import Accumulation
from paper_repro.solver.adaptive.accuracy.rounding import Rounding
from paper_repro.solver.adaptive.accuracy.step_length import Length
from paper_repro.solver.adaptive.accuracy.tolerance import Tolerance
from paper_repro.solver.adaptive.collocation.rule import Rule
from paper_repro.solver.adaptive.edges.clock import Clock
from paper_repro.solver.adaptive.failures import Cause, StageError
from paper_repro.solver.adaptive.newton.domain import pull_back
from paper_repro.solver.adaptive.newton.jacobians import Jacobians
from paper_repro.solver.adaptive.newton.matrix import NewtonMatrix
from paper_repro.solver.adaptive.newton.solver import Solved, StageSolver, Step
from paper_repro.solver.adaptive.newton.stopping import SLOW_ITERATIONS
from paper_repro.solver.adaptive.plan import Plan
from paper_repro.solver.equation import Equation
from paper_repro.solver.growth import GrowthTest
from paper_repro.solver.system import System

# The estimate assumes a smooth solution. It was up to 8 times too low in a step across a jump.
_ACROSS_JUMP = 8.0

Bracket = tuple[float, float]


class Accepted(NamedTuple):
    """A step to take, with the error of each component.

    `error` is the largest error over what is allowed. It is above 1 only in a shortest step.
    """

    solved: Solved
    errors: Array
    error: float
    is_rough: bool
    crosses_jump: bool
    chatters: bool


class Retry(NamedTuple):
    """A step that must be shorter. `error` is infinite if there is no estimate.

    `jump` holds the two shares of the step between which f jumps, if that is the trouble.
    """

    cause: Cause
    error: float = math.inf
    jump: Bracket | None = None


class Failed(NamedTuple):
    """A step that is no good, and cannot be shorter. If `is_certain`, no tolerance would help."""

    cause: Cause
    is_certain: bool = False


class Attempts:
    """Tries one step after another.

    Attributes
    ----------
    longest : float
        The longest step that follows every growing mode, as far as is known.
    allowed : ndarray
        The error that the last solved step could make.
    """

    def __init__(self, system: System, equation: Equation, plan: Plan, tolerance: Tolerance):
        self._system, self._equation, self._plan = system, equation, plan
        self._tolerance, self._span = tolerance, system.t_end - system.t0
        self.jacobians = Jacobians(equation, len(system.y0))
        self.rounding = Rounding(system, equation, self.jacobians, tolerance)
        self._solvers: dict[Rule, StageSolver] = {}
        self._growth = GrowthTest(system.alphas, self._span, system.hidden)
        self._tested: tuple[object, float] = None, 0.0  # the last Jacobian, and its horizon
        self._tested_longest = math.inf
        self._reach = plan.stages / 3  # a step follows exp(t / T) up to h = reach T
        self.longest, self.allowed = math.inf, tolerance.aim(system.y0[None])
        self._accumulation, self._retries = Accumulation(system, plan.rtol), 0.0

    def linearise(self, t: float, y: Array, c: Array) -> None:
        """Form the Jacobian after an edge, where it may have jumped."""
        before = self.jacobians.start
        self.jacobians.restart(t, y, c)
        if self.jacobians.start is not before:
            self._discard_factors()
        self._find_longest(self._span)

    def attempt(self, step: Step, length: Length, clock: Clock) -> Accepted | Retry | Failed:
        """Try a step."""
        self._retries += 1
        try:
            solver = self._solver(step.rule)
            solved, errors, shares = self._solve(step, solver, clock, length.is_shortest)
            error, rough, jump = self._judge(step, solved, errors, shares, clock)
            if error > 1 and not length.is_shortest:
                return Retry(Cause.INACCURATE, error, jump)
            self._finish(step, solved, solver)
        except StageError as failure:
            if not length.is_shortest:
                return Retry(failure.cause)
            self.jacobians.latest = self.jacobians.start
            self._find_longest(1e3 * length.least)
            return Failed(Cause.GROWTH if self.longest < 1e3 * length.least else failure.cause)
        if error > 1:
            error = largest(shares) * (_ACROSS_JUMP if jump else 1)
        # An unresolved step misplaces a growing mode by about its own length.
        h = step.h
        needed = h / self._plan.rtol * self._reach if error > 1 and length.at_floor else h / 1.5
        # Looking further ahead is costly, and pays only while growth limits the steps.
        self._find_longest(max(needed, 3 * h) if self.longest < 3 * h else needed)
        if self.longest < needed:
            if length.is_shortest:
                return Failed(Cause.GROWTH, is_certain=True)
            self.longest = max(self.longest, h / 10)
            return Retry(Cause.GROWTH)
        rough = rough and h < clock.elapsed  # soon after an edge, its singularity is the cause
        chatters = jump is not None and self._chatters(step, solved, clock.now)
        return Accepted(solved, errors, error, rough, jump is not None, chatters)

    def accept(self, step: Accepted, t: float) -> None:
        """Let this step, which starts at t, be followed by the next."""
        self.jacobians.start = self.jacobians.latest
        self._retries = 0.8 * (self._retries - 1)
        self._accumulation.accepted(t, step.crosses_jump)

    @property
    def _is_near_jump(self) -> bool:
        """Whether so many recent attempts have failed that they may be closing in on a jump."""
        return self._retries > 2.2

    def _solver(self, rule: Rule) -> StageSolver:
        if rule not in self._solvers:
            system, equation, longest = self._system, self._equation, self._plan.max_step
            matrix = NewtonMatrix(equation, rule, system.alphas, system.groups(), longest)
            self._solvers[rule] = StageSolver(
                equation, rule, matrix, self.jacobians, self._tolerance
            )
        solver = self._solvers[rule]
        if not solver.matrix.whole:  # large factors are kept for one rule at a time
            self._discard_factors(but=solver)
        return solver

    def _discard_factors(self, but: StageSolver | None = None) -> None:
        for solver in self._solvers.values():
            if solver is not but:
                solver.matrix.discard()

    def _solve(
        self, step: Step, solver: StageSolver, clock: Clock, persist: bool
    ) -> tuple[Solved, Array, Array]:
        """Return the stages, their errors, and those as shares of what is allowed."""
        rounding = self.rounding
        noise = rounding.measure(step, solver, clock) if rounding.matters else None
        try:
            share = self._accumulation.newton_share(clock.now, step.h, solver.matrix.whole)
            solved = solver.solve(step, noise, share, persist)
        except StageError:
            if noise is None and rounding.measure(step, solver, clock) is not None:
                return self._solve(step, solver, clock, persist)
            raise
        self.allowed, errors = solved.allowed, estimate(step, solved, solver, self._is_near_jump)
        shares = errors / solved.allowed
        if not (error := largest(shares)) < math.inf:
            raise StageError(Cause.NOT_FINITE)
        if error > 1 and noise is None:
            noise = rounding.measure(step, solver, clock)
        if noise is not None:
            shares = errors / np.maximum(solved.allowed, 2 * noise)
        return solved, errors, shares

    def _judge(
        self, step: Step, solved: Solved, errors: Array, shares: Array, clock: Clock
    ) -> tuple[float, bool, Bracket | None]:
        """Return the error over what is allowed, whether the step is rough, and any jump in it."""
        worst = shares.argmax()
        error, jump = shares.item(worst), None
        rough = error > 0.002 and step.slope is not None
        rough = rough and is_rough(step.rule, solved.values[:, worst])
        if step.slope is not None and ((rough and error > 0.05) or self._is_near_jump):
            jump = jump_bracket(step, solved.slopes, shares > 0.01 * error)
        if jump:
            is_rounding = errors <= 1e-14 * np.abs(step.y)
            allowed = np.where(is_rounding, 1, self._accumulation.jump_shares(clock.now, step.h))
            return _ACROSS_JUMP * largest(shares / allowed), rough, jump
        if self.jacobians.is_steady or self.rounding.matters:
            return error, rough, None
        return error / self._accumulation.step_share(clock.now, step.h), rough, None

    def _chatters(self, step: Step, solved: Solved, t: float) -> bool:
        """Return whether a jump of f follows the last so soon that y has hardly moved between."""
        reach = (t - self._accumulation.last_jump) ** self._system.alphas
        return largest(reach * np.abs(solved.slopes[-1] - step.slope) / solved.allowed) < 100

    def _finish(self, step: Step, solved: Solved, solver: StageSolver) -> None:
        """Make sure that `fun` is finite at the end of the step, and take the Jacobian there."""
        t, y, jacobians, matrix = step.times[-1], solved.values[-1], self.jacobians, solver.matrix
        f = self._equation.rhs(t, y).copy()
        if not largest(np.abs(f)) < math.inf:
            if (inside := pull_back(self._equation, t, y, step.y, solved.allowed)) is None:
                raise StageError(Cause.NOT_FINITE)
            y[:], f = inside
            jacobians.latest = jacobians.start
        was_slow = solved.iterations > SLOW_ITERATIONS
        jacobians.finish(t, y, f, step.c, solved.iterations)
        is_outdated = jacobians.latest is not jacobians.start and not matrix.whole
        if is_outdated and (was_slow or (solved.iterations > 2 and not matrix.is_costly)):
            matrix.discard()

    def _find_longest(self, horizon: float) -> None:
        """Set `longest`, from the growing modes that would limit a step of up to `horizon`."""
        jacobian = self.jacobians.latest
        if jacobian is self._tested[0] and horizon <= self._tested[1]:
            self.longest = self._tested_longest
            return
        scale = self._growth.time_scale(jacobian, horizon / self._reach)
        if scale < math.inf:
            self._tolerance.expect_growth()
        self._tested = jacobian, horizon
        self.longest = self._tested_longest = self._reach * scale
