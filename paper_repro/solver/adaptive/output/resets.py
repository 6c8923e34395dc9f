"""Events that change the state and keep the memory: y = y0 + the jumps so far + I^alpha f."""

import math

import numpy as np

from paper_repro.arrays import Array
from paper_repro.solver.adaptive.failures import Cause, StepError
from paper_repro.solver.adaptive.output.dense import Piece
from paper_repro.solver.adaptive.output.events import Event, Events
from paper_repro.solver.adaptive.stepper import Stepper
from paper_repro.solver.system import System

# An event fires "at once" within this share of the span, or within 1000 ulp of the time. It may do
# so this many times in a row.
_AT_ONCE, _REPEATS = 1e-11, 5


class Resets:
    """Ends a step at the first zero of an event that has a `reset`, and applies the resets."""

    def __init__(self, events: Events, stepper: Stepper, system: System) -> None:
        self._events, self._stepper, self._system = events, stepper, system
        self._latest: dict[Event, tuple[float, int]] = {}  # each one's last time, and its repeats

    def cut(self, piece: Piece) -> tuple[Piece, float] | None:
        """Record the events of a step up to the first reset in it, if there is one.

        Return that part of the step, and its end. The next call must then be to `apply`.
        """
        found = [(zeros[0], e) for e in self._events.each if e.reset and (zeros := e.zeros(piece))]
        if not found:
            return None
        elapsed, event = min(found, key=lambda pair: pair[0])
        t = min(event.first_float_at(piece, elapsed), self._system.t_end)
        part = self._stepper.cut(piece, t)
        self._state = _past_zero(event, piece, t, part.values[-1])
        # Others may fire within rounding of the same time.
        self._fired = [e for e in self._events.each if e.reset and (e is event or e.zeros(part))]
        if part.h:
            self._events.record(part, skipped=self._fired)
        if self._events.stop is None:
            for each in self._fired:
                self._events.note(each, t, self._state)
        return part, t

    def apply(self, t: float) -> None:
        """Reset the state for each event that has fired, and for any that a jump makes fire."""
        events, state, fired = self._events, self._state, self._fired
        for event in fired:
            event.restart_at_zero(t, state)
        while fired and events.stop is None:
            event = fired.pop(0)
            self._count(event, t)
            state = event.after_reset(t, state)
            for other in events.each:
                if other.crosses_by_jump(t, state, is_own=other is event or other in fired):
                    events.note(other, t, state)
                    fired += [other] if other.reset else []
        if events.stop is None and t < self._system.t_end:
            self._stepper.jump(t, state)

    def _count(self, event: Event, t: float) -> None:
        last, repeats = self._latest.get(event, (-math.inf, 0))
        gap = max(_AT_ONCE * (self._system.t_end - self._system.t0), 1e3 * math.ulp(t))
        self._latest[event] = t, (repeats := repeats + 1 if t - last < gap else 0)
        if repeats == _REPEATS:
            raise StepError(Cause.ENDLESS_RESETS, t, at_floor=False)


def _past_zero(event: Event, piece: Piece, t: float, state: Array) -> Array:
    """Return the state at t, or one within rounding of it at which the event is not exactly zero.

    That tells a reset which returns to the zero from one which leaves the event alone.
    """
    for share in (1e-15, 1e-13, 1e-11) if not event.value(t, state) else ():
        later = piece(np.array([t - piece.origin + share * piece.h]))[0]
        if event.value(t, later):
            return np.asarray(later)
    return state
