"""A rational approximation that chooses its own poles."""

from dataclasses import dataclass, replace

import numpy as np

from paper_repro import checks
from paper_repro.arrays import Array
from paper_repro.extensions.exponential_sum import exponential_sum
from paper_repro.methods.bdf import bdf_symbol
from paper_repro.methods.rational import RationalMethod, r_tilde

MIN_TOL = 1e-13
MAX_TOL = 0.1

# The rule aims this far below tol, because a solution can amplify the error of the symbol.
_SAFETY = 10.0


@dataclass(frozen=True)
class Compressed:
    """Keep the past in as many poles as the tolerance needs: O(log N) of them.

    Parameters
    ----------
    tol : float
        How closely to follow `FullHistory`, relative to the size of the solution: 1e-13 to 0.1.
        It does not control the error of the time step.

    Examples
    --------
    >>> len(Compressed(1e-8).method(0.5, n_steps=10**6).eta) <= 45
    True
    """

    tol: float = 1e-10

    def __post_init__(self) -> None:
        object.__setattr__(self, "tol", checks.between("tol", self.tol, MIN_TOL, MAX_TOL))

    def method(self, alpha: float, order: int = 1, n_steps: int | None = None) -> RationalMethod:
        """Return the method for 0 < alpha < 1 that is accurate over `n_steps` steps."""
        alpha, order = checks.alpha(alpha), checks.order(order)
        if n_steps is None:
            raise ValueError("n_steps is needed to choose the poles; got None")
        z = symbol_contour(checks.n_steps(n_steps), order)
        method = trapezoidal_method(alpha, order, z, self.tol / _SAFETY)
        error = symbol_error(method, z)
        if not error <= self.tol:
            raise ValueError(f"tol={self.tol:g} is out of reach at alpha={alpha}: got {error:.1e}")
        return replace(method, n_steps=n_steps)


def trapezoidal_method(alpha: float, order: int, z: Array, error: float) -> RationalMethod:
    """Return the trapezoidal rule that aims for this relative error on the contour z."""
    size, angle = np.abs(z), np.abs(np.angle(z)).max()
    gamma, eta = exponential_sum((1 - alpha, alpha), size.min(), size.max(), angle, error)
    return RationalMethod(alpha, order, gamma, eta)


def symbol_contour(n_steps: int, order: int) -> Array:
    """Return z = a(zeta) on the upper half of |zeta| = exp(-2 / N), densest near zeta = 1.

    By Cauchy's formula, the error on this circle bounds that of the first N weights.
    """
    theta = np.concatenate([np.geomspace(0.02 / n_steps, 0.5, 400), np.linspace(0, np.pi, 200)])
    return bdf_symbol(np.exp(-2 / n_steps + 1j * theta), order)


def symbol_error(method: RationalMethod, z: Array) -> float:
    """Return the largest relative error of the method's z^(alpha - 1)."""
    return float(np.abs(r_tilde(method, z) * z ** (1 - method.alpha) - 1).max())
