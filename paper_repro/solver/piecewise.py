"""The fractional integral of a piecewise polynomial, at its knots.

The last piece before a knot is integrated in closed form. All earlier ones act through the states
z_j' = -eta_j z_j + f of an exponential sum, each of which is advanced exactly.
"""

import math

import numpy as np
from scipy import special
from scipy.linalg.lapack import dtbtrs

from paper_repro.arrays import Array
from paper_repro.extensions.exponential_sum import exponential_sum

_ERROR = 1e-13
# A pole that decays by exp(-this) over the shortest piece adds nothing.
_DECAYED = 40.0
# Pieces are taken in blocks of about this many states, which stay in the processor's cache.
_BLOCK = 2**16


def fractional_integral(coefficients: Array, h: Array, powers: tuple[float, float]) -> Array:
    """Return the integral of order beta from the first knot to each, in rows.

    `coefficients[k, n, i]` multiplies the power k of the time since knot n, in column i. `h` holds
    the lengths of the pieces. `powers` holds beta and 1 - beta, both positive, since either may be
    too small to recover from the other.
    """
    beta = powers[0]
    k = np.arange(len(coefficients))[:, None]
    # The derivatives at the start of each piece, in units of its length.
    scaled = coefficients * (special.factorial(k) * h**k)[..., None]
    result = np.zeros((len(h) + 1, coefficients.shape[2]))
    result[1:] = np.einsum("kni,kn->ni", scaled, h**beta * special.rgamma(k + 1 + beta))

    gamma, eta = exponential_sum(powers, 1 / h.sum(), _DECAYED / h.min(), math.pi / 2, _ERROR)
    is_kept = eta * h.min() < _DECAYED
    gamma, eta = gamma[is_kept], eta[is_kept]
    states = np.zeros((result.shape[1], len(eta)))
    length = max(_BLOCK // states.size, 8)
    for start in range(0, len(h), length):
        end = start + length
        earlier, states = _advance(scaled[:, start:end], h[start:end], eta, states)
        result[start + 1 : end + 1] += (gamma @ earlier).T
    return result


def _advance(scaled: Array, h: Array, eta: Array, states: Array) -> tuple[Array, Array]:
    """Return what is left at the end of each piece of the states at its start, and the last states.

    The first has the shape (columns, poles, pieces).
    """
    distinct, index = np.unique(h, return_inverse=True)  # an even grid has only a few lengths
    x = np.outer(eta, distinct)
    decay = np.exp(-x).take(index, axis=1)
    gains = np.zeros((len(states), *decay.shape))
    for phi, derivative in zip(_phis(x, len(scaled)), scaled, strict=True):
        gains += phi.take(index, axis=1) * (derivative.T * h)[:, None]
    last_gain = gains[..., -1].copy()
    # w_n = decay_n (w_(n-1) + gain_(n-1)), for all poles, is one bidiagonal system.
    gains[..., 1:], gains[..., 0] = gains[..., :-1], states
    gains *= decay
    band = np.zeros((*decay.shape, 2))
    band[:, :-1, 1] = -decay[:, 1:]
    system = band.reshape(-1, 2).T, gains.reshape(len(states), -1).T
    left = dtbtrs(*system, uplo="L", diag="U", overwrite_b=True)[0].T.reshape(gains.shape)
    # The rounding errors of equal decays all have one sign, so the block's own is put right.
    drift = np.exp(-eta * h.sum()) - decay.prod(axis=1)
    return left, left[..., -1] + last_gain + drift * states


def _phis(x: Array, count: int) -> list[Array]:
    """Return phi_1 .. phi_count, where phi_k is the sum over j of (-x)^j / (j + k)!."""
    phis = [special.exprel(-x)]
    if count == 1:
        return phis
    is_small = x < 1
    for k in range(1, count):  # this recurrence cancels for a small x
        phis.append((1 / math.factorial(k) - phis[-1]) / np.maximum(x, 1))
    small = -x[is_small]
    series = np.polynomial.polynomial.polyval(small, special.rgamma(np.arange(17) + count + 1))
    for k in range(count - 1, 0, -1):
        phis[k][is_small] = series
        series = 1 / math.factorial(k) + small * series
    return phis
