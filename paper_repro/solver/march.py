"""The marching loop."""

from collections.abc import Iterator, Sequence

import numpy as np

from paper_repro.arrays import Array
from paper_repro.solver.grid import Grid
from paper_repro.solver.history import PREDICTOR_DEPTH, History
from paper_repro.solver.newton import Newton
from paper_repro.solver.starting import StartingTerm


def march(
    grid: Grid,
    y0: Array,
    history: History,
    newton: Newton,
    known: Sequence[Array] = (),
    terms: Sequence[StartingTerm] = (),
) -> Iterator[Array]:
    """Yield y_1 .. y_N of equation (fbdfc), the first of which may be `known` already."""
    lag = history.lag / (1 - history.lag) if history.lag.any() else None
    rows, n_known = list(history.rows), len(known)
    y = base = y0
    for first in range(1, grid.n_steps + 1, len(rows)):
        history.open_block(first, terms)
        times = grid.times(first, min(first + len(rows) - 1, grid.n_steps)).tolist()
        for i, t in enumerate(times):
            if lag is None:
                base = y - history.sums[i]()
            else:  # the last step's y - base is its c g, which the Adams method needs again
                base = y - history.sums[i]() + lag * (y - base)
            if first + i <= n_known:
                new = known[first + i - 1]
            else:
                guess = y + history.predictors[i][min(newton.smooth_steps, PREDICTOR_DEPTH)]()
                new = newton.solve(t, base, guess, y)
            np.subtract(new, y, rows[i])
            y = new
            yield y
