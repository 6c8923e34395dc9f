"""The benchmark's tables, in Markdown."""

import math
from collections.abc import Iterator
from itertools import pairwise

from paper_repro.arrays import Data
from paper_repro.benchmark.cases import COMMON_TIMES
from paper_repro.benchmark.row import Row, from_columns, mapping, select
from paper_repro.markup import in_markdown, markdown_table

ERRORS = (1e-2, 1e-4, 1e-8)
# A column of the test set's tables -> how the names of its solvers begin. The fastest counts.
_FAMILIES = {
    "Adaptive": "adaptive",
    "Uniform": "order",
    "Gauss-Jacobi": "Gauss-Jacobi",
    "odeint": "odeint",
    "pycaputo": "pycaputo",
    "fodeint": "fodeint",
}


def error_measure(data: Data) -> str:
    """Return a sentence that says which error a file ranks by."""
    if "score" not in data:
        return "The error is the largest at a solver's own outputs, over the peak of the solution."
    return (
        f"The error is the largest among the outputs nearest to {COMMON_TIMES} equally spaced "
        "times after 0, over the peak of the solution."
    )


def notes(data: Data) -> Iterator[str]:
    """Yield what a reader must know of single solvers and problems, as a list."""
    titles, on_problems = mapping(data, "titles"), mapping(data, "problem_notes")
    texts = [*mapping(data, "solver_notes").items()]
    texts += [(titles[name], text) for name, text in on_problems.items()]
    yield from (f"- **{in_markdown(name)}**: {text}" for name, text in texts)
    yield from [""] * bool(texts)


def time_to_reach(rows: list[Row], error: float) -> float:
    """Return the time in which one solver reaches a score, or infinity.

    Between two runs it is interpolated in logarithms, so that a coarse ladder costs nothing.
    """
    good = sorted(select(rows, status="ok"), key=lambda row: row.n_steps or -row.rtol)
    times = [row.seconds for row in good if row.score <= error]
    for a, b in pairwise(good):
        if a.score > error >= b.score > 0:
            share = math.log(a.score / error) / math.log(a.score / b.score)
            times.append(a.seconds * (b.seconds / a.seconds) ** share)
    return min(times, default=math.inf)


def _race(families: list[list[Row]], error: float) -> Iterator[str]:
    """Yield a cell for each family of rows on one problem, with the fastest in bold."""
    times = [
        min((time_to_reach(select(own, solver=r.solver), error) for r in own), default=math.inf)
        for own in families
    ]
    for own, time in zip(families, times, strict=True):
        if time < math.inf:
            text = f"{float(f'{1e3 * time:.2g}'):g}"
            yield f"**{text}**" if time == min(times) else text
        else:
            yield "n/a" if all(row.status == "unsupported" for row in own) else "-"


def races(families: dict[str, list[Row]], titles: dict[str, str]) -> Iterator[str]:
    """Yield tables of the time to some errors, with a column for each family of rows."""
    for error in ERRORS if titles else ():
        yield f"## Milliseconds to an error of {error:.0e}\n"
        yield "A dash means that it was not reached, and n/a that the problem is not taken.\n"
        lines = (
            [
                in_markdown(title),
                *_race([select(f, problem=name) for f in families.values()], error),
            ]
            for name, title in titles.items()
        )
        yield markdown_table(["Problem", *families], *lines)


def _sweeps(rows: list[Row], time_limit: float) -> Iterator[str]:
    def cell(row: Row) -> str:
        if row.status == "ok":
            return f"{row.seconds:.3g} s, {row.error:.1e}"
        return f"over {time_limit:g} s" if row.status == "time limit" else row.status

    solvers = dict.fromkeys(row.solver for row in rows)
    cells = {(row.solver, row.problem, row.n_steps): cell(row) for row in rows}
    problems = {  # the largest N that every solver was given
        row.problem: row.n_steps
        for row in rows
        if all((solver, row.problem, row.n_steps) in cells for solver in solvers)
    }
    yield "## Time and end error at equal numbers of steps\n"
    yield markdown_table(
        ["Solver", *(f"{problem}, N = {n:,}" for problem, n in problems.items())],
        *([solver, *(cells[solver, p, n] for p, n in problems.items())] for solver in solvers),
    )


def markdown(data: Data) -> str:
    """Return the times on the test set, and every solver at equal N."""
    rows = from_columns(data)
    lines = [f"{data['machine']}. {data['versions']}.", ""]
    on_set = select(rows, series="test set")
    families = {
        name: [r for r in on_set if r.solver.startswith(s)] for name, s in _FAMILIES.items()
    }
    lines += [f"## The test set\n\n{error_measure(data)}\n", *notes(data)] if on_set else []
    lines += races(families, mapping(data, "titles"))
    lines += _sweeps(select(rows, series="sweep"), float(data["time_limit"]))
    return "\n".join(lines)
