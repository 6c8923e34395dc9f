"""Runs the user's own files, and finds a solver in one."""

import inspect
import sys
import traceback
from collections.abc import Callable
from importlib.machinery import (
    EXTENSION_SUFFIXES,
    ExtensionFileLoader,
    FileFinder,
    SourceFileLoader,
)
from pathlib import Path
from types import ModuleType
from typing import Any, NoReturn

KINDS = ("n_steps", "rtol")


class InterfaceError(Exception):
    """A file does not define a solver or a problem as it should."""


class _FromSource(SourceFileLoader):
    def path_stats(self, path: str) -> NoReturn:
        raise OSError  # with no date of the source, Python neither reads nor writes bytecode


def ignore_bytecode(folder: Path) -> None:
    """Have the modules in a folder compiled from their source.

    Python takes cached bytecode for current if the source has the same size and date, as after a
    quick edit, or from an archive that dates all its files alike.
    """
    sys.path_importer_cache[str(folder)] = FileFinder(
        str(folder), (ExtensionFileLoader, EXTENSION_SUFFIXES), (_FromSource, [".py"])
    )


def executed(file: str, name: str) -> ModuleType:
    """Run a file as a module of this name. It may import the files beside it, as a script does."""
    path = Path(file)
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = file
    sys.path.insert(0, str(path.parent))
    ignore_bytecode(path.parent)
    exec(compile(path.read_bytes(), file, "exec"), vars(module))
    return module


def cause_of(error: BaseException) -> str:
    """Return an error of a user's code as one line, for a result that will hold it."""
    return " ".join(traceback.format_exception_only(error)[-1].split())


def load(file: str) -> tuple[Callable[..., Any], str]:
    """Return a file's `solve`, and the name of that function's second parameter.

    Call this in a process of its own.
    """
    solve = getattr(executed(file, "user_solver"), "solve", None)
    names = list(inspect.signature(solve).parameters) if callable(solve) else []
    if solve is None or len(names) < 2 or names[1] not in KINDS:
        raise InterfaceError(f"{file} must define solve(problem, n_steps) or solve(problem, rtol)")
    return solve, names[1]
