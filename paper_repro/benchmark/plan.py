"""Which solves are measured."""

import math
from itertools import product
from typing import Any

from paper_repro.arrays import Data
from paper_repro.benchmark import peers, probes, recordings
from paper_repro.benchmark.isolated import Probe, measure
from paper_repro.benchmark.ladder import climb
from paper_repro.benchmark.row import Run, select
from paper_repro.benchmark.table import Table

_TRAPEZOIDAL = ("pycaputo Trapezoidal", "pycaputo Trapezoidal, graded")
_BEST_PEERS = (*_TRAPEZOIDAL, "pycaputo ExplicitTrapezoidal", "fodeint Euler")
_ON_TEST_SET = ("order 2", "order 3", "Gauss-Jacobi", *_BEST_PEERS)
_IN_SWEEPS = (
    *("order 1", "order 2", "order 3", "order 2, FullHistory"),
    *("pycaputo BackwardEuler", "pycaputo PECE", *_BEST_PEERS),
)
# Tracing allocations is slow, so a sweep does not trace a solve that takes more seconds than this.
_SLOWEST_TRACED = 8.0


def work_and_precision(
    table: Table, name: str, tolerances: list[float], steps: list[int], seconds: float
) -> None:
    """Run every solver on a test problem, with more steps until one solve takes `seconds`."""
    climb(table, name, "adaptive", tolerances, steps, math.inf)
    # On a long problem, the others get about the time that adaptive steps need.
    times = [row.seconds for row in select(table.rows, problem=name, status="ok")]
    climb(table, name, "odeint on poles", tolerances, steps, max([2 * seconds, *times]))
    seconds = max(seconds, min(times, default=0) / 3)
    for solver in _ON_TEST_SET:
        climb(table, name, solver, tolerances, steps, seconds)


def sweep(table: Table, problem: str, size: int, steps: list[int], *more: Probe) -> None:
    """Run every solver at every N. One that passed the limit is not given a larger N."""
    # pycaputo's time grows like N^2, so only one of its methods gets the largest N.
    main = "pycaputo BackwardEuler" if problem == "fokker_planck" else _TRAPEZOIDAL[0]
    for solver in _IN_SWEEPS:
        is_late, is_spared = False, solver.startswith("pycaputo") and solver != main
        for n in steps[: max(len(steps) - is_spared, 1)]:
            run = Run(problem, size, solver, n)
            if is_late:
                row = table.add_results("sweep", run, [])
            else:
                row = table.add("sweep", run, *more, slowest_probed=_SLOWEST_TRACED)
            is_late = row.status == "time limit"


def large_systems(table: Table, points: list[int], n_steps: int) -> None:
    """Run both steppers on systems that are too large for the peers, and for a reference."""
    for size in points:
        _in_new_process(table, "large", Run("fokker_planck", size, "order 2", n_steps))
        _in_new_process(table, "large", Run("fokker_planck", size, "adaptive", rtol=1e-6))


def _in_new_process(table: Table, series: str, run: Run) -> None:
    """Time a run in a process that holds nothing else, so that its peak memory counts."""
    (results,) = measure([run], probes.footprint, table.time_limit, 8 * table.repeat_time, False)
    table.add_results(series, run, results, errors=())


def in_space(table: Table, series: str, problem: str, side: int) -> None:
    """Run both steppers on a problem in two or three dimensions."""
    runs = [Run(problem, side, "order 3", 200), Run(problem, side, "adaptive", rtol=1e-6)]
    table.add_in_turns(series, runs, 8)


def with_a_mass(table: Table, sides: list[int]) -> None:
    """Run finite elements with their own mass matrix and a lumped one."""
    for side, problem in product(sides, ("consistent_mass", "lumped_mass")):
        _in_new_process(table, "elements", Run(problem, side, "adaptive", rtol=1e-6))


def linear_responses(table: Table, count: int, more: list[int]) -> None:
    """Set `forced_response` and a whole fit beside `solve_fde`, and give it longer recordings."""
    solvers = "solve_fde", "forced_response", "curve_fit", "curve_fit, direct script"
    for name in recordings.JITTER:
        table.add_in_turns("recording", [Run(name, count, s, rtol=1e-6) for s in solvers], 40)
    for name, size in product(recordings.JITTER, more):
        # The exact sum of so many ramps would lose more digits than the result does.
        run = Run(name, size, "forced_response", rtol=1e-6)
        table.add("long recording", run, probes.allocation, repeats=8, errors=())


def compute(part: str, time_limit: float, repeat_time: float, **keys: Any) -> Data:
    """Return the rows of one part or test problem. `keys` are those of the configuration."""
    peers.require()
    table = Table(time_limit, repeat_time)
    match part:
        case "sweep_relaxation":
            sweep(table, "relaxation", 1, keys["relaxation_steps"])
        case "sweep_brusselator":
            sweep(table, "brusselator", 1, keys["brusselator_steps"])
        case "sweep_fokker_planck":
            size, steps = keys["fokker_planck_points"], keys["fokker_planck_steps"]
            sweep(table, "fokker_planck", size, steps, probes.allocation)
        case "sweep_subdiffusion":
            sweep(table, "subdiffusion", keys["subdiffusion_side"], keys["subdiffusion_steps"])
        case "large":
            large_systems(table, keys["large_points"], keys["large_steps"])
        case "space":
            in_space(table, "plane", "subdiffusion", keys["large_side"])
            in_space(table, "cube", "heat", keys["heat_side"])
        case "elements":
            with_a_mass(table, keys["element_sides"])
        case "allen_cahn":
            in_space(table, "nonlinear", "allen_cahn", keys["allen_cahn_side"])
        case "recordings":
            linear_responses(table, keys["fit_samples"], keys["long_samples"])
        case _:
            efforts = keys["tolerances"], keys["test_set_steps"], keys["test_set_time"]
            work_and_precision(table, part, *efforts)
    return table.data()
