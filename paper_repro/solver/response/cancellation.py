"""Estimates the rounding that is left in an output when large terms cancel.

The output adds up S(lag) du over the changes du of the input. Each term carries the rounding of S,
however small the sum is, as it is long after a short and tall pulse.
"""

import numpy as np

from paper_repro.arrays import Array
from paper_repro.solver.response.kernel import Kernel

# The lags are taken in bands, within which the rounding of S varies by at most this factor.
_BAND = 2.0


def excess_rounding(kernel: Kernel, t: Array, changes: Array, y: Array, rtol: float) -> Array:
    """Return the rounding of each output y, or 0 where it is within rtol of the largest so far.

    `changes[i]` is the size of du from t[i] until just before t[i + 1].
    """
    allowed, (lags, rounding) = rtol * np.maximum.accumulate(np.abs(y)), kernel.rounding()
    # Rounding errors add up like random numbers. This is the sum over all changes before each time.
    total = np.append(0, np.hypot.accumulate(changes))
    bound = total * np.interp(t, lags, np.maximum.accumulate(rounding))
    estimate = np.zeros(len(t))
    if len(doubtful := np.flatnonzero(bound > allowed)):
        bands = np.floor(np.log(np.maximum(rounding, 1e-300)) / np.log(_BAND))
        firsts = np.flatnonzero(np.diff(bands, prepend=-np.inf))
        older = np.zeros(len(doubtful))
        for first, size in zip(
            firsts[::-1], np.maximum.reduceat(rounding, firsts)[::-1], strict=True
        ):
            so_far = total[np.minimum(t.searchsorted(t[doubtful] - lags[first]), doubtful)]
            in_band, older = np.sqrt(so_far - older) * np.sqrt(so_far + older), so_far
            estimate[doubtful] = np.hypot(estimate[doubtful], size * in_band)
    return np.where(estimate > allowed, estimate, 0)


def has_no_digit(y: Array, rounding: Array) -> bool:
    """Return whether the rounding of some output reaches a tenth of the largest one so far."""
    sizes = np.maximum.accumulate(np.where(np.isfinite(y), np.abs(y), 0).max(axis=1))
    return bool((10 * rounding.max(axis=1) > sizes).any())
