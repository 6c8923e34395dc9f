"""The public names, the direction of imports, and the packaging."""

import os
import re
import subprocess
import sys
import tomllib

import pytest
import yaml
from hatchling.builders.wheel import WheelBuilder
from packaging.requirements import Requirement

import paper_repro
from paper_repro.pipeline import catalogue
from paper_repro.pipeline.freshness.imports import sources
from paper_repro.pipeline.layout import PACKAGE
from tests.project import ROOT, Project

_BELOW_ALL = {"arrays.py", "checks.py", "formats.py", "markup.py", "user_files.py", "worker.py"}
_MATHEMATICS = _BELOW_ALL | {"methods", "extensions"}
MAY_IMPORT = {
    "reference": set(),
    "methods": _BELOW_ALL,
    "extensions": _BELOW_ALL | {"methods"},
    "solver": _MATHEMATICS,
    "problems": _MATHEMATICS | {"solver"},
    "benchmark": _MATHEMATICS | {"solver", "problems"},
    "approximations": _MATHEMATICS,
    "experiments": _MATHEMATICS
    | {"approximations", "solver", "problems", "reference", "benchmark"},
    "claims": _MATHEMATICS | {"solver", "problems", "reference", "experiments"},
    "plots": _BELOW_ALL | {"approximations"},  # whose record alone needs no other package
}


def test_public_names():
    assert sorted(name for name in dir(paper_repro) if getattr(paper_repro, name)) == [
        *("AccuracyWarning", "BalancedTruncation", "Compressed", "FBDFDerivative"),
        *("FullHistory", "GaussJacobi", "L1Derivative"),
        *("Poles", "ShortMemory", "Solution", "SolverError", "approximation_error"),
        *("differintegral", "distance_ratio", "fbdf_weights", "forced_response", "poles_needed"),
        *("reference", "solve_fde", "solve_multiterm", "tau_hat", "tau_star"),
    ]


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_run_one_way(layer):
    used = {path.parts[0] for path in imported_by(layer)}
    assert {layer} <= used <= {layer} | MAY_IMPORT[layer]


@pytest.mark.parametrize(("figure", "dataset"), catalogue.PAPER_FIGURES.items())
def test_the_papers_figures_do_not_depend_on_the_solver(figure, dataset):
    own = f"experiments.{catalogue.DATASETS[dataset]}", f"plots.{figure}"
    files = sources("pipeline.jobs.compute", "pipeline.jobs.draw", *own)
    folders = {path.relative_to(PACKAGE).parts[0] for path in files}
    assert folders & {"methods", "reference"}
    assert "solver" not in folders


def imported_by(folder):
    files = (path.relative_to(PACKAGE) for path in (PACKAGE / folder).rglob("[!.]*.py"))
    modules = [".".join(path.with_suffix("").parts) for path in files]
    return [path.relative_to(PACKAGE) for path in sources(*modules)]


def test_only_plots_import_matplotlib():
    files = [
        p for p in PACKAGE.rglob("[!.]*.py") if re.search("(import|from) matplotlib", p.read_text())
    ]
    assert {path.parent.name for path in files} == {"plots"}


def test_the_solver_loads_neither_snakemake_nor_matplotlib():
    code = "import sys; from paper_repro import *; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split()
    assert "scipy" in loaded
    assert not {"snakemake", "matplotlib"} & set(loaded)


def test_lock_and_conda_environment_follow_pyproject():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    lock = (ROOT / "requirements.lock").read_text()
    pins = [Requirement(line) for line in lock.splitlines() if not line.startswith("#")]
    python, *_, by_pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    conda_python = {"python_full_version": python.partition("=")[2] + ".0"}
    locked = {
        pin.name: str(pin.specifier).removeprefix("==")
        for pin in pins
        if pin.marker is None or pin.marker.evaluate(conda_python)
    }
    needed = [Requirement(line) for line in project["dependencies"]]
    extras = [Requirement(r) for group in project["optional-dependencies"].values() for r in group]
    assert all(locked[r.name] in r.specifier for r in needed + extras)
    assert "://" not in lock
    conda = [line.partition(";")[0] for line in by_pip["pip"]]
    assert set(conda) >= {f"{r.name}=={locked[r.name]}" for r in needed}
    pinned = dict(line.split("==") for line in conda)
    assert pinned.items() <= locked.items()
    assert {"pytest", "pytest-xdist"} <= pinned.keys()


@pytest.mark.parametrize(
    ("system", "machine", "has_wheel"),
    [("darwin", "x86_64", False), ("darwin", "arm64", True), ("linux", "x86_64", True)],
)
def test_pymittagleffler_is_installed_only_where_it_has_a_wheel(system, machine, has_wheel):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    conda = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"][-1]["pip"]
    there = {"sys_platform": system, "platform_machine": machine}
    for lines in project["dependencies"], conda:
        (line,) = (line for line in lines if line.startswith("pymittagleffler"))
        assert Requirement(line).marker.evaluate(there) == has_wheel


@pytest.mark.slow
def test_without_pymittagleffler_only_the_test_problems_stop(tmp_path, monkeypatch):
    (tmp_path / "pymittagleffler.py").write_text("raise ModuleNotFoundError")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    project = Project(tmp_path)
    assert "agree with the baseline" in project.run("regression")
    output = project.run("results/compare/pulse-adaptive.npz", ok=False)
    assert "This target needs pymittagleffler" in output


@pytest.mark.slow
def test_wheel_draws_a_figure_in_an_empty_folder(tmp_path):
    (wheel,) = WheelBuilder(str(Project(tmp_path).path)).build(
        directory=str(tmp_path), versions=["standard"]
    )
    site, empty = tmp_path / "site", tmp_path / "empty"
    install = ["install", "--no-deps", "--no-index", "--target", site, wheel]
    subprocess.run([sys.executable, "-m", "pip", *install], check=True, capture_output=True)
    empty.mkdir()
    run = subprocess.run(
        [site / "bin" / "paper-repro", "--verbose", "fig07"],
        cwd=empty,
        env=os.environ | {"PATH": os.defpath, "PYTHONPATH": str(site)},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stderr
    assert str(site / "paper_repro" / "_project") in run.stderr
    assert (site / "paper_repro/pipeline/report/templates/report.css").exists()
    assert (empty / "figures" / "fig07_stability.pdf").exists()


def test_the_folders_of_the_adaptive_solver_import_one_way():
    folders = ["collocation", "edges", "newton", "accuracy", "output"]
    for index, folder in enumerate(folders):
        used = imported_by(f"solver/adaptive/{folder}")
        assert not {*folders[index + 1 :]} & {path.parent.name for path in used}
        assert "stepper.py" not in {path.name for path in used}


@pytest.mark.parametrize(("one", "other"), [("uniform", "adaptive"), ("adaptive", "uniform")])
def test_a_stepper_knows_neither_the_other_nor_the_forms(one, other):
    assert not {other, "forms"} & {p for path in imported_by(f"solver/{one}") for p in path.parts}
