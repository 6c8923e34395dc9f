"""Fractional derivatives and integrals of samples."""

import math
from typing import Literal

import numpy as np
from numpy.lib.array_utils import normalize_axis_index
from numpy.typing import ArrayLike
from scipy import special

from paper_repro import checks
from paper_repro.arrays import Array
from paper_repro.solver.core import arguments
from paper_repro.solver.core.times import elapsed, read_times
from paper_repro.solver.piecewise import fractional_integral

# The degree of the interpolant -> the highest derivative that it has.
_HIGHEST = {1: 1, 3: 2}
_LOWEST = -2
# Rounding the times to floats may change a gap of a spline by this share.
_SPLINE_GAPS = 1e-6
_KINDS = ("caputo", "riemann-liouville")


@arguments.plain_signature
def differintegral(
    y: ArrayLike,
    t: ArrayLike,
    alpha: float,
    *,
    degree: Literal[1, 3] = 1,
    kind: Literal["caputo", "riemann-liouville"] = "caputo",
    axis: int = -1,
) -> Array:
    """Return the fractional derivative or integral of the interpolant of samples, at their times.

    The lower limit is ``t[0]``. The time taken is proportional to the number of samples.

    Parameters
    ----------
    y : array_like
        The samples, real or complex.
    t : array_like, shape (y.shape[axis],)
        Their times, strictly ascending, with any spacing. Dates and durations count in seconds.
    alpha : float
        The order of the derivative. A negative order, down to -2, is an integral.
    degree : {1, 3}
        1 joins the samples by lines, and allows alpha up to 1. At alpha = 1 the result is the slope
        before each time. 3 takes the not-a-knot cubic spline, and allows alpha up to 2.
    kind : {"caputo", "riemann-liouville"}
        The two differ by a term for the initial value, and above order 1 for the initial slope.
        Unless these are zero, the second kind is infinite at ``t[0]``.
    axis : int
        The axis of `y` along which time runs.

    Returns
    -------
    ndarray
        In the shape of `y`.

    Examples
    --------
    >>> differintegral([1, 3, 2], [0, 1, 3], 0.5).round(6)
    array([ 0.      ,  2.256758, -0.080603])
    """
    alpha = _order(alpha, degree, kind)
    samples, times = _samples(y, t, axis)
    # Real and imaginary parts are columns of their own, so that an infinity stays in its part.
    columns = np.ascontiguousarray(samples).reshape(len(times), -1).view(float)
    result = _of_columns(columns, times, alpha, degree, kind) if columns.size else columns
    shaped = np.ascontiguousarray(result).view(samples.dtype).reshape(samples.shape)
    return np.moveaxis(shaped, 0, axis)


def _order(alpha: object, degree: object, kind: object) -> float:
    alpha = checks.real("alpha", alpha)
    if not isinstance(degree, int | np.integer) or degree not in _HIGHEST:
        raise ValueError(f"degree must be 1 or 3; got {degree!r}")
    if not isinstance(kind, str) or kind not in _KINDS:
        raise ValueError(f"kind must be 'caputo' or 'riemann-liouville'; got {kind!r}")
    highest = _HIGHEST[int(degree)]
    if not _LOWEST <= alpha <= highest:
        advice = ". Give degree=3 for an order up to 2" if 1 < alpha <= 2 else ""
        raise ValueError(
            f"alpha must be from {_LOWEST} to {highest} with degree={degree}; got {alpha:g}{advice}"
        )
    return alpha


def _samples(y: object, t: object, axis: int) -> tuple[Array, Array]:
    """Return the samples with time as their first axis, and the times."""
    if np.ma.is_masked(y) or np.ma.is_masked(t):
        raise ValueError("y and t must have no masked entries; leave those samples out")
    samples, times = np.atleast_1d(arguments.numeric("y", y)), read_times(t)
    if times.dtype.kind in "iu" and np.abs(times.astype(float)).max(initial=0) < 2**53:
        times = times.astype(float)  # which holds them exactly
    samples = np.moveaxis(samples, normalize_axis_index(axis, samples.ndim), 0)
    if times.shape != samples.shape[:1]:
        raise ValueError(
            f"t must have one time for each of the {len(samples)} samples along axis {axis} of y; "
            f"got shape {times.shape}"
        )
    if len(times) < 2:
        raise ValueError(f"y must have at least 2 samples; got {len(times)}")
    for name, values in ("t", times), ("y", samples):
        if len(bad := np.argwhere(~np.isfinite(values))):
            value = values[tuple(bad[0])]
            raise ValueError(f"{name} must be finite; got {value} at sample {bad[0, 0]}")
    if len(falls := np.flatnonzero(times[1:] <= times[:-1])):
        before, after = times[falls[0] : falls[0] + 2]
        problem = "is repeated" if before == after else f"follows {before}"
        raise ValueError(
            f"t must be strictly ascending, but {after} {problem} at sample {falls[0] + 1}"
        )
    return samples, times


def _of_columns(y: Array, times: Array, alpha: float, degree: int, kind: str) -> Array:
    """Differentiate or integrate a whole number of times, and then integrate by the rest."""
    from scipy.interpolate import CubicSpline, PPoly  # slow to load

    if alpha == 0:
        return y
    t, fine = elapsed(times)
    h = np.diff(t) + np.diff(fine)
    if degree == 3:
        # SciPy's spline takes the times themselves. Floats serve as they are, with no rounding.
        t = times if times.dtype.kind == "f" else t
        if (np.abs(np.diff(t) - h) > _SPLINE_GAPS * h).any():
            raise ValueError("t has gaps too short for its span to fit a spline. Give degree=1")
        interpolant, h = CubicSpline(t, y), np.diff(t)
    else:
        interpolant = PPoly(np.array([np.diff(y, axis=0) / h[:, None], y[:-1]]), t)
    whole = math.ceil(alpha)
    integrand = interpolant.derivative(whole)  # which integrates if `whole` is negative
    if whole == alpha:
        is_slope = (degree, whole) == (1, 1)
        return np.asarray(
            np.vstack([integrand.c[0, :1], integrand.c[0]]) if is_slope else integrand(t)
        )
    result = fractional_integral(integrand.c[::-1], h, (whole - alpha, alpha - (whole - 1)))
    for k in range(whole if kind == "riemann-liouville" else 0):
        weight = interpolant(t[0], k) * special.rgamma(k + 1 - alpha)
        result[1:] += np.outer((t[1:] - t[0]) ** (k - alpha), weight)
        is_first = (weight != 0) & np.isfinite(result[0])  # the strongest power gives the sign
        result[0, is_first] = np.copysign(np.inf, weight[is_first])
    return result
