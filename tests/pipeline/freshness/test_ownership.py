"""The workflow deletes, replaces and probes only what is its own."""

import re

import numpy as np
import pytest
from PIL import Image

from tests.project import ROOT, Project, bare

pytestmark = pytest.mark.slow


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path)


def planted(path, text="mine"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


@pytest.mark.parametrize(
    ("name", "target", "write"),
    [
        ("results/stability.npz", "fig07", lambda path: np.savez(path, mine=[1])),
        ("results/stability.npz", "fig07", lambda path: np.savez(path, mine=np.array([{}]))),
        ("figures/fig07_stability.png", "fig07", Image.new("L", (2, 2)).save),
        ("results/report.html", "all", planted),
    ],
)
def test_a_file_of_the_user_is_named_and_stays(project, tmp_path, name, target, write):
    write(path := planted(tmp_path / "thesis" / name))
    before = path.read_bytes()
    (line,) = project.run(target, "-d", tmp_path / "thesis", "--forceall", ok=False).splitlines()
    assert name in line
    assert path.read_bytes() == before


def test_the_committed_figure_of_a_fresh_clone_is_ours(project):
    planted(project.path / "figures/fig07_stability.png").write_bytes(
        (ROOT / "figures/fig07_stability.png").read_bytes()
    )
    assert "fig07_stability" in project.planned("fig07")


def test_only_our_own_remains_are_cleared(project):
    theirs = ["results/.download.partial", "results/.fit.npz.7.partial", "results/a/.b.1.partial"]
    theirs += [".snakemake/locks/0.output.lock", ".snakemake/locks/0.input.lock"]
    ours = ["results/.stability.npz.7.partial", ".snakemake/locks/1.input.lock"]
    for name in (*theirs, *ours):
        planted(project.path / name)
    planted(project.path / ".snakemake/locks/1.output.lock", "results/stability.npz\n")
    project.run("stability_boundaries", "--dry-run")
    assert [name for name in (*theirs, *ours) if (project.path / name).exists()] == theirs


def test_as_a_module_nothing_outside_the_prefix_is_touched(project, tmp_path):
    (text,) = re.findall(
        r"```snakemake\n(module.*?)```", (ROOT / "docs/configuration.md").read_text(), re.DOTALL
    )
    host = '"count.txt",\nrule count:\n    input: "results/raw"\n    output: "count.txt"\n'
    text = f"{text.replace('path/to/clone', str(project.path))}        {host}"
    folder = planted(tmp_path / "thesis/Snakefile", f'{text}    shell: "touch count.txt"\n').parent
    outside = [planted(folder / "results/raw/data.csv").parent, folder / "results"]
    partial = planted(folder / ".count.txt.7.partial")  # of a rule of the host
    dates = [path.stat().st_mtime_ns for path in outside]
    bare(folder)
    assert "Nothing to be done" in bare(folder)
    assert [path.stat().st_mtime_ns for path in outside] == dates
    assert partial.exists()
