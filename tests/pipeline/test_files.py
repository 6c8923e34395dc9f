import json

import numpy as np
import pytest

from paper_repro.pipeline import npz
from paper_repro.pipeline.atomic import replacing
from paper_repro.pipeline.freshness.imports import sources
from paper_repro.pipeline.layout import PACKAGE


def test_npz_opens_with_plain_numpy(tmp_path):
    npz.save(tmp_path / "a.npz", {"z": np.array([1j, 2])}, {"alpha": [0.5]})
    with np.load(tmp_path / "a.npz", allow_pickle=False) as data:
        assert list(data["z"]) == [1j, 2]
        assert data["format_version"] == 1
        assert json.loads(str(data["parameters"])) == {"alpha": [0.5]}


def test_a_newer_format_is_refused(tmp_path):
    np.savez(tmp_path / "a.npz", format_version=npz.FORMAT_VERSION + 1)
    with pytest.raises(ValueError, match="upgrade the package"):
        npz.load(tmp_path / "a.npz")


def test_an_interrupted_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "result"
    path.write_bytes(b"old")

    def interrupted():
        with replacing(path) as file:
            file.write(b"half")
            file.flush()
            assert path.read_bytes() == b"old"
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert [p.read_bytes() for p in tmp_path.iterdir()] == [b"old"]


def test_sources_follow_imports_but_not_re_exports():
    names = {path.relative_to(PACKAGE).as_posix() for path in sources("experiments.stability")}
    assert {"experiments/stability.py", "methods/quadrature.py"} <= names
    assert not {"__init__.py", "solver/driver.py", "extensions/compressed.py"} & names
