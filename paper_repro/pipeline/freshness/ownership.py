"""Tells a user's own file from one of ours, where it has the name of one of our outputs."""

import sys
import zipfile
from collections.abc import Sequence
from pathlib import Path


def _is_foreign_npz(path: Path) -> bool:
    """Return whether this is a sound npz file that lacks our header. A damaged one may be ours."""
    try:
        with zipfile.ZipFile(path) as archive:
            return "format_version.npy" not in archive.namelist() and archive.testzip() is None
    except Exception:  # damage shows as a dozen kinds of error, by where it lies
        return False


def _is_foreign_png(path: Path) -> bool:
    """Return whether this is a whole PNG file that lacks our text with the parameters."""
    picture = path.read_bytes()
    return picture.endswith(b"IEND\xaeB`\x82") and b"Xtparameters\0" not in picture


def refuse_foreign_file(outputs: Sequence[str], traces: Sequence[str | Path]) -> None:
    """Stop if one of a job's outputs exists, and we did not write it.

    An npz file says whose it is. Any other is ours if the job has left one of its `traces` here,
    which are its stamp and its log, or if it belongs to a PNG file of ours, as in a fresh clone.
    """
    path = next((path for path in map(Path, outputs) if path.is_file()), None)
    if path is None or (path.suffix != ".npz" and any(Path(each).exists() for each in traces)):
        return
    if {".npz": _is_foreign_npz, ".png": _is_foreign_png}.get(path.suffix, Path.exists)(path):
        sys.exit(
            f"{path.absolute()} is not a file of this workflow, and would be replaced. "
            "Move it, or choose another folder with -d."
        )
