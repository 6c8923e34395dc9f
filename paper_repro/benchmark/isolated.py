"""Runs each measurement alone, in a process of its own, under a time limit."""

import time
import traceback
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from typing import Any

from paper_repro.benchmark import cases, probes, solvers
from paper_repro.benchmark.row import Run
from paper_repro.problems.problem import Problem
from paper_repro.user_files import cause_of
from paper_repro.worker import Worker

Result = dict[str, Any]
Probe = Callable[[probes.Solve, Problem], Result]

CRASH: Result = {"status": "failed", "cause": "its process ended"}
# A user's solver may compile itself in its first call. If that is quicker than this, it gets
# a second.
_COMPILE_TIME = 10


def collect(
    produce: Callable[..., Iterator[Any]],
    args: tuple[Any, ...],
    time_limit: float,
    fork: bool = True,
) -> tuple[list[Any], bool]:
    """Return what a generator yields in a new worker, and whether that crashed."""
    with closing(Worker(fork)) as worker:
        items, ending = worker.collect(produce, args, time_limit)
    return items, ending == "crashed"


def failure(error: BaseException) -> Result:
    """Return the result of a solver that has raised an error."""
    if isinstance(error, NotImplementedError):
        return {"status": "unsupported"}
    return {"status": "failed", "cause": cause_of(error)}


def _observe(run: Run, solver: solvers.Solver, problem: Problem, probe: Probe) -> Result:
    try:
        own = replace(problem, y0=problem.y0.copy())  # a solver may write to it
        result = probe(lambda problem: solver(problem, run), own)
    except (Exception, SystemExit) as error:
        if run.file or run.problem_file:
            traceback.print_exc()
        return failure(error)
    if "outputs" in result:
        result["outputs"] = cases.as_outputs(result["outputs"], problem)
        return result if result["outputs"] else {"status": "wrong shape"}
    return result


def _rounds(runs: Sequence[Run], probe: Probe, repeat_time: float) -> Iterator[Result]:
    """Yield an empty result when ready, and then that of each run, round after round."""
    warnings.simplefilter("ignore")  # an explicit method overflows on a stiff problem
    work = [(run, solvers.solver_of(run), cases.problem_of(run)) for run in runs]
    for run, solver, _ in work:
        if not run.file and run.solver in solvers.SOLVERS:
            with suppress(Exception):
                solver(cases.build("relaxation", 1), run._replace(n_steps=min(run.n_steps, 64)))
    yield {}
    began, patience = time.monotonic(), _COMPILE_TIME if runs[0].file else 0
    while True:
        results = []
        for each in work:
            results.append(_observe(*each, probe))
            yield results[-1]
        if all("status" in r for r in results) or time.monotonic() - began >= max(
            repeat_time, patience
        ):
            return
        patience = 0


def measure(
    runs: Sequence[Run],
    probe: Probe,
    time_limit: float,
    repeat_time: float = 0,
    fork: bool = True,
) -> list[list[Result]]:
    """Return the results of each run, or an empty list if it passed the limit.

    The runs take turns until `repeat_time` is over, so that a busy moment slows them all.
    Without `fork`, their process is a new interpreter, which holds none of our memory.
    """
    args = runs, probe, repeat_time
    items, crashed = collect(_rounds, args, time_limit, fork)
    if crashed:
        return [[CRASH] for _ in runs]
    return [items[1 + index :: len(runs)] for index in range(len(runs))]
