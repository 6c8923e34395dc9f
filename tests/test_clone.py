"""What a clone carries: current results, and files that work with any Git settings."""

import json
import shutil
import subprocess
import sys

import pytest

from paper_repro.experiments import atlas_cell
from paper_repro.pipeline import npz
from paper_repro.pipeline.config.schema import resolve
from tests.project import ROOT


def test_the_committed_atlas_has_the_default_grid_and_its_values():
    atlas = npz.load(ROOT / "results/atlas.npz")
    assert npz.record(ROOT / "results/atlas.npz")["parameters"] == json.loads(
        json.dumps(resolve({})["atlas"])
    )
    cell = atlas_cell.compute(alpha=0.9, n_poles=6, n_steps=1000, order=3)
    for name in ("error_hat", "error_star", "error_balanced"):
        assert atlas[name][2, 2, 1, 0] == pytest.approx(cell[name], rel=1e-5)


@pytest.mark.skipif(not shutil.which("git"), reason="needs Git")
def test_git_for_windows_changes_no_line_ends(tmp_path):
    def git(*arguments):
        command = ["git", "-c", "core.autocrlf=true", *arguments]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)

    names = ["run", ".ci/run", "Snakefile", "paper_repro/arrays.py", "results/atlas.npz"]
    for name in (*names, ".gitattributes"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        shutil.copy(ROOT / name, tmp_path / name)
    git("init")
    git("add", ".")
    git("checkout-index", "--all", "--prefix=clone/")
    for name in names:
        assert (tmp_path / "clone" / name).read_bytes() == (ROOT / name).read_bytes()


# Stands in for Python, of the version in its name. Making an environment takes a moment, and pip
# does nothing. Both are noted in the file "calls".
FAKE_PYTHON = """#!/bin/sh
if [ "$2" = venv ]; then
    echo "built by {minor}" >>calls; rm -rf "$4"; sleep 0.3; mkdir -p "$4/bin"
    cp "$0" "$4/bin/python"; printf '#!/bin/sh\n' >"$4/bin/pytest"; chmod +x "$4/bin/pytest"
elif [ "$2" = pip ]; then
    for last; do :; done; echo "installed $last" >>calls; test -z "$INTERRUPTED"
else
    exec "$REAL_PYTHON" -c "import shutil, sys, sysconfig; sysconfig.get_config_vars()
sys.modules.update(dict.fromkeys('$LACKS'.split()))
sys.version_info, sys.version = (3, {minor}), '3.{minor}'
$2"
fi
"""


def start_run(folder, *arguments, pythons=(("python3", 13),), **variables):
    """Start ./run in a folder, on a machine that has these Pythons and no compiler."""
    (folder / "bin").mkdir(exist_ok=True)
    if not (folder / "run").exists():
        for name in ("run", "requirements.lock", "pyproject.toml"):
            shutil.copy(ROOT / name, folder)
        for name in "bash cat chmod cksum cp dirname mkdir rm sleep test touch".split():  # noqa: SIM905
            (folder / "bin" / name).symlink_to(shutil.which(name))
        for name, minor in pythons:
            (folder / "bin" / name).write_text(FAKE_PYTHON.format(minor=minor))
            (folder / "bin" / name).chmod(0o755)
    variables |= {"PATH": str(folder / "bin"), "REAL_PYTHON": sys.executable}
    pipes = {"stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen(["./run", *arguments], cwd=folder, env=variables, **pipes)


def finished(call):
    message = call.communicate()[1]
    return call.returncode, message


def calls(folder):
    return (folder / "calls").read_text().splitlines()


def test_of_two_first_calls_of_run_one_builds_and_the_other_waits(tmp_path):
    both = [start_run(tmp_path, "test", "-f", ".venv/stamp") for _ in range(2)]
    assert [finished(call)[0] for call in both] == [0, 0]
    assert calls(tmp_path) == ["built by 13", "installed ."]


def test_run_installs_the_tools_once_a_command_needs_them(tmp_path):
    for command in (["test", "1"], ["pytest"], ["pytest"], ["test", "1"]):
        assert finished(start_run(tmp_path, *command))[0] == 0
    assert calls(tmp_path) == ["built by 13", "installed .", "installed .[dev]"]


def test_run_prefers_a_python_that_needs_no_compiler_and_obeys_a_choice(tmp_path):
    pythons = ("python3", 14), ("python3.12", 12), ("other", 11)
    assert finished(start_run(tmp_path, "test", "1", pythons=pythons))[0] == 0
    assert finished(start_run(tmp_path, "test", "1", PYTHON="other"))[0] == 0
    assert calls(tmp_path)[::2] == ["built by 12", "built by 11"]


@pytest.mark.parametrize(("minor", "missing"), [(14, "a C compiler"), (10, "3.11 or newer")])
def test_run_says_at_once_what_is_missing(tmp_path, minor, missing):
    status, message = finished(start_run(tmp_path, "test", "1", pythons=[("python3", minor)]))
    assert status == 1
    assert missing in message
    assert not (tmp_path / ".venv").exists()


@pytest.mark.parametrize(("module", "advice"), [("fcntl", "WSL"), ("ensurepip", "python3-venv")])
def test_run_says_in_one_line_what_a_python_lacks(tmp_path, module, advice):
    status, message = finished(start_run(tmp_path, "test", "1", LACKS=module))
    (line,) = message.splitlines()
    assert status == 1
    assert advice in line


def test_run_in_a_clone_that_cannot_be_written(tmp_path):
    (tmp_path / ".venv.lock").mkdir()  # which stops root too, unlike permissions
    (line,) = finished(start_run(tmp_path, "test", "1"))[1].splitlines()
    assert "Copy the clone" in line


def test_run_installs_again_after_adding_the_tools_was_interrupted(tmp_path):
    assert finished(start_run(tmp_path, "test", "1"))[0] == 0
    assert finished(start_run(tmp_path, "pytest", INTERRUPTED="yes"))[0] == 1
    assert finished(start_run(tmp_path, "test", "1"))[0] == 0
    assert calls(tmp_path)[2:] == ["installed .[dev]", "built by 13", "installed ."]
