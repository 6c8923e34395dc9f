"""Two ways to get the Taylor coefficients of a generating function from its values.

Both put zeta = exp(-s), so that coefficient n is the inverse Laplace transform at the time n. The
function must be real on the real axis, since only its values in one half-plane are used.
"""

import math

import numpy as np
from scipy import fft

from paper_repro.arrays import Array

# Talbot's contour gains a factor of 3.89 with each node, so this many give 14 digits.
_NODES = 24
# The circle has this many points for each coefficient that is wanted.
_OVERSAMPLING = 4
# Its radius to the power N. Rounding grows by the inverse of this, and later coefficients leak in
# by its fourth power, so that both errors are near 1e-12.
_DAMPING = 1e-3


class Circle:
    """Coefficients 1 .. N, by one FFT of the values at `s`, just inside |zeta| = 1.

    The function must have no singularity inside that circle.
    """

    def __init__(self, n_steps: int) -> None:
        self.n = np.arange(1, n_steps + 1)
        self._size = fft.next_fast_len(_OVERSAMPLING * n_steps + 1, real=True)
        decay = -math.log(_DAMPING) / n_steps
        self.s = decay + 2j * math.pi * fft.rfftfreq(self._size)
        self._growth = np.exp(decay * self.n)

    def coefficients(self, values: Array) -> Array:
        """Return them along the last axis, given the values along that axis."""
        return np.asarray(fft.irfft(values, self._size)[..., 1 : len(self.n) + 1] * self._growth)


class Talbot:
    """The coefficients `n`, from the values at `s` on a contour around the negative axis.

    All singularities in s must lie on that axis. The constants are those of Trefethen, Weideman
    and Schmelzer, Talbot quadratures and rational approximations, BIT 46 (2006).
    """

    def __init__(self, n: Array) -> None:
        theta = math.pi * (2 * np.arange(_NODES // 2) + 1) / _NODES
        cot = 1 / np.tan(0.6407 * theta)
        path = _NODES * (0.5017 * theta * cot - 0.6122 + 0.2645j * theta)
        slope = 0.5017 * (cot - 0.6407 * theta * (1 + cot**2)) + 0.2645j
        self.n, self.s = n, (path / n[:, None]).ravel()
        self._weights = -2j * np.exp(path) * slope

    def coefficients(self, values: Array) -> Array:
        """Return them along the last axis, given the values along that axis."""
        by_step = values.reshape(*values.shape[:-1], len(self.n), -1)
        return np.asarray((by_step @ self._weights).real / self.n)
