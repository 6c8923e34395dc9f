"""The npz format: arrays, the parameters and the provenance as JSON, and a format version."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from paper_repro.arrays import Data
from paper_repro.pipeline.atomic import replacing

FORMAT_VERSION = 1
HEADER = ("format_version", "parameters", "provenance")


class NewerFormatError(ValueError):
    """A later release wrote the file."""


def _digest(data: Data) -> str:
    total = hashlib.sha256()
    for name in sorted(data.keys() - HEADER):
        array = np.asarray(data[name])
        total.update(f"{name} {array.dtype.str} {array.shape}".encode() + array.tobytes())
    return total.hexdigest()


def save(
    path: Path,
    data: Data,
    parameters: Mapping[str, Any],
    provenance: Mapping[str, Any] | None = None,
) -> None:
    """Write `data`. The same contents give the same bytes."""
    arrays: dict[str, Any] = data | {"format_version": FORMAT_VERSION}
    arrays["parameters"] = json.dumps(parameters, sort_keys=True)
    if provenance is not None:
        arrays["provenance"] = json.dumps({**provenance, "arrays": _digest(data)}, sort_keys=True)
    with replacing(path) as file:
        np.savez(file, allow_pickle=False, **arrays)


def load(path: Path) -> Data:
    """Return all the arrays of a file, or raise ValueError if it is not one of ours."""
    with path.open("rb") as file:
        try:
            data = dict(np.load(file, allow_pickle=False))
            version = int(data["format_version"])
        except Exception as error:  # damage shows as a dozen kinds of error, by where it lies
            raise ValueError(f"{path} is damaged, or is not a result of this package") from error
    if version > FORMAT_VERSION:
        raise NewerFormatError(
            f"{path} has format version {version}, and this release reads up to {FORMAT_VERSION}; "
            "upgrade the package, or delete the file to recompute it"
        )
    return data


def record(path: Path) -> dict[str, Any]:
    """Return the provenance and parameters of a file, if its arrays are still those written."""
    data = load(path)
    found: dict[str, Any] = json.loads(str(data["provenance"]))
    if found["arrays"] != _digest(data):
        raise ValueError(f"the arrays of {path} have been changed")
    return found | {"parameters": json.loads(str(data["parameters"]))}
