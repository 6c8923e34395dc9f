"""The target `compare`, with solvers that are good and solvers that misbehave."""

import csv
import json
import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from paper_repro import GaussJacobi
from paper_repro.benchmark import cases, convergence, reference_solve, user_problems
from paper_repro.benchmark.comparison import comparison, spreadsheet
from paper_repro.benchmark.ladder import climb
from paper_repro.benchmark.row import Run, from_columns, select
from paper_repro.benchmark.table import Table
from paper_repro.pipeline import npz
from paper_repro.plots import compare
from paper_repro.problems import collection
from tests.latex import needs_latex, typeset
from tests.project import ROOT, Project

pytestmark = pytest.mark.slow

EULER, PROBLEM = re.findall(r"```py\n(.*?)```", (ROOT / "docs/compare.md").read_text(), re.DOTALL)
QUICK = "tolerances: 1e-4, steps: [120, 480], repeat_time: 0"
HEAD = """import os, time, numpy as np
def solve(problem, rtol):
    s = problem.solve(rtol=rtol)
    """


def scored(tmp_path, text, name="mine", time_limit=30):
    (tmp_path / f"{name}.py").write_text(text)
    table = Table(time_limit, repeat_time=0)
    climb(table, "brusselator", name, [1e-4], [120], 60, str(tmp_path / f"{name}.py"))
    return table


@pytest.mark.parametrize(
    ("ending", "status"),
    [
        ("problem.y0[:] = 0; return list(s.t), s.y.tolist()", "ok"),
        ("raise NotImplementedError", "unsupported"),
        ("raise KeyError('x')", "failed"),
        ("raise SystemExit", "failed"),
        ("os._exit(0)", "failed"),
        ("pass\nimport no_such_module", "failed"),
        ("return s.t, s.y * np.nan", "not finite"),
        ("return s.t, s.y.T", "wrong shape"),
        ("return s.t, s.y[0]", "wrong shape"),
        ("return s", "wrong shape"),
        ("return None", "wrong shape"),
        ("return s.t[:-9], s.y[:, :-9]", "stops early"),
        ("return s.t[[0, -1]], s.y[:, [0, -1]]", "too few times"),
        ("i = [0] * 50 + [-1]; return s.t[i], s.y[:, i]", "too few times"),
        ("i = (s.t < 3) | (s.t > 9); return s.t[i], s.y[:, i]", "too few times"),
        ("return s.t, s.y + 1e9", "unstable"),
    ],
)
def test_each_way_to_miss_has_its_status_and_no_score(tmp_path, ending, status):
    (row,) = scored(tmp_path, HEAD + ending).rows
    assert row.status == status
    assert (row.score < 1e-4) == (row.largest_error < 1e-4) == (status == "ok")


@pytest.mark.parametrize("ending", ["time.sleep(999)", "pass\ntime.sleep(999)"])
def test_a_solver_that_hangs_is_stopped(tmp_path, ending):
    (row,) = scored(tmp_path, HEAD + ending, time_limit=0.5).rows
    assert row.status == "time limit"


def test_a_file_with_the_wrong_interface_is_named(tmp_path):
    with pytest.raises(SystemExit, match=r"mine.py must define solve\(problem, n_steps\)"):
        scored(tmp_path, "def solve(problem, h): pass")


def test_returning_fewer_outputs_does_not_improve_a_score(tmp_path):
    table, fewer = Table(30, repeat_time=0), "return t[:: n_steps // 30], y[:, :: n_steps // 30]"
    for name, text in (("all", EULER), ("few", EULER.replace("return t, y", fewer))):
        (path := tmp_path / f"{name}.py").write_text(text)
        climb(table, "fast_relaxation", name, [], [1920], 60, str(path))
    every, few = table.rows
    assert every.largest_error > 10 * few.largest_error
    assert every.score == few.score == pytest.approx(few.largest_error)


def test_the_exact_value_at_the_start_does_not_count_for_a_common_time():
    run, t = Run("fast_relaxation", 1, "mine"), np.append(0, np.linspace(0.45, 5, 30))
    y = collection.reference(run.problem).solution(t)
    y[0, 1] += 0.25
    assert cases.score(run, t[::-1], y[:, ::-1]) == pytest.approx(0.25)


