"""The BDF polynomial a(zeta) and the Taylor coefficients of its powers.

Everything is built on a(zeta) = (1 - zeta) b(zeta), with b(zeta) = sum_{i<p} (1 - zeta)^i / (i+1).
The factor 1 - zeta carries the singularity, and b has no zero in the closed unit disc.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from paper_repro import checks
from paper_repro.arrays import Array

# The coefficients of b^e decay like 0.864^j at p = 6, and faster below: 1e-25 after this many.
_SMOOTH_TERMS = 400


def difference_form(order: int) -> Polynomial:
    """Return a as a polynomial in the backward difference 1 - zeta."""
    return Polynomial([0.0, *(1 / i for i in range(1, order + 1))])


def bdf_coefficients(order: int) -> Array:
    """Return a_0 .. a_p of equation (4).

    >>> 6 * bdf_coefficients(3)
    array([ 11., -18.,   9.,  -2.])
    """
    signed_binomials = [
        [(-1) ** j * math.comb(i, j) for j in range(order + 1)] for i in range(order + 1)
    ]
    return np.asarray(difference_form(order).coef @ signed_binomials)


def bdf_norm(order: int) -> float:
    """Return b, the sum of the moduli of a_0 .. a_p. It is the largest |z| on the unit circle."""
    return float(np.abs(bdf_coefficients(order)).sum())


def bdf_symbol(zeta: ArrayLike, order: int) -> Array:
    """Return z = a(zeta), without cancellation near zeta = 1."""
    return np.asarray(difference_form(order)(1 - np.asarray(zeta)))


def series_power(series: Array, exponent: float, n: int) -> Array:
    """Return coefficients 0 .. n of f^exponent, given those of f, by Miller's recurrence."""
    f = series.tolist()
    g = [f[0] ** exponent]
    for m in range(1, n + 1):
        terms = ((exponent * j + j - m) * f[j] * g[m - j] for j in range(1, min(m + 1, len(f))))
        g.append(sum(terms) / (m * f[0]))
    return np.array(g)


def _binomial_series(exponent: float, n: int) -> Array:
    """Return coefficients 0 .. n of (1 - zeta)^exponent."""
    j = np.arange(1.0, n + 1)
    # j - 1 - exponent rounds the same way for many j in a row, and the product would drift.
    ratios = np.where(j <= 2, (j - 1 - exponent) / j, 1 - (1 + exponent) / j)
    return np.concatenate([[1.0], np.cumprod(ratios)])


@lru_cache(maxsize=64)
def _smooth_factor(exponent: float, order: int) -> Array:
    """Return the coefficients of b(zeta)^exponent that matter in float64."""
    b = np.cumsum(bdf_coefficients(order))[:-1]
    series = series_power(b, exponent, _SMOOTH_TERMS)
    return series[: np.flatnonzero(np.abs(series) > 1e-30)[-1] + 1]


def bdf_power(exponent: float, n: int, order: int, *, summed: bool = False) -> Array:
    """Return coefficients 0 .. n of a(zeta)^exponent: the first column of A_p^exponent.

    With `summed`, return their partial sums, which are the coefficients of
    a(zeta)^exponent / (1 - zeta), free of the cancellation that adding them up would bring.
    """
    singular = _binomial_series(exponent - 1 if summed else exponent, n)
    return np.convolve(singular, _smooth_factor(exponent, order)[: n + 1])[: n + 1]


def fbdf_weights(alpha: float, n: int, order: int = 1) -> Array:
    """Return the FBDF weights omega_0 .. omega_n of equation (5).

    Parameters
    ----------
    alpha : float
        Order of the derivative, 0 < alpha <= 1.
    n : int
        Index of the last weight.
    order : int
        Order p of the underlying BDF, 1 to 6.

    Returns
    -------
    ndarray, shape (n + 1,)

    Examples
    --------
    >>> fbdf_weights(0.5, 3)
    array([ 1.    , -0.5   , -0.125 , -0.0625])
    """
    return bdf_power(checks.alpha(alpha, allow_one=True), checks.last_index(n), checks.order(order))
