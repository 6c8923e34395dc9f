"""The rules state the workflow, and a reader's rule is judged as ours are."""

import re

import pytest

from paper_repro.pipeline import catalogue, npz
from tests.project import ROOT, Project

pytestmark = pytest.mark.slow


def test_a_readers_rule_runs_is_cached_and_follows_its_code(tmp_path):
    project, page = Project(tmp_path), (ROOT / "docs/architecture.md").read_text()
    (rule,) = re.findall(r"```snakemake\n(.*?)```", page, re.DOTALL)
    with (project.path / "Snakefile").open("a") as file:
        file.write(rule)
    project.run("my_errors")
    assert npz.load(project.path / "results/my_errors.npz")["alpha"].tolist() == [0.9]
    assert "Nothing to be done" in project.run("my_errors")
    assert "Did you mean my_errors?" in project.run("my_error", ok=False)
    with (project.path / "paper_repro/reference/rational.py").open("a") as file:
        file.write("# an edit of a module that the experiment imports\n")
    assert project.planned("my_errors") == {"my_errors"}


def test_the_diagram_and_the_catalogue_are_those_of_the_rules(built):
    plan = built.run("figures", "--dry-run", "--forceall")
    jobs = re.findall(r"rule (\w+):\n(?: +input: (.*)\n)? +output: ([^,\n]*)", plan)
    makers = {output: rule for rule, data, output in jobs if not data}
    chain = {(makers[data], data, rule) for rule, data, _ in jobs if data}
    drawn = re.findall(r"(\w+) -->\|(\S+)\| (\w+)", (ROOT / "docs/architecture.md").read_text())
    assert {(a, f"results/{data}", b) for a, data, b in drawn} == chain
    assert {output: data for _, data, output in jobs if data} == {
        f"figures/{name}.png": f"results/{data}.npz"
        for name, data in catalogue.PAPER_FIGURES.items()
    }
