"""What a job ran with: a digest of its code, and the versions of the libraries that it uses."""

import hashlib
import tomllib
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from paper_repro.pipeline.freshness.imports import packages, sources
from paper_repro.pipeline.layout import BASELINE, DEFAULT_CONFIG, INSTALLED, PACKAGE, PROJECT

# The libraries whose version can change a number or a picture.
_LIBRARIES = {
    *("numpy", "scipy", "mpmath", "pymittagleffler", "matplotlib"),
    *("pycaputo", "fodeint", "jinja2", "latex2mathml"),
}
# The files that a module reads count as part of its code.
_DATA = {
    "pipeline/config/schema.py": [DEFAULT_CONFIG],
    "pipeline/jobs/ledger.py": [BASELINE / "claims.json"],
    "pipeline/report/article.py": sorted(PACKAGE.glob("pipeline/report/templates/report.*")),
}


@cache
def version(name: str) -> str:
    """Return the version of a distribution. A clone knows its own, whichever one is installed."""
    if name == "paper-repro" and not INSTALLED:
        return str(tomllib.loads((PROJECT / "pyproject.toml").read_text())["project"]["version"])
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return "absent"


def digest(path: Path) -> str | None:
    """Return the SHA-256 of a file, or None if it is no ordinary file or cannot be read."""
    try:
        if not path.is_file():  # opening a pipe would wait for its writer
            return None
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


@cache
def provenance(*modules: str) -> dict[str, Any]:
    """Return the record for a job that runs these modules of the package."""
    files = [(path.relative_to(PACKAGE).as_posix(), digest(path)) for path in sources(*modules)]
    files += [(path.name, digest(path)) for name, _ in files for path in _DATA.get(name, ())]
    names = ["paper-repro", *sorted(packages(*modules) & _LIBRARIES)]
    return {
        "code": hashlib.sha256(repr(files).encode()).hexdigest(),
        "versions": {name: version(name) for name in names},
    }
