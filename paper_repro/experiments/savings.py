"""The memory and time that the paper's method saves, on Nigmatullin's equation at alpha = 1/2."""

import numpy as np

from paper_repro.arrays import Data
from paper_repro.benchmark import probes
from paper_repro.benchmark.row import Run
from paper_repro.benchmark.solvers import PAPERS_METHOD
from paper_repro.benchmark.table import Table
from paper_repro.extensions.distance_ratio import poles_needed
from paper_repro.methods.gauss_jacobi import GaussJacobi

_SOLVERS = ("FBDF1", "order 1", PAPERS_METHOD, "own loop")
# In seconds: the limit of one solve, and how long a quick one is repeated for its best time.
_TIME_LIMIT = 600
_REPEAT_TIME = 1


def compute(n_points: int, n_steps: list[int]) -> Data:
    """Return a row of the benchmark's table for each N and solver, with the paper's method's k."""
    table, poles = Table(_TIME_LIMIT, _REPEAT_TIME), [poles_needed(0.5, n) for n in n_steps]
    for n, k in zip(n_steps, poles, strict=True):
        for solver in _SOLVERS:
            run = Run("line", n_points, solver, n, history=GaussJacobi(k))
            table.add("savings", run, probes.allocation)
    return table.data() | {"k": np.repeat(poles, len(_SOLVERS))}
