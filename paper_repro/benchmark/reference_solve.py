"""The reference solve for a user's problem: made once, under a time limit, and kept in a file."""

import pickle
import time
from collections.abc import Iterator
from pathlib import Path

from paper_repro.benchmark import isolated, user_problems
from paper_repro.user_files import InterfaceError

# Progress is reported after this many seconds, and as often again.
_INTERVAL = 5.0


def _solved(file: str, time_limit: float) -> Iterator[bytes | InterfaceError]:
    began = last = time.monotonic()

    def watch(t: float) -> None:
        nonlocal last
        if time.monotonic() - last >= _INTERVAL:
            last = time.monotonic()
            spent = f"{last - began:.0f} s of at most {time_limit:g}"
            print(
                f"The reference for {Path(file).name} is at t = {t:.4g}, after {spent}.",
                flush=True,
            )

    try:
        reference = user_problems.load(file, watch)
        yield pickle.dumps(reference.rtol and (reference.rtol, reference.solution))
    except InterfaceError as error:
        yield error


def solve(file: str, time_limit: float) -> bytes:
    """Return the contents of the file that `use` reads, or raise `InterfaceError`."""
    found, crashed = isolated.collect(_solved, (file, time_limit), time_limit)
    if not found:
        late = (
            f"its reference solve passed the limit of {time_limit:g} s. Define exact(t), give jac, "
            "shorten t_end, or raise compare.reference_time_limit"
        )
        raise InterfaceError(f"{file}: {'its process crashed' if crashed else late}")
    if isinstance(found[0], InterfaceError):
        raise found[0]
    return bytes(found[0])


def use(file: str, kept: str) -> None:
    """Judge the problem in `file` by the solve in the file `kept`, unless it has an exact one."""
    if judge := pickle.loads(Path(kept).read_bytes()):
        user_problems.JUDGES[file] = judge
