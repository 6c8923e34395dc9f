"""The benchmark's machinery. No test here judges a time."""

import json

import numpy as np
import pytest

from paper_repro.benchmark import cases, peers, plan, probes
from paper_repro.benchmark.isolated import measure
from paper_repro.benchmark.row import Run, select
from paper_repro.benchmark.solvers import ADAPTIVE, SOLVERS
from paper_repro.benchmark.table import Table
from paper_repro.experiments import savings
from paper_repro.pipeline import npz
from paper_repro.pipeline.config.schema import resolve
from tests.project import ROOT

WITH_STEPS = [name for name in SOLVERS if name not in ADAPTIVE]


def error(run):
    if run.solver.split()[0] in peers.PACKAGES:
        pytest.importorskip(run.solver.split()[0])
    score = cases.largest_error if run.whole else cases.end_error
    return score(run, *SOLVERS[run.solver](cases.build(run.problem, run.size), run))


@pytest.mark.parametrize("solver", WITH_STEPS)
@pytest.mark.parametrize(("problem", "size"), [("relaxation", 1), ("subdiffusion", 2)])
def test_every_solver_converges_to_the_same_solution(solver, problem, size):
    coarse, fine = (error(Run(problem, size, solver, n)) for n in (50, 200))
    assert fine < min(coarse / 3, 1e-3)


@pytest.mark.parametrize(
    "name", ["oscillator", "bagley_torvik", "three_orders", "brusselator", "finite_elements"]
)
def test_pycaputo_is_given_the_same_equation(name):
    solver = "pycaputo Trapezoidal, graded"
    coarse, fine = (error(Run(name, 1, solver, n, whole=True)) for n in (120, 480))
    assert fine < min(coarse / 8, 5e-3)


@pytest.mark.parametrize(
    "name", ["stiff_pair", "pulse", "bagley_torvik", "two_towns", "nigmatullin", "finite_elements"]
)
def test_odeint_on_the_poles_follows_its_tolerance(name):
    for rtol in (1e-3, 1e-6):
        assert (
            error(Run(name, cases.size_of(name), "odeint on poles", rtol=rtol, whole=True))
            < 20 * rtol
        )


def test_the_heat_equation_in_three_dimensions():
    assert error(Run("heat", 5, "adaptive", rtol=1e-8)) < 1e-10


def test_pycaputo_gains_from_a_graded_mesh():
    solvers = "pycaputo Trapezoidal", "pycaputo Trapezoidal, graded"
    uniform, graded = (error(Run("relaxation", 1, solver, 1000)) for solver in solvers)
    assert (uniform, graded) == pytest.approx((1.0e-6, 4.5e-8), rel=0.05)


def test_the_largest_error_sees_the_start():
    run = Run("fast_relaxation", 1, "order 3", 2000, whole=True)
    t, y = SOLVERS[run.solver](cases.build(run.problem, 1), run)
    assert cases.largest_error(run, t, y) > 1000 * cases.largest_error(run, t[-1:], y[:, -1:])


def test_runs_take_turns_in_a_process_of_their_own():
    runs = [Run("relaxation", 1, "order 2", 500), Run("relaxation", 1, "adaptive", rtol=1e-8)]
    for run, (result,) in zip(runs, measure(runs, probes.timing, time_limit=60), strict=True):
        assert cases.end_error(run, *result["outputs"]) < (1e-6 if run.n_steps else 1e-8)


def test_a_solve_past_the_limit_is_stopped():
    assert measure([Run("brusselator", 1, "order 2", 10**9)], probes.timing, 0.05) == [[]]


def test_each_way_to_miss_has_its_status():
    pytest.importorskip("pycaputo")
    table = Table(time_limit=60, repeat_time=0)
    plan.work_and_precision(table, "two_towns", [1e-3], [120], seconds=60)
    table.add("test set", Run("delayed_decay", 1, "order 2", 120, whole=True))
    solvers = "adaptive", "order 2", "fodeint Euler"
    statuses = [[row.status for row in select(table.rows, solver=name)] for name in solvers]
    assert statuses == [["ok"], ["failed", "unsupported"], ["unstable"]]
    assert table.rows[0].largest_error < 1e-3


def test_no_peer_is_scored_on_a_constraint_that_it_cannot_take():
    with pytest.raises(NotImplementedError):
        error(Run("circuit", 1, "odeint on poles", rtol=1e-3, whole=True))


def test_all_ways_to_drive_a_linear_model_give_its_exact_output():
    table = Table(time_limit=60, repeat_time=0)
    plan.linear_responses(table, 60, [600])
    for row in select(table.rows, series="recording"):
        assert row.error < (0.1 if "script" in row.solver else 1e-6)
    assert [row.status for row in table.rows] == ["ok"] * 10


def test_probes_see_the_solver():
    problem = cases.build("fokker_planck", 1000)

    def solve(problem):
        return SOLVERS["order 1"](problem, Run("fokker_planck", 1000, "order 1", 100))

    assert probes.allocation(solve, problem)["traced_mb"] > 20 * problem.y0.nbytes / 1e6
    assert probes.footprint(lambda _: np.ones(25_000_000), problem)["process_mb"] > 200


@pytest.mark.slow
def test_savings_compares_four_solvers_of_one_accuracy(monkeypatch):
    monkeypatch.setattr(savings, "_REPEAT_TIME", 0)
    data = savings.compute(400, [1000])
    assert data["status"].tolist() == ["ok"] * 4
    assert data["error"] == pytest.approx(7.27e-5, rel=0.01)
    assert data["k"].tolist() == [9] * 4
    full, _, short, loop = data["traced_mb"]
    assert loop < short < full / 4


def test_the_readme_states_the_committed_saving():
    data, readme = npz.load(ROOT / "results/savings.npz"), (ROOT / "README.md").read_text()
    assert json.loads(str(data["parameters"])) == resolve({})["savings"]
    (full, _, short, _), seconds = data["traced_mb"][-4:], data["seconds"][-4:]
    assert f"{short:.1f} MB and {seconds[2]:.0f} s" in readme
    assert f"{full:.0f} MB and {seconds[0]:.0f} s" in readme
