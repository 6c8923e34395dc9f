"""A process for code that may hang or crash: a user's file, or a solve under a time limit."""

import multiprocessing
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any, Literal

import psutil

Ending = Literal["done", "late", "crashed"]
# A new interpreter may take this many seconds to start.
_START_TIME = 60


def _serve(pipe: Connection, other_end: Connection) -> None:
    other_end.close()  # so that this process ends with its parent
    with suppress(EOFError):
        while True:
            produce, arguments = pipe.recv()
            pipe.send(None)  # the generator's module is loaded, and its time starts now
            for item in produce(*arguments):
                pipe.send(item)
            pipe.send(None)


class Worker:
    """A copy of this process or, without `fork`, a new interpreter. Call `close` at the end."""

    def __init__(self, fork: bool = True) -> None:
        context: Any = multiprocessing.get_context("fork" if fork else "spawn")
        self._pipe, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(theirs, self._pipe))
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # idle threads
            self._process.start()
        theirs.close()

    def collect(
        self, produce: Callable[..., Iterator[Any]], arguments: tuple[Any, ...], time_limit: float
    ) -> tuple[list[Any], Ending]:
        """Return what a generator yields there, and how it ended. Each item has the time limit.

        Unless it is done, the worker is of no further use.
        """
        items: list[Any] = []
        try:
            self._pipe.send((produce, arguments))
            if self._pipe.poll(_START_TIME):
                self._pipe.recv()
            while self._pipe.poll(time_limit):
                if (item := self._pipe.recv()) is None:
                    return items, "done"
                items.append(item)
        except (EOFError, ConnectionError):
            return items, "crashed"
        return items, "late"

    def close(self) -> None:
        """Stop the process, and any that it has started."""
        with suppress(psutil.Error):
            for child in psutil.Process(self._process.pid).children(recursive=True):
                child.kill()
        self._process.kill()
        self._process.join()
        self._pipe.close()
