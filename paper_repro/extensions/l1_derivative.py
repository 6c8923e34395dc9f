"""The L1 scheme as one term of an equation, for a time loop of the user's own.

It is the exact derivative of the straight lines that join the values of y. The last line is
integrated in closed form. For the earlier ones, the kernel t^-alpha / Gamma(1 - alpha) is replaced
by sum_j gamma_j exp(-eta_j t), and u_j is the integral of y' against one of those exponentials.
"""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from paper_repro import checks
from paper_repro.arrays import Array
from paper_repro.extensions.derivative import Derivative
from paper_repro.extensions.exponential_sum import exponential_sum

# Steps are differences of rounded times, so either limit may be missed by this share of `min_step`.
_SLACK = 1e-4
# Adding up 1e8 steps can overshoot the span by this share of it.
_SUM_SLACK = 1e-8


class L1Derivative(Derivative):
    """The Caputo derivative by the L1 scheme, on steps of any lengths.

    In each step, call `terms`, find the new y from your equation, and give it to `advance`.

    Parameters
    ----------
    alpha : float
        Order of the derivative, 0 < alpha < 1.
    y0 : array_like
        The initial value: a number or an array of any shape, real or complex.
    min_step, span : float
        The shortest step, and the most that the steps may add up to; from 1e-200 to 1e200.
    tol : float
        How closely to follow the sum over all steps, from 1e-13 to 0.1. It does not control the
        error of the time step.

    Examples
    --------
    >>> steps = np.diff(np.linspace(0, 1, 101) ** 3)
    >>> derivative = L1Derivative(0.5, y0=1, min_step=steps.min(), span=1)
    >>> for h in steps:
    ...     weight, offset = derivative.terms(h)
    ...     y = offset / (weight + 1)  # solves D^alpha y = -y
    ...     derivative.advance(y, h)
    >>> print(f"{y:.7f}")
    0.4277479
    """

    _NUMBERS = ("alpha", "min_step", "span", "elapsed")

    def __init__(
        self, alpha: float, y0: ArrayLike, min_step: float, span: float, tol: float = 1e-8
    ) -> None:
        self._alpha, self._elapsed = checks.alpha(alpha), 0.0
        self._span = checks.between("span", span, 1e-200, 1e200)
        self._min_step = checks.between("min_step", min_step, 1e-200, self._span * (1 + _SLACK))
        powers, tol = (1 - self._alpha, self._alpha), checks.between("tol", tol, 1e-13, 0.1)
        # A pole faster than this decays to a tenth of tol within the shortest step.
        fastest = math.log(10 / tol) / self._min_step
        gamma, eta = exponential_sum(powers, 1 / self._span, fastest, math.pi / 2, tol)
        super().__init__(gamma[eta < fastest], eta[eta < fastest], y0, depth=1)

    @np.errstate(under="ignore")  # the fastest poles forget all in a step
    def terms(self, h: float) -> tuple[float, Array]:
        """Return `weight` and `offset`, so that D^alpha y = weight * y - offset after a step `h`.

        This changes nothing, so a step can be tried and rejected.
        """
        h = self._checked(h)
        weight = h**-self._alpha / math.gamma(2 - self._alpha)
        return weight, self._offset(weight, (self._gamma * np.exp(-self._exponents(h)))[None])

    @np.errstate(under="ignore")
    def advance(self, y: ArrayLike, h: float) -> None:
        """Take `y` as the value after a step `h`."""
        h, y = self._checked(h), self._accepted(y)
        x = self._exponents(h)
        decay, mean = np.exp(-x), exprel(-x)  # exp(-eta_j t) at t = h, and its mean up to then
        for poles, (u,), change in self._chunks(y - self._last_values[0]):
            u *= decay[poles, None]
            u += mean[poles, None] * change
        self._last_values[0] = y
        self._elapsed += h

    @np.errstate(over="ignore")
    def _exponents(self, h: float) -> Array:
        return self._eta * h

    def _checked(self, h: float) -> float:
        h, slack = checks.real("h", h), _SLACK * self._min_step
        if h < self._min_step - slack:
            raise ValueError(f"h must be at least min_step = {self._min_step:g}; got {h:g}")
        if self._elapsed + h > self._span * (1 + _SUM_SLACK) + slack:
            raise ValueError(
                f"A step of {h:g} ends past span = {self._span:g}, of which {self._elapsed:.9g} "
                "has gone by. If the length of a run is unknown, give an upper bound as span: ten "
                "times the span takes about five more poles"
            )
        return h
