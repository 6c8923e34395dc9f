"""Conversion and checks of the arguments of the reference functions."""

import numbers
from typing import Any, TypeAlias

from paper_repro.reference.context import mp

Number: TypeAlias = Any
"""An mpf or mpc, or anything that converts to one."""

GUARD_DIGITS = 10


def whole(name: str, value: object, low: int, high: int) -> int:
    """Return `value` as an int from `low` to `high`. A whole float, such as 1e3, counts."""
    value = int(value) if isinstance(value, float) and value.is_integer() else value
    message = f"{name} must be an integer from {low} to {high}; got {value!r}"
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(message)
    if not low <= int(value) <= high:
        raise ValueError(message)
    return int(value)


def working_digits(digits: object) -> int:
    """Return the precision to work at, for a result of `digits` digits."""
    return whole("digits", digits, 1, 1000) + GUARD_DIGITS


def number(name: str, value: object, *, real: bool = True) -> Number:
    """Return `value` as a finite mpmath number, at the current precision or better."""
    message = f"{name} must be one finite {'real ' if real else ''}number; got {value!r}"
    try:
        converted = mp.convert(value)
    except (TypeError, ValueError, AttributeError):
        raise TypeError(message) from None
    if not mp.isfinite(converted) or (real and mp.im(converted)):
        raise ValueError(message)
    return mp.re(converted) if real else converted


def derivative_order(alpha: object) -> Number:
    """Return alpha as an mpf in (0, 1]."""
    converted = number("alpha", alpha)
    if not 0 < converted <= 1:
        raise ValueError(f"alpha must satisfy 0 < alpha <= 1; got {alpha!r}")
    return converted
