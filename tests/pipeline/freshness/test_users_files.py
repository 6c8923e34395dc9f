"""A job that runs a user's file always runs again."""

import os
import time

import pytest

from paper_repro.pipeline import npz
from tests.project import Project

pytestmark = pytest.mark.slow

RULE, PAIR = "results/approximations/mine.npz", "results/compare/kink-mine.npz"
FILE = """import os, numpy as np
{}
def poles(alpha, k, n_steps, order):
    return [float(value)], [1.0]
def solve(problem, n_steps):
    return np.linspace(0, 2, 31), np.full(31, float(value))
"""


class Mine:
    """A file that is both a rule and a solver, outside the folder in which it runs."""

    def __init__(self, parent, target):
        self.project, self.target = Project(parent), target
        self.path, self.folder = parent / "mine.py", parent / "out"
        self.folder.mkdir()
        small = {"alpha": 0.5, "n_steps": 9, "n_poles": 1, "fewest": {"n_steps": 9, "max_poles": 1}}
        self.config = self.project.config(
            approximations=small | {"rules": str(self.path), "built_in": []},
            compare={"solvers": str(self.path), "problems": "kink", "steps": 30, "repeat_time": 0},
        )

    def write(self, code):
        self.path.write_text(FILE.format(code))

    def error(self):
        self.project.run(self.target, "-d", self.folder, *self.config)
        return npz.load(self.folder / self.target)[
            "error" if self.target == RULE else "score"
        ].item()


@pytest.fixture
def mine(tmp_path, request):
    return Mine(tmp_path, getattr(request, "param", RULE))


@pytest.mark.parametrize("mine", [RULE, PAIR], indirect=True)
def test_what_a_users_file_depends_on_is_never_stale(mine):
    mine.write("value = 2 + os.path.exists('flag')")
    first = mine.error()
    (mine.folder / "flag").touch()
    assert mine.error() > first


def test_a_file_dated_in_the_future_runs_and_is_fresh_for_a_report(mine):
    mine.write("value = 2")
    os.utime(mine.path, (later := time.time() + 3600, later))
    call = "figures/approximations_error.png", "-d", mine.folder, *mine.config
    mine.project.run(*call)
    mine.project.run(*call, "--report", mine.folder / "r.html")
    assert mine.path.stat().st_mtime == pytest.approx(later, abs=1)

    mine.write("raise SystemExit")  # the docs' way to redraw does not run it
    call = *call, "--allowed-rules", "draw", "--config", "style={width: 9}"
    assert mine.project.planned(*call) == {"approximations_error"}
    assert "data file" not in mine.project.run(*call)
