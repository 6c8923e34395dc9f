"""Ends a run whose steps get nowhere."""

import math

from paper_repro.solver.adaptive.failures import Cause
from paper_repro.solver.adaptive.plan import MAX_STEPS

# Crossing a jump in y takes up to 100 attempts, so several must fit in a window.
_WINDOW = 1000
# A run through noise or chatter may need this many more attempts.
_NOISY_ATTEMPTS = 5000
# A run is ended as too slow after this many windows, unless its oscillation is dying down.
_PATIENCE = 10
# This many steps in a row may miss the tolerance because they cannot be shorter.
_FORCED_STEPS = 100


class Watchdog:
    """Judges windows of attempts by their progress.

    A step that a breakpoint or `max_step` kept short is not counted, since the user asked for it.
    """

    def __init__(self) -> None:
        self._attempts = self._chatter = self._unsolved = self._slow_windows = self._forced = 0
        self._progress = self._rough_progress = self._progress_before = 0.0
        self._activity = self._activity_before = 0.0

    def accepted(
        self, h: float, counts: bool, is_rough: bool, is_forced: bool, chatters: bool
    ) -> None:
        """Take a step."""
        self._progress += h
        self._chatter += chatters
        self._attempts += counts
        self._rough_progress += h * (counts and is_rough)
        self._forced = self._forced + 1 if is_forced else 0

    def cut(self, unused: float) -> None:
        """Take back the end of the last step, which a reset has cut off."""
        self._progress = max(self._progress - unused, 0.0)
        self._attempts += 1

    def rejected(self, is_unsolved: bool) -> None:
        """Take an attempt. It `is_unsolved` if Newton's method failed."""
        self._attempts += 1
        self._unsolved += is_unsolved

    @property
    def wants_activity(self) -> bool:
        """Whether the run is so slow that it matters how much the solution still moves."""
        return self._slow_windows > 0

    def moved(self, change: float) -> None:
        """Take the largest change of a component in a step."""
        self._activity = max(self._activity, change)

    def verdict(self, remaining: float) -> Cause | None:
        """Return what is wrong, if the run should end with this much time left."""
        if self._forced > _FORCED_STEPS:
            self._forced = 0
            return Cause.INACCURATE
        if self._attempts < _WINDOW:
            return None
        needed = _WINDOW * remaining / self._progress if self._progress else math.inf
        if self._progress > 100 * self._progress_before > 0:
            needed = 0  # the steps are still growing fast
        is_rough = self._rough_progress > 0.4 * self._progress or self._chatter > 0.02 * _WINDOW
        is_stuck = self._unsolved > 0.1 * _WINDOW and needed > MAX_STEPS / 10
        if self._slow_windows == 1:
            self._activity_before = self._activity
        dies_down = self._slow_windows > 1 and self._activity < 0.9 * self._activity_before
        self._slow_windows = self._slow_windows + 1 if needed > MAX_STEPS and not dies_down else 0
        self._progress_before = self._progress
        self._attempts = self._chatter = self._unsolved = 0
        self._progress = self._rough_progress = self._activity = 0.0
        if is_stuck or (is_rough and needed > _NOISY_ATTEMPTS):
            return Cause.INACCURATE
        return Cause.TOO_MANY_STEPS if self._slow_windows >= _PATIENCE else None
