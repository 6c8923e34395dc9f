"""Finds the zeros of the user's event functions on the polynomial of each step."""

import math
import reprlib
from collections.abc import Collection
from itertools import repeat
from numbers import Real
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from paper_repro.arrays import Array
from paper_repro.solver.adaptive.accuracy.estimate import ROUNDING
from paper_repro.solver.adaptive.collocation.step import Piece
from paper_repro.solver.adaptive.edges.clock import MARGIN
from paper_repro.solver.adaptive.edges.pulses import PulseChecks
from paper_repro.solver.adaptive.plan import Plan
from paper_repro.solver.core import arguments
from paper_repro.solver.core.differences import uneven
from paper_repro.solver.core.system import System


class _Scan(NamedTuple):
    """The zeros of an event in a step, and where the event stands at the end of it."""

    piece: Piece | None
    zeros: list[float]
    time: float
    value: float
    on_initial_zero: bool


def _reach(piece: Piece, elapsed: float) -> float:
    """Return how far rounding may move the time origin + elapsed."""
    return 2 * MARGIN * math.ulp(max(abs(piece.origin + elapsed), elapsed))


def _nodes(piece: Piece, earliest: float, t_end: float) -> tuple[list[float], list[float]]:
    """Return a step's nodes from its origin, and as times that rounding leaves in order."""
    nodes = piece.start + piece.h * piece.rule.nodes
    times = np.clip(piece.origin + nodes, earliest, t_end)
    return nodes.tolist(), np.where(nodes >= t_end - piece.origin, t_end, times).tolist()


class Event:
    """One function, with the attributes `terminal` and `direction` of SciPy's `solve_ivp`.

    Attributes
    ----------
    reset : callable or None
        Gives the state after the event.
    found : list
        The time and the user's state at each of its zeros so far.
    """

    def __init__(
        self, name: str, function: object, system: System, marks: Array, checks: PulseChecks
    ) -> None:
        self._name, self._system, self._marks, self._checks = name, system, marks, checks
        self._function = arguments.function(name, function)
        terminal: Any = getattr(function, "terminal", None) or 0
        is_number = isinstance(terminal, Real | np.bool_)
        if not (is_number and terminal >= 0 and terminal % 1 == 0):
            raise ValueError(f"{name}.terminal must be True, False or a count; got {terminal!r}")
        self.limit = int(terminal) or math.inf
        direction: Any = getattr(function, "direction", 0)
        if not isinstance(direction, Real) or math.isnan(direction):
            raise ValueError(f"{name}.direction must be a number; got {direction!r}")
        self._direction = float(direction)
        reset = getattr(function, "reset", None)
        self.reset = None if reset is None else arguments.function(f"{name}.reset", reset)
        self.found: list[tuple[float, Array]] = []
        self._last = self.value(system.t0, system.y0)
        # Its value where it last fired, and a tiny number with its sign before that
        self._at_zero = self._before_zero = 0.0
        self._on_initial_zero = self._last == 0
        self._time, self._has_fired = system.t0, False
        self._scanned = _Scan(None, [], system.t0, 0.0, False)

    def zeros(self, piece: Piece) -> list[float]:
        """Return the zeros in a step, as times from its origin. It looks at stages and checks."""
        if self._scanned.piece is piece:
            return self._scanned.zeros
        nodes, times = _nodes(piece, self._time, self._system.t_end)
        zeros, after, on_initial_zero = [], self._last, self._on_initial_zero
        if on_initial_zero and not self._direction:
            on_initial_zero = False
            zeros.append(nodes[0])
        noise = self._noise(piece) if self._has_fired and not after else 0.0
        end = nodes[0]
        for elapsed, t, state, is_check in self._points(piece, nodes, times):
            value = self.value(t, state)
            if (
                is_check
                and value * after <= 0
                and abs(value) <= self._doubt(piece, t, state, value)
            ):
                continue  # the polynomial only wiggles about the zero, within its error
            start, end, before, after = end, elapsed, after, value
            if not before and abs(after) <= noise:  # it has not yet left the zero at which it fired
                after = 0.0
            if on_initial_zero and after:
                on_initial_zero = False
                if after * self._direction > 0:
                    zeros.append(start)
            if self._crosses(before, after):
                zeros.append(self._root(piece, {start: before, end: after}) if start < end else end)
        self._scanned = _Scan(piece, zeros, times[-1], after, on_initial_zero)
        return zeros

    def _points(
        self, piece: Piece, nodes: list[float], times: list[float]
    ) -> list[tuple[float, float, Array, bool]]:
        """Return the stages and checks in order: time from the origin, time, state, is a check."""
        points = list(zip(nodes[1:], times[1:], piece.values[1:], repeat(False)))
        if len(checks := self._checks.between(times[0], times[-1])):
            elapsed = np.clip(checks - piece.origin, piece.start, piece.end)
            points += zip(elapsed.tolist(), checks.tolist(), piece(elapsed), repeat(True))
            points.sort(key=itemgetter(0))
        return points

    def _doubt(self, piece: Piece, t: float, state: Array, value: float) -> float:
        """Return how far the error of a step may move the event's `value` at this state."""
        errors = piece.errors + ROUNDING * np.abs(state)
        return abs(self.value(t, state + errors * uneven(len(state))) - value)

    def move_on(self) -> None:
        """Go to the end of the step that was last given to `zeros`."""
        _, _, self._time, self._last, self._on_initial_zero = self._scanned
        self._has_fired &= not self._last

    def time_of(self, piece: Piece, elapsed: float) -> float:
        """Return the time of a zero.

        Within rounding, that is an output time, a breakpoint or the end if there is one. Otherwise
        it is a float at which the event vanishes, so that t - 8 gives 8 and not a neighbour.
        """
        t, reach = piece.origin + elapsed, _reach(piece, elapsed)
        marks = self._marks[self._marks.searchsorted(t - reach) :]
        if is_near := marks.searchsorted(t + reach, side="right"):
            return float(marks[is_near - 1])
        nearby = (t + k * math.ulp(t) for k in sorted(range(-MARGIN, MARGIN + 1), key=abs))
        state = piece(np.array([elapsed]))[0]
        return next((time for time in nearby if not self.value(time, state)), t)

    def _noise(self, piece: Piece) -> float:
        """Return how far from zero the rounding of t and the error of y may put the event."""
        t, state = piece.origin + piece.start, piece.values[0]
        later, moved = t + 2 * _reach(piece, piece.start), state + piece.errors * uneven(len(state))
        return max(abs(self.value(later, state)), abs(self.value(t, moved)), abs(self._at_zero))

    def after_reset(self, t: float, state: Array) -> Array:
        """Return the whole state after the reset, which changes only the user's components."""
        assert self.reset is not None
        name, system = f"the value of {self._name}.reset", self._system
        value = self.reset(t, system.shown(state).copy(), *system.args)
        new = arguments.finite(
            name, arguments.each(name, arguments.numeric(name, value), system.shape)
        )
        if new.dtype.kind == "c" and state.dtype.kind != "c":
            raise TypeError(f"{name} is complex but the state is real; give a complex y0")
        return np.concatenate([new, state[len(new) :]])

    def restart_at_zero(self, t: float, state: Array) -> None:
        """Count the event as zero here, where it has fired, whichever way its value has rounded."""
        self._before_zero = math.copysign(1e-300, self._last) if self._last else 0.0
        self._last, self._at_zero, self._on_initial_zero = 0.0, self.value(t, state), False
        self._time, self._has_fired = t, True

    def crosses_by_jump(self, t: float, state: Array, is_own: bool) -> bool:
        """Take the state after a reset, and return whether that makes the event fire.

        An event `is_own` if it has just fired. It cannot fire by the jump, only after it.
        """
        before, after = self._last, self.value(t, state)
        if not before and after == self._at_zero:  # the jump has left it alone
            return False
        self._last = after or (self._before_zero if is_own else 0.0)
        return not is_own and self._crosses(before, after)

    def _crosses(self, before: float, after: float) -> bool:
        crosses = before < 0 <= after or before > 0 >= after
        return crosses and math.copysign(1, before) * self._direction <= 0

    def _root(self, piece: Piece, ends: dict[float, float]) -> float:
        from scipy.optimize import brentq  # slow to load

        def value(elapsed: float) -> float:
            if elapsed in ends:  # computed anew, they could round to the other sign
                return ends[elapsed]
            return self.value(piece.origin + elapsed, piece(np.array([elapsed]))[0])

        # The nodes of an opening step can be many decades apart.
        low, high = sorted(ends)
        return float(brentq(value, low, high, xtol=max(1e-16 * low, 1e-300), maxiter=3000))

    def value(self, t: float, state: Array) -> float:
        """Return the user's function, checked."""
        value = self._function(t, self._system.shown(state).copy(), *self._system.args)
        if not isinstance(value, float):
            array = arguments.numeric(f"the value of {self._name}", value, real=True)
            value = array.item() if array.size == 1 else array
        if not isinstance(value, float) or not math.isfinite(value):
            raise ValueError(
                f"{self._name} must return one finite number; got {reprlib.repr(value)} at t={t:g}"
            )
        return float(value)


