"""Conversion and checks of the array arguments of `solve_fde`."""

import math
import reprlib
from typing import Any

import numpy as np

from paper_repro.arrays import Array
from paper_repro.methods import checks
from paper_repro.methods.scheme import Scheme
from paper_repro.solver.grid import Grid


def numeric(name: str, value: object, *, real: bool = False) -> Array:
    """Return a float64 or complex128 copy of `value`."""
    try:
        array = np.asarray(value)
        if array.dtype == object:  # fractions, mpmath numbers, integers past 64 bits
            array = np.array([complex(x + 0) for x in array.flat]).reshape(array.shape)
            array = array if array.imag.any() else array.real
    except (TypeError, ValueError, OverflowError):
        array = np.asarray(None)
    if array.dtype.kind not in ("iuf" if real else "biufc"):
        kind = "real" if real else "real or complex"
        raise TypeError(f"{name} must consist of {kind} numbers; got {reprlib.repr(value)}")
    return array.astype(complex if array.dtype.kind == "c" else float)


def vector(name: str, value: object, *, real: bool = False) -> Array:
    """Return a number or a sequence as a finite, non-empty 1-D array."""
    array = np.atleast_1d(numeric(name, value, real=real))
    if array.ndim != 1 or not array.size:
        raise ValueError(
            f"{name} must be a number or a non-empty 1-D sequence; got shape {array.shape}"
        )
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite; got {array[~np.isfinite(array)][0]}")
    return array


def grid(t_span: object, n_steps: int) -> Grid:
    """Return the grid of `n_steps` steps over `t_span`."""
    ends = vector("t_span", t_span, real=True).tolist()
    if len(ends) != 2 or not 0 < ends[1] - ends[0] < math.inf:
        raise ValueError(f"t_span must be (t0, t_end) with t0 < t_end; got {reprlib.repr(t_span)}")
    result = Grid(ends[0], ends[1], checks.n_steps(n_steps))
    if result.h <= 2 * result.resolution:
        raise ValueError(
            f"t_span={tuple(ends)} is too short for n_steps={n_steps}: float64 cannot tell the "
            "times apart. Shift the time origin or take fewer steps"
        )
    return result


def output_times(t_eval: object, grid: Grid) -> Array:
    """Return `t_eval` as an ascending array inside the grid."""
    times = vector("t_eval", t_eval, real=True)
    outside = (times < grid.t0 - grid.resolution) | (times > grid.t_end + grid.resolution)
    if outside.any():
        raise ValueError(
            f"t_eval must lie in t_span, from {grid.t0} to {grid.t_end}; got {times[outside][0]}"
        )
    falls = np.flatnonzero(np.diff(times) < 0)
    if falls.size:
        before, after = times[falls[0] : falls[0] + 2]
        raise ValueError(f"t_eval must be in ascending order; got {after} after {before}")
    return times


def schemes(alpha: object, size: int, order: object, scheme: object) -> dict[Scheme, Any]:
    """Return one scheme for each distinct alpha, with the index of its components."""
    alphas = vector("alpha", alpha, real=True)
    if len(alphas) not in (1, size):
        raise ValueError(
            f"alpha must be one number, or one for each of the {size} components of y0; "
            f"got {len(alphas)}"
        )
    p = checks.order(order)
    if scheme not in ("bdf", "adams"):
        raise ValueError(f"scheme must be 'bdf' or 'adams'; got {reprlib.repr(scheme)}")
    if scheme == "adams" and p != 2:
        raise ValueError(f"order must be 2 with scheme='adams'; got {p}")
    distinct = [checks.alpha(a, allow_one=True) for a in np.unique(alphas)]
    return {
        (Scheme(a, p) if scheme == "bdf" else Scheme(a, 1, lag=a / 2)): (
            slice(None) if len(distinct) == 1 else np.flatnonzero(alphas == a)
        )
        for a in distinct
    }


def extra_arguments(args: object) -> tuple[object, ...]:
    """Return `args` as a tuple."""
    if args is None:
        return ()
    if isinstance(args, tuple | list | np.ndarray):
        return tuple(args)
    got = reprlib.repr(args)
    raise TypeError(f"args must be a tuple; got {got}. Did you mean args=({got},)?")


def require_memory(n_bytes: int, what: str, remedy: str) -> None:
    """Refuse a request for more memory than is free."""
    if n_bytes < 10**8:
        return
    import psutil  # slow to load, and seldom needed

    available = psutil.virtual_memory().available
    if n_bytes > available:
        raise ValueError(
            f"{what} needs {n_bytes / 1e9:,.1f} GB of memory, and {available / 1e9:,.1f} GB is "
            f"available. {remedy}"
        )