NAME = r'=_a|$\b$ #%&{~^}<é>--"λ'


@pytest.fixture
def oddly_named(tmp_path):
    table = scored(tmp_path, EULER)
    table.rows = [replace(row, solver=NAME, problem=NAME) for row in table.rows]
    return table.data() | {
        "titles": np.array(json.dumps({NAME: NAME})),
        "problem_notes": np.array("{}"),
    }


def test_a_name_stays_text(oddly_named):
    figure = compare.draw(oddly_named)
    figure.draw_without_rendering()
    (label,) = figure.legends[0].get_texts()
    assert label.get_text() == figure.axes[0].get_title() == NAME.replace("$", r"\$")
    escaped = r'=\_a\|\$\\b\$ \#%\&\{\~^\}\<é\>--"λ'
    for line in (f"| Problem | {escaped} |", f"### {escaped}: {escaped}"):
        assert line in comparison(oddly_named).splitlines()
    (row,) = csv.DictReader(spreadsheet(oddly_named).splitlines())
    assert row["solver"] == row["problem"] == f"'{NAME}"
    assert r"=\_a\(|\)\$\texttt{\char92}b\$ \#\%\&\{" in convergence.tex(oddly_named)


@needs_latex
def test_the_tex_compiles_whatever_the_names(oddly_named, tmp_path):
    assert "Table 1:" in typeset(convergence.tex(oddly_named), tmp_path)


def test_the_tables_say_which_runs_had_no_score(tmp_path):
    table = Table(30, repeat_time=0)
    (tmp_path / "euler.py").write_text(EULER)
    climb(
        table, "fast_relaxation", "euler", [], [30, 60, 1920, 3840], 60, str(tmp_path / "euler.py")
    )
    lines = comparison(table.data()).splitlines()
    assert f"| Fast relaxation | {table.rows[-1].score:.1e} |" in lines
    assert any(x.startswith("| Fast relaxation | euler | 30, 60 steps | unstable: ") for x in lines)
    assert "| 60 | no score: unstable |  |  |" in lines
    first, second = (line.split(" | ") for line in lines[-2:])
    assert (first[2], float(second[2])) == ("", pytest.approx(1, abs=0.05))


def own_problem(tmp_path, text, solver="order 2"):
    (path := tmp_path / "own.py").write_text(text, encoding="utf-8-sig", newline="\r\n")
    table = Table(30, repeat_time=0)
    climb(table, "own", solver, [1e-6], [120, 480], 60, problem_file=str(path))
    return table


@pytest.mark.parametrize("has_exact", [True, False])
def test_a_problem_of_ones_own(tmp_path, has_exact):
    table = own_problem(tmp_path, PROBLEM if has_exact else PROBLEM + "exact = None")
    assert convergence.observed_order(*table.rows) == pytest.approx(2, abs=0.1)
    for text in (comparison(table.data()), convergence.tex(table.data())):
        assert ("the judge is our adaptive solver at rtol 1e-" in text) != has_exact


