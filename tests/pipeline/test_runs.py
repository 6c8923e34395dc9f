"""The default target, run once in a folder with spaces and an apostrophe, and what follows it."""

import html
import json
import os
import re
import shlex
import shutil
from contextlib import contextmanager

import pytest

from paper_repro.pipeline import catalogue
from paper_repro.pipeline.jobs import baseline, ledger
from paper_repro.pipeline.layout import BASELINE
from paper_repro.plots import fig07_stability
from tests.project import ROOT, Project

pytestmark = pytest.mark.slow
FIGURES = catalogue.PAPER_FIGURES | catalogue.QUICK_EXTRAS


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("runs"))
    project.first_output = project.run()
    return project


@contextmanager
def edited(path):
    text, before = path.read_bytes(), path.stat()
    path.write_bytes(text + b"# edited\n")
    yield
    path.write_bytes(text)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def test_all_figures_and_the_ledger_are_made(project):
    outputs = project.outputs()
    assert len(catalogue.PAPER_FIGURES) == 10
    for figure in FIGURES:
        assert outputs[f"{figure}.png"].startswith(b"\x89PNG")
        assert outputs[f"{figure}.pdf"].rstrip().endswith(b"%%EOF")
        assert outputs[f"{figure}.csv"].startswith(b"panel,curve,x,y")
    assert len(json.loads(outputs["claims.json"])) >= 20
    assert b"longtable" in outputs["claims.tex"]
    assert "verdict changed" not in project.first_output


def test_ledger_agrees_with_the_baseline(project):
    stored, fresh = (ledger.read(f / "claims.json") for f in (BASELINE, project.path / "results"))
    assert list(baseline.ledger_differences(stored, fresh)) == []


def test_no_warnings(project):
    logs = [path.read_text() for path in project.path.glob("results/logs/*.log")]
    assert len(logs) > 25
    assert not re.findall(r"\w*Warning\b.*|WARNING.*", "".join([project.first_output, *logs]))


def test_a_second_run_does_nothing(project):
    assert "Nothing to be done" in project.run()


def test_a_changed_parameter_reruns_only_what_depends_on_it(project):
    planned = project.planned("--config", "stability={by_k: {n_poles: 3}}")
    assert planned == {
        "stability",
        "fig07_stability",
        "consistency_and_stability",
        "claims",
        "report",
    }


def test_the_same_value_in_another_spelling_reruns_nothing(project):
    assert project.planned("--config", "stability={tau: 1e-1, by_k: {n_poles: [12, 6]}}") == set()


def test_a_drawing_parameter_recomputes_nothing(project):
    planned = project.planned(*project.config(fokker_planck={"snapshots": 0.25}))
    assert planned == {"fig09_fokker_planck", "report"}


def test_a_width_recomputes_nothing(project):
    assert project.planned("fig01", "--config", "style={width: 3.4}") == {"fig01_tau_p1"}


@pytest.mark.parametrize(
    ("module", "expected"),
    [
        ("plots/fig03_componentwise.py", {"fig03_componentwise"}),
        ("plots/style.py", set(catalogue.PAPER_FIGURES)),
        ("methods/optimal_tau.py", {"tau_p1", "tau_p3", "fig01_tau_p1", "fig02_tau_p3"}),
        ("claims/order.py", set()),
        ("solver/driver.py", set()),
    ],
)
def test_a_changed_module_reruns_only_what_imports_it(project, module, expected):
    with edited(project.path / "paper_repro" / module):
        assert project.planned("figures") == expected


def test_another_folder_gets_the_same_bytes_and_only_what_it_asks_for(project, tmp_path):
    elsewhere = tmp_path / "somebody's results"
    project.run("fig08", "-d", elsewhere)
    made = {p.name: p.read_bytes() for p in elsewhere.glob("[fr]*/*.*")}
    assert made.keys() == {
        "nigmatullin.npz",
        *(f"fig08_nigmatullin.{s}" for s in ("pdf", "png", "csv")),
    }
    assert made.items() <= project.outputs().items()


@pytest.mark.parametrize("how", ["file", "entry"])
def test_bad_configuration_stops_at_once_and_touches_nothing(project, how):
    before = project.outputs()
    file = project.config(nigmatullin={"alpha": 2})
    output = project.run(*(file if how == "file" else ["-C", "nigmatullin={alpha: 2}"]), ok=False)
    assert "nigmatullin.alpha must be a number with 0 < alpha < 1; got 2" in output.splitlines()[-1]
    assert "Traceback" not in output
    assert project.outputs() == before


