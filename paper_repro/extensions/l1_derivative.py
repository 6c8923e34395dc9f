"""The L1 scheme as one term of an equation, for a time loop of the user's own.

It is the exact derivative of the straight lines that join the values of y. The last line is
integrated in closed form. For the earlier ones, the kernel t^-alpha / Gamma(1 - alpha) is replaced
by sum_j gamma_j exp(-eta_j t), and u_j is the integral of y' against one of those exponentials.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from paper_repro import checks
from paper_repro.arrays import Array
from paper_repro.extensions.derivative import Derivative
from paper_repro.extensions.exponential_sum import exponential_sum

# Steps are differences of rounded times, so a limit may be missed by this fraction of `min_step`.
_SLACK = 1e-4
# Steps in single precision, or 1e8 in double, can miss the span by this fraction of it.
_SUM_SLACK = 2e-7


class L1Derivative(Derivative):
    """The Caputo derivative by the L1 scheme, on steps of any lengths.

    In each step, call `terms`, find the new y from your equation, and give it to `advance`.

    Parameters
    ----------
    alpha : float
        Order of the derivative, 0 < alpha <= 1. At 1 it is the backward Euler method.
    y0 : array_like
        The initial value: a number or an array of any shape, real or complex.
    min_step, span : float
        The shortest step, and the most that the steps may add up to; from 1e-200 to 1e200. A step
        that ends at `span` may be shorter.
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

    _REQUIRED = ("alpha", "min_step", "span", "elapsed")

    def __init__(
        self, alpha: float, y0: ArrayLike, min_step: float, span: float, tol: float = 1e-8
    ) -> None:
        alpha, span = (
            checks.alpha(alpha, allow_one=True),
            checks.between("span", span, 1e-200, 1e200),
        )
        min_step = checks.between("min_step", min_step, 1e-200, span * (1 + _SLACK))
        tol, gamma, eta = checks.between("tol", tol, 1e-13, 0.1), np.empty(0), np.empty(0)
        # A pole faster than this decays to a tenth of tol within the shortest step.
        fastest = math.log(10 / tol) / min_step
        if alpha < 1:
            gamma, eta = exponential_sum((1 - alpha, alpha), 1 / span, fastest, math.pi / 2, tol)
        super().__init__(gamma[eta < fastest], eta[eta < fastest], y0, p=1)
        self._resume({"alpha": alpha, "min_step": min_step, "span": span, "elapsed": 0})

    def _numbers(self) -> dict[str, float]:
        limits = {"min_step": self._min_step, "span": self._span}
        return {"alpha": self._alpha, **limits, "elapsed": self._elapsed}

    def _resume(self, numbers: Mapping[str, Any]) -> None:
        self._alpha, self._elapsed = float(numbers["alpha"]), float(numbers["elapsed"])
        self._min_step, self._span = float(numbers["min_step"]), float(numbers["span"])

    @np.errstate(under="ignore")  # the fastest poles forget all in a step
    def terms(self, h: float) -> tuple[float, Array]:
        """Return `weight` and `offset`, so that D^alpha y = weight * y - offset after a step `h`.

        This changes nothing, so a step can be tried and rejected.
        """
        h = self._checked(h)
        weight = h**-self._alpha / math.gamma(2 - self._alpha)
        of_u = self._gamma * np.exp(-self._exponents(h))
        if h < self._min_step * (1 - _SLACK) and self.n_poles:
            # The poles hold the kernel only from the lag min_step on. What they lack before it acts
            # on the slope of the last line, and the fastest state is that slope over its eta.
            lag, power = self._min_step, 1 - self._alpha
            exact = ((h + lag) ** power - h**power) / math.gamma(1 + power)
            of_u[0] += self._eta[0] * (exact - lag * of_u @ exprel(-self._exponents(lag)))
        offset = weight * self._last[0]
        offset -= of_u @ self._u[0]
        return weight, offset.reshape(self._shape)

    @np.errstate(under="ignore")
    def advance(self, y: ArrayLike, h: float) -> None:
        """Take `y` as the value after a step `h`."""
        h, y = self._checked(h), self._accepted(y)
        x, change = self._exponents(h)[:, None], y - self._last[0]
        decay, mean = np.exp(-x), exprel(-x)  # exp(-eta_j t) at t = h, and its mean up to then
        self._is_half_updated = True
        for poles, components in self._blocks:
            u = self._u[0, poles, components]
            u *= decay[poles]
            u += mean[poles] * change[components]
        self._last[0], self._elapsed = y, self._elapsed + h
        self._is_half_updated = False

    @np.errstate(over="ignore")
    def _exponents(self, h: float) -> Array:
        return self._eta * h

    def _checked(self, h: float) -> float:
        self._refuse_half_update()
        h, slack = checks.real("h", h), _SLACK * self._min_step
        is_last = h > 0 and self._elapsed + h >= self._span * (1 - _SUM_SLACK) - slack
        if h < self._min_step - slack and not is_last:
            raise ValueError(
                f"h must be at least min_step = {self._min_step:g}, or end at span; got {h:g}"
            )
        if self._elapsed + h > self._span * (1 + _SUM_SLACK) + slack:
            raise ValueError(
                f"A step of {h:g} ends past span = {self._span:g}, of which {self._elapsed:.9g} "
                "has gone by. If the length of a run is unknown, give an upper bound as span: ten "
                "times the span takes about five more poles"
            )
        return h
