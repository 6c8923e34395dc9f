"""The state of a run, and the loop that finds its next step."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from paper_repro.arrays import Array
from paper_repro.solver.adaptive.accuracy.defect import offer_surprises
from paper_repro.solver.adaptive.accuracy.growth_limit import GrowthLimit
from paper_repro.solver.adaptive.accuracy.long_runs import LongRun
from paper_repro.solver.adaptive.accuracy.missed_steps import MissedSteps
from paper_repro.solver.adaptive.accuracy.rounding import rounding_for
from paper_repro.solver.adaptive.accuracy.step_length import Length, StepLength
from paper_repro.solver.adaptive.accuracy.step_trial import Judge, Trial
from paper_repro.solver.adaptive.accuracy.tolerance import Tolerance
from paper_repro.solver.adaptive.accuracy.watchdog import Watchdog
from paper_repro.solver.adaptive.collocation.past import Past
from paper_repro.solver.adaptive.collocation.radau import radau
from paper_repro.solver.adaptive.collocation.step import Piece, Step, interpolated
from paper_repro.solver.adaptive.discontinuity import jumps_near
from paper_repro.solver.adaptive.edges.clock import Clock
from paper_repro.solver.adaptive.edges.lookout import Lookout
from paper_repro.solver.adaptive.edges.pulses import PulseChecks
from paper_repro.solver.adaptive.edges.schedule import Schedule, are_apart
from paper_repro.solver.adaptive.failures import (
    UNEXPLAINED,
    WRONG_JACOBIAN,
    Cause,
    StageError,
    StepError,
)
from paper_repro.solver.adaptive.first_step import (
    first_drowned,
    first_length,
    first_rule,
    layer_width,
)
from paper_repro.solver.adaptive.newton.linearisation import Jacobian
from paper_repro.solver.adaptive.newton.solver import StageNewton
from paper_repro.solver.adaptive.plan import Plan
from paper_repro.solver.core.coarse import are_differences_too_coarse
from paper_repro.solver.core.constraints import Constraints
from paper_repro.solver.core.equation import Equation
from paper_repro.solver.core.root import NewtonError
from paper_repro.solver.core.system import System

# After an edge, the Jacobian is taken at this fraction of the first step.
_JUST_AFTER = 1e-3
# A failure is put down to growth if a mode is too fast for this many of the shortest steps.
_BLOW_UP_STEPS = 1e3
# Any failure is put down to overflow if the state is above this.
_HUGE = 1e280
# The first step after a reset is at most this many times the gap since the last edge, so that
# events are seen even if they come ever sooner.
_AFTER_RESET = 10
# That step need not be below this fraction of the span.
_LEAST_AFTER_RESET = 1e-9
# Finite differences are examined once unsolved steps have cost as much as this many Jacobians, and
# this fraction of all calls. The ill-conditioned systems of the tests that do get solved waste
# less.
_WASTED_JACOBIANS = 50
_WASTED_SHARE = 0.1


class Found(NamedTuple):
    """A step that may be taken, with the Jacobian at its end."""

    piece: Piece
    trial: Trial
    length: Length
    jacobian: Jacobian


class Stepper:
    """The method for one equation, with no step shorter than `floor`.

    Attributes
    ----------
    missed : MissedSteps
        The account of the steps that had to be taken above the tolerance.
    """

    _clock: Clock
    _slope: Array | None  # f at the end of the last step, unless that was an edge

    def __init__(
        self, system: System, equation: Equation, plan: Plan, pulses: PulseChecks, floor: float
    ) -> None:
        self._pulses = pulses
        self._last_interval = math.inf  # between the last two edges
        self._system, self._plan, self._radau = system, plan, radau(plan.stages)
        self._equation, self._y = equation, system.y0.astype(equation.dtype)
        self._past = Past(system, plan, self._y, floor / 2)
        self._newton = StageNewton(system, equation)
        self._tolerance = tolerance = Tolerance(plan.rtol, plan.atol, system)
        self._rounding = rounding = rounding_for(equation, self._newton, self._past, tolerance)
        self._judge = Judge(self._newton, tolerance, rounding, LongRun(system, plan.rtol))
        self._lengths = StepLength(plan.stages, plan.max_step, floor)
        self._growth, self._watchdog = GrowthLimit(system, plan.stages), Watchdog(system)
        self._schedule, self._lookout = Schedule(system, plan), Lookout(system, equation)
        self.missed = MissedSteps(system.component_orders, tolerance)
        self._wasted = 0  # the calls of fun in steps that Newton's method did not solve
        self.n_poles = self._past.n_poles
        has_constraints = system.mass.constraints is not None
        self._constraints = Constraints(system, equation) if has_constraints else None
        self._sizes = tolerance.aim(self._y[None]) / plan.rtol  # those of the last trial

        self._restart(system.t0)
        jacobian = self._newton.jacobian.matrix
        self._lengths.limit(layer_width(system, jacobian, equation.first_value))
        self._growth.allows(jacobian, system.t_end - system.t0)

    def find_step(self) -> Found:
        """Return the next step, or raise `StepError`. docs/adaptive.md describes this loop."""
        if self._clock.elapsed >= self._clock.end:
            self._restart(self._clock.edge)
        while True:
            clock = self._clock
            if cause := self._watchdog.verdict(clock.now, self._wrong_jacobian):
                self._relax_or_stop(cause, at_floor=False)
            length = self._lengths.propose(clock.elapsed, clock.end, self._growth.longest)
            if self._lookout.is_due_before(clock, length.h) and self._cut_at_edge(length.h):
                continue
            calls, step = self._equation.nfev, self._equations(length)
            try:
                trial = self._judge.trial(step, clock, length.is_shortest)
                if trial.error > 1 and self._gives_way_to_noise(step):
                    continue
                self._sizes = trial.solved.allowed / self._plan.rtol
                is_due = self._lookout.is_due_after(clock, length.h, trial.error, trial.is_rough)
                if is_due and not length.is_shortest and self._cut_at_edge(length.h):
                    self._watchdog.rejected(is_unsolved=False)
                elif trial.error > 1 and not length.is_shortest:
                    self._reject(length, trial.error, trial.jump)
                elif found := self._unless_growth_is_missed(trial, length):
                    return found
            except StageError as failure:
                if self._gives_way_to_noise(step):
                    continue
                self._count_waste(self._equation.nfev - calls)
                if length.is_shortest:
                    self._fail(failure.cause, length)
                else:
                    self._reject(length, math.inf, None)

    def shorten_for_checks(self, found: Found, part: Piece) -> bool:
        """Shorten the step if an output or a check in this `part` calls for it. Say if it did."""
        clock, outputs, piece = self._clock, self._plan.outputs, found.piece
        if found.length.is_shortest or not (len(outputs) or self._plan.seeks_pulses):
            return False
        outputs = outputs[outputs.searchsorted(clock.now) : outputs.searchsorted(part.last_time)]
        if h := first_drowned(piece, outputs - clock.origin, self._tolerance):
            self._lengths.limit(h)
            return True
        checks = self._pulses.between(clock.now, part.last_time)
        step = found.trial, piece, clock, self._equation, self._newton
        if offer_surprises(*step, outputs, True, partial(self._make_edge, piece)):
            return True
        return offer_surprises(*step, checks, False, partial(self._shorten_for_check, piece))

    def _shorten_for_check(self, piece: Piece, t: float, theta: float) -> bool:
        """Act on a check that a step has missed, at the fraction theta of it."""
        if not (piece.rule.opens and are_apart(self._clock.now, t)):
            return self._make_edge(piece, t, theta)
        # An opening rule follows even a smooth fun poorly. Another edge would bring another one.
        self._lengths.limit(theta * piece.h / 2)
        return True

    def _make_edge(self, piece: Piece, t: float, theta: float) -> bool:
        """Make an edge of a time that a step has missed, and say whether the step has changed.

        The steps on either side of it then see what happens there, be it a jump or a smooth bump.
        """
        clock = self._clock
        self._look_for_pulse(t)
        if are_apart(clock.now, t) and are_apart(t, clock.edge):
            self._schedule.add(t)
            self._clock = clock._replace(edge=t)
            self._cut_at_edge(self._clock.end - clock.elapsed)
            return True
        if self._cut_at_edge(piece.h):  # no step fits before or after this time
            return True
        if theta < piece.rule.c[0]:  # a smooth spike that is over before the first stage
            self._lengths.limit(piece.rule.c[0] * piece.h)
            return True
        return False

    def _look_for_pulse(self, t: float) -> None:
        """Have `fun` examined around the time t, with the present state held fixed."""
        if not self._plan.seeks_pulses:
            return

        def function(times: Array) -> Array:
            states = self._y[None].repeat(len(times), 0)
            return self._equation.probes_or_nan(self._clock.held(times.tolist()), states)

        c = self._plan.max_step**self._system.alphas
        self._pulses.examine(
            function, t, self._newton.in_rows(self._plan.rtol * self._sizes, c) / c
        )

    def take(self, found: Found, piece: Piece) -> None:
        """Move to the end of `piece`, which is that of the step or its first part."""
        trial, length, clock = found.trial, found.length, self._clock
        rule, slopes = piece.rule, trial.solved.slopes
        if trial.misses:
            self.missed.add_unresolved(found.piece, length.at_floor)
        elif trial.noise is not None:
            errors = self._rounding.errors(trial.errors, trial.noise)
            self.missed.add_rounding(found.piece, errors, trial.solved.allowed)
        if piece is not found.piece:
            slopes = interpolated(trial.step, slopes, piece.h / length.h * rule.c)
        if piece.h:
            self._past.advance(rule, piece.h, slopes)
        self._y, self._slope = piece.values[-1], slopes[-1]
        self._clock = clock._replace(elapsed=piece.end)
        self._newton.advance(found.jacobian, trial.solved.iterations)
        self._judge.accepted(trial, clock.now)
        self._lengths.accepted(length, trial.error, trial.is_noisy)
        self._tolerance.note(self._clock.now, self._y, trial.misses)
        # The user has asked for the steps that end at a breakpoint or are as long as max_step.
        is_ours = length.is_free or piece is not found.piece or self._lookout.has_found(clock.edge)
        self._watchdog.accepted(piece, is_ours, trial.is_rough or trial.misses, self._sizes)

    def consistent_after(self, t: float, y: Array) -> Array:
        """Return the state that has this M y, and meets any constraints just after the time t."""
        if self._constraints is None:
            return y
        edge = max(self._schedule.after(t), math.nextafter(t, math.inf))
        return self._consistent(t, Clock.at(t, edge, False, len(self._plan.delays) > 0), y)

    def _consistent(self, t: float, clock: Clock, y: Array) -> Array:
        if self._constraints is None:
            return y
        try:
            return self._constraints.consistent(clock.stage_times(np.zeros(1))[0], y)
        except NewtonError:
            raise StepError(Cause.INCONSISTENT, t, at_floor=False) from None

    def jump(self, t: float, y: Array) -> None:
        """Go on from the present time t with this state, and the same memory."""
        system, change, gap = self._system, y - self._y, t - self._clock.origin
        self._past.shift(change)
        self._tolerance.note(t, y, is_forced=False)
        self._y = y
        self._schedule.add(t)
        self._restart(t)
        jacobian, span = self._newton.jacobian.matrix, system.t_end - system.t0
        self._lengths.limit(layer_width(system, jacobian, jacobian @ change))
        if gap:
            self._lengths.limit(max(_AFTER_RESET * gap, _LEAST_AFTER_RESET * span))

    def _restart(self, origin: float) -> None:
        """Begin the steps after an edge."""
        system, plan, edge = self._system, self._plan, self._schedule.after(origin)
        is_t0 = origin == system.t0
        if not is_t0:
            # Two close edges after a longer calm may be those of a pulse that a stage has met.
            interval = origin - self._clock.origin
            if interval < min(self._pulses.gap, self._last_interval / 2):
                self._look_for_pulse(origin - interval / 2)
            self._last_interval = interval
        self._clock = Clock.at(origin, edge, is_t0, len(plan.delays) > 0)
        self._slope = None
        if not is_t0:  # the algebraic unknowns may jump
            self._y = self._consistent(origin, self._clock, self._y)
        self._opening = first_rule(system, plan, self._y)
        h = min(first_length(system, plan, self._opening, self._clock), plan.max_step)
        self._lengths.restart(h, is_t0)
        short = min(h, edge - origin)
        (t,) = self._clock.stage_times(np.array([_JUST_AFTER * short]))
        self._newton.restart(t, self._y, short**system.alphas)

    def _equations(self, length: Length) -> Step:
        h, y = length.h, self._y
        opening = self._opening if self._slope is None and not length.is_shortest else None
        rule = opening or self._radau
        times, known = self._clock.stage_times(h * rule.c), self._past.known_part(rule, h, y)
        return Step(rule, times, h, h**self._system.alphas, known, y, self._slope, self._sizes)

    def _cut_at_edge(self, h: float) -> bool:
        """Search the next step, move the clock to any edge found, and say whether it moved."""
        clock = self._clock
        allowed = self._newton.in_rows(self._plan.rtol * self._sizes, h**self._system.alphas)
        edges = self._lookout.search(clock, h, self._y, allowed, self._newton.terms)
        for edge in edges:
            self._schedule.add(edge)
        if edges and clock.elapsed and not are_apart(clock.now, edges[-1]):
            self._restart(max(clock.now, edges[-1]))
        elif edges:
            self._clock = clock._replace(edge=self._schedule.after(clock.now))
        return self._clock != clock

    def _unless_growth_is_missed(self, trial: Trial, length: Length) -> Found | None:
        """Return the finished step, or None if it is too long for a mode that grows at its end."""
        step, clock = trial.step, self._clock
        values, jacobian = self._newton.finished(step, trial.solved)
        # An unresolved step misplaces a growing mode by about its own length.
        h = step.h / self._plan.rtol if trial.misses and length.at_floor else step.h
        is_followed = self._growth.allows(jacobian.matrix, h)
        if self._growth.longest < math.inf:
            self._tolerance.expect_growth()
        if is_followed:
            piece = Piece(clock.origin, clock.elapsed, step.h, values, step.rule, trial.errors)
            return Found(piece, trial, length, jacobian)
        if length.is_shortest:
            raise StepError(Cause.GROWTH, clock.now, length.at_floor)
        self._watchdog.rejected(is_unsolved=False)
        return None

    def _gives_way_to_noise(self, step: Step) -> bool:
        """After a bad step, lift the atol of any small component above the noise that `fun` has."""
        if not self._tolerance.follows_small_components:
            return False
        return self._tolerance.allow_for(self._rounding.of_fun(step, self._clock), step.y)

    def _reject(self, length: Length, error: float, jump: tuple[float, float] | None) -> None:
        self._lengths.rejected(length.h, error, jump)
        self._watchdog.rejected(is_unsolved=error == math.inf)

    def _fail(self, cause: Cause, length: Length) -> None:
        """Take the failure of a step that cannot be shorter."""
        is_slow = self._growth.allows(self._newton.jacobian.matrix, _BLOW_UP_STEPS * length.h)
        self._relax_or_stop(cause if is_slow else Cause.GROWTH, length.at_floor)

    def _wrong_jacobian(self) -> Cause | None:
        """Return which of `jac` and `jac_sparsity` does not fit `fun` here, if one was given."""
        (t,) = self._clock.stage_times(np.zeros(1))
        matrix = self._newton.jacobian.matrix
        is_given = self._system.jac is not None or self._system.jac_sparsity is not None
        if not is_given or not self._equation.is_wrong(matrix, t, self._y, self._sizes):
            return None
        return Cause.WRONG_SPARSITY if self._system.jac is None else Cause.WRONG_JAC

    def _count_waste(self, calls: int) -> None:
        """Take the calls of an unsolved step, and stop if coarse differences waste too many."""
        self._wasted += calls
        least = _WASTED_JACOBIANS * self._equation.jacobian_calls
        if self._wasted > max(least, _WASTED_SHARE * self._equation.nfev):
            if self._is_too_coarse():
                raise StepError(Cause.COARSE_DIFFERENCES, self._clock.now, at_floor=False)
            self._wasted = 0

    def _is_too_coarse(self) -> bool:
        """Return whether finite differences are too coarse here for steps of a useful length."""
        (t,), system = self._clock.stage_times(np.zeros(1)), self._system
        c = self._plan.max_step**system.alphas
        return are_differences_too_coarse(self._equation, system.mass, t, self._y, c)

    def _sees_jump(self) -> bool:
        """Return whether `fun` is discontinuous in y near the present state."""
        (t,) = self._clock.stage_times(np.zeros(1))
        return jumps_near(lambda y: self._equation.probe(t, y).copy(), self._y, self._sizes)

    def _relax_or_stop(self, cause: Cause, at_floor: bool) -> None:
        """Stop aiming beyond the plain tolerance, or raise `StepError` if that is done already."""
        if cause in WRONG_JACOBIAN or not self._tolerance.relax():
            if cause in UNEXPLAINED and self._sees_jump():
                cause = Cause.CHATTERS
            elif cause in (*UNEXPLAINED, Cause.GROWTH) and self._is_too_coarse():
                cause, at_floor = Cause.COARSE_DIFFERENCES, False
            overflows = np.abs(self._y).max() > _HUGE
            raise StepError(Cause.NOT_FINITE if overflows else cause, self._clock.now, at_floor)
