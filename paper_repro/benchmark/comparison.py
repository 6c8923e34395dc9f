"""results/compare.md and results/compare.csv."""

from collections.abc import Iterator

from paper_repro import markup
from paper_repro.arrays import Data
from paper_repro.benchmark import convergence
from paper_repro.benchmark.row import Row, from_columns, mapping, reason, select
from paper_repro.benchmark.scorecard import error_measure, notes, races
from paper_repro.formats import csv_text


def _least_error(rows: list[Row]) -> str:
    errors = [row.score for row in select(rows, status="ok")]
    return f"{min(errors):.1e}" if errors else "no score"


def _efforts(rows: list[Row]) -> str:
    if rows[0].status == "unsupported":
        return "all"
    if rows[0].n_steps:
        return f"{', '.join(str(row.n_steps) for row in rows)} steps"
    return f"rtol {', '.join(f'{row.rtol:.2g}' for row in rows)}" if rows[0].rtol > 0 else "all"


def _without_score(rows: list[Row], titles: dict[str, str]) -> Iterator[str]:
    groups = dict.fromkeys((r.problem, r.solver, r.status) for r in rows if r.status != "ok")
    lines = []
    for problem, solver, status in groups:
        own = select(rows, problem=problem, solver=solver, status=status)
        cells = titles[problem], solver, _efforts(own), f"{status}: {reason(own[0])}"
        lines.append([*map(markup.in_markdown, cells)])
    yield "## Runs without a score\n"
    yield (
        markup.markdown_table(["Problem", "Solver", "Runs", "Why"], *lines) if lines else "None.\n"
    )


def comparison(data: Data) -> str:
    """Return results/compare.md."""
    rows, titles = from_columns(data), mapping(data, "titles")
    families = {markup.in_markdown(row.solver): select(rows, solver=row.solver) for row in rows}
    lines = [f"{data['machine']}. {data['versions']}.", "", error_measure(data), "", *notes(data)]
    least = (
        [
            markup.in_markdown(title),
            *(_least_error(select(f, problem=name)) for f in families.values()),
        ]
        for name, title in titles.items()
    )
    lines += ["## The least error reached\n", markup.markdown_table(["Problem", *families], *least)]
    lines += [*_without_score(rows, titles), *races(families, titles)]
    return "\n".join([*lines, *convergence.markdown(data)])


def spreadsheet(data: Data) -> str:
    """Return results/compare.csv: the rows, under the names of their columns."""
    columns = {name: array.tolist() for name, array in data.items() if array.ndim}
    return csv_text([columns, *zip(*columns.values(), strict=True)])
