"""Clears what a killed run left in the working folder.

Snakemake's lock does not say who holds it. So each run keeps a file in .snakemake/owners/ locked,
and the system releases that however the run ends. Another host's file cannot be tested reliably,
and counts as live.
"""

import atexit
import json
import os
import socket
import sys
import uuid
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from paper_repro.pipeline.atomic import PARTIAL

try:
    import fcntl
except ImportError:
    sys.exit("The workflow does not run on native Windows, which lacks fcntl. Run it in WSL.")

_STATE = Path(".snakemake")
_OWNERS = _STATE / "owners"
_LOCKS = _STATE / "locks"
_TOKEN = "PAPER_REPRO_RUN"  # marks the processes of a run


def _is_local(owner: Path) -> bool:
    return owner.name.partition("@")[2] == socket.gethostname()


def _is_dead(owner: Path) -> bool:
    try:
        with owner.open("r+b") as file:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        return False
    return _is_local(owner)


def _stop_jobs_of(owners: list[Path]) -> None:
    """Kill the jobs that outlived these runs, which could still overwrite a fresh result."""
    names = {owner.name for owner in owners}
    for process in psutil.process_iter():
        with suppress(psutil.Error, OSError):
            if process.pid != os.getpid() and process.environ().get(_TOKEN) in names:
                process.kill()


def _is_record(path: Path) -> bool:
    try:
        return isinstance(json.loads(path.read_bytes()), dict)
    except ValueError:
        return False


def _clear_remains(rules: Collection[Any], ours: Collection[Any]) -> None:
    """Delete the locks of all this workflow's `rules`, and the partial files of `ours`."""
    for lock in _LOCKS.glob("*.output.lock"):  # another workflow may be running in this folder
        if any(rule.is_producer(name) for name in lock.read_text().splitlines() for rule in rules):
            lock.unlink()
            lock.with_name(lock.name.replace("output", "input")).unlink(missing_ok=True)
    for folder in {Path(name).parent for rule in ours for name in rule.output}:
        for partial in folder.glob(".*.partial"):
            name = PARTIAL.fullmatch(partial.name)
            if name and any(rule.is_producer(str(folder / name[1])) for rule in ours):
                partial.unlink(missing_ok=True)
    # While another workflow holds a lock, it may be writing a record.
    for record in () if any(_LOCKS.glob("*")) else (_STATE / "metadata").rglob("*"):
        if record.is_file() and not _is_record(record):
            record.unlink()


def take_over(rules: Collection[Any], ours: Collection[Any], unlock: bool) -> None:
    """Register this run, and if no other is live, clear what dead ones left of the workflow.

    With `unlock`, the user vouches that no run is live on another host.
    """
    _OWNERS.mkdir(parents=True, exist_ok=True)
    with (_STATE / "owners.turn").open("wb") as turn:
        with suppress(OSError):  # some file systems have no locks; then no run counts as dead
            fcntl.flock(turn, fcntl.LOCK_EX)
        owners = list(_OWNERS.iterdir())
        dead = [o for o in owners if _is_dead(o) or (unlock and not _is_local(o))]
        if dead:
            _stop_jobs_of(dead)
        if len(dead) == len(owners):
            _clear_remains(rules, ours)
            for owner in dead:
                owner.unlink(missing_ok=True)
        own = (_OWNERS / f"{uuid.uuid4().hex}@{socket.gethostname()}").resolve()
        descriptor = os.open(own, os.O_CREAT | os.O_RDWR, 0o666)  # open until the process ends
        with suppress(OSError):
            fcntl.flock(descriptor, fcntl.LOCK_EX)
    os.environ[_TOKEN] = own.name
    atexit.register(own.unlink, missing_ok=True)
