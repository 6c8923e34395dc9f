"""Imitations of macOS, Windows and WSL."""

import sys

import pytest

from tests import launcher
from tests.project import Project

pytestmark = pytest.mark.slow

COMMANDS = ["paper_repro.pipeline.cli", "snakemake.cli"]
NO_UTIME = """
import os
right = os.utime
def utime(path, *args, **options):
    if os.path.abspath(path).startswith(os.getcwd()):
        raise PermissionError(1, "Operation not permitted")
    right(path, *args, **options)
os.utime = utime
"""
NO_FCNTL = "import sys; sys.modules['fcntl'] = None"


def test_the_binary_files_that_macos_leaves_are_ignored(tmp_path, built):
    project = Project(tmp_path).take_outputs_of(built)
    (project.path / "results/stability.npz").unlink()
    for path in list(project.path.rglob("*")):
        path.with_name(f"._{path.name}").write_bytes(b"\0\5\26\7\xff\xb0")
    project.run("fig07")
    assert project.outputs().items() >= built.first_outputs.items()


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize(("machine", "advice"), [(NO_UTIME, "with -d"), (NO_FCNTL, "WSL")])
def test_where_the_workflow_cannot_run_one_line_says_so(tmp_path, command, machine, advice):
    code = f"{machine}\nfrom {command} import main; main()"
    status, output = launcher.run(sys.executable, code, ["fig07"], Project(tmp_path).path)
    (line,) = (line for line in output.splitlines() if not line.startswith("Using workflow"))
    assert status == 1
    assert advice in line


def test_a_timed_job_gets_one_thread_from_every_library(tmp_path):
    project = Project(tmp_path)
    (project.path / "mine.py").write_text(
        "import os\nraise ValueError({v for k, v in os.environ.items() if k.endswith('_THREADS')})"
    )
    config = project.config(compare={"solvers": "mine.py", "problems": "kink"})
    assert "ValueError: {'1'}" in project.run("results/compare/kink-mine.npz", *config)
