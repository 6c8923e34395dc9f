"""The atlas, the regression target, and runs that are cut short."""

import os
import signal
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest

from paper_repro import tau_star
from paper_repro.pipeline import npz
from tests.project import ROOT, Project

pytestmark = pytest.mark.slow

GRID = {"alpha": 0.5, "n_steps": 100, "order": 1}


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path)


def test_atlas_reuses_cells_and_shows_only_its_grid(project):
    def grid(*points):
        return "results/atlas.npz", *project.config(atlas=GRID | {"n_poles": points})

    project.run(*grid(4, 6))
    assert project.planned(*grid(4, 6, 8)) == {"p1_n100_k8_alpha0.5", "atlas"}
    assert project.planned(*grid(6)) == {"atlas"}
    project.run(*grid(6))
    data = npz.load(project.path / "results/atlas.npz")
    assert list(data["k"]) == [6]
    np.testing.assert_allclose(data["tau_star"], [[[[tau_star(0.5, 6, 100)]]]])


def test_atlas_through_the_cluster_generic_executor(project, tmp_path):
    # Snakemake's job scripts need plain paths, both to the project and to the interpreter.
    (tmp_path / "python").symlink_to(sys.prefix)
    project.python = tmp_path / "python" / Path(sys.executable).relative_to(sys.prefix)
    project.path = project.path.rename(tmp_path / "cluster")
    submit = tmp_path / "submit"
    submit.write_text('#!/bin/sh\necho "$1" >>submitted\nsh "$2" >>jobs.log 2>&1 &\necho $!\n')
    submit.chmod(0o755)
    project.run(
        "results/atlas.npz",
        *("--executor", "cluster-generic", "--jobs", 2, "--seconds-between-status-checks", 1),
        *("--cluster-generic-submit-cmd", f"{submit} {{resources.mem_mb}}"),
        *project.config(atlas=GRID | {"n_poles": [4, 6]}),
    )
    assert (project.path / "submitted").read_text().split() == ["500", "500"]
    stars = npz.load(project.path / "results/atlas.npz")["tau_star"].ravel()
    np.testing.assert_allclose(stars, [tau_star(0.5, k, 100) for k in (4, 6)])


def test_slurm_profile_is_accepted(project):
    pytest.importorskip("snakemake_executor_plugin_slurm")
    profile = "--profile", ROOT / "profiles" / "slurm"
    planned = project.planned("atlas", *profile, *project.config(atlas=GRID | {"n_poles": 4}))
    assert planned == {"p1_n100_k4_alpha0.5", "atlas", "extra_atlas_tau", "extra_atlas_error"}


@pytest.mark.parametrize("groups", [[], ["--groups", "atlas_cell=batch"]])
def test_a_refusal_of_the_scheduler_is_shown(project, tmp_path, monkeypatch, groups):
    pytest.importorskip("snakemake_executor_plugin_slurm")
    for name in ("sbatch", "sacct", "squeue", "sinfo", "scontrol", "sacctmgr", "srun", "scancel"):
        body = "echo 'Invalid account' >&2; exit 1" if name == "sbatch" else ""
        (tmp_path / name).write_text(f"#!/bin/sh\n{body}\n")
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    slurm = "--executor", "slurm", "--jobs", 2, "--slurm-init-seconds-before-status-checks", 1
    grid = project.config(atlas=GRID | {"n_poles": 4})
    assert "Invalid account" in project.run("results/atlas.npz", *slurm, *groups, *grid, ok=False)


def test_a_failed_regression_fits_one_screen_and_keeps_the_baseline(project):
    stored = {p: p.read_bytes() for p in project.path.glob("tests/baseline/*")}
    with (project.path / "paper_repro/methods/gauss_jacobi.py").open("a") as file:
        file.write("right = tau_hat\ndef tau_hat(*args): return 0.99 * right(*args)\n")
    output = project.run("regression", ok=False)
    assert len(output.splitlines()) <= 20
    assert all(words in output for words in ("Figure 8", "No verdict changed", "refresh_baseline"))
    assert "stability" not in output
    full_list = (project.path / "results/logs/regression.log").read_text()
    assert "nigmatullin.npz: error_tau_hat moved" in full_list
    assert {p: p.read_bytes() for p in stored} == stored


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_a_run_resumes_after_it_is_cut_short(project, how):
    data, log = project.path / "results/stability.npz", project.path / "results/logs/stability.log"
    with project.start("fig07") as process:
        while not log.exists():
            assert process.poll() is None
            time.sleep(0.01)
        children = psutil.Process(process.pid).children(recursive=True)
        os.killpg(process.pid, how)
        process.communicate()
        psutil.wait_procs(children, timeout=2)
    assert not (project.path / "figures/fig07_stability.png").exists()
    if how == signal.SIGKILL:
        data.write_bytes(b"as if half written")
        (project.path / "results/.stability.npz.1.partial").touch()
    project.run("fig07")
    assert npz.load(data)["boundary_by_k"].shape == (2, 801)
    assert (project.path / "figures/fig07_stability.png").exists()
    assert not list(project.path.rglob("*.partial"))


def test_an_ordinary_job_gets_one_thread_for_linear_algebra(project, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "7")
    body = "import os\nraise ValueError('threads: ' + os.environ['OPENBLAS_NUM_THREADS'])"
    (project.path / "mine.py").write_text(body)
    small = {"rules": "mine.py", "n_steps": 9, "n_poles": 2, "fewest": {"n_steps": 9}}
    project.run(output := "results/approximations/mine.npz", *project.config(approximations=small))
    assert npz.load(project.path / output)["case_status"] == "ValueError: threads: 1"
