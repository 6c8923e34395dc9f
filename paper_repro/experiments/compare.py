"""One solver on one test problem, for the target `compare`."""

import math

from paper_repro.arrays import Data
from paper_repro.benchmark import reference_solve
from paper_repro.benchmark.ladder import climb
from paper_repro.benchmark.row import PAPERS_HISTORY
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
    n_poles: int = PAPERS_HISTORY.k,
    tau: float | str = "hat",
    judge_file: str = "",
) -> Data:
    """Return the rows of a solver. A file is empty for a solver or a problem of ours."""
    if judge_file:
        reference_solve.use(problem_file, judge_file)
    table = Table(time_limit, repeat_time)
    seconds = math.inf if solver == "adaptive" else enough_time
    history = GaussJacobi(n_poles, None if tau == "hat" else float(tau))
    climb(table, problem, solver, tolerances, steps, seconds, file, problem_file, history)
    return table.data()
