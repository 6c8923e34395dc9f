"""Whatever a user's file reads or starts, a run succeeds and is never silently stale."""

import shutil

import pytest

from paper_repro.pipeline import npz
from tests.project import Project

pytestmark = pytest.mark.slow

RULE, PAIR = "results/approximations/mine.npz", "results/compare/kink-mine.npz"
FILE = """import os, shutil, subprocess, sys, tempfile, numpy as np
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
            approximations=small | {"rules": str(self.path)},
            compare={"solvers": str(self.path), "problems": "kink", "steps": 30, "repeat_time": 0},
        )

    def write(self, code):
        self.path.write_text(FILE.format(code))

    def error(self):
        self.project.run(self.target, "-d", self.folder, *self.config)
        return npz.load(self.folder / self.target)[
            "error" if self.target == RULE else "score"
        ].item()

    def is_planned(self):
        return bool(self.project.planned(self.target, "-d", self.folder, *self.config))


@pytest.fixture
def mine(tmp_path, request):
    return Mine(tmp_path, getattr(request, "param", RULE))


@pytest.mark.parametrize("mine", [RULE, PAIR], indirect=True)
def test_another_program_gives_its_result_and_is_never_reused(mine):
    mine.write(
        "with tempfile.TemporaryDirectory() as d:\n"
        "    subprocess.run(f'echo 2 >{d}/out', shell=True); value = np.loadtxt(f'{d}/out')"
    )
    assert mine.error() > 0
    assert mine.is_planned()


@pytest.mark.parametrize(
    "store", ["np.savetxt('t', [2])", "np.savetxt('x', [2]); os.rename('x', 't')"]
)
def test_a_table_that_the_rule_wrote_is_followed(mine, store):
    mine.write(f"if not os.path.exists('t'): {store}\nvalue = np.loadtxt('t')")
    first = mine.error()
    assert not mine.is_planned()
    (mine.folder / "t").write_text("3")
    assert mine.error() > first


def test_a_copy_of_the_folder_is_judged_by_its_own_table(mine):
    mine.write("value = np.loadtxt('t')")
    (mine.folder / "t").write_text("2")
    first = mine.error()
    mine.folder = shutil.copytree(mine.folder, mine.folder.with_name("copy"))
    assert not mine.is_planned()
    (mine.folder / "t").write_text("3")
    assert mine.error() > first


@pytest.mark.parametrize("mine", [RULE, PAIR], indirect=True)
def test_a_failed_import_runs_again_and_a_plain_file_does_not(mine):
    mine.write("import mylib")
    mine.error()
    assert mine.is_planned()
    mine.write("import scipy.signal; value = 2")
    mine.error()
    assert not mine.is_planned()


def test_a_link_can_be_copied(mine):
    (mine.folder / "link").symlink_to(mine.path)
    mine.write("value = 2; shutil.copy2('link', str(os.getpid()), follow_symlinks=False)")
    assert mine.error() > 0
