"""Convergence tables: steps, error, observed order and time, in Markdown and in TeX."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from paper_repro import markup
from paper_repro.arrays import Data
from paper_repro.benchmark.row import Row, from_columns, mapping, select
from paper_repro.benchmark.scorecard import error_measure

_HEAD = ("Steps", "Error", "Observed order", "Time (ms)")


class _Table(NamedTuple):
    title: str
    notes: str
    lines: list[list[str]]


def observed_order(coarse: Row, fine: Row) -> float:
    """Return the p for which the scores of two runs fall like n_steps^-p, or NaN."""
    if not all(row.status == "ok" and row.score > 0 for row in (coarse, fine)):
        return math.nan
    return math.log(coarse.score / fine.score) / math.log(fine.n_steps / coarse.n_steps)


def _lines(rows: list[Row]) -> Iterator[list[str]]:
    for before, row in zip([None, *rows], rows, strict=False):
        order = observed_order(before, row) if before else math.nan
        if row.status == "ok":
            cells = "" if math.isnan(order) else f"{order:.2f}", f"{1e3 * row.seconds:.1f}"
            yield [str(row.n_steps), f"{row.score:.2e}", *cells]
        else:
            yield [str(row.n_steps), f"no score: {row.status}", "", ""]


def _tables(data: Data) -> Iterator[_Table]:
    rows = [row for row in from_columns(data) if row.n_steps and row.status != "unsupported"]
    on_problems, on_solvers = mapping(data, "problem_notes"), mapping(data, "solver_notes")
    for name, title in mapping(data, "titles").items():
        for solver in dict.fromkeys(row.solver for row in select(rows, problem=name)):
            notes = f"{on_solvers.get(solver, '')} {on_problems.get(name, '')}".strip()
            own = select(rows, problem=name, solver=solver)
            yield _Table(f"{title}: {solver}", notes, list(_lines(own)))


def _preface(data: Data) -> str:
    return (
        f"{error_measure(data)} The observed order is the power of the step size at which it "
        "fell since the line above."
    )


def markdown(data: Data) -> Iterator[str]:
    """Yield the lines of a section with all tables."""
    yield from ("## Convergence", "", _preface(data), "")
    for title, notes, lines in _tables(data):
        yield f"### {markup.in_markdown(title)}\n"
        yield from [f"{notes}\n"] if notes else []
        yield markup.markdown_table(_HEAD, *lines)


def tex(data: Data) -> str:
    """Return a whole document, from which each table can be copied."""
    tables = []
    for i, (title, notes, lines) in enumerate(_tables(data), 1):
        cells = [[*map(markup.tex_number, line)] for line in lines]
        caption = markup.in_tex(f"{title}. {notes}")
        tables.append(markup.tex_table(f"convergence-{i}", caption, [_HEAD, *cells]))
    preface = markup.in_tex(f"{_preface(data)} The machine: {data['machine']}.")
    return markup.tex_document(preface, markup.tex_tables(tables))
