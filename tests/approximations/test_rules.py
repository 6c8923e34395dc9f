"""The built-in rules, and what becomes of a user's."""

import csv
import re
import shutil
import subprocess
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

from paper_repro import GaussJacobi, Poles, approximation_error
from paper_repro.approximations import record, rules, tables
from paper_repro.experiments import componentwise, consistency, nigmatullin, pole_count
from paper_repro.methods.bdf import bdf_coefficients
from paper_repro.pipeline import catalogue
from paper_repro.pipeline.config.schema import resolve
from paper_repro.plots import approximations_error, rule_panels
from paper_repro.problems.small import relaxation
from tests.extensions.loops import by_fbdf
from tests.project import ROOT, Project

PAGE = (ROOT / "docs/approximations.md").read_text(encoding="utf-8")
(MINE,) = re.findall(r"```py\n(.*?)```", PAGE, re.DOTALL)
# Counts from another implementation. Its Legendre weights had rounding errors, which at N = 1e6
# made E jump about 1e-8, and there gave 322.
KNOWN = {
    "gauss_legendre": [25, 48, 90, 169, 308],
    "tau_hat": [16, 23, 49, 104, 224],
    "tau_star": [12, 21, 40, 71, 129],
    "trapezoidal": [23, 29, 38, 45, 52],
    "balanced_truncation": [12, 17, 23, 30, 37],
    "lower_bound": [11, 16, 21, 26, 32],
}


def joined(parts):
    return record.loaded(record.joined(parts))


def test_the_tables_of_rules_agree():
    own = (
        name for name, x in vars(rules).items() if getattr(x, "__module__", "") == rules.__name__
    )
    assert [*(name for name in own if name[0] != "_"), "lower_bound"] == [*catalogue.RULES]
    assert [rule_panels.look(rule)["label"] for rule in catalogue.RULES] == [*record.NAMES.values()]


@pytest.mark.parametrize("rule", catalogue.RULES)
@pytest.mark.slow
def test_the_fewest_poles(rule, one_rule):
    fewest = resolve({})["approximations"]["fewest"]
    if rule == "aaa":  # at N = 1e6 it is close to its own rounding
        fewest["n_steps"].pop()
    data = one_rule(rule, fewest=fewest)
    (row,) = re.findall(rf"^\| `{rule}` \| ([-\d, |]+) \|$", PAGE, re.MULTILINE)
    stated = np.array(re.split("[|,]", row.replace("-", "nan")), float).reshape(-1, 2)
    counts, found = data["fewest"], np.transpose([data["fewest"], data["fewest_by_ratio"]])
    assert found == pytest.approx(stated[: len(found)], abs=2 * (rule == "aaa"), nan_ok=True)
    if rule in KNOWN:
        assert (counts <= KNOWN[rule]).all()
        assert rule == "trapezoidal" or counts.tolist() == KNOWN[rule]


@pytest.mark.slow
def test_no_rule_falls_below_the_bound(one_rule):
    grid = {"alpha": [0.02, 0.5, 0.97], "n_steps": [9, 400], "n_poles": [1, 2, 4, 7, 12]}
    *errors, bound = (one_rule(rule, **grid)["error"] for rule in catalogue.RULES)
    assert not (np.array(errors) < bound).any()
    assert (np.array(errors) > bound).sum() > 150


def test_the_views_of_the_papers_rule_are_the_papers_figures(one_rule):
    data = one_rule("tau_hat")
    exact = componentwise.errors_at_tau_hat(0.5, 60, [6])[0]
    assert data["weight_error"] == pytest.approx(exact, abs=1e-15)
    figure = consistency.compute(0.5, 24 / 60, [6], 100, 600, 2)
    expected = [figure[name][0, -1] for name in ("q", "q_tilde", "q_bar")]
    assert data["q"][:, -1] == pytest.approx(expected)
    figure = nigmatullin.compute([0.5], 50, 60, [6])
    assert data["solution_error"] == pytest.approx(figure["error_tau_hat"][0, 0], abs=1e-12)


def test_the_ratio_stands_beside_e(one_rule):
    data = joined([one_rule("tau_hat", n_steps=250), one_rule("lower_bound", n_steps=250)])
    rows = list(csv.DictReader(tables.spreadsheet(data).splitlines()))
    assert float(rows[1]["distance_ratio"]) == pytest.approx(0.864, rel=0.01)
    assert rows[-1]["distance_ratio"] == ""
    assert "The distance ratio with" in tables.tex(data)


def test_rounding_is_left_out(one_rule):
    data = one_rule("pade", n_steps=20, n_poles=[6, 8, 30])
    assert np.isnan(data["weight_error"][:16]).all()
    assert np.isnan(data["error"].ravel()).tolist() == [False, False, True]
    assert "rounding" in data["status"].ravel()[-1]


