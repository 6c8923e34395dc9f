"""Makes sure, before Snakemake starts, that it can write where it needs to."""

import os
import tempfile
from pathlib import Path

# The folders that every run writes to. The user's own are not ours to probe.
_FOLDERS = ("", ".snakemake", "figures", "results", "results/logs", "results/stamps")


def _obstacle(folder: Path) -> str | None:
    """Return why no file can be made and dated in `folder`, or in its nearest existing parent."""
    try:
        nearest = next(path for path in (folder, *folder.parents) if path.exists())
        with tempfile.NamedTemporaryFile(dir=nearest) as file:
            os.utime(file.name)  # Snakemake dates each output, which a Windows drive may refuse
    except OSError as error:
        return error.strerror or type(error).__name__
    return None


def problem_with(workdir: Path) -> str | None:
    """Return one line if the workflow cannot write its files under `workdir`."""
    for folder in (workdir / name for name in _FOLDERS):
        if reason := _obstacle(folder):
            advice = "Make it writable, or choose another folder with -d."
            return f"Cannot write to {folder}, or date a file there ({reason}). {advice}"
    return None


def move_caches_if_needed(workdir: Path) -> None:
    """Keep Snakemake's and Matplotlib's caches under `workdir` if HOME cannot hold them."""
    home = Path(os.path.expanduser("~"))  # noqa: PTH111, which raises where there is no home
    spare = workdir / ".snakemake" / "cache"
    cache = Path(os.environ.get("XDG_CACHE_HOME") or home / ".cache")
    settings = Path(os.environ.get("XDG_CONFIG_HOME") or home / ".config")
    if _obstacle(cache / "snakemake" / "snakemake" / "source-cache"):
        os.environ["XDG_CACHE_HOME"] = str(spare)
    if _obstacle(cache / "matplotlib") or _obstacle(settings / "matplotlib"):
        os.environ.setdefault("MPLCONFIGDIR", str(spare / "matplotlib"))
