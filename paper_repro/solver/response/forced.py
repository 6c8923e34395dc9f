"""`forced_response`: one solve for a unit step, and a sum of such responses over the input."""

import warnings
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from paper_repro import checks
from paper_repro.arrays import Array
from paper_repro.solver.adaptive.plan import DEFAULT_RTOL, MAX_RTOL, MIN_RTOL
from paper_repro.solver.core import arguments
from paper_repro.solver.core.times import elapsed
from paper_repro.solver.response import cells, even, terms
from paper_repro.solver.response.cancellation import excess_rounding, has_no_digit
from paper_repro.solver.response.growth import Rounded, from_early_data
from paper_repro.solver.response.kernel import Kernel
from paper_repro.solver.response.samples import recording

# The solve for a step gets this fraction of rtol, because the output is made of its differences.
_SHARE = 1e-3
# Its tolerance is at most this, so that a fit's differences do not see its error.
_LOOSEST = 1e-11
# Evening out the times may take this fraction of rtol, or of the default rtol if that is less.
_EVENING = 0.5
_LEAST_RTOL = 1e-10


@arguments.plain_signature
def forced_response(
    numerator: ArrayLike,
    denominator: ArrayLike,
    t: ArrayLike,
    u: ArrayLike,
    degree: Literal[0, 1] = 1,
    rtol: float = DEFAULT_RTOL,
) -> Array:
    """Return the output of a fractional transfer function for a sampled input, from rest at t[0].

    Parameters
    ----------
    numerator, denominator : sequence of pairs
        Each pair (coefficient, order) is a term coefficient * s^order. The pairs may come in any
        sequence. Orders may coincide or be negative, and coefficients may be zero. The
        numerator's order may exceed the denominator's by less than 1.
    t, u : array_like, shape (n,)
        The times, with any spacing, and the input at each. Dates and durations count in seconds.
        A repeated time is a jump of the input.
    degree : {1, 0}
        1 joins the samples by lines, and 0 holds u[i] from t[i] on.
    rtol : float
        The error is kept within this fraction of the largest output so far. From 1e-10 to 0.1.

    Returns
    -------
    ndarray
        The output at the times `t`, in the shape of `u`. With a higher numerator, it is infinite
        where the input jumps.

    Raises
    ------
    ValueError
        For a bad argument, or if so much cancels that rounding may leave no right digit.

    Warns
    -----
    AccuracyWarning
        If large terms cancel, so that rounding may exceed the tolerance.

    Examples
    --------
    The response of 1 / (1 + s^0.5) to a unit step is 1 - exp(t) erfc(t^0.5):

    >>> forced_response([(1, 0)], [(1, 0), (1, 0.5)], [0, 1, 2], [1, 1, 1]).round(6)
    array([0.      , 0.572416, 0.663796])
    """
    b, a = terms.normalised(
        terms.checked("numerator", numerator), terms.checked("denominator", denominator)
    )
    times, values = recording(t, u)
    if degree not in (0, 1):
        raise ValueError(f"degree must be 0 or 1; got {degree!r}")
    rtol = checks.between("rtol", rtol, _LEAST_RTOL, MAX_RTOL)

    # Real and imaginary parts are columns of their own, so that an infinity stays in its part.
    columns = values.view(float).reshape(len(times), -1)
    y, start = np.zeros_like(columns), max(int((values != 0).argmax()) - 1, 0)
    if b and values.any():  # nothing moves before `start`
        given = times[start:], columns[start:]
        y[start:], rounding = _response(b, a, *given, degree, rtol)
        if not degree and max(b) < max(a) and rounding.any():
            other, its_rounding = _from_areas(b, a, *given, rtol)
            y[start:] = np.where(its_rounding < rounding, other, y[start:])
            rounding = np.minimum(rounding, its_rounding)
        if len(lost := np.flatnonzero(rounding.any(axis=1))):
            message = (
                f"The tolerance could not be met in float64: from sample {start + lost[0]} on, "
                "large terms cancel, and rounding may leave an error of about "
                f"{rounding[lost].max():.1e}. Cancel any unstable factor that numerator and "
                "denominator share, or widen any very short and tall pulse."
            )
            if has_no_digit(y[start:], rounding):
                raise ValueError(f"No digit of the output would be right. {message}")
            warnings.warn(message, checks.AccuracyWarning, stacklevel=2)
    return y.view(values.dtype).reshape(np.shape(u))