def test_report_holds_every_figure_and_the_ledger(project):
    project.run("--report", "report.html", "--report-after-run")
    page = (project.path / "report.html").read_text()
    for figure in FIGURES:
        assert f"Code: plots/{figure}.py" in page
    assert " ".join(fig07_stability.__doc__.split()[:5]) in page
    assert "n_angles" in page
    assert "claims.html" in page
    assert not re.findall(r"<(?:script|link|img)[^>]*(?:src|href)=\"http", page)


def test_a_cold_build_says_little_and_ends_with_a_summary(project):
    lines = project.first_output.splitlines()
    assert len(lines) <= 10
    assert f"{len(FIGURES)} figures" in lines[-3]
    assert lines[-2].startswith("Of ")
    assert lines[-1].endswith("results/report.html")


def test_the_article_is_whole_and_self_contained(project):
    page = (project.path / "results/report.html").read_text(encoding="utf-8")
    assert page.count('<img src="data:image/png') == len(FIGURES)
    assert re.findall(r'<(?:h2|section) id="(\w+)"', page)[:2] == ["verdict", "figures"]
    assert page.count("exact arithmetic. In float64") == 1
    assert "<script" not in page
    assert re.findall(r"\w+://[^\"]*", page) == ["https://arxiv.org/abs/1405.5011"]
    assert "\\" not in page  # LaTeX that was not understood
    assert page.count("<math") > 300
    for entry in json.loads(project.outputs()["claims.json"]):
        assert page.count(f'id="{entry["id"]}"') == 1
    assert set(re.findall(r'href="#([^"]+)"', page)) <= set(re.findall(r'id="([^"]+)"', page))


def test_the_article_has_the_commands_of_the_readme(project):
    page = html.unescape((project.path / "results/report.html").read_text(encoding="utf-8"))
    commands = re.findall(
        r"\./run snakemake[^<\n]*", page[page.index('id="commands"') : page.index('id="method"')]
    )
    assert len(commands) >= 3
    assert all(command in (ROOT / "README.md").read_text() for command in commands)


def test_the_articles_parameters_can_be_pasted_and_its_claims_are_those_of_the_docs(project):
    page = html.unescape((project.path / "results/report.html").read_text(encoding="utf-8"))
    given = re.findall(r"<td><code>'(\w+=.*?)'</code>", page)
    assert len(given) > 50
    assert "Nothing to be done" in project.run("--config", *given)
    beside = page[page.index('id="figures"') : page.index('id="commands"')]
    rows = re.findall(r"^\| \[`fig\d.*\|(.*)\|$", (ROOT / "docs/figures.md").read_text(), re.M)
    in_docs = re.findall(r"`([\w-]+)`", "".join(rows))
    assert sorted(re.findall(r'class="claim \S+" id="(\S+)"', beside)) == sorted(in_docs)


def test_an_override_shows_in_the_summary_and_the_article(project, tmp_path):
    folder = tmp_path / "mine"
    for name in ("results", "figures"):
        shutil.copytree(project.path / name, folder / name)
    output = project.run("-d", folder, *project.config(nigmatullin={"n_poles": 2}))
    assert "six-steps-suffice is now fails" in output
    assert "fig07" not in output
    page = html.unescape((folder / "results/report.html").read_text(encoding="utf-8"))
    assert "overridden (the paper's: [6, 12])" in page
    (command,) = re.findall(r"\./run snakemake (fig08 --config .*?)</code>", page)
    assert "Nothing to be done" in project.run(*shlex.split(command), "-d", folder)


@pytest.mark.parametrize(
    ("rule", "made"),
    [
        ("tau_star", {"tau_p1", "tau_p3"}),
        ("weight_errors", {"componentwise"}),
        ("consistency_q", {"consistency"}),
        ("stability_boundaries", {"stability"}),
        ("nigmatullin", {"nigmatullin"}),
        ("fokker_planck", {"fokker_planck"}),
    ],
)
def test_each_computation_of_the_paper_is_a_target_that_explains_itself(project, rule, made):
    assert project.planned(rule, "--forceall") == made
    assert re.search(rf"^{rule}\b.*Figure.*\(\d+\)", project.run("--list-rules"), re.MULTILINE)
