"""Records the files that a user's code reads while a job runs.

Parsing imports cannot see a table that is loaded, a module on an added path or an installed
library. So the job watches itself, and the processes that it forks inherit the watch. Those may be
killed at any time, so each finding goes to a shared file at once. Python does not report what
compiled code opens. The record is thus never complete, and may only cause a rerun, never a failure.
"""

import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.util import source_from_cache
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

from paper_repro.pipeline.freshness.provenance import digest
from paper_repro.pipeline.layout import PACKAGE
from paper_repro.user_files import MISSING

# Python's audit events that name a file, and the argument that does so.
_FILES = {"open": 0, "import": 1, "ctypes.dlopen": 0, "sqlite3.connect": 0}
# After these events nobody knows what the result depends on, so it is never reused: they are
# recorded as files with the digest "unknown".
_UNKNOWN = {MISSING, "subprocess.Popen", "os.system", "os.exec", "os.posix_spawn", "os.spawn"}
# The system's files change by themselves, and the package has a digest of its own.
_IGNORED = ("/proc/", "/sys/", "/dev/", f"{PACKAGE}{os.sep}")


def _path_read(event: str, arguments: tuple[Any, ...]) -> str:
    """Return the file whose contents an audit event reads, or ""."""
    name = arguments[_FILES[event]]
    if not isinstance(name, str | bytes | os.PathLike):
        return ""
    if event == "open" and arguments[2] & (os.O_WRONLY | os.O_TRUNC | os.O_EXCL):
        return ""
    path = os.path.abspath(os.fsdecode(name))  # noqa: PTH100
    with suppress(ValueError):
        path = source_from_cache(path)  # bytecode stands for its source
    return "" if path.startswith(_IGNORED) else path


@contextmanager
def recorded() -> Iterator[dict[str, str | None]]:
    """Yield a mapping that is filled when the block ends, with each file's digest when first read.

    A path inside the working folder is relative, so that a copy is judged by its own files.
    """
    reads: dict[str, str | None] = {}
    seen, folder, bytecode = {""}, f"{Path.cwd()}{os.sep}", sys.dont_write_bytecode

    def audit(event: str, arguments: tuple[Any, ...]) -> None:
        if log.closed or not (event in _FILES or event in _UNKNOWN):  # a hook cannot be removed
            return
        with suppress(OSError):  # as when the user's code has deleted its working folder
            if (name := event if event in _UNKNOWN else _path_read(event, arguments)) in seen:
                return
            seen.add(name)  # first, because the digest opens the file too
            state = "unknown" if event in _UNKNOWN else digest(Path(name))
            os.write(log.fileno(), f"{json.dumps([name.removeprefix(folder), state])}\n".encode())

    with TemporaryFile("a+b") as log:
        sys.addaudithook(audit)
        sys.dont_write_bytecode = True  # bytecode written now could hide an edit in the same second
        try:
            yield reads
        finally:
            sys.dont_write_bytecode = bytecode
        log.seek(0)
        reads |= dict(reversed([json.loads(line) for line in log]))
