"""Takes steps that meet the tolerance, from one edge to the next."""

import math

import numpy as np

from paper_repro.arrays import Array, largest
from paper_repro.solver.adaptive.accuracy.missed_steps import Account
from paper_repro.solver.adaptive.accuracy.step_length import Length, StepControl
from paper_repro.solver.adaptive.accuracy.tolerance import Tolerance
from paper_repro.solver.adaptive.accuracy.watchdog import Watchdog
from paper_repro.solver.adaptive.attempt import Accepted, Attempts, Failed, Retry
from paper_repro.solver.adaptive.collocation.opening import Opening, opening
from paper_repro.solver.adaptive.collocation.past import Past
from paper_repro.solver.adaptive.collocation.radau import radau
from paper_repro.solver.adaptive.edges.clock import Clock
from paper_repro.solver.adaptive.edges.lookout import EdgeFinder
from paper_repro.solver.adaptive.edges.schedule import Edges, are_apart
from paper_repro.solver.adaptive.failures import Cause, StepError
from paper_repro.solver.adaptive.newton.matrix import can_open
from paper_repro.solver.adaptive.newton.solver import Step
from paper_repro.solver.adaptive.output.dense import Piece
from paper_repro.solver.adaptive.plan import Plan
from paper_repro.solver.equation import Equation
from paper_repro.solver.system import System

# An opening step resolves a decay at the rate lambda while h^alpha lambda is at most about this.
_RESOLVED_RATE = 2.0