def _from_areas(
    b: terms.Terms, a: terms.Terms, times: Array, held: Array, rtol: float
) -> tuple[Array, Array]:
    """Return the same as `_response` for held inputs, as that of s B / A to their integrals.

    A tall pulse is then a small rise, and no two large jumps.
    """
    t, fine = elapsed(times)
    gaps = np.diff(t) + np.diff(fine)
    areas = np.cumsum(np.vstack([0 * held[0], gaps[:, None] * held[:-1]]), axis=0)
    raised = terms.collected(((c, q) for q, c in b.items()), shift=1)
    return _response(raised, a, times, areas, 1, rtol)


def _response(
    b: terms.Terms, a: terms.Terms, times: Array, columns: Array, degree: int, rtol: float
) -> tuple[Array, Array]:
    """Return the output for each column of inputs, and any rounding in it above the tolerance."""
    is_new = np.append(True, times[1:] != times[:-1])
    firsts, owners = np.flatnonzero(is_new), is_new.cumsum() - 1
    t, fine = elapsed(times[firsts])
    # The input as it leaves each distinct time, and as it arrives there
    leaving, arriving = columns[np.append(firsts[1:], len(times)) - 1], columns[firsts]
    arriving[0], arriving[1:] = 0, arriving[1:] if degree else leaving[:-1]
    direct, instant, y = 0.0, terms.instant(b, a), np.zeros_like(leaving)
    rounding = np.zeros_like(y)
    if not terms.remainder(b, a):
        direct, instant = instant, 0.0
    elif len(t) > 1:
        own_rtol = min(max(_SHARE * rtol, MIN_RTOL), _LOOSEST)
        kernel = Kernel(b, a, np.diff(t) + np.diff(fine), t[-1], own_rtol)
        direct, instant = (instant, 0.0) if kernel.leaves_direct_term else (0.0, instant)
        for column, (before, after) in enumerate(zip(arriving.T, leaving.T, strict=True)):
            output = _if_even(kernel, t, fine, after, degree, rtol) if is_new.all() else None
            y[:, column] = (
                _uneven(kernel, t, fine, before, after, rtol) if output is None else output
            )
            changes = np.hypot((after - before)[:-1], before[1:] - after[:-1])
            whole = y[:, column] + direct * after
            rounding[:, column] = excess_rounding(kernel, t, changes, whole, rtol)
    jumps = columns - arriving[owners]
    at_once = np.multiply(instant, jumps, out=np.zeros_like(jumps), where=jumps != 0)
    return np.asarray(y[owners] + direct * columns + at_once), rounding[owners]


def _if_even(
    kernel: Kernel, t: Array, fine: Array, u: Array, degree: int, rtol: float
) -> Array | None:
    """Return the plain convolution, or None if evening out the times could change it too much."""
    gap, allowed = t[-1] / (len(t) - 1), _EVENING * min(rtol, DEFAULT_RTOL)
    shifts = t - gap * np.arange(len(t)) + fine
    if np.abs(shifts).max() > allowed * gap:
        return None
    convolution = even.Convolution(kernel, gap, len(t), degree)
    y = from_early_data(lambda count: convolution(u[:count]), len(t), _SHARE * rtol)
    cost = even.cost_of_evening(kernel, gap, shifts, u)
    return y if (cost <= allowed * np.maximum.accumulate(np.abs(y[1:]))).all() else None


def _uneven(
    kernel: Kernel, t: Array, fine: Array, before: Array, after: Array, rtol: float
) -> Array:
    jumps, rises = after - before, before[1:] - after[:-1]

    def output(count: int) -> Rounded:
        return cells.response(kernel, t[:count], fine[:count], jumps[:count], rises[: count - 1])

    return from_early_data(output, len(t), _SHARE * rtol)