class Events:
    """The events of one run.

    Attributes
    ----------
    each : list of Event
        In the user's order.
    stop : float or None
        The time of the terminal event, once there is one.
    """

    def __init__(self, events: Any, system: System, plan: Plan, checks: PulseChecks) -> None:
        named = {"events": events}
        if isinstance(events, list | tuple | np.ndarray):
            named = {f"events[{index}]": function for index, function in enumerate(events)}
        marks = np.sort(np.concatenate([plan.outputs, plan.breakpoints, [system.t_end]]))
        marks = marks.clip(system.t0, system.t_end)
        self.each = [
            Event(name, function, system, marks, checks) for name, function in named.items()
        ]
        self._system = system
        self.stop: float | None = None

    def record(self, piece: Piece, skipped: Collection[Event] = ()) -> list[float]:
        """Take a step, and return the times of its events up to a terminal one, from its origin."""
        if not (events := [event for event in self.each if event not in skipped]):
            return []
        zeros = [(zero, event) for event in events for zero in event.zeros(piece)]
        for event in events:
            event.move_on()
        kept = []
        for elapsed, event in sorted(zeros, key=lambda pair: pair[0]):
            t = event.time_of(piece, elapsed)
            if self.stop is not None and t > self.stop:
                break
            self.note(event, t, piece(np.array([elapsed]))[0])
            kept.append(elapsed)
        return kept

    def note(self, event: Event, t: float, state: Array) -> None:
        """Keep one zero, which may end the run."""
        event.found.append((t, self._system.shown(state).copy()))
        if len(event.found) >= event.limit:
            self.stop = t

    def arrays(self) -> tuple[list[Array], list[Array]]:
        """Return the times and the states of each event, with time first as in `solve_ivp`."""
        shape, found = (-1, *self._system.shape), [event.found for event in self.each]
        times = [np.array([t for t, _ in zeros]) for zeros in found]
        return times, [np.array([y for _, y in zeros]).reshape(shape) for zeros in found]