class Stepper:
    """The method for one equation, with no step shorter than `floor`."""

    def __init__(self, system: System, equation: Equation, plan: Plan, floor: float) -> None:
        self._system, self._plan, self._alphas = system, plan, system.alphas
        self._y = y0 = system.y0.astype(equation.dtype)
        self._span = span = system.t_end - system.t0
        least = float(self._alphas.min())
        self._radau, self._least = radau(plan.stages), least
        self._can_open = can_open(plan.opening_stages, self._alphas)
        self._past = Past(plan, system.groups(), y0, floor / 2, span)
        self.n_poles = self._past.n_poles
        self._tolerance = Tolerance(plan.rtol, plan.atol, system)
        self.account = Account(self._alphas, self._tolerance)
        self._attempts = Attempts(system, equation, plan, self._tolerance)
        self._control, self._watchdog = StepControl(plan, least, floor), Watchdog()
        self._edges = Edges((system.t0, system.t_end), plan.breakpoints, plan.delays, least)
        self._finder = EdgeFinder(equation, self._attempts.jacobians, self._alphas, span)
        self._first_slope = equation.first_value
        self._found = math.nan  # the last edge that the search made the next one
        self._pending: Array | None = None  # f in the last step, while that can still be cut
        self._restart(system.t0)

    def advance(self) -> Piece | None:
        """Return the next step, or None at the end.

        Raises
        ------
        StepError
        """
        self._update_past()
        if self._clock.elapsed >= self._clock.end:
            if self._clock.edge == self._system.t_end:
                return None
            self._restart(self._clock.edge)
        elif self._has_crossed_jump:  # after which the solution is as singular as after an edge
            self._edges.add(self._clock.now)
            self._restart(self._clock.now)
        while (piece := self._try_step()) is None:
            pass
        return piece

    def cut(self, piece: Piece, t: float) -> Piece:
        """Return the last step up to the time t only. The next call must be to `jump`, if any."""
        assert self._pending is not None
        h = max(t - piece.origin - piece.start, 0.0)
        while piece.start + h < t - piece.origin:
            h = math.nextafter(h, math.inf)
        part = piece._replace(h=h, values=piece(piece.start + h * piece.rule.nodes))
        slopes, self._pending, self._y = self._pending, None, part.values[-1]
        if h:
            at_start = radau(piece.rule.s).to_start.dot(slopes)
            weights = piece.rule.weights(h / piece.h * piece.rule.c)
            self._pending = weights.dot(np.vstack([at_start, slopes]))
            self._past.known_part(piece.rule, h, piece.values[0])
        self._watchdog.cut(piece.h - h)
        return part

    def jump(self, t: float, y: Array) -> None:
        """Go on from the end t of the step that was cut, with this state and the same memory."""
        self._update_past()
        self._past.shift(y - self._y)
        self._attempts.rounding.shift(y - self._y)
        self._tolerance.note(t, y, is_forced=False)
        self._y, since = y, t - self._clock.origin
        self._edges.add(t)
        self._restart(t)
        if since:  # so that a next event is seen even if they come ever sooner
            self._control.limit_opening(max(10 * since, 1e-9 * self._span))

    def _update_past(self) -> None:
        if self._pending is not None:
            self._past.advance(self._pending)
            self._pending = None

    def _restart(self, origin: float) -> None:
        """Begin the steps after an edge."""
        plan, is_t0 = self._plan, origin == self._system.t0
        self._clock = clock = Clock(origin, self._edges.after(origin), is_t0, len(plan.delays) > 0)
        self._slope: Array | None = None
        self._opening = self._opening_rule()
        self._control.restart(clock.end, self._longest_opening(origin))
        self._is_linearised = self._has_crossed_jump = False
        if is_t0 or not self._attempts.jacobians.is_steady:
            self._linearise()
        if is_t0 and self._control.opens:
            self._control.limit_opening(self._layer(self._first_slope))

    def _opening_rule(self) -> Opening | None:
        """Return the rule, if it is affordable. A state of zero needs one for a smaller error."""
        plan = self._plan
        if not self._can_open:
            return None
        rtol = plan.rtol if self._y.any() else 1e-3 * plan.rtol
        return opening(self._least, rtol, plan.opening_stages)

    def _longest_opening(self, origin: float) -> float:
        if self._opening is None:
            return 0.0
        # As in any step, the stages are at most a quarter of max_step apart.
        longest = self._plan.max_step * min(0.25 / self._opening.widest_gap, 1)
        outputs = self._plan.outputs
        if len(outputs) and not self._system.shown(self._y).any():
            # From zero, the error is relative to the end of the step. An output must not be far
            # smaller.
            later = outputs[np.searchsorted(outputs, origin, side="right") :]
            longest = min(longest, later[0] - origin) if len(later) else longest
        return float(longest)

    def _linearise(self) -> None:
        h = self._control.propose(self._clock, math.inf).h
        (t,) = self._clock.stage_times(np.array([1e-3 * h]))
        self._attempts.linearise(t, self._y, h**self._alphas)
        self._is_linearised = True

    def _layer(self, slope: Array | None = None) -> float:
        """Return the longest opening that resolves the fastest decay, or that of this `slope`."""
        jacobian = self._attempts.jacobians.start
        rates = np.abs(jacobian.diagonal())
        if slope is not None:
            rates = np.fmin(rates, largest(np.abs(jacobian @ slope)) / np.abs(slope).max())
        return float(np.fmin.reduce((_RESOLVED_RATE / rates) ** (1 / self._alphas), initial=np.inf))

    def _try_step(self) -> Piece | None:
        """Make one attempt, and return the step if it is taken."""
        clock, finder = self._clock, self._finder
        if cause := self._watchdog.verdict(self._system.t_end - clock.now):
            self._relax_or_stop(cause, at_floor=False)
        length = self._control.propose(clock, self._attempts.longest)
        if finder.is_due_before(clock, length.h) and self._finds_edge(length.h):
            return None
        step = self._step(length.h)
        outcome = self._attempts.attempt(step, length, clock)
        if isinstance(outcome, Failed):
            if outcome.is_certain:
                raise StepError(outcome.cause, clock.now, length.at_floor)
            self._relax_or_stop(outcome.cause, length.at_floor)
            return None
        is_rough = isinstance(outcome, Accepted) and outcome.is_rough
        is_due = finder.is_due_after(clock, step.h, outcome.error, is_rough)
        if is_due and not length.is_shortest and self._finds_edge(step.h):
            self._watchdog.rejected(is_unsolved=False)
        elif isinstance(outcome, Retry):
            self._retry(outcome, step.h)
        else:
            return self._take(step, outcome, length)
        return None

    def _step(self, h: float) -> Step:
        rule = self._opening if self._opening and self._control.opens else self._radau
        times, known = self._clock.stage_times(h * rule.c), self._past.known_part(rule, h, self._y)
        return Step(rule, times, h, h**self._alphas, known, self._y, self._slope)

    def _finds_edge(self, h: float) -> bool:
        """Search the next step, and return whether an edge now changes it."""
        clock = self._clock
        edges = self._finder.search(clock, h, self._y, self._attempts.allowed)
        for edge in edges:
            self._edges.add(edge)
        if not edges:
            return False
        if clock.elapsed and not are_apart(clock.now, edges[-1]):
            self._restart(max(clock.now, edges[-1]))
            return True
        before, self._found = clock.edge, self._edges.after(clock.now)
        clock.aim_at(self._found)
        return clock.edge < before

    def _retry(self, outcome: Retry, h: float) -> None:
        is_unsolved = outcome.cause in (Cause.UNSOLVED, Cause.NOT_FINITE)
        self._watchdog.rejected(is_unsolved)
        if is_unsolved and self._slope is None and not self._is_linearised:
            self._linearise()
        elif outcome.cause is not Cause.GROWTH:  # which has shortened `longest` itself
            self._control.rejected(h, outcome.error, outcome.jump)
            if self._control.opens and 100 < outcome.error < math.inf:
                self._control.limit_opening(self._layer())

    def _take(self, step: Step, outcome: Accepted, length: Length) -> Piece:
        clock, (values, slopes, *_) = self._clock, outcome.solved
        piece = Piece(clock.origin, clock.elapsed, step.h, values, step.rule, outcome.errors)
        if is_forced := outcome.error > 1:
            self.account.add_unresolved(piece, length.at_floor)
        elif self._attempts.rounding.matters:
            self.account.add_rounding(piece, outcome.solved.allowed)
        counts = length.by_error or clock.edge == self._found
        self._watchdog.accepted(step.h, counts, outcome.is_rough, is_forced, outcome.chatters)
        if self._watchdog.wants_activity:
            self._watchdog.moved(largest(np.abs(self._system.shown(values[-1] - values[0]))))
        self._attempts.accept(outcome, clock.now)
        self._y, self._slope, clock.elapsed = values[-1], slopes[-1], piece.end
        self._tolerance.note(clock.now, self._y, is_forced)
        self._pending = slopes
        self._control.accepted(piece.start, length, outcome.error, clock.end - piece.end)
        self._has_crossed_jump = (
            outcome.crosses_jump
            and are_apart(clock.origin, clock.now)
            and are_apart(clock.now, clock.edge)
        )
        return piece

    def _relax_or_stop(self, cause: Cause, at_floor: bool) -> None:
        """Stop aiming beyond the plain tolerance, or raise `StepError` if that is done already."""
        if not self._tolerance.relax():
            raise StepError(cause, self._clock.now, at_floor)
