"""Finds the zeros of the user's event functions on the polynomial of each step."""

import math
import reprlib
from collections.abc import Collection
from numbers import Real
from typing import Any

import numpy as np

from paper_repro.arrays import Array
from paper_repro.solver import arguments
from paper_repro.solver.adaptive.collocation.step import Piece
from paper_repro.solver.system import System


class Event:
    """One function, with the attributes `terminal` and `direction` of SciPy's `solve_ivp`.

    Attributes
    ----------
    reset : callable or None
        Gives the state after the event.
    found : list
        The time and the user's state at each of its zeros so far.
    """

    def __init__(self, name: str, function: object, system: System) -> None:
        self._name, self._system = name, system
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
        self._scanned: tuple[Piece | None, list[float], float, bool] = None, [], 0.0, False

    def zeros(self, piece: Piece) -> list[float]:
        """Return the zeros in a step, as times from its origin. Every stage is looked at."""
        if self._scanned[0] is piece:
            return self._scanned[1]
        nodes = (piece.start + piece.h * piece.rule.nodes).tolist()
        zeros, after, on_initial_zero = [], self._last, self._on_initial_zero
        if on_initial_zero and not self._direction:
            on_initial_zero = False
            zeros.append(nodes[0])
        for start, end, state in zip(nodes, nodes[1:], piece.values[1:], strict=False):
            before, after = after, self.value(piece.origin + end, state)
            if on_initial_zero and after:
                on_initial_zero = False
                if after * self._direction > 0:
                    zeros.append(start)
            if self._crosses(before, after):
                zeros.append(self._root(piece, {start: before, end: after}) if start < end else end)
        self._scanned = piece, zeros, after, on_initial_zero
        return zeros

    def move_on(self) -> None:
        """Go to the end of the step that was last given to `zeros`."""
        _, _, self._last, self._on_initial_zero = self._scanned

    def first_float_at(self, piece: Piece, elapsed: float) -> float:
        """Return the time of a zero, such that the event t - 8 gives 8 and not a neighbour."""
        t = piece.origin + elapsed
        nearby = (t + k * math.ulp(t) for k in sorted(range(-4, 5), key=abs))
        state = piece(np.array([elapsed]))[0]
        return next((time for time in nearby if not self.value(time, state)), t)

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

    def __init__(self, events: Any, system: System) -> None:
        named = {"events": events}
        if isinstance(events, list | tuple | np.ndarray):
            named = {f"events[{index}]": function for index, function in enumerate(events)}
        self.each = [Event(name, function, system) for name, function in named.items()]
        self._system = system
        self.stop: float | None = None

    def record(self, piece: Piece, skipped: Collection[Event] = ()) -> list[float]:
        """Take a step, and return the times of its events up to a terminal one, from its origin."""
        events = [event for event in self.each if event not in skipped]
        zeros = [(zero, event) for event in events for zero in event.zeros(piece)]
        for event in events:
            event.move_on()
        kept = []
        for elapsed, event in sorted(zeros, key=lambda pair: pair[0]):
            t = min(piece.origin + elapsed, self._system.t_end)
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
