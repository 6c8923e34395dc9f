"""The sum over past steps: step by step inside a block, and by a store beyond it."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from paper_repro.arrays import Array
from paper_repro.extensions.approximation_error import HasPoles
from paper_repro.solver.uniform.older_steps import build_store
from paper_repro.solver.uniform.plan import Plan
from paper_repro.solver.uniform.starting_term import StartingTerm

PREDICTOR_DEPTH = 4


def _block_length(plan: Plan, size: int) -> int:
    """Return the number of steps in a block, for a system of this size.

    A step reads half a block on average. Closing a block costs a few dozen array calls, and a pass
    over the store. So small systems and large stores want long blocks. In a large system with one
    state for each pole, the block itself is much of the memory.
    """
    if size <= 256:
        return 64
    if any(scheme.bdf_order > 1 for scheme in plan.schemes):
        return 32
    if size < 10_000 or not isinstance(plan.history, HasPoles):
        return 16
    return max(8, *map(len, plan.exponents.values()))  # the opening steps must fit in one block


def _for_components(values: Array, group: Array) -> Array:
    """Return the value of each component's scheme. A value that all share is stored once."""
    return np.broadcast_to(values, group.shape) if len(values) == 1 else values[group]


class RecentSteps:
    """The known part of each step's equation, for all components.

    Row i of the block first holds what older blocks and the starting term add to step i, and is
    then overwritten with that step's increment. One product with `rows[: i + 1]` is thus the whole
    sum.

    Attributes
    ----------
    rows : ndarray, shape (block, size)
    sums : list of callables
        `sums[i]()` is the sum for row i, divided by kappa_0.
    predictors : list of lists of callables
        `predictors[i][d]()` extrapolates increment i from the d before it.
    c, lag : ndarray, shape (size,)
        The factors of the new and of the last value of g in a step, M y = base + c g. `lag` is
        relative to c, and is None for an FBDF.
    """

    def __init__(self, plan: Plan, y0: Array) -> None:
        schemes, grid, block = plan.schemes, plan.grid, _block_length(plan, len(y0))
        self._stores = [
            (columns, build_store(plan.history, scheme, grid.n_steps, block, y0[columns]))
            for scheme, columns in schemes.items()
        ]
        self.n_poles = max(store.n_poles for _, store in self._stores)
        self._buffer = np.zeros((PREDICTOR_DEPTH + block, len(y0)), y0.dtype)
        self.rows = self._buffer[PREDICTOR_DEPTH:]

        group = np.empty(len(y0), int)
        for index, columns in enumerate(schemes.values()):
            group[columns] = index
        kappa = np.column_stack([store.kappa[:block] for _, store in self._stores])
        alpha, lag = np.array([(s.alpha, s.lag) for s in schemes]).T
        self.c = _for_components(grid.h**alpha * (1 - lag) / kappa[0], group)
        self.lag = _for_components(lag / (1 - lag), group) if lag.any() else None

        kernel = (np.vstack([kappa[:0:-1], np.ones(len(schemes))]) / kappa[0]).astype(y0.dtype)
        product: Callable[..., Array]
        if len(schemes) == 1:
            product, kernel = np.ndarray.dot, kernel[:, 0]
        else:
            product, kernel = partial(np.einsum, "js,js->s"), kernel[:, group]
        self.sums: list[Callable[[], Array]] = [
            partial(product, kernel[-i:], self.rows[:i]) for i in range(1, block + 1)
        ]

        extrapolations = [
            np.array([-((-1) ** j) * math.comb(depth, j) for j in range(depth, 0, -1)], y0.dtype)
            for depth in range(PREDICTOR_DEPTH + 1)
        ]
        self.predictors = [
            [partial(weights.dot, self._buffer[i - len(weights) : i]) for weights in extrapolations]
            for i in range(PREDICTOR_DEPTH, len(self._buffer))
        ]

    def open_block(self, first: int, terms: Sequence[StartingTerm]) -> None:
        """Prepare the rows for the block that begins at step `first`."""
        if first == 1:
            self._buffer[:] = 0
        else:
            self._buffer[:PREDICTOR_DEPTH] = self._buffer[-PREDICTOR_DEPTH:]
            for columns, store in self._stores:
                self.rows[:, columns] = store.advance(self.rows[:, columns])
        for term in terms:
            self.rows[:, term.columns] += term.values(first, len(self.rows))
