"""Names shared by the whole package."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
"""An array of float64 or complex128, unless its use says otherwise."""

Data = dict[str, Array]
"""The arrays of one npz file, by name."""

EPS = 2.0**-52
"""The spacing of float64 numbers at 1."""


def largest(values: Array) -> float:
    """Return the largest entry, or NaN if there is one. For few entries this beats `max` by far."""
    return float(values.item(values.argmax()))
