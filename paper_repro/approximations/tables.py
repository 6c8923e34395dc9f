"""The CSV and TeX files of `approximations`."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from paper_repro.approximations.record import Results
from paper_repro.arrays import Array
from paper_repro.formats import csv_text, number
from paper_repro.markup import in_tex, tex_document, tex_number, tex_table

_CASE_COLUMNS = ("rule", "order", "alpha", "n_steps", "n_poles")
# A page has room for this many columns of numbers.
_COLUMNS = 5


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


def _tabular(title: str, symbol: str, heads: list[int], rows: list[list[str]]) -> Iterator[str]:
    for first in range(0, len(heads), _COLUMNS):
        part = slice(first, first + _COLUMNS)
        head = ["Rule", *(f"${symbol}={x}$" for x in heads[part])]
        # The braces keep a name such as [1] from being read as an argument of the line before.
        lines = [[f"{{{in_tex(rule)}}}", *cells[part]] for rule, *cells in rows]
        yield tex_table(title, head, lines, "l")


def _cells(
    results: Results, values: Array, form: str, sizes: Array | None = None
) -> list[list[str]]:
    """Return the label and the values of each rule. A size follows if it is not the column's k."""

    def cell(x: float) -> str:
        text = f"{x:{form}}"
        words = {"nan": "--", "inf": "unstable"}
        return words.get(text) or (tex_number(text) if "e" in text else text)

    labels = results.label
    rows = [[labels[i] or rule, *map(cell, values[i])] for i, rule in enumerate(results.rule)]
    if sizes is not None:
        for i, j in np.argwhere((sizes < results.k) & ~np.isnan(values)):
            rows[i][j + 1] += f" ({sizes[i, j]:.0f})"
    return rows


def _tables(results: Results) -> Iterator[tuple[str, str, list[int], list[list[str]]]]:
    """Yield the title, the symbol and values of the columns, and the rows of each table."""
    case = rf"$\alpha={number(results.case_alpha.item())}$, $p={results.case_order}$"
    goals = {"fewest": rf"$E \le$ {tex_number(format(results.tol, '.1e'))}"}
    measures = {"error": "The error $E$"}
    goals["fewest_by_ratio"] = f"a distance ratio of at most {results.ratio:g}"
    measures["distance_ratio"] = "The distance ratio"
    for name, goal in goals.items():
        title = f"The fewest poles for {goal}, at {case}"
        yield title, "N", results.fewest_n.tolist(), _cells(results, vars(results)[name], ".0f")
    for i, j, m in np.ndindex(results.error.shape[1:4]):
        alpha = number(results.alpha.item(j))
        for name, measure in measures.items():
            title = rf"{measure} at $\alpha={alpha}$, $p={results.order[i]}$, $N={results.n[m]}$"
            sizes = results.poles_used[:, i, j, m]
            yield (
                title,
                "k",
                results.k.tolist(),
                _cells(results, vars(results)[name][:, i, j, m], ".2e", sizes),
            )


def tex_input(results: Results) -> str:
    """Return the tables alone, for another document's \\input."""
    return "\n".join(line for table in _tables(results) for line in _tabular(*table))


def tex(results: Results) -> str:
    """Return a whole document, from which each table can be copied."""
    preface = (
        "A dash marks a case with no result. The CSV file and the npz file give the cause. Where a "
        "rule has fewer than $k$ poles, their number is in brackets."
    )
    return tex_document(preface, [tex_input(results)])
