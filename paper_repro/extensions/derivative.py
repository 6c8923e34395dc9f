"""What the two derivative objects share: their arrays, the checks of y, and checkpoints."""

import reprlib
from collections.abc import Iterator, Mapping
from itertools import product
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from paper_repro.arrays import Array, Data

_FORMAT_VERSION = 1
# The states are updated in parts of about this many numbers, which stay in the processor's cache.
_CHUNK = 2**17
_ARRAYS = ("gamma", "eta", "last_values", "pole_states")


def _finite(name: str, value: ArrayLike) -> Array:
    array = np.asarray(value)
    if array.dtype.kind not in "biufc":
        raise TypeError(f"{name} must be a number or an array of them; got {reprlib.repr(value)}")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} holds NaN or infinity")
    return array.astype(complex if array.dtype.kind == "c" else float, copy=False)


class Derivative:
    """The past of y: its last values, and as many states for each pole, the newest first."""

    # The single numbers that a checkpoint holds beside the arrays. Each key is an attribute too.
    _NUMBERS: ClassVar[tuple[str, ...]]

    def __init__(self, gamma: Array, eta: Array, y0: ArrayLike, depth: int) -> None:
        self._gamma, self._eta, y0 = gamma.copy(), eta.copy(), _finite("y0", y0)
        self._last_values = np.array([y0] * depth)
        self._pole_states = np.zeros((depth, len(eta), y0.size), y0.dtype)

    @property
    def n_poles(self) -> int:
        """The number of poles that hold the past."""
        return len(self._eta)

    def state(self) -> Data:
        """Return a checkpoint: a copy of all that the object holds, as arrays for `numpy.savez`."""
        own = {key: np.array(getattr(self, f"_{key}")) for key in (*_ARRAYS, *self._NUMBERS)}
        return {"format_version": np.array(_FORMAT_VERSION), **own}

    @classmethod
    def from_state(cls, state: Mapping[str, ArrayLike]) -> Self:
        """Return an object that continues from a checkpoint, such as `numpy.load` returns."""
        if not isinstance(state, Mapping):
            raise TypeError(f"state must map names to arrays, as numpy.load does; got {state!r}")
        if (version := np.asarray(state.get("format_version", 1))) > _FORMAT_VERSION:
            raise ValueError(f"the checkpoint has the newer format {version}; upgrade the package")
        keys = *_ARRAYS, *cls._NUMBERS
        if missing := [key for key in ("format_version", *keys) if key not in state]:
            raise ValueError(f"this is no checkpoint of {cls.__name__}: it lacks {missing}")
        new = cls.__new__(cls)
        for key in keys:
            array = np.array(_finite(f"the checkpoint's {key}", state[key]), order="C")
            setattr(new, f"_{key}", array if key in _ARRAYS else np.asarray(state[key]).item())
        shape = len(new._last_values), len(new._gamma), new._last_values[0].size
        if new._pole_states.shape != shape or new._eta.shape != new._gamma.shape:
            raise ValueError("the checkpoint is damaged: the shapes of its arrays do not agree")
        return new

    def _accepted(self, y: ArrayLike) -> Array:
        """Return a new value of y, checked. The first complex one makes the past complex too."""
        y, shape = _finite("y", y), self._last_values.shape[1:]
        if y.shape != shape:
            raise ValueError(f"y must have the shape of y0, {shape}; got {y.shape}")
        dtype = np.result_type(y, self._last_values)
        self._pole_states = self._pole_states.astype(dtype, copy=False)
        self._last_values = self._last_values.astype(dtype, copy=False)
        return y

    def _offset(self, weight: float, shares: Array) -> Array:
        """Return `weight` times the last y, less the sum of the states with these shares."""
        offset = weight * self._last_values[0].ravel()
        for row, states in zip(shares, self._pole_states, strict=True):
            offset -= row @ states
        return np.reshape(offset, self._last_values.shape[1:])

    def _chunks(self, values: Array) -> Iterator[tuple[slice, Array, Array]]:
        """Yield the states in parts, each after its poles and before its components of `values`."""
        flat, rows = values.ravel(), _CHUNK // (values.size + 1) + 1
        for i, j in product(range(0, len(flat), _CHUNK), range(0, self.n_poles, rows)):
            poles, components = slice(j, j + rows), slice(i, i + _CHUNK)
            yield poles, self._pole_states[:, poles, components], flat[components]
