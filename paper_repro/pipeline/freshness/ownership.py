"""Tells a user's own file from one of ours, where it has the name of one of our outputs."""

import zipfile
from collections.abc import Sequence
from pathlib import Path

_PNG_END = b"IEND\xaeB`\x82"


def _is_foreign_npz(path: Path) -> bool:
    """Return whether this is a sound npz file that lacks our header. A damaged one may be ours."""
    try:
        with zipfile.ZipFile(path) as archive:
            return "format_version.npy" not in archive.namelist() and archive.testzip() is None
    except Exception:  # damage shows as a dozen kinds of error, by where it lies
        return False


def foreign_file(outputs: Sequence[str], traces: Sequence[str | Path]) -> str | None:
    """Return one of a job's outputs that we did not write, if there is one.

    An npz file says whose it is. Any other is ours if the job has left one of its `traces` here,
    which are its stamp and its log, or if it belongs to a PNG file of ours, as in a fresh clone.
    """
    present = [name for name in outputs if Path(name).is_file()]
    if outputs[0].endswith(".npz"):
        return next((name for name in present if _is_foreign_npz(Path(name))), None)
    if not present or any(Path(trace).exists() for trace in traces):
        return None
    if present[0].endswith(".png"):
        picture = Path(present[0]).read_bytes()
        if b"Xtparameters\0" in picture or not picture.endswith(_PNG_END):
            return None
    return present[0]
