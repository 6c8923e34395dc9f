"""The m-step method defined by a rational approximation of z^(alpha - 1)."""

import warnings
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from paper_repro import checks
from paper_repro.arrays import Array
from paper_repro.methods.bdf import bdf_coefficients, bdf_power, bdf_symbol
from paper_repro.methods.pole_recursion import PoleRecursion

# This many fractions are evaluated at a time, which bounds the memory.
_CHUNK = 2**20
# `coefficients` tries its recursion for at most this many steps, and warns of an error above this,
# which is about FBDF1's own error in the paper's experiments.
_MOST_TRIAL_STEPS = 10**6
_RUINED = 1e-3


@dataclass(frozen=True, eq=False)
class RationalMethod:
    """The method with generating function R_m = z sum_j gamma_j / (eta_j + z), z = a(zeta).

    Attributes
    ----------
    alpha : float
        Order of the derivative.
    order : int
        Order p of the underlying BDF.
    gamma, eta : ndarray, shape (k,)
        Weights and poles of equation (12). Complex ones come in conjugate pairs.
    n_steps : int or None
        The number of steps that it was asked for, if any.
    """

    alpha: float
    order: int
    gamma: Array
    eta: Array
    n_steps: int | None = None

    @cached_property
    def _recursion(self) -> PoleRecursion:
        return PoleRecursion(self.eta, self.order)

    def weights(self, n: int) -> Array:
        """Return the Taylor coefficients 0 .. n of R_m, which stand in for the FBDF weights."""
        return np.diff(summed_weights(self, checks.last_index(n)), prepend=0.0)

    def coefficients(self) -> tuple[Array, Array]:
        """Return alpha_0 .. alpha_m and beta_0 .. beta_m of equation (8), with beta_0 = 1.

        Rounding them to float64 moves the clustered roots, and for large k that ruins the
        recursion. They then come with an `AccuracyWarning`. `solve_fde` never uses them.
        """
        z = Polynomial(bdf_coefficients(self.order))
        numerator, denominator = Polynomial([0.0]), Polynomial([1.0])
        for gamma, eta in zip(self.gamma, self.eta, strict=True):
            scale = eta + z.coef[0]
            factor = (z + eta) / scale
            numerator = numerator * factor + denominator * (gamma / scale)
            denominator = denominator * factor
        size = len(self.eta) * self.order + 1
        p_m, q_m = (np.pad(c, (0, size - len(c))) for c in ((z * numerator).coef, denominator.coef))
        q_m = q_m / q_m[0]
        n_steps, error = _rounding_in_recursion(self, p_m, q_m)
        if error > _RUINED:
            warnings.warn(
                f"In float64, rounding ruins the recursion with these coefficients: over {n_steps} "
                f"steps, its weights have a relative error of {error:.0e}. Advance each pole by "
                "itself, from gamma and eta, or use fewer poles.",
                checks.AccuracyWarning,
                stacklevel=2,
            )
        return p_m, q_m

    def generating_function(self, zeta: ArrayLike) -> Array:
        """Return R_m(zeta), equation (7). On the unit circle it is the stability boundary."""
        z = bdf_symbol(zeta, self.order)
        return z * r_tilde(self, z)


def _rounding_in_recursion(method: RationalMethod, p_m: Array, q_m: Array) -> tuple[int, float]:
    """Return a number of steps, and the relative error that p_m / q_m has in so many weights."""
    from scipy.signal import lfilter  # slow to load

    # Failing a stated number, the method is of use for as many steps as its slowest pole remembers.
    memory = 1 / max(float(np.abs(method.eta).min()), 1 / _MOST_TRIAL_STEPS)
    n_steps = int(min(method.n_steps or memory + 1, _MOST_TRIAL_STEPS))
    exact = summed_weights(method, n_steps)
    with np.errstate(all="ignore"):
        errors = np.abs(lfilter(p_m, q_m, np.ones(n_steps + 1)) - exact)
    # The sums of the weights fall like n^-alpha.
    return n_steps, float(np.nan_to_num(errors, nan=np.inf).max()) * n_steps**method.alpha


def r_tilde(method: RationalMethod, z: Array) -> Array:
    """Return the approximation of z^(alpha - 1) in equation (12)."""
    parts = np.array_split(z.ravel(), 1 + z.size * len(method.eta) // _CHUNK)
    values = [(1 / (part[:, None] + method.eta)) @ method.gamma for part in parts]
    return np.concatenate(values).reshape(z.shape)


def summed_weights(method: RationalMethod, n: int) -> Array:
    """Return the Taylor coefficients 0 .. n of R_m / (1 - zeta)."""
    recursion = method._recursion
    return recursion.series(np.outer(method.gamma, recursion.rate), n).real


def matrix_error(method: RationalMethod, n_steps: int, exact: Array | None = None) -> float:
    """Return E = ||A_p^(alpha - 1) - R_k(A_p)|| in the infinity norm (section 3.1).

    Both matrices are lower triangular Toeplitz, so this is the 1-norm of the first column.
    `exact` is that column of A_p^(alpha - 1), for callers that already have it.
    """
    if exact is None:
        exact = bdf_power(method.alpha - 1, n_steps, method.order)
    recursion = method._recursion
    column = recursion.series(np.outer(method.gamma, recursion.value), n_steps)
    return float(np.abs(exact - column).sum())
