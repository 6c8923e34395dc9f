"""Whatever happened to the folder, the same command gives the right figure or one line."""

import json
import os
import shutil
import socket
import sys
import time

import numpy as np
import pytest
from PIL import Image
from snakemake.utils import available_cpu_count

from paper_repro.pipeline import npz
from paper_repro.pipeline.cli import folders
from tests import launcher
from tests.project import Project, bare

PNG, DATA = "figures/fig07_stability.png", "results/stability.npz"
BOTH = {"stability", "fig07_stability"}


@pytest.fixture
def project(built, tmp_path):
    return Project(tmp_path).take_outputs_of(built)


def test_outputs_say_what_made_them(built):
    assert len(built.first_output.splitlines()) <= 15
    provenance = json.loads(str(np.load(built.path / DATA)["provenance"]))
    assert provenance["versions"].keys() == {"paper-repro", "numpy", "scipy"}
    assert provenance["versions"]["numpy"] == np.__version__
    assert len(provenance["code"]) == 64
    with Image.open(built.path / PNG) as image:
        assert json.loads(image.info["parameters"])["tau"] == 0.1
    assert b"n_angles" in built.first_outputs["fig07_stability.pdf"]


@pytest.mark.slow
def test_without_metadata_bare_snakemake_judges_by_the_files(project):
    shutil.rmtree(project.path / ".snakemake")
    assert "Nothing to be done" in bare(project.path, "-n", "fig07")
    assert f"output: {DATA}" in bare(
        project.path, "-n", "fig07", "--config", "stability={tau: 0.3}"
    )


@pytest.mark.parametrize("given", [[], ["--jobs", "1"]])
def test_bare_snakemake_takes_all_cores_unless_it_is_told(project, given):
    (project.path / DATA).unlink()
    code = "from snakemake.cli import main; main()"
    status, output = launcher.run(sys.executable, code, [DATA, *given], project.path)
    assert status == 0, output
    assert f"Provided cores: {1 if given else available_cpu_count()}" in output


def test_damaged_metadata(project):
    for record, junk in zip(
        project.path.glob(".snakemake/metadata/*"), [b"", b"\xff", b"[1]", b"{"], strict=True
    ):
        record.write_bytes(junk)
    assert project.planned("fig07", "--config", "stability={tau: 0.3}") == BOTH


@pytest.mark.parametrize("name", [PNG, "figures/fig07_stability.pdf"])
def test_a_replaced_figure_is_redrawn(project, name):
    (project.path / name).write_bytes((project.path / name).read_bytes()[:-1])
    assert project.planned("fig07") == {"fig07_stability"}


def test_an_edited_array_is_recomputed(project):
    np.savez(project.path / DATA, **npz.load(project.path / DATA) | {"tau": 0.2})
    assert project.planned("fig07") == BOTH


@pytest.mark.slow
def test_truncated_data_and_future_dates_end_in_the_same_bytes(project, built):
    os.truncate(project.path / DATA, 1000)
    style, later = project.path / "paper_repro/plots/style.py", (time.time() + 3600,) * 2
    style.write_text(style.read_text() + "# a comment\n")
    os.utime(style, later)
    project.run("fig07")
    (project.path / PNG).unlink()
    os.utime(project.path / DATA, later)
    project.run("fig07")
    assert project.outputs() == built.first_outputs


@pytest.mark.parametrize(
    ("library", "expected"),
    [("numpy", BOTH), ("matplotlib", {"fig07_stability"}), ("mpmath", set())],
)
@pytest.mark.slow
def test_a_new_library_reruns_the_jobs_that_use_it(
    project, library, expected, tmp_path, monkeypatch
):
    info = tmp_path / "site" / f"{library}-99.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text(f"Name: {library}\nVersion: 99\n")
    monkeypatch.setenv("PYTHONPATH", str(info.parent))
    assert project.planned("fig07") == expected


def test_a_newer_releases_file_is_not_replaced(project):
    np.savez(project.path / DATA, format_version=npz.FORMAT_VERSION + 1)
    (line,) = project.run("fig07", ok=False).splitlines()
    assert "upgrade the package" in line
    assert (project.path / PNG).exists()


@pytest.mark.parametrize("host", ["elsewhere", socket.gethostname()], ids=["other", "this"])
@pytest.mark.slow
def test_a_live_run_keeps_its_lock(project, host):
    fcntl = pytest.importorskip("fcntl")
    (project.path / ".snakemake/locks").mkdir(exist_ok=True)
    (project.path / ".snakemake/locks/0.output.lock").write_text(f"{PNG}\n")
    (project.path / "figures/.x.1.partial").touch()
    (project.path / PNG).unlink()
    with (project.path / f".snakemake/owners/1@{host}").open("w") as owner:
        if host != "elsewhere":
            fcntl.flock(owner, fcntl.LOCK_EX)
        (line,) = project.run("fig07", ok=False).splitlines()
    assert "Another run is using this folder" in line
    assert (project.path / "figures/.x.1.partial").exists()


@pytest.mark.slow
def test_a_failure_shows_its_cause_and_its_log(project):
    with (project.path / "paper_repro/plots/fig07_stability.py").open("a") as file:
        file.write("raise OSError('no ink')\n")
    lines = project.run("fig07", ok=False).splitlines()
    assert len(lines) <= 5
    assert "  OSError: no ink" in lines
    assert lines[-1].endswith("results/logs/fig07_stability.draw.log")


@pytest.mark.slow
def test_an_unwritable_home(project, built, monkeypatch):
    monkeypatch.setenv("HOME", os.devnull)
    for name in ("XDG_CACHE_HOME", "XDG_CONFIG_HOME", "MPLCONFIGDIR"):
        monkeypatch.delenv(name, raising=False)
    (project.path / PNG).unlink()
    project.run("fig07")
    assert project.outputs() == built.first_outputs


def test_an_unwritable_cache_inside_a_writable_one_is_moved(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    (tmp_path / "snakemake/snakemake").mkdir(parents=True)
    (tmp_path / "snakemake/snakemake/source-cache").touch()  # which even root cannot write into
    folders.move_caches_if_needed(tmp_path / "out")
    assert os.environ["XDG_CACHE_HOME"].startswith(str(tmp_path / "out"))


def test_an_unwritable_output_folder_gets_one_line(tmp_path):
    (tmp_path / "figures").touch()
    assert "Cannot write to" in folders.problem_with(tmp_path)


@pytest.mark.slow
def test_help_version_and_verbose(built):
    assert len(built.run("--help").splitlines()) <= 24
    assert built.run("--version").startswith("paper-repro ")
    assert "--forceall" in built.run("--help-snakemake")
    assert "Building DAG" in built.run("fig07", "--verbose")
    assert "refresh_baseline" in built.run("--list-rules")
