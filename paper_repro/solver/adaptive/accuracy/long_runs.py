"""The shares of the tolerance for errors that add up over the steps.

In an undamped nonlinear oscillation, each error shifts the period too, so that the effect of n
errors grows like n^2. An order below 1 forgets them sooner.
"""

import math

from paper_repro.arrays import Array
from paper_repro.solver.adaptive.newton.stopping import required_share
from paper_repro.solver.system import System

_EPS = 2.0**-52
# From this order on, errors are taken to last. The constants below keep Kepler orbits up to an
# eccentricity of 0.9 within the tolerance for 100 periods.
_LASTING_ORDER = 0.9
# Newton's share begins to fall at this many steps, if all errors last and if some fade.
_FEW_STEPS, _FEW_FADING_STEPS = 15, 60
# Early in a run, the number of steps is guessed as span / h. A tiny first step would make that
# huge, so the guess is at most this, which is about what 100 periods need.
_MANY_STEPS = 2000
# Smaller shares would only chase rounding errors.
_LEAST_STEP_SHARE, _LEAST_JUMP_SHARE = 0.01, 1e-7


class Accumulation:
    """Guesses from the steps so far how many errors of each kind there will be.

    Attributes
    ----------
    last_jump : float
        The time of the last step across a jump of f, or t0.
    """

    def __init__(self, system: System, rtol: float) -> None:
        self._t0, self._span, self._rtol = system.t0, system.t_end - system.t0, rtol
        self._alphas, self._highest = system.alphas, float(system.alphas.max())
        self._all_last = bool(system.alphas.min() >= _LASTING_ORDER)
        self._required = required_share(rtol)
        # Where errors last, Newton's add up even if each is below an ulp. The factor 0.3 was
        # measured on 100 periods at rtol 1e-10, where a smaller one gained nothing.
        self._least_newton_share = (0.3 if self._all_last else 10) * _EPS / rtol
        self._steps, self.last_jump = 1, system.t0

    def accepted(self, t: float, crosses_jump: bool) -> None:
        """Count a step from the time t."""
        self._steps += 1
        if crosses_jump:
            self.last_jump = t

    def newton_share(self, t: float, h: float, is_cheap: bool) -> float:
        """Return the share for Newton's error. Its iterations are `cheap` in a small system."""
        steps = self._expected_steps(t, h)
        few = _FEW_STEPS if self._all_last else _FEW_FADING_STEPS
        if is_cheap and self._all_last:  # then the first errors matter most
            steps = max(steps, self._span / h)
        share: float = self._required * min(few / steps, 1) ** (2 * self._highest)
        return max(share, self._least_newton_share)

    def step_share(self, t: float, h: float) -> float:
        """Return the share for the estimated error of a step of a nonlinear equation.

        The error at the end of a smooth step is about the square of the estimate, so this is below
        1 only in a long run at a loose tolerance.
        """
        if self._highest < _LASTING_ORDER:
            return 1.0
        steps = self._expected_steps(t, h)
        if self._all_last:  # then the first errors matter most
            steps = max(steps, min(self._span / h, _MANY_STEPS))
        share = 1.3 / (steps * math.sqrt(self._rtol))
        return min(max(share, _LEAST_STEP_SHARE), 1)

    def jump_shares(self, t: float, h: float) -> Array:
        """Return each component's share for the error of a step across a jump of f."""
        share = max(((t - self.last_jump) / self._span) ** 2, _LEAST_JUMP_SHARE)
        fading: Array = (h / self._span) ** (1 - self._alphas)
        return (share / fading).clip(max=1)

    def _expected_steps(self, t: float, h: float) -> float:
        if h > 0.3 * (t - self._t0):  # the steps still grow, and say little about the rest
            return self._steps
        return self._steps * min(self._span / (t - self._t0), 100)
