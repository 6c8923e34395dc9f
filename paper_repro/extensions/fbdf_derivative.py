"""The paper's method as one term of an equation, for a time loop of the user's own.

Let d_n = a_0 y_n + ... + a_p y_(n-p) be the BDF's difference, with y = y_0 before the start. Each
fraction of (12) has a state u_j, which starts from 0:

    (eta_j + a_0) u_(j,n) = d_n - a_1 u_(j,n-1) - ... - a_p u_(j,n-p)
    D^alpha y_n = h^-alpha sum_j gamma_j u_(j,n)
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from paper_repro import checks
from paper_repro.arrays import Array
from paper_repro.extensions.approximation_error import HasPoles, with_poles
from paper_repro.extensions.derivative import Derivative
from paper_repro.extensions.given_poles import Poles, warn_if_unsuitable
from paper_repro.methods.bdf import bdf_coefficients
from paper_repro.methods.gauss_jacobi import GaussJacobi

_BDF = {order: bdf_coefficients(order) for order in (1, 2)}


def rule_of_thumb(n_steps: int) -> int:
    """Return a k whose distance ratio at tau hat is at most 0.1. The constants are fitted.

    >>> [rule_of_thumb(n) for n in (250, 10_000, 1_000_000)]
    [9, 20, 90]
    """
    return max(9, math.ceil(0.9 * n_steps ** (1 / 3)))


class FBDFDerivative(Derivative):
    """The Caputo derivative by the paper's method, on equal steps.

    In each step, call `terms`, find the new y from your equation, and give it to `advance`.

    Parameters
    ----------
    alpha : float
        Order of the derivative, 0 < alpha < 1.
    y0 : array_like
        The initial value: a number or an array of any shape, real or complex.
    step : float
        The length h of a step.
    n_steps : int
        The most steps that the run may take. The poles are made for that many.
    order : int
        Order p of the BDF, 1 or 2.
    history : GaussJacobi, Compressed, BalancedTruncation or Poles, optional
        The default is `GaussJacobi` at tau hat, with p max(9, 0.9 n_steps^(1/3)) poles.

    Examples
    --------
    >>> derivative = FBDFDerivative(0.5, y0=1, step=1 / 250, n_steps=250, order=2)
    >>> for n in range(250):
    ...     weight, offset = derivative.terms()
    ...     y = offset / (weight + 1)  # solves D^alpha y = -y
    ...     derivative.advance(y)
    >>> print(f"{y:.7f}")
    0.4275827
    """

    _NUMBERS = ("alpha", "step", "n_steps", "steps_taken")

    def __init__(
        self,
        alpha: float,
        y0: ArrayLike,
        step: float,
        n_steps: int,
        order: int = 1,
        history: HasPoles | None = None,
    ) -> None:
        self._alpha, self._step = checks.alpha(alpha), checks.positive("step", step)
        self._n_steps, self._steps_taken = checks.n_steps(n_steps), 0
        order = checks.integer("order", order, 1, 2)
        if history is None:
            history = GaussJacobi(order * rule_of_thumb(self._n_steps))
        method = with_poles("history", history).method(alpha, order, self._n_steps)
        if np.iscomplexobj(method.gamma) or np.iscomplexobj(method.eta):
            raise ValueError("history has complex poles, and only real ones can be used")
        if isinstance(history, Poles):
            warn_if_unsuitable(method, self._n_steps, stacklevel=2)
        super().__init__(method.gamma, method.eta, y0, order)

    def terms(self) -> tuple[float, Array]:
        """Return `weight` and `offset`, so that D^alpha y = weight * y - offset at the new step."""
        self._refuse_overrun()
        last, a = self._last_values, _BDF[len(self._last_values)]
        shares = self._step**-self._alpha * self._gamma / (self._eta + a[0])
        weight = float(a[0] * shares.sum())
        offset = self._offset(weight, -a[1:, None] * shares)
        if len(last) == 2:
            offset += a[2] * shares.sum() * (last[0] - last[1])
        return weight, offset

    def advance(self, y: ArrayLike) -> None:
        """Take `y` as the value at the new step."""
        self._refuse_overrun()
        y = self._accepted(y)
        last, a = self._last_values, _BDF[len(self._last_values)]
        if len(last) == 2 and self._steps_taken == 0:
            # This starting term keeps the order 2 on a solution that begins like t^alpha.
            y = last[0] + 1.5 * (y - last[0])
        d = y - last[0]
        if len(last) == 2:
            d *= a[0]
            d -= a[2] * (last[0] - last[1])
            last[1] = last[0]
            self._pole_states = self._pole_states[::-1]  # the new states replace the oldest
        last[0], decay = y, 1 / (self._eta[:, None] + a[0])
        for poles, u, part in self._chunks(d):
            if len(last) == 2:
                u[0] *= -a[2]
                u[0] -= a[1] * u[1]
            u[0] += part
            u[0] *= decay[poles]
        self._steps_taken += 1

    def _refuse_overrun(self) -> None:
        if self._steps_taken >= self._n_steps:
            raise ValueError(
                f"All n_steps = {self._n_steps} steps have been taken, and the poles are not made "
                "for more. If the length of a run is unknown, give an upper bound as n_steps: ten "
                "times the steps take about twice the poles"
            )
