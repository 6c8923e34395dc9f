"""The CSV and TeX files of `approximations`, and the warnings about rules that failed."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from paper_repro.arrays import Array, Data
from paper_repro.formats import csv_text, number
from paper_repro.markup import in_tex, tex_document, tex_number, tex_table

_CASE_COLUMNS = ("rule", "order", "alpha", "n_steps", "n_poles")
# The array of statuses of each view, and its name in a warning.
_VIEWS = {
    "status": "E",
    "ratio_status": "the distance ratio",
    "case_status": "the detailed views",
    "fewest_status": "the fewest poles for E",
    "fewest_by_ratio_status": "the fewest poles for the ratio",
}
# These causes are no fault of a rule. They get a warning only if they leave a whole view empty.
_HARMLESS = ("the error is below", "more than ", "rounding keeps", "the ratio needs")
# A page has room for this many columns of numbers.
_COLUMNS = 5


def _cases(data: Data) -> Iterator[tuple[object, ...]]:
    return product(*(data[name].tolist() for name in ("rule", "order", "alpha", "n", "k")))


def _field(name: str, value: Any) -> object:
    if name != "status" and np.isnan(value):
        return ""
    return int(value) if name == "poles_used" else value


def spreadsheet(data: Data) -> str:
    """Return one row for each rule and case. A value with no result is empty."""
    # An older file has only the first two.
    names = [name for name in ("error", "status", "distance_ratio", "poles_used") if name in data]
    cells = zip(
        *([_field(name, x) for x in data[name].ravel().tolist()] for name in names), strict=True
    )
    rows = [[*case, *row] for case, row in zip(_cases(data), cells, strict=True)]
    return csv_text([[*_CASE_COLUMNS, *names], *rows])


def poles(data: Data) -> str:
    """Return one row for each pole of each rule and case. An older file has none."""
    rows: list[list[object]] = [[*_CASE_COLUMNS, "gamma", "eta"]]
    for index, case in zip(np.ndindex(data["error"].shape), _cases(data), strict=True):
        pairs = (
            np.c_[data["gamma"][index], data["eta"][index]] if "eta" in data else np.empty((0, 2))
        )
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


def _cells(data: Data, values: Array, form: str, sizes: Array | None = None) -> list[list[str]]:
    """Return the label and the values of each rule. A size follows if it is not the column's k."""

    def cell(x: float) -> str:
        text = f"{x:{form}}"
        words = {"nan": "--", "inf": "unstable"}
        return words.get(text) or (tex_number(text) if "e" in text else text)

    labels = data.get("label", data["rule"])
    rows = [[labels[i] or rule, *map(cell, values[i])] for i, rule in enumerate(data["rule"])]
    if sizes is not None:
        for i, j in np.argwhere((sizes < data["k"]) & ~np.isnan(values)):
            rows[i][j + 1] += f" ({sizes[i, j]:.0f})"
    return rows


def _tables(data: Data) -> Iterator[tuple[str, str, list[int], list[list[str]]]]:
    """Yield the title, the symbol and values of the columns, and the rows of each table."""
    case = rf"$\alpha={number(data['case_alpha'].item())}$, $p={data['case_order']}$"
    goals = {"fewest": rf"$E \le$ {tex_number(format(data['tol'], '.1e'))}"}
    measures = {"error": "The error $E$"}
    if "ratio" in data:
        goals["fewest_by_ratio"] = f"a distance ratio of at most {data['ratio']:g}"
        measures["distance_ratio"] = "The distance ratio"
    for name, goal in goals.items():
        title = f"The fewest poles for {goal}, at {case}"
        yield title, "N", data["fewest_n"].tolist(), _cells(data, data[name], ".0f")
    for i, j, m in np.ndindex(data["error"].shape[1:4]):
        alpha = number(data["alpha"].item(j))
        for name, measure in measures.items():
            title = rf"{measure} at $\alpha={alpha}$, $p={data['order'][i]}$, $N={data['n'][m]}$"
            sizes = data["poles_used"][:, i, j, m] if "poles_used" in data else None
            yield title, "k", data["k"].tolist(), _cells(data, data[name][:, i, j, m], ".2e", sizes)


def tex_input(data: Data) -> str:
    """Return the tables alone, for another document's \\input."""
    return "\n".join(line for table in _tables(data) for line in _tabular(*table))


def tex(data: Data) -> str:
    """Return a whole document, from which each table can be copied."""
    preface = (
        "A dash marks a case with no result. The CSV file and the npz file give the cause. Where a "
        "rule has fewer than $k$ poles, their number is in brackets."
    )
    return tex_document(preface, [tex_input(data)])


def warnings(data: Data) -> Iterator[str]:
    """Yield one line for each rule that lacks results, with the first cause in each view."""
    for i, rule in enumerate(data["rule"].tolist()):
        views: dict[str, list[str]] = {}
        for name, view in _VIEWS.items():
            statuses = data[name][i].ravel().tolist() if name in data else []
            causes = [s for s in statuses if s != "ok" and not s.startswith("the bound ")]
            faults = [s for s in causes if not s.startswith(_HARMLESS)]
            if faults or (causes and "ok" not in statuses):
                part = f"{view} ({len(causes)} of {len(statuses)} cases)"
                views.setdefault((faults or causes)[0].rstrip("."), []).append(part)
        if views:
            parts = (f"{', '.join(names)}: {cause}." for cause, names in views.items())
            yield f"Warning: the rule {rule!r} has no result in {' Nor in '.join(parts)}"
