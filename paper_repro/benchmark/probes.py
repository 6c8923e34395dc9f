"""Ways to observe one solve. Each returns some of the benchmark's columns."""

import resource
import sys
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path
from typing import Any

from paper_repro.arrays import Array
from paper_repro.problems.problem import Problem

Solve = Callable[[Problem], tuple[Array, Array]]


def timing(solve: Solve, problem: Problem) -> dict[str, Any]:
    """Return the time, set-up included, and the outputs."""
    start = time.perf_counter()
    outputs = solve(problem)
    return {"seconds": time.perf_counter() - start, "outputs": outputs}


def allocation(solve: Solve, problem: Problem) -> dict[str, Any]:
    """Return the peak of the memory that the solve allocates. Tracing makes it slow."""
    tracemalloc.start()
    solve(problem)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return {"traced_mb": peak / 1e6}


def footprint(solve: Solve, problem: Problem) -> dict[str, Any]:
    """Return the time, and the process's peak memory."""
    return timing(solve, problem) | {"process_mb": _process_peak() / 1e6}


def _process_peak() -> int:
    status = Path("/proc/self/status")
    if status.exists():  # Linux's ru_maxrss includes the peak of the parent process
        return 1024 * int(status.read_text().partition("VmHWM:")[2].split()[0])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak * (1 if sys.platform == "darwin" else 1024)
