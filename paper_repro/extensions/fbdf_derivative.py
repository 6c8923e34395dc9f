"""The paper's method as one term of an equation, for a time loop of the user's own.

Let d_n = a_0 y_n + ... + a_p y_(n-p) be the BDF's difference, with y = y_0 before the start. Each
fraction of (12) has a state u_j, which starts from 0:

    (eta_j + a_0) u_(j,n) = d_n - a_1 u_(j,n-1) - ... - a_p u_(j,n-p)
    D^alpha y_n = h^-alpha (c d_n + sum_j gamma_j u_(j,n))

The constant c is 0, except at alpha = 1, where it is 1 and there are no poles. By default, order 2
runs these formulas with p = 1, on the poles of `factored_bdf2`.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from paper_repro import checks
from paper_repro.arrays import Array
from paper_repro.extensions.approximation_error import HasPoles, with_poles
from paper_repro.extensions.derivative import Derivative
from paper_repro.extensions.factored_bdf2 import factored_bdf2
from paper_repro.extensions.given_poles import Poles, warn_if_unsuitable
from paper_repro.methods.gauss_jacobi import GaussJacobi

# a_0, a_1 and a_2 for each p. They add up to 0, so d_n needs only differences of y.
_BDF = {1: (1.0, -1.0, 0.0), 2: (1.5, -2.0, 0.5)}
# Order 2 takes this many poles more for the factor 1 - zeta than order 1 does. That kept it within
# a tenth of the full sum's own error in tests/extensions/trials.py.
_MORE_POLES = 5


def rule_of_thumb(n_steps: int) -> int:
    """Return a k whose distance ratio at tau hat is at most 0.1. The constants are fitted.

    >>> [rule_of_thumb(n) for n in (250, 10_000, 1_000_000)]
    [9, 20, 90]
    """
    return max(9, math.ceil(0.9 * n_steps ** (1 / 3)))


def _poles(
    alpha: float, n_steps: int, order: int, history: HasPoles | None
) -> tuple[Array, Array, int]:
    """Return gamma, eta, and the p of the formulas that run them."""
    k = rule_of_thumb(n_steps)
    rule = GaussJacobi(order * k) if history is None else with_poles("history", history)
    if alpha == 1:
        return np.empty(0), np.empty(0), order
    if order == 2 and history is None and (both := factored_bdf2(alpha, k + _MORE_POLES, n_steps)):
        return *both, 1
    method = rule.method(alpha, order, n_steps)
    if np.iscomplexobj(method.gamma) or np.iscomplexobj(method.eta):
        raise ValueError("history has complex poles, and only real ones can be used")
    if isinstance(history, Poles):
        warn_if_unsuitable(method, n_steps, stacklevel=3)
    return method.gamma, method.eta, order


class FBDFDerivative(Derivative):
    """The Caputo derivative by the paper's method, on equal steps.

    In each step, call `terms`, find the new y from your equation, and give it to `advance`.

    Parameters
    ----------
    alpha : float
        Order of the derivative, 0 < alpha <= 1. At 1 it is the ordinary BDF.
    y0 : array_like
        The initial value: a number or an array of any shape, real or complex.
    step : float
        The length h of a step.
    n_steps : int
        The most steps that the run may take. The poles are made for that many.
    order : int
        Order of the BDF, 1 or 2.
    history : GaussJacobi, Compressed, BalancedTruncation or Poles, optional
        Poles for the paper's method of that order, with as many states each. The default has one
        state each, and at order 1 is `GaussJacobi` at tau hat with max(9, 0.9 n_steps^(1/3)) poles.
    starting_term : bool
        Whether order 2 corrects for a solution that begins like t^alpha, as that of
        D^alpha y = f does. Give False for known data, or for a lower-order term in another scheme.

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

    _REQUIRED = ("alpha", "step", "n_steps", "steps_taken")

    def __init__(
        self,
        alpha: float,
        y0: ArrayLike,
        step: float,
        n_steps: int,
        order: int = 1,
        history: HasPoles | None = None,
        starting_term: bool = True,
    ) -> None:
        alpha, step = checks.alpha(alpha, allow_one=True), checks.positive("step", step)
        n_steps, order = checks.n_steps(n_steps), checks.integer("order", order, 1, 2)
        if starting_term not in (True, False):
            raise TypeError(f"starting_term must be True or False; got {starting_term!r}")
        gamma, eta, p = _poles(alpha, n_steps, order, history)
        super().__init__(gamma, eta, y0, p)
        run = {"alpha": alpha, "step": step, "n_steps": n_steps, "steps_taken": 0}
        self._resume(run | {"starting_term": starting_term and order == 2})

    def _numbers(self) -> dict[str, float]:
        return {
            "alpha": self._alpha,
            "step": self._h,
            "n_steps": self._n_steps,
            "steps_taken": self._steps_taken,
            "starting_term": int(self._has_starting_term),
        }

    def _resume(self, numbers: Mapping[str, Any]) -> None:
        self._alpha, self._h = float(numbers["alpha"]), float(numbers["step"])
        self._n_steps, self._steps_taken = int(numbers["n_steps"]), int(numbers["steps_taken"])
        # In a checkpoint without this key, order 2 has p = 2 and always the starting term.
        self._has_starting_term = bool(numbers.get("starting_term", self._p == 2))

        # With u_(j,n) put in, D^alpha y_n = of_d d_n - of_u1 @ u_(n-1) - of_u2 @ u_(n-2).
        (a0, a1, a2), c = _BDF[self._p], float(self._alpha == 1)
        of_each_pole = self._h**-self._alpha * self._gamma / (self._eta + a0)
        self._of_d = self._h**-self._alpha * c + float(of_each_pole.sum())
        self._of_u1, self._of_u2 = a1 * of_each_pole, a2 * of_each_pole
        self._decay = 1 / (self._eta[:, None] + a0)

    @np.errstate(under="ignore")  # where y is at rest, the states decay to nothing
    def terms(self) -> tuple[float, Array]:
        """Return `weight` and `offset`, so that D^alpha y = weight * y - offset at the new step."""
        self._require_a_step()
        (a0, _, a2), last, u = _BDF[self._p], self._last, self._u
        weight = a0 * self._of_d
        offset = self._of_u1.dot(u[0])
        offset += weight * last[0]
        if self._p == 2:
            offset += self._of_u2.dot(u[1])
            offset += a2 * self._of_d * (last[0] - last[1])
        return weight, offset.reshape(self._shape)

    @np.errstate(under="ignore")
    def advance(self, y: ArrayLike) -> None:
        """Take `y` as the value at the new step."""
        self._require_a_step()
        y = self._accepted(y)
        (a0, a1, a2), last = _BDF[self._p], self._last
        if self._has_starting_term and self._steps_taken == 0:
            y = last[0] + 1.5 * (y - last[0])  # keeps the order 2 if y begins like t^alpha
        d_n = y - last[0]
        self._is_half_updated = True
        if self._p == 2:
            d_n *= a0
            d_n -= a2 * (last[0] - last[1])
            last[1], self._u = last[0], self._u[::-1]  # u_n will overwrite u_(n-2)
        last[0] = y
        for poles, components in self._blocks:
            u_n = self._u[0, poles, components]  # the oldest states, until they are updated here
            if self._p == 2:
                u_n *= -a2
                u_n -= a1 * self._u[1, poles, components]
            u_n += d_n[components]
            u_n *= self._decay[poles]
        self._steps_taken += 1
        self._is_half_updated = False

    def _require_a_step(self) -> None:
        self._refuse_half_update()
        if self._steps_taken >= self._n_steps:
            raise ValueError(
                f"All n_steps = {self._n_steps} steps have been taken, and the poles are not made "
                "for more. If the length of a run is unknown, give an upper bound as n_steps: ten "
                "times the steps take about twice the poles"
            )
