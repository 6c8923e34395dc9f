"""Checks of scalar arguments. Each error names the argument, what is allowed and what came."""

import math
import numbers
import reprlib

import numpy as np

MAX_ORDER = 6
MAX_STEPS = 10**9
MAX_WEIGHTS = 10**8


class AccuracyWarning(UserWarning):
    """A result may be less accurate than was asked. The message says why, and what may help."""


def _unwrapped(value: object) -> object:
    return value.item() if isinstance(value, np.ndarray) and value.ndim == 0 else value


def integer(name: str, value: object, low: int, high: int) -> int:
    """Return `value` as an int from `low` to `high`. A whole float, such as 1e6, counts."""
    value = _unwrapped(value)
    value = int(value) if isinstance(value, float) and value.is_integer() else value
    message = f"{name} must be an integer from {low} to {high}; got {reprlib.repr(value)}"
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(message)
    if not low <= int(value) <= high:
        raise ValueError(message)
    return int(value)


def real(name: str, value: object) -> float:
    """Return `value` as a finite float."""
    value = _unwrapped(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a real number; got {reprlib.repr(value)}")
    if not math.isfinite(value):
        raise ValueError(f"{name} must be finite; got {value}")
    return float(value)


def positive(name: str, value: object) -> float:
    """Return `value` as a finite float above 0."""
    if (number := real(name, value)) <= 0:
        raise ValueError(f"{name} must be positive; got {number:g}")
    return number


def between(name: str, value: object, low: float, high: float) -> float:
    """Return `value` as a float from `low` to `high`."""
    if not low <= (number := real(name, value)) <= high:
        raise ValueError(f"{name} must be from {low:g} to {high:g}; got {number:g}")
    return number


def alpha(value: object, *, allow_one: bool = False) -> float:
    """Return the order of a Caputo derivative, in (0, 1) or (0, 1]."""
    number = real("alpha", value)
    if 0 < number < 1 or (allow_one and number == 1):
        return number
    allowed = "0 < alpha <= 1" if allow_one else "0 < alpha < 1"
    note = " (alpha > 1 is not supported)" if number > 1 else ""
    raise ValueError(f"alpha must satisfy {allowed}; got {number}{note}")


def order(value: object) -> int:
    """Return the order p of a zero-stable BDF."""
    return integer("order", value, 1, MAX_ORDER)


def n_steps(value: object) -> int:
    """Return a number of steps N."""
    return integer("n_steps", value, 1, MAX_STEPS)


def last_index(value: object) -> int:
    """Return the index n of the last Taylor coefficient asked for."""
    return integer("n", value, 0, MAX_WEIGHTS)