@pytest.fixture
def own(one_rule, tmp_path):
    def own(body, **overrides):
        text = f"import os, sys, time, numpy as np\ndef poles(alpha, k, n_steps, order):\n {body}"
        (tmp_path / "mine.py").write_text(text)
        return one_rule("mine", tmp_path / "mine.py", **overrides)

    return own


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("raise KeyError('no table')", "KeyError: 'no table'"),
        ("sys.exit(3)", "SystemExit"),
        ("os._exit(1)", "crashed"),
        ("time.sleep(600)", "time limit of 0.5 s"),
        ("return np.ones(99), np.ones(99)", "wrong number of poles"),
        ("return np.ones(k), np.full(k, np.nan)", "NaN"),
        ("return np.ones(k), np.full(k, -0.5)", "unstable"),
        ("return None", "must return"),
    ],
)
@pytest.mark.slow
def test_a_bad_rule_gets_rows_that_say_why(body, cause, own, one_rule):
    data = joined([one_rule("tau_hat"), own(body, time_limit=0.5)])
    rows = list(csv.DictReader(tables.spreadsheet(data).splitlines()))
    assert [row["status"] for row in rows[:2]] == ["ok", "ok"]
    assert all(cause in row["status"] and not row["error"] for row in rows[2:])
    (warning,) = filter(None, data.warning)
    assert cause in warning


def test_a_rule_that_fails_for_one_k_keeps_its_other_rows(own):
    data = own("return np.ones(k) / (k - 4 or os._exit(1)), np.arange(1, k + 1)")
    assert data["status"].ravel().tolist() == ["its process crashed", "ok"]


def test_a_constant_counts_as_a_pole(own):
    errors = [own(f"return np.ones({n}), np.ones({n}), 0.5")["error"] for n in ("k", "k - 1")]
    assert (errors[0] == errors[1]).all()


def test_conjugate_pairs_are_in_every_view(own):
    pairs = "np.outer(np.geomspace(0.01, 3, k // 2), [1 + 0.1j, 1 - 0.1j]).ravel()"
    data = own(f"eta = {pairs}; return eta**0.5 / 4, eta")
    assert data["case_status"] == "ok"
    assert np.isrealobj(data["weight_error"])
    assert np.isfinite(data["error"]).all()


@pytest.mark.slow
def test_a_file_appears_in_every_view_and_no_rule_of_ours_reruns(tmp_path):
    project, folder = Project(tmp_path), tmp_path / "empty"
    folder.mkdir()
    name = "=my $rule_1$"
    (folder / f"{name}.py").write_text(MINE)
    (folder / "broken.py").write_text("def poles(:")
    small = {"alpha": 0.5, "n_steps": 50, "n_poles": [6, 12], "fewest": {"n_steps": 50, "tol": 0.1}}
    files = [str(folder / f"{stem}.py") for stem in (name, "broken")]
    call = "approximations", "-d", folder, *project.config(approximations=small | {"rules": files})
    assert re.search("Warning: the rule 'broken'.*Syntax error.*line 1", project.run(*call))
    for figure in catalogue.APPROXIMATION_FIGURES:
        assert f",'{name}," in (folder / f"figures/{figure}.csv").read_text()
    assert f"\n'{name},1,0.5,50,12," in (folder / "results/approximations.csv").read_text()
    assert r" =my \$rule\_1\$\strut} & $" in (folder / "results/approximations.tex").read_text()
    (folder / "broken.py").write_text(MINE)
    joint = {"approximations", "approximations_tables", *catalogue.APPROXIMATION_FIGURES}
    assert project.planned(*call) == {"broken", "%3Dmy%20%24rule_1%24", *joint}


HAT = "from paper_repro import GaussJacobi; "


def test_a_rule_counts_at_the_size_that_it_has(own):
    fewest = {"n_steps": [100, 1000, 10_000], "tol": 1e-8}
    data = own(f"{HAT}return GaussJacobi(5 * max(1, k // 5))", n_poles=[4, 12], fewest=fewest)
    assert data["fewest"].tolist() == [20, 25, 50]
    assert data["fewest_status"].tolist() == ["ok"] * 3
    error = approximation_error(GaussJacobi(10), 0.5, 60)
    figure = approximations_error.draw(vars(results := joined([data])))
    assert figure.axes[0].lines[0].get_xydata()[1].tolist() == [10, error]
    assert tables.spreadsheet(results).endswith(",10\n")
    assert "(10)" in tables.tex_input(results)


@pytest.mark.parametrize("missing", ["k > 20", "k not in (3, 17, 90)", "k == 16"])
def test_the_search_finds_a_rule_that_exists_only_at_some_k(own, missing):
    tol = 1.01 * approximation_error(GaussJacobi(17), 0.5, 1000)
    body = f"{HAT}assert not {missing}; return GaussJacobi(k)"
    assert own(body, n_poles=16, fewest={"n_steps": 1000, "tol": tol})["fewest"].tolist() == [17]