@pytest.mark.parametrize(
    "text",
    [
        "y0 = 1j; alpha = [0.5]; fun = lambda t, y: 1j * y[0]; jac = lambda t, y: 1j",
        "y0 = (1, 2); alpha = [1.5, 0.5]; fun = lambda t, y: -y[::-1]; initial_derivatives = 0",
        "y0 = [0, 0]; alpha = 1; fun = lambda t, y: [y[1], 1 - y.sum()]; mass = [[1, 0], [0, 0]]",
        "y0 = 0; alpha = 0.5; fun = lambda t, y: 0 * y; exact = lambda t: 0 * t",
    ],
)
def test_problems_as_people_write_them(tmp_path, text):
    assert own_problem(tmp_path, f"t_end = 2\n{text}").rows[-1].score < 1e-4


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("del alpha, t_end", ": it lacks alpha, t_end"),
        ("1 / 0", r", line \d+: ZeroDivisionError"),
        ("raise SystemExit", r", line \d+: SystemExit"),
        ("fun = 3", ": fun must be a function"),
        ("fun = lambda t, y: [1, 2]", r": fun must return shape \(1,\)"),
        ("fun = lambda t, y: nothing", r", line \d+: NameError"),
        ("jac = np.eye(2)", r": jac must have shape \(1, 1\)"),
        ("y0 = [[1, 2], [3, 4]]", ": y0 must be a number or"),
        ("t_end = -1", ": t_end must be positive"),
        ("alpha = 1.5", ": A derivative of order 1.5 needs initial_derivatives"),
        ("exact = lambda t: t[:, None]", r": exact\(t\) must return shape \(components, times\)"),
        ("exact = lambda t: t + 1", ": exact gives .* at t = 0, but y0 is"),
        ("exact = None; fun = lambda t, y: 9 + y * y", ": .* cannot be the judge.*blows? up"),
    ],
)
def test_a_fault_in_a_problem_names_the_file_and_the_cause(tmp_path, change, words):
    with pytest.raises(SystemExit, match=rf"own\.py{words}"):
        own_problem(tmp_path, PROBLEM + change)


