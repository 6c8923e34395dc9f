"""A scratch copy of the project, in which to run the workflow as a user does."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

from tests import launcher

ROOT = Path(__file__).resolve().parents[1]
_FILES = ("Snakefile", "environment.yml", "pyproject.toml", "README.md")
_FOLDERS = ("paper_repro", "workflow", "profiles", "tests/baseline")
# A test run in the background of a shell would pass on its indifference to Ctrl-C.
_MAIN = """
import signal
from paper_repro.pipeline.cli import main
signal.signal(signal.SIGINT, signal.default_int_handler)
main()
"""


def _with_cores(arguments):
    return [*([] if "--profile" in arguments else ["--cores", "2"]), *map(str, arguments)]


def _checked(python, code, arguments, folder, ok):
    status, output = launcher.run(python, code, _with_cores(arguments), folder)
    assert (status == 0) == ok, output
    return output


def bare(folder, *arguments, ok=True):
    """Return all that a run of Snakemake's own command prints."""
    return _checked(sys.executable, "from snakemake.cli import main; main()", arguments, folder, ok)


class Project:
    def __init__(self, parent):
        self.path = parent / "the reader's copy"
        self.python = sys.executable
        for name in _FOLDERS:
            ignore = shutil.ignore_patterns("__pycache__")
            shutil.copytree(ROOT / name, self.path / name, ignore=ignore)
        for name in _FILES:
            shutil.copy2(ROOT / name, self.path)

    def start(self, *arguments):
        """Start `paper-repro` with this copy of the package, in a process that can be killed."""
        return subprocess.Popen(
            [self.python, "-c", _MAIN, *_with_cores(arguments)],
            cwd=self.path,
            env=launcher.environment(),
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
        )

    def run(self, *arguments, ok=True):
        """Return all that a run of `paper-repro` prints."""
        return _checked(self.python, _MAIN, arguments, self.path, ok)

    def take_outputs_of(self, other):
        """Continue from what was built in another copy."""
        for name in ("results", "figures", ".snakemake"):
            shutil.copytree(other.path / name, self.path / name)
        return self

    def planned(self, *arguments):
        """Return the names, without suffix, of the files that a run would write."""
        lines = re.findall(r"^ +output: (.*)$", self.run("--dry-run", *arguments), re.MULTILINE)
        return {Path(name).stem for line in lines for name in line.split(", ")}

    def outputs(self):
        """Return the bytes of every result and figure."""
        paths = [*self.path.glob("results/*.*"), *self.path.glob("figures/*")]
        return {path.name: path.read_bytes() for path in paths}

    def config(self, **sections):
        """Return the arguments that override these sections."""
        path = self.path / "my settings.json"
        path.write_text(json.dumps(sections))
        return ["--configfile", path]
