"""The benchmark's tables and figures, from made-up rows."""

import json
import math

import numpy as np
import pytest

from paper_repro.benchmark import scorecard
from paper_repro.benchmark.row import Row, to_columns
from paper_repro.plots import benchmark_panels, extra_benchmark_precision, extra_benchmark_tolerance

SINGLE = {"time_limit": np.array(40), "machine": np.array("M"), "versions": np.array("V")}


def row(series, problem, solver, n_steps, seconds, status="ok", size=1, **more):
    return Row(series, status, problem, size, solver, n_steps, seconds=seconds, **more)


@pytest.fixture
def first_release():
    """A table with the columns that the first release wrote."""
    rows = [
        row("sweep", "brusselator", "order 2", 100, 1.0),
        row("sweep", "brusselator", "order 1", 100, 1.0),
        row("sweep", "brusselator", "pycaputo Trapezoidal", 100, 30.0),
        row("sweep", "brusselator", "pycaputo BackwardEuler", 100, 30.0, "unstable"),
        *(row("sweep", "fokker_planck", s, 100, 1.0) for s in ("order 1", "order 2")),
        row("sweep", "fokker_planck", "pycaputo Trapezoidal", 100, 30.0),
        row("sweep", "fokker_planck", "pycaputo BackwardEuler", 100, math.nan, "time limit"),
        row("matched", "brusselator", "order 3", 50, 0.5),
        *(row("long", "brusselator", "order 2", n, n / 100) for n in (100, 1000)),
    ]
    data = to_columns(rows) | SINGLE | {"error": np.full(len(rows), 0.5)}
    return {
        name: array
        for name, array in data.items()
        if name not in ("rtol", "largest_error", "score")
    }


LADDERS = [
    row("test set", "a", "adaptive", 0, 0.02, rtol=1e-8, largest_error=1e-9, score=1e-9),
    row("test set", "a", "adaptive", 0, 0.01, rtol=1e-2, largest_error=1e-3, score=1e-3),
    row("test set", "a", "order 2", 10, 0.001, largest_error=1e-1, score=1e-1),
    row("test set", "a", "order 2", 1000, 0.1, largest_error=1e-5, score=1e-5),
    row(
        "test set", "a", "pycaputo Trapezoidal", 10, 0.001, "unstable", largest_error=1e9, score=1e9
    ),
    row("test set", "a", "fodeint Euler", 10, math.nan, "unsupported"),
]


def test_the_scorecard_of_the_first_release_says_why_a_solver_has_no_time(first_release):
    assert "| pycaputo BackwardEuler | unstable | over 40 s |" in scorecard.markdown(first_release)


def test_the_time_to_an_error_is_interpolated_and_never_extrapolated():
    data = to_columns(LADDERS) | SINGLE | {"titles": np.array(json.dumps({"a": "A"}))}
    assert [line for line in scorecard.markdown(data).splitlines() if line[:4] == "| A "] == [
        "| A | 10 | **3.2** | n/a | n/a | - | n/a |",
        "| A | **11** | 32 | n/a | n/a | - | n/a |",
        "| A | **18** | - | n/a | n/a | - | n/a |",
    ]
    (ax,) = extra_benchmark_precision.draw(data).axes
    assert [np.isfinite(line.get_ydata()).sum() for line in ax.lines] == [2, 2]
    (ax,) = extra_benchmark_tolerance.draw(data).axes
    assert ax.lines[1].get_xydata().tolist() == [[1e-8, 1e-9], [1e-2, 1e-3]]


def test_figure_names_the_solvers_that_have_no_point(first_release):
    problems = ["brusselator", "fokker_planck"]
    figure = benchmark_panels.draw_sweeps(first_release, "seconds", "error", problems)
    assert "unstable at some $N$: BackwardEuler" in figure.axes[0].get_title()
    assert "over 40 s from $N=100$: BackwardEuler" in figure.axes[1].get_title()