def test_the_target_takes_a_users_problem_and_reruns_a_changed_method(tmp_path):
    project = Project(tmp_path)
    (path := project.path / "my-problem $1.py").write_text(PROBLEM)

    def arguments(more=""):
        return "compare", "--config", f"compare={{problems: [kink, {path.name}], {more}{QUICK}}}"

    method = "gauss_jacobi: {n_poles: 20, tau: 0.2}, "
    project.run(*arguments(method))
    data = npz.load(project.path / "results/compare.npz")
    with (project.path / "results/compare.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    assert [*rows[0]] == [name for name in data if data[name].ndim]
    assert [float(row["score"]) for row in rows] == data["score"].tolist()
    assert {row["problem"] for row in rows} == {"kink", path.stem}
    assert "k = 20 poles and tau = 0.2" in (project.path / "results/compare.tex").read_text()
    (row,) = select(from_columns(data), problem="kink", solver="Gauss-Jacobi", n_steps=120)
    kink = collection.CASES["kink"]
    paper = kink.problem.solve(120, order=1, history=GaussJacobi(20, 0.2), starting_terms=0)
    assert row.score == pytest.approx(np.abs(paper.y - kink.exact(paper.t))[:, 4::4].max() / 1.25)

    own = {f"my%2Dproblem%20%241-{name}" for name in ("adaptive", "order%202", "Gauss-Jacobi")}
    own |= {"compare", "my%2Dproblem%20%241.reference"}
    assert project.planned(*arguments()) == {"kink-Gauss-Jacobi", *own}
    path.write_text(PROBLEM + "del fun")
    assert f"{path}: it lacks fun" in project.run(*arguments(method), ok=False)


def test_the_target_takes_solvers_that_work_and_that_fail(tmp_path):
    project = Project(tmp_path)
    (project.path / "my euler.py").write_text(EULER)
    (project.path / "other.py").write_text("from helper import solve")
    (project.path / "helper.py").write_text(HEAD + "raise KeyError('no luck')")
    config = f"compare={{solvers: [my euler.py, other.py], problems: [diethelm, pulse], {QUICK}}}"
    arguments = "compare", "-d", "out", "--config", config
    assert "Warning: other failed on diethelm: KeyError: 'no luck'" in project.run(*arguments)
    rows = from_columns(npz.load(project.path / "out/results/compare.npz"))
    coarse, fine = select(rows, solver="my euler", problem="diethelm")
    assert 0 < fine.largest_error < coarse.largest_error < 0.5
    assert [row.status for row in select(rows, solver="my euler", problem="pulse")] == [
        "unsupported"
    ]
    assert all(row.largest_error < 1e-4 for row in select(rows, solver="adaptive"))
    assert "| Pulse |" in (project.path / "out/results/compare.md").read_text()
    assert (project.path / "out/figures/compare.png").exists()


@pytest.mark.parametrize(
    ("value", "words"),
    [
        ("solvers: [absent.py]", "there is no file"),
        ("solvers: [adaptive.py]", "a second solver called 'adaptive'"),
        ("solvers: [broken.py]", "broken.py, line 1"),
        ("problems: [brusselater]", "among fast_relaxation"),
        ("problems: [absent.py]", "compare.problems names 'absent.py', but there is no file"),
        ("problems: [broken.py]", "broken.py, line 1"),
        ("gauss_jacobi: {tau: best}", "tau must be hat, or a number"),
    ],
)
def test_a_bad_request_gets_one_line(tmp_path, value, words):
    project = Project(tmp_path)
    (project.path / "adaptive.py").write_text(EULER)
    (project.path / "broken.py").write_text("def (")
    (line,) = project.run("compare", "--config", f"compare={{{value}}}", ok=False).splitlines()
    assert words in line


def test_a_reference_is_solved_once_within_its_limit_and_shows_its_progress(tmp_path):
    project = Project(tmp_path)
    text = "import time\nalpha, y0, t_end = 0.5, 1, 1\nfun = lambda t, y: time.sleep({}) or -y"
    (project.path / "own.py").write_text(text.format(0.05))
    call = "compare", "--config", f"compare={{problems: own.py, reference_time_limit: 6, {QUICK}}}"
    output = project.run(*call, ok=False)
    assert "The reference for own.py is at t = " in output
    assert re.search("passed the limit of 6 s.*compare.reference_time_limit", output)

    (project.path / "own.py").write_text(text.format(0))
    project.run(*call)
    (row,) = select(from_columns(npz.load(project.path / "results/compare.npz")), solver="adaptive")
    assert 0 < row.score < 1e-4


def test_a_kept_reference_is_not_solved_again(tmp_path, monkeypatch):
    path, kept = tmp_path / "own.py", tmp_path / "kept"
    path.write_text(PROBLEM + "del exact")
    kept.write_bytes(reference_solve.solve(str(path), 60))
    monkeypatch.setattr(user_problems, "_judged", None)
    reference_solve.use(str(path), str(kept))
    assert user_problems.load(str(path)).solution(np.array([0.5])) == pytest.approx(0.125)


@pytest.mark.parametrize(
    ("ending", "cause"),
    [("raise KeyError('x')", "KeyError: 'x'"), ("return 3", "did not return t")],
)
def test_the_cause_of_a_failure_is_in_the_summary_and_the_table(tmp_path, capsys, ending, cause):
    table = scored(tmp_path, HEAD + ending)
    assert re.search(f"Warning: mine failed on brusselator: .*{cause}", capsys.readouterr().out)
    assert cause in comparison(table.data())


def test_a_users_solver_or_problem_always_runs_again_and_ours_do_not(tmp_path):
    project = Project(tmp_path)
    (project.path / "s{x}.py").write_text(EULER)
    (project.path / "p.py").write_text(PROBLEM)
    keys = {"solvers": "s{x}.py", "problems": ["kink", "p.py"], "tolerances": 0.01, "steps": 30}
    call = "results/compare.npz", *project.config(compare=keys | {"repeat_time": 0})
    project.run(*call)
    on_p = {f"p-{name}" for name in ("adaptive", "order%202", "Gauss-Jacobi", "s%7Bx%7D")}
    assert project.planned(*call) == {*on_p, "p.reference", "kink-s%7Bx%7D", "compare"}


def test_timed_jobs_run_alone_with_several_jobs_allowed(tmp_path):
    project = Project(tmp_path)
    log = "\nimport os\nos.system(f'echo {os.getppid()} >>order; sleep 0.3')"
    (project.path / "mine.py").write_text(EULER + log)
    keys = {"solvers": "mine.py", "problems": ["kink", "diethelm"], "steps": [30, 60, 120]}
    pairs = (f"results/compare/{name}-mine.npz" for name in keys["problems"])
    project.run(*pairs, "--jobs", 2, *project.config(compare=keys | {"repeat_time": 0}))
    jobs = (project.path / "order").read_text().split()
    assert sum(a != b for a, b in pairwise(jobs)) == 1
