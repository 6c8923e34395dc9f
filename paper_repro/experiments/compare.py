"""One solver on one test problem, for the target `compare`."""

import math
from typing import Any

from paper_repro.arrays import Data
from paper_repro.benchmark.ladder import climb
from paper_repro.benchmark.table import Table
from paper_repro.methods.gauss_jacobi import GaussJacobi


def compute(
    solver: str,
    file: str,
    problem: str,
    tolerances: list[float],
    steps: list[int],
    enough_time: float,
    time_limit: float,
    repeat_time: float,
    problem_file: str = "",
    n_poles: int = 12,
    tau: float | str = "hat",
) -> Data:
    """Return the rows of a solver. A file is empty for a solver or a problem of ours."""
    table = Table(time_limit, repeat_time)
    seconds = math.inf if solver == "adaptive" else enough_time
    history = GaussJacobi(n_poles, None if tau == "hat" else float(tau))
    more: dict[str, Any] = {"problem_file": problem_file, "history": history}
    climb(table, problem, solver, tolerances, steps, seconds, file, **more)
    return table.data()
