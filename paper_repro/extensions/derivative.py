"""What the two derivative objects share: the past of y, the checks of y, and checkpoints."""

import copy
import math
import reprlib
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from paper_repro.arrays import Array, Data

_FORMAT_VERSION = 1
# The states are updated in blocks of about this many numbers, which stay in the processor's cache.
_BLOCK = 2**16


def _finite(name: str, value: ArrayLike) -> Array:
    array = np.asarray(value)
    if isinstance(value, float) and math.isfinite(value):  # the rest would double a scalar step
        return array
    if array.dtype.kind not in "biufc":
        raise TypeError(f"{name} must be a number or an array of them; got {reprlib.repr(value)}")
    if np.ma.is_masked(value):
        raise ValueError(f"{name} has masked entries; leave them out, or fill them")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} holds NaN or infinity")
    return array.astype(complex if array.dtype.kind == "c" else float, copy=False)


class Derivative(ABC):
    """The past of y: its last p values, and the last p states of each pole, the newest first.

    All are flattened: `_last` has the shape (p, components), and `_u` (p, poles, components).
    """

    # The single numbers that every checkpoint of this class holds.
    _REQUIRED: ClassVar[tuple[str, ...]]

    def __init__(self, gamma: Array, eta: Array, y0: ArrayLike, p: int) -> None:
        y0 = _finite("y0", y0)
        self._hold(
            gamma.copy(), eta.copy(), np.array([y0] * p), np.zeros((p, len(eta), y0.size), y0.dtype)
        )

    def _hold(self, gamma: Array, eta: Array, last: Array, u: Array) -> None:
        self._gamma, self._eta, self._u, self._p = gamma, eta, u, len(last)
        self._shape, self._last = last.shape[1:], last.reshape(len(last), last[0].size)
        rows = _BLOCK // (last[0].size + 1) + 1
        self._blocks = [  # of poles and of components
            (slice(j, j + rows), slice(i, i + _BLOCK))
            for i in range(0, last[0].size, _BLOCK)
            for j in range(0, len(eta), rows)
        ]
        self._is_half_updated = False  # `advance` sets this while it changes the past

    @property
    def n_poles(self) -> int:
        """The number of poles that hold the past."""
        return len(self._eta)

    @abstractmethod
    def _numbers(self) -> dict[str, float]:
        """Return the single numbers of a checkpoint, by their keys."""

    @abstractmethod
    def _resume(self, numbers: Mapping[str, Any]) -> None:
        """Take such numbers, once the poles are in place."""

    def state(self) -> Data:
        """Return a checkpoint: a copy of all that the object holds, as arrays for `numpy.savez`."""
        self._refuse_half_update()
        arrays = {
            "gamma": self._gamma,
            "eta": self._eta,
            "last_values": self._last.reshape(self._p, *self._shape),
            "pole_states": self._u,
        }
        whole = {"format_version": _FORMAT_VERSION, **arrays, **self._numbers()}
        return {key: np.array(value) for key, value in whole.items()}

    @classmethod
    def from_state(cls, state: Mapping[str, ArrayLike]) -> Self:
        """Return an object that continues from a checkpoint, such as `numpy.load` returns."""
        if not isinstance(state, Mapping):
            raise TypeError(f"state must map names to arrays, as numpy.load does; got {state!r}")
        if (version := np.asarray(state.get("format_version", 1))) > _FORMAT_VERSION:
            raise ValueError(f"the checkpoint has the newer format {version}; upgrade the package")
        keys = "gamma", "eta", "last_values", "pole_states"
        if missing := [k for k in ("format_version", *keys, *cls._REQUIRED) if k not in state]:
            raise ValueError(f"this is no checkpoint of {cls.__name__}: it lacks {missing}")
        gamma, eta, last, u, *_ = (
            np.array(_finite(f"the checkpoint's {key}", state[key]), order="C")
            for key in (*keys, *cls._REQUIRED)
        )
        if u.shape != (len(last), len(gamma), last[0].size) or eta.shape != gamma.shape:
            raise ValueError("the checkpoint is damaged: the shapes of its arrays do not agree")
        new = cls.__new__(cls)
        new._hold(gamma, eta, last, u)
        new._resume(state)
        return new

    def __copy__(self) -> Self:
        return copy.deepcopy(self)  # two objects that shared one past would spoil each other

    def _accepted(self, y: ArrayLike) -> Array:
        """Return a new y, checked and flat. The first complex one makes the past complex too."""
        y = _finite("y", y)
        if y.shape != self._shape:
            raise ValueError(f"y must have the shape of y0, {self._shape}; got {y.shape}")
        if y.dtype.kind == "c":
            self._u, self._last = (np.asarray(past, complex) for past in (self._u, self._last))
        return y.ravel()

    def _refuse_half_update(self) -> None:
        if self._is_half_updated:
            raise RuntimeError(
                "A call of advance was interrupted, and has left the past half updated. Restart "
                "from a checkpoint that was taken before that call"
            )
