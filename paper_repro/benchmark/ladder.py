"""One solver on one test problem, with ever more effort. `compare` and `benchmark` share this."""

import sys
import time
from collections.abc import Iterator
from typing import Any

from paper_repro import user_files
from paper_repro.benchmark import cases, isolated, solvers
from paper_repro.benchmark.row import PAPERS_HISTORY, Run
from paper_repro.benchmark.table import Table
from paper_repro.methods.gauss_jacobi import GaussJacobi

SERIES = "test set"


def climb(
    table: Table,
    problem: str,
    solver: str,
    tolerances: list[float],
    steps: list[int],
    seconds: float,
    file: str = "",
    problem_file: str = "",
    history: GaussJacobi = PAPERS_HISTORY,
) -> None:
    """Add runs at ever tighter tolerances, or with ever more steps, until one takes `seconds`.

    The last three arguments are those of `Run`.
    """
    size = 1 if problem_file else cases.size_of(problem)
    run = Run(
        problem, size, solver, whole=True, file=file, problem_file=problem_file, history=history
    )
    try:
        table.describe(run)
    except user_files.InterfaceError as error:
        sys.exit(str(error))
    kind = (
        _kind_in_file(run, table) if file else "rtol" if solver in solvers.ADAPTIVE else "n_steps"
    )
    efforts: list[Any] = sorted(tolerances, reverse=True) if kind == "rtol" else steps
    for effort in efforts if kind else ():
        began = time.monotonic()
        row = table.add(
            SERIES, run._replace(**{str(kind): effort}), repeats=0.3 if kind == "rtol" else 0.1
        )
        # A run that fails has no time of its own.
        spent = row.seconds if row.seconds > 0 else (time.monotonic() - began) / 4
        if spent > seconds or row.status in ("time limit", "unsupported"):
            break


def _loaded(file: str) -> Iterator[Any]:
    try:
        yield user_files.load(file)[1]
    except user_files.InterfaceError as error:
        yield error
    except (Exception, SystemExit) as error:
        yield isolated.failure(error)


def _kind_in_file(run: Run, table: Table) -> str | None:
    """Return what the file's solver takes, or add a row that says why the file does not run."""
    found, crashed = isolated.collect(_loaded, (run.file,), table.time_limit)
    if found and isinstance(found[0], str):
        return found[0]
    if found and isinstance(found[0], user_files.InterfaceError):
        sys.exit(str(found[0]))
    table.add_results(SERIES, run, [isolated.CRASH] if crashed else found)
    return None
