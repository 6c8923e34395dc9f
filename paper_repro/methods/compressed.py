"""A rational approximation that chooses its own poles.

With eta = exp(x), Proposition 1 reads

    z^(alpha - 1) = sin(alpha pi) / pi * integral of eta^alpha / (eta + z) dx over the real line.

The trapezoidal rule converges geometrically on this. Its infinitely many nodes below and above
the range of |z| are each replaced by the few nodes of their own Gauss rule, so that all poles
stay real and all weights positive.
"""

import math
from dataclasses import dataclass

import numpy as np

from paper_repro.arrays import Array
from paper_repro.methods import checks
from paper_repro.methods.bdf import bdf_symbol
from paper_repro.methods.quadrature import condensed_rule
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
        tol = checks.real("tol", self.tol)
        if not MIN_TOL <= tol <= MAX_TOL:
            raise ValueError(f"tol must be from {MIN_TOL:g} to {MAX_TOL:g}; got {tol:g}")
        object.__setattr__(self, "tol", tol)

    def method(self, alpha: float, order: int = 1, n_steps: int | None = None) -> RationalMethod:
        """Return the method for 0 < alpha < 1 that is accurate over `n_steps` steps."""
        alpha, order = checks.alpha(alpha), checks.order(order)
        if n_steps is None:
            raise ValueError("n_steps is needed to choose the poles; got None")
        z = symbol_contour(checks.n_steps(n_steps), order)
        method = _trapezoidal_method(alpha, order, z, self.tol / _SAFETY)
        error = symbol_error(method, z)
        if not error <= self.tol:
            raise ValueError(f"tol={self.tol:g} is out of reach at alpha={alpha}: got {error:.1e}")
        return method


def symbol_contour(n_steps: int, order: int) -> Array:
    """Return z = a(zeta) on the upper half of |zeta| = exp(-2 / N), densest near zeta = 1.

    By Cauchy's formula, the error on this circle bounds that of the first N weights.
    """
    theta = np.concatenate([np.geomspace(0.02 / n_steps, 0.5, 400), np.linspace(0, np.pi, 200)])
    return bdf_symbol(np.exp(-2 / n_steps + 1j * theta), order)


def symbol_error(method: RationalMethod, z: Array) -> float:
    """Return the largest relative error of the method's z^(alpha - 1)."""
    return float(np.abs(r_tilde(method, z) * z ** (1 - method.alpha) - 1).max())


def _trapezoidal_method(alpha: float, order: int, z: Array, error: float) -> RationalMethod:
    """Return the rule whose a priori relative error at the points z is `error`."""
    decay = math.log(4 / error)
    # The integrand is analytic in a strip as wide as the angle from z to the negative axis.
    spacing = 2 * math.pi * (math.pi - np.abs(np.angle(z)).max()) / decay
    low, high = np.log(np.abs(z).min()), np.log(np.abs(z).max())
    x = low + spacing * np.arange(math.ceil((high - low) / spacing) + 1)

    # Each Gauss point of a tail gains about exp(4); `Compressed.method` checks the outcome.
    points = math.ceil(decay / 4)
    below, below_weights = _tail(alpha, spacing, points)
    above, above_weights = _tail(1 - alpha, spacing, points)
    first, last = math.exp(x[0]), math.exp(x[-1])

    eta = np.concatenate([first * below, np.exp(x), last / above])
    gamma = np.concatenate(
        [first**alpha * below_weights, np.exp(alpha * x), last**alpha * above_weights / above]
    )
    gamma *= spacing * math.sin(math.pi * min(alpha, 1 - alpha)) / math.pi
    descending = np.argsort(-eta)
    return RationalMethod(alpha, order, gamma[descending], eta[descending])


def _tail(power: float, spacing: float, points: int) -> tuple[Array, Array]:
    """Return the Gauss rule of the nodes r = exp(-j spacing), j >= 1, with weights r^power."""
    count = math.ceil(40 / spacing) + points
    nodes = np.exp(-spacing * np.arange(1, count + 1))
    weights = nodes**power
    # The last node is zero to working precision, and takes the mass of all that follow it.
    weights[-1] /= -math.expm1(-power * spacing)
    nodes, weights = condensed_rule(nodes, weights, points)
    return np.maximum(nodes, 1e-18), weights
