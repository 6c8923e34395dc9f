"""The CSV and TeX files of `approximations`."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from paper_repro.approximations.record import Results
from paper_repro.formats import csv_text, number
from paper_repro.markup import in_tex, tex_document, tex_number, tex_table, tex_tables

_CASE_COLUMNS = ("rule", "order", "alpha", "n_steps", "n_poles")
# An article's page has room for this many columns of counts or of measures, and this many rows.
_COUNTS, _MEASURES, _ROWS = 6, 3, 33


def _cases(results: Results) -> Iterator[tuple[object, ...]]:
    axes = results.rule, results.order, results.alpha, results.n, results.k
    return product(*(axis.tolist() for axis in axes))


def spreadsheet(results: Results) -> str:
    """Return one row for each rule and case. A value with no result is empty."""
    rows: list[list[object]] = [[*_CASE_COLUMNS, "error", "status", "distance_ratio", "poles_used"]]
    for index, case in zip(np.ndindex(results.error.shape), _cases(results), strict=True):
        arrays = results.error, results.distance_ratio, results.poles_used
        error, ratio, size = ("" if np.isnan(x[index]) else x.item(index) for x in arrays)
        rows.append([*case, error, results.status.item(index), ratio, size and int(size)])
    return csv_text(rows)


def poles(results: Results) -> str:
    """Return one row for each pole of each rule and case."""
    rows: list[list[object]] = [[*_CASE_COLUMNS, "gamma", "eta"]]
    for index, case in zip(np.ndindex(results.error.shape), _cases(results), strict=True):
        pairs = np.c_[results.gamma[index], results.eta[index]]
        for pair in pairs[~np.isnan(pairs[:, 1])].tolist():
            rows.append([*case, *(x if x.imag else x.real for x in pair)])
    return csv_text(rows)


def _cell(value: float, form: str) -> str:
    text = f"{value:{form}}"
    return {"nan": "--", "inf": "unstable"}.get(text) or tex_number(text)


def _tables(
    results: Results, label: str, caption: str, rows: list[list[str]], width: int
) -> Iterator[str]:
    """Yield tables of a head and a row for each rule. Columns past `width` go in blocks below."""
    names = (rf"\parbox[t]{{10em}}{{\raggedright {name}\strut}}" for name in results.names(in_tex))
    first, count = ["Rule", *names], max(1, _ROWS // len(rows))
    blocks = [
        [[name, *row[i : i + width]] for name, row in zip(first, rows, strict=True)]
        for i in range(0, len(rows[0]), width)
    ]
    caption += " A dash means no result." * any("--" in row for row in rows)
    yield tex_table(label, caption, *blocks[:count])
    for i in range(count, len(blocks), count):
        yield tex_table(
            f"{label}-{i // count + 1}", f"{caption} Continued.", *blocks[i : i + count]
        )


def _counts(results: Results) -> Iterator[str]:
    case = rf"$\alpha={number(results.case_alpha.item())}$ and $p={results.case_order}$"
    for label, goal, counts in (
        ("error", f"an error $E$ of at most {tex_number(f'{results.tol:.1e}')}", results.fewest),
        ("ratio", f"a distance ratio of at most {results.ratio:g}", results.fewest_by_ratio),
    ):
        caption = f"The fewest poles for {goal}, at {case}. Each column is one number $N$ of steps."
        rows = [[_cell(count, ".0f") for count in row] for row in (results.fewest_n, *counts)]
        yield from _tables(results, f"fewest-{label}", caption, rows, _COUNTS)


def _measures(results: Results) -> Iterator[str]:
    for (i, j, m), (label, title, values) in product(
        np.ndindex(results.error.shape[1:4]),
        (
            ("error", "error $E$", results.error),
            ("ratio", "distance ratio", results.distance_ratio),
        ),
    ):
        alpha, p, n = number(results.alpha.item(j)), results.order[i], results.n[m]
        values, sizes = values[:, i, j, m], results.poles_used[:, i, j, m]
        cells = [[_cell(value, ".2e") for value in row] for row in values]
        for rule, column in (smaller := np.argwhere((sizes < results.k) & ~np.isnan(values))):
            cells[rule][column] += f" ({sizes[rule, column]:.0f})"
        caption = rf"The {title} with $k$ poles, at $\alpha={alpha}$, $p={p}$ and $N={n}$."
        caption += " In brackets are the poles used, if fewer than $k$." * bool(len(smaller))
        rows = [[f"$k={k}$" for k in results.k], *cells]
        yield from _tables(results, f"{label}-alpha{alpha}-p{p}-n{n}", caption, rows, _MEASURES)


def tex_input(results: Results) -> str:
    """Return the tables alone, for another document's \\input."""
    return tex_tables([*_counts(results), *_measures(results)])


def tex(results: Results) -> str:
    """Return a whole document, from which each table can be copied."""
    return tex_document("The CSV file says why a case has no result.", tex_input(results))
