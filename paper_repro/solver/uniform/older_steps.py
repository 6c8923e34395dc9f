"""What the blocks of steps already taken contribute to the next block.

The scheme is written on increments: sum_j kappa_(n-j) (y_j - y_(j-1)) = h^alpha g_n, where kappa
are the partial sums of the weights. This is (36) summed by parts. The weights themselves
nearly sum to zero, and using them would cost a factor N^alpha in round-off.

A store has `kappa`, at least one block of it; `nbytes`, the size of the past that it stores; and
`advance`, which overwrites the increments of one block with the contributions to the next.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from paper_repro.arrays import Array
from paper_repro.extensions.approximation_error import HasPoles
from paper_repro.methods.bdf import bdf_power
from paper_repro.methods.pole_recursion import PoleRecursion
from paper_repro.methods.rational import RationalMethod, summed_weights
from paper_repro.solver.core.capacity import require_memory
from paper_repro.solver.uniform.scheme import Scheme
from paper_repro.solver.uniform.stored_steps import FullHistory, ShortMemory

HistoryChoice = HasPoles | FullHistory | ShortMemory

# Components advanced together: few enough that the temporaries stay in cache.
_CHUNK = 1024


class PoleStore:
    """The past as p numbers for each pole and component."""

    def __init__(self, method: RationalMethod, block: int, like: Array) -> None:
        recursion = PoleRecursion(method.eta, method.order)
        self.n_poles = len(method.eta)
        self.kappa = summed_weights(method, block)
        self._change = recursion.change_over(block)
        self._gather = recursion.responses(block).reshape(-1, block)[:, ::-1].copy()
        self._scatter = recursion.readouts(np.outer(method.gamma, recursion.rate), block + 1)[1:]
        what = f"history, with {self.n_poles} poles,"
        self.nbytes = len(self._gather) * like.nbytes
        require_memory(self.nbytes, what, "Use fewer poles or a lower order")
        self._states = [
            np.zeros((self.n_poles, method.order, len(like[i : i + _CHUNK])), like.dtype)
            for i in range(0, len(like), _CHUNK)
        ]

    def advance(self, block: Array) -> Array:
        """Absorb a block of increments, and return it overwritten with the contributions."""
        for index, state in enumerate(self._states):
            columns = block[:, index * _CHUNK : (index + 1) * _CHUNK]
            state += self._change @ state if state.shape[1] > 1 else self._change * state
            flat = state.reshape(-1, state.shape[2])
            flat += self._gather @ columns
            np.matmul(self._scatter, flat, out=columns)
        return block


class WindowStore:
    """The past as the last `length` increments, and the sum of the older ones.

    Dropping the weights beyond omega_length makes kappa constant from there on.
    """

    n_poles = 0

    def __init__(self, scheme: Scheme, length: int, block: int, like: Array) -> None:
        rows = length + block
        what = f"history, with {length} past steps,"
        require_memory(rows * (like.nbytes + 8 * (block + 4)), what, "Use history=Compressed()")
        kappa = bdf_power(scheme.alpha, length, scheme.bdf_order, summed=True)
        self.kappa = np.pad(kappa, (0, 2 * block), mode="edge")
        self._recent = np.empty((rows, len(like)), like.dtype)
        self._older = np.zeros_like(like)
        self.nbytes = self._recent.nbytes
        self._count = 0

    def advance(self, block: Array) -> Array:
        """Absorb a block of increments, and return it overwritten with the contributions."""
        size, recent, count = len(block), self._recent, self._count
        if count + size > len(recent):
            self._older += recent[:size].sum(axis=0)
            count -= size
            recent[:count] = recent[size : size + count]
        recent[count : count + size] = block
        self._count = count = count + size
        toeplitz = sliding_window_view(self.kappa[count + size - 1 : 0 : -1], count)[::-1]
        np.matmul(np.ascontiguousarray(toeplitz), recent[:count], out=block)
        block += self.kappa[-1] * self._older
        return block


def build_store(
    history: HistoryChoice, scheme: Scheme, n_steps: int, block: int, like: Array
) -> PoleStore | WindowStore:
    """Return the store that `history` stands for, for states shaped `like`."""
    if not isinstance(history, HistoryChoice):
        raise TypeError(
            "history must be Compressed(tol), GaussJacobi(k, tau), BalancedTruncation(k), "
            f"Poles(gamma, eta), FullHistory() or ShortMemory(length); got {history!r}"
        )
    if scheme.alpha == 1:  # the BDF has p + 1 weights, and nothing to approximate
        return WindowStore(scheme, scheme.bdf_order, block, like)
    if isinstance(history, FullHistory):
        return WindowStore(scheme, n_steps, block, like)
    if isinstance(history, ShortMemory):
        return WindowStore(scheme, min(history.length, n_steps), block, like)
    return PoleStore(history.method(scheme.alpha, scheme.bdf_order, n_steps), block, like)
