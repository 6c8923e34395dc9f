"""The recursion (eta_j + a(zeta)) u_j = input, for all poles at once, in state-space form.

The state of a pole is u and its backward differences up to order p - 1. One step is

    state <- state + change @ state + entry * input.

Holding `change` apart from the identity keeps a pole of size 1e-9 from being rounded against 1,
which over N steps would cost N units of round-off.
"""

import math

import numpy as np

from paper_repro.arrays import Array
from paper_repro.methods.bdf import difference_form


class PoleRecursion:
    """The one-step maps of k poles for the BDF of order p.

    Attributes
    ----------
    change : ndarray, shape (k, p, p)
        The transition matrices T, less the identity.
    entry : ndarray, shape (k, p)
        The states after a unit input.
    value, rate : ndarray, shape (p,)
        The rows that read u and b(zeta) u from a state.
    """

    def __init__(self, eta: Array, order: int) -> None:
        coefficients = difference_form(order).coef
        shifted = eta[:, None] + np.cumsum(coefficients)
        pivot = shifted[:, -1:]
        self.change = np.triu(np.ones((order, order)), 1) - (shifted[:, :-1] / pivot)[:, None, :]
        self.entry = np.repeat(1 / pivot, order, axis=1)
        self.value = np.eye(order)[0]
        self.rate = coefficients[1:]

    def change_over(self, steps: int) -> Array:
        """Return T^steps - I, for a power of two."""
        change = self.change
        for _ in range(steps.bit_length() - 1):
            change = _doubled(change)
        return np.asarray(change)

    def responses(self, count: int, stride: int = 1) -> Array:
        """Return the states 0, stride, 2 stride, ... steps after a unit input: (k, p, count)."""
        return _orbit(self.change_over(stride), self.entry, count)

    def readouts(self, rows: Array, count: int) -> Array:
        """Return rows T^0, rows T^1, ... for one row per pole, as shape (count, k p)."""
        return _orbit(self.change.transpose(0, 2, 1), rows, count).reshape(-1, count).T

    def series(self, rows: Array, n: int) -> Array:
        """Return what `rows` read, summed over the poles, 0 .. n steps after a unit input."""
        # Step i * width + j is readout j times response i: one matrix product gives them all.
        width = 1 << math.isqrt(n).bit_length()
        count = n // width + 1
        coarse = self.responses(count, width).reshape(-1, count)
        return np.asarray(coarse.T @ self.readouts(rows, width).T).ravel()[: n + 1]


def _doubled(change: Array) -> Array:
    """Return T^2 - I from T - I."""
    return np.asarray(2 * change + change @ change)


def _orbit(change: Array, start: Array, count: int) -> Array:
    """Return T^j start for j < count along a new last axis, by repeated doubling."""
    orbit = start[:, :, None]
    while orbit.shape[2] < count:
        orbit = np.concatenate([orbit, orbit + change @ orbit], axis=2)
        change = _doubled(change)
    return orbit[:, :, :count]
