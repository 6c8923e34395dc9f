"""The benchmark's problems, and what a solver's outputs are worth."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from paper_repro.arrays import Array
from paper_repro.benchmark import recordings, user_problems
from paper_repro.benchmark.row import Run, Status
from paper_repro.extensions.compressed import Compressed
from paper_repro.problems import collection, diffusion, elements, paper, small
from paper_repro.problems.collection import CASES, Reference
from paper_repro.problems.problem import Problem

# Problems that are timed but are not in the test set, as functions of their size.
_OTHERS: dict[str, Callable[[int], Problem]] = {
    "relaxation": lambda _: small.relaxation(0.5),
    "line": partial(diffusion.nigmatullin, 0.5),
    "subdiffusion": partial(diffusion.subdiffusion_2d, 0.6),
    "heat": partial(diffusion.heat_3d, 0.6),
    "consistent_mass": partial(elements.on_square, lumped=False),
    "lumped_mass": partial(elements.on_square, lumped=True),
    "allen_cahn": partial(diffusion.allen_cahn, t_end=50.0),
    **{name: partial(recordings.problem, name) for name in recordings.JITTER},
}
# The largest error is taken at a solver's own outputs, so there must be this many of them.
_LEAST_TIMES = 20
# No gap between those outputs may exceed this fraction of the span.
_WIDEST_GAP = 0.1
# A score is taken near this many equally spaced times, so that fewer outputs cannot improve it.
COMMON_TIMES = 30


def build(name: str, size: int) -> Problem:
    """Return a problem. `size` is the number of points along one side of its domain."""
    make = _OTHERS.get(name) or CASES[name].resized
    return make(size) if make else CASES[name].problem


def reference(run: Run) -> Reference:
    """Return that of a test problem or of the user's own."""
    if run.problem_file:
        return user_problems.load(run.problem_file)
    return collection.reference(run.problem)


def problem_of(run: Run) -> Problem:
    """Return the problem of a run."""
    return reference(run).case.problem if run.problem_file else build(run.problem, run.size)


def size_of(name: str) -> int:
    """Return the size of a problem of the test set: 1, unless it has a mesh."""
    return len(CASES[name].problem.y0) if CASES[name].resized else 1


def as_outputs(value: object, problem: Problem) -> tuple[Array, Array] | None:
    """Return what a solver gave as t and y with time last, or None if it has another shape."""
    try:
        t, y = (np.real_if_close(part) for part in value)  # type: ignore[attr-defined]
    except (TypeError, ValueError):
        return None
    y = y[None] if y.ndim == 1 else y
    is_numeric = t.dtype.kind in "iuf" and y.dtype.kind in f"iuf{problem.y0.dtype.kind}"
    if not is_numeric or t.ndim != 1 or y.shape != (len(problem.y0), len(t)):
        return None
    return t.astype(float), y.astype(problem.y0.dtype)


def coverage(t: Array, t_end: float) -> Status:
    """Return whether these output times are enough for a score."""
    if not t.max(initial=0) >= t_end * (1 - 1e-6):
        return "stops early"
    inside = np.unique(np.append(t.clip(0, t_end), 0))
    is_enough = len(inside) >= _LEAST_TIMES and np.diff(inside).max() <= 1.001 * _WIDEST_GAP * t_end
    return "ok" if is_enough else "too few times"


def end_error(run: Run, t: Array, y: Array) -> float:
    """Return the maximum norm of the error at the end time."""
    return float(np.abs(y[:, -1] - end_state(run.problem, run.size)).max())


def largest_error(run: Run, t: Array, y: Array) -> float:
    """Return the largest error in the span, over the peak of the solution."""
    return reference(run).largest_error(*_in_span(run, t, y))


def score(run: Run, t: Array, y: Array) -> float:
    """Return the same among the outputs that are nearest to the common times."""
    t, y = _in_span(run, t, y)
    t, y = t[t > 0], y[:, t > 0]
    common = np.linspace(0, reference(run).case.problem.t_end, COMMON_TIMES + 1)[1:]
    nearest = [np.abs(t - time).argmin() for time in common]
    return reference(run).largest_error(t[nearest], y[:, nearest])


def _in_span(run: Run, t: Array, y: Array) -> tuple[Array, Array]:
    t_end = reference(run).case.problem.t_end
    is_inside = (t >= 0) & (t <= t_end * (1 + 1e-9))
    return np.minimum(t[is_inside], t_end), y[:, is_inside]


@cache
def end_state(name: str, size: int) -> Array:
    """Return the exact state, or where there is none, one good to about 1e-10."""
    problem, end = build(name, size), np.ones(1)
    if name == "relaxation":
        return small.relaxation_solution(problem.alpha, end)
    if name in ("line", "subdiffusion"):
        rate = (-1 if name == "line" else -2) * paper.nigmatullin_eigenvalue(size)
        return problem.y0 * small.relaxation_solution(problem.alpha, end, rate)
    if name == "heat":
        return diffusion.heat_3d_solution(problem.alpha, size, problem.t_end)
    if name in recordings.JITTER:
        return recordings.end_state(name, size)
    if name == "allen_cahn":
        return problem.solve(rtol=1e-9, t_eval=problem.t_end).y[:, 0]
    finest = problem.solve(2**16, order=4, history=Compressed(1e-13), t_eval=problem.t_end)
    return finest.y[:, 0]