def test_a_search_that_runs_out_of_time_says_so(own):
    data = own(f"{HAT}time.sleep(0.1); return GaussJacobi(k)", time_limit=0.3)
    (warning,) = filter(None, joined([data]).warning)
    assert "so fewer may do" in warning


def test_a_rule_that_is_never_enough_is_named_and_the_views_stay_drawable(own):
    data = joined([own(f"{HAT}return GaussJacobi(7)", fewest={"n_steps": 10_000})])
    (warning,) = filter(None, data.warning)
    assert re.search("detailed views.*it has 7 for k = 6.*fewest poles.*more than its 7", warning)
    for name in catalogue.APPROXIMATION_FIGURES:
        import_module(f"paper_repro.plots.{name}").draw(vars(data)).draw_without_rendering()


def test_the_stability_view_is_smooth_near_the_origin(one_rule):
    for rule in ("pade", "tau_hat", "balanced_truncation"):
        z, reach = one_rule(rule, n_steps=10_000)["boundary"], 2 * 10_000**-0.5
        assert np.abs(np.diff(z))[np.abs(z[1:]) < reach].max() < reach / 10


def test_a_new_rule_with_a_constant_works_in_pole_count():
    def new(alpha, k, n_steps, order):
        method = GaussJacobi(k or 1).method(alpha, order, n_steps)
        return method.gamma, method.eta, 1e-30

    assert pole_count._error(new, 0.5, 7, 250) == pytest.approx(1.168e-2, rel=1e-3)


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
@pytest.mark.parametrize(("rule", "p"), [("tau_hat", 1), ("tau_hat", 2), ("aaa", 3)])
def test_the_exported_poles_and_the_stated_step_work_in_c(rule, p, one_rule, tmp_path):
    text = tables.poles(joined([one_rule(rule, n_steps=250, n_poles=6, order=p)]))
    pairs = [(float(row["gamma"]), float(row["eta"])) for row in csv.DictReader(text.splitlines())]
    subprocess.check_call(
        ["cc", Path(__file__).with_name("step.c"), "-o", tmp_path / "step", "-lm"]
    )
    numbers = " ".join(map(str, [p, *bdf_coefficients(p), *np.ravel(pairs)]))
    found = float(subprocess.check_output([tmp_path / "step"], input=numbers, text=True))
    finite = np.transpose([pair for pair in pairs if pair[1] < np.inf])
    history = Poles(*finite, sum(gamma for gamma, eta in pairs if eta == np.inf))
    if p == 2:
        expected = by_fbdf(relaxation(0.5), 250, 2, history)[-1, 0]
    else:
        expected = relaxation(0.5).solve(250, order=p, history=history, starting_terms=0).y[0, -1]
    assert found == pytest.approx(expected, 1e-11)
    recipe = (ROOT / "docs/own_code.md").read_text(encoding="utf-8")
    assert bool(history.constant) if rule == "aaa" else f"{found:.10f}" in recipe


@pytest.mark.slow
def test_a_table_and_a_library_are_followed(tmp_path):
    project, folder, shelf = Project(tmp_path), tmp_path / "empty", tmp_path / "shelf"
    folder.mkdir()
    shelf.mkdir()
    (folder / "a{b}.py").write_text(
        f"import sys, pathlib, numpy as np\nsys.path.append({str(shelf)!r})\n"
        "from shelved import factor\nlabel = 'Doe & Roe $1'\n"
        "def poles(alpha, k, n_steps, order):\n"
        "    gamma, eta = np.loadtxt(pathlib.Path(__file__).with_name('table.txt'))\n"
        "    return factor * gamma, eta"
    )
    small = {"alpha": 0.5, "n_steps": 100, "n_poles": 2, "fewest": {"n_steps": 50, "max_poles": 9}}
    keys = small | {"rules": str(folder / "a{b}.py"), "built_in": "lower_bound"}
    call = "results/approximations.csv", "-d", folder, *project.config(approximations=keys)

    def last_row():
        project.run(*call)
        rows = list(csv.DictReader((folder / call[0]).read_text().splitlines()))
        assert [row["rule"] for row in rows] == ["lower_bound", "a{b}"]
        return rows[-1]

    assert "No module named 'shelved'" in last_row()["status"]
    (shelf / "shelved.py").write_text("factor = 1")
    assert "table.txt not found" in last_row()["status"]
    for first, error in (0.1, 4.486551), (0.05, 7.656298):
        (folder / "table.txt").write_text(f"{first} 0.5\n0.01 1")
        assert float(last_row()["error"]) == pytest.approx(error)
    tex = (folder / "results/approximations_tables.tex").read_text()
    assert r" Doe \& Roe \$1\strut} &" in tex
    assert "document" not in tex
