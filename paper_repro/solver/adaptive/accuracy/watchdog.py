"""Ends a run whose steps get nowhere."""

import math
from dataclasses import dataclass

import numpy as np

from paper_repro.arrays import largest
from paper_repro.solver.adaptive.collocation.step import Piece
from paper_repro.solver.adaptive.failures import Cause
from paper_repro.solver.adaptive.plan import MAX_STEPS
from paper_repro.solver.system import System

# Crossing a jump in y takes up to 100 attempts, so several must fit in a window.
_WINDOW = 1000
# A window is noisy if rough steps made this share of its progress. Such a run may need the second
# number of further attempts.
_ROUGH_SHARE, _NOISY_ATTEMPTS = 0.4, 5000
# A window is stuck if Newton's method failed in this share of it. Likewise.
_UNSOLVED_SHARE, _STUCK_ATTEMPTS = 0.1, 10**6
# A run is ended as too slow after this many windows, unless the changes of y in a step have fallen
# to the second share meanwhile, as in an oscillation that dies down.
_PATIENCE, _DIES_DOWN = 10, 0.9


@dataclass
class Window:
    """Some attempts, the time that they gained, and the largest change of y in one step."""

    attempts: int = 0
    unsolved: int = 0
    progress: float = 0.0
    rough_progress: float = 0.0
    activity: float = 0.0

    def needs(self, remaining: float) -> float:
        """Return the attempts that this much more time would take at the same pace."""
        return self.attempts * remaining / self.progress if self.progress else math.inf

    def is_stuck(self, remaining: float) -> bool:
        """Return whether noise, chatter or Newton's method keeps the steps too short."""
        if self.rough_progress > _ROUGH_SHARE * self.progress:
            return self.needs(remaining) > _NOISY_ATTEMPTS
        is_unsolved = self.unsolved > _UNSOLVED_SHARE * self.attempts
        return is_unsolved and self.needs(remaining) > _STUCK_ATTEMPTS


class Watchdog:
    """Judges windows of attempts by their progress."""

    def __init__(self, system: System) -> None:
        self._system, self._window = system, Window()
        self._slow: list[Window] = []  # the latest ones in a row whose pace is too slow

    def accepted(self, piece: Piece, counts: bool, is_rough: bool) -> None:
        """Take a step. It `counts` unless the user asked for one so short."""
        window = self._window
        window.attempts += counts
        window.progress += piece.h
        window.rough_progress += piece.h * (counts and is_rough)
        change = self._system.shown(piece.values[-1] - piece.values[0])
        window.activity = max(window.activity, largest(np.abs(change)))

    def rejected(self, is_unsolved: bool) -> None:
        """Take an attempt. It `is_unsolved` if Newton's method failed."""
        self._window.attempts += 1
        self._window.unsolved += is_unsolved

    def verdict(self, t: float) -> Cause | None:
        """Return what is wrong, if the run should end at the time t."""
        if self._window.attempts < _WINDOW:
            return None
        window, self._window, remaining = self._window, Window(), self._system.t_end - t
        if window.is_stuck(remaining):
            return Cause.INACCURATE
        dies_down = self._slow and window.activity < _DIES_DOWN * self._slow[0].activity
        is_slow = window.needs(remaining) > MAX_STEPS and not dies_down
        self._slow = [*self._slow, window] if is_slow else []
        return Cause.TOO_MANY_STEPS if len(self._slow) >= _PATIENCE else None
