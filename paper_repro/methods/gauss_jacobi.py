"""The paper's method: the Gauss-Jacobi rule applied to the integral (14)."""

from dataclasses import dataclass

import numpy as np

from paper_repro import checks
from paper_repro.methods.quadrature import jacobi_rule
from paper_repro.methods.rational import RationalMethod

MAX_POINTS = 2000


def tau_hat(k: int, n_steps: int, order: int = 1) -> float:
    """Return the paper's choice of tau, (7 + p) k / (2 N): equation (35).

    >>> tau_hat(6, 256)
    0.09375
    """
    k = checks.integer("k", k, 1, MAX_POINTS)
    return (7 + checks.order(order)) * k / (2 * checks.n_steps(n_steps))


@dataclass(frozen=True)
class GaussJacobi:
    """Keep the past in the k poles of the paper's Gauss-Jacobi approximation.

    Parameters
    ----------
    k : int
        Number of quadrature points, 1 to 2000. The recursion has m = k p steps.
    tau : float, optional
        The positive parameter of the substitution (13). The default is `tau_hat`.

    Examples
    --------
    >>> GaussJacobi(k=3, tau=0.1).method(0.3).eta.round(6)
    array([0.902539, 0.079273, 0.003902])
    """

    k: int = 6
    tau: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "k", checks.integer("k", self.k, 1, MAX_POINTS))
        if self.tau is not None:
            tau = checks.real("tau", self.tau)
            if tau <= 0:
                raise ValueError(f"tau must be positive, or None for tau_hat; got {tau}")
            object.__setattr__(self, "tau", tau)

    def method(self, alpha: float, order: int = 1, n_steps: int | None = None) -> RationalMethod:
        """Return the method for 0 < alpha < 1. `n_steps` is needed when tau is not given."""
        alpha, order = checks.alpha(alpha), checks.order(order)
        tau = self.tau
        if tau is None:
            if n_steps is None:
                raise ValueError("n_steps is needed to choose tau; give n_steps or tau")
            tau = tau_hat(self.k, n_steps, order)
        t, w = jacobi_rule(alpha, self.k)
        # Within 1e-15 or so of alpha = 0 or 1, a node rounds onto an end of the interval.
        t = np.clip(t, np.nextafter(-1, 0), np.nextafter(1, 0))
        gamma = 2 * tau**alpha * w / (1 + t)
        eta = tau * (1 - t) / (1 + t)
        return RationalMethod(alpha, order, gamma, eta, n_steps)
