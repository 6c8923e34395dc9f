"""Reads back what a Matplotlib figure shows: its panels, their curves, and its legends.

A curve is named by its `gid` if it has one, and otherwise by its label.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from paper_repro.arrays import Array

# The name of each colour map, and the x and y that its columns and rows stand for.
_CELLS: WeakKeyDictionary[Artist, tuple[str, Array, Array]] = WeakKeyDictionary()

# From mathtext to plain words, in this order.
_WORDS = (
    (r"\\math[a-z]+\{(\w+)\}", r"\1"),
    (r"\\(hat|tilde|bar)\{\\?(\w+)\}", r"\2 \1"),
    (r"\\times10\^\{(-?\d+)\}", r"e\1"),
    (r"10\^\{(-?\d+)\}", r"1e\1"),
    (r"\\times", "x"),
    (r"\\leq", "<="),
    (r"\^\*", "*"),
    (r"\\,", " "),
    (r"[\\{}]", ""),
)


@dataclass(frozen=True)
class Curve:
    """A line, or the cells of a colour map. `points` has a row each for x, y and any z."""

    name: str
    look: str
    points: Array


@dataclass(frozen=True)
class Panel:
    """One pair of axes. `x` and `y` are their labels, and `frame` gives their scales and place."""

    name: str
    x: str
    y: str
    frame: str
    curves: list[Curve]


def name_cells(colour_map: Artist, name: str, x: Array, y: Array) -> None:
    """Say what a colour map shows. Matplotlib keeps only the edges of its cells."""
    _CELLS[colour_map] = name, x, y


def plain(text: str) -> str:
    r"""Return a label without mathtext, and without any comma, at which pgfplots would split.

    >>> plain(r"$\alpha=0.5$, $\tau=\hat{\tau}$"), plain(r"costs \$5, or \$6")
    ('alpha=0.5 tau=tau hat', 'costs $5 or $6')
    """

    def words(match: re.Match[str]) -> str:
        formula = match[2]
        for pattern, replacement in _WORDS:
            formula = re.sub(pattern, replacement, formula)
        return f" {formula}" if match[1] else formula

    text = re.sub(r"(, )?(?<!\\)\$(.*?)\$", words, text)
    return " ".join(text.replace(r"\$", "$").split()).replace(", ", " ").replace(",", ";")


def _distinct(names: Iterable[str]) -> Iterator[str]:
    seen: Counter[str] = Counter()
    for name in names:
        seen[name] += 1
        yield name if seen[name] == 1 else f"{name} ({seen[name]})"


def _look(line: Any) -> str:
    if not isinstance(line, Line2D):
        return "a patch"
    colour = to_hex(line.get_color())
    return f"{colour} line '{line.get_linestyle()}' with marker '{line.get_marker()}'"


def _drawn(ax: Axes) -> Iterator[tuple[str, str, Array]]:
    for artist in (*ax.images, *ax.collections):
        if artist in _CELLS:
            name, x, y = _CELLS[artist]
            z: Array = np.ma.filled(np.ma.asarray(artist.get_array(), float), np.nan)
            yield name, "colour map", np.array([*np.meshgrid(x, y), z]).reshape(3, -1)
    for line in ax.lines:
        points = np.array(line.get_xydata(), float).T
        if line.get_transform() is not ax.transData:  # a level that spans the whole panel
            points[0] = ax.get_xlim()
        label = str(line.get_gid() or line.get_label())
        yield "curve" if label.startswith("_") else label, _look(line), points


def _panel(ax: Axes, name: str) -> Panel:
    drawn = list(_drawn(ax))
    names = _distinct(plain(label) for label, _, _ in drawn)
    spec = ax.get_subplotspec()
    place = f"row {spec.rowspan[0] + 1}, column {spec.colspan[0] + 1}" if spec else ""
    return Panel(
        name,
        plain(ax.get_xlabel()),
        plain(ax.get_ylabel()),
        f"{place}, {ax.get_xscale()} x, {ax.get_yscale()} y",
        [Curve(name, look, points) for name, (_, look, points) in zip(names, drawn, strict=True)],
    )


def panels(figure: Figure) -> list[Panel]:
    """Return the panels in reading order, each named by its title."""
    axes = [ax for ax in figure.axes if ax.get_label() != "<colorbar>"]
    titles = (plain(ax.get_title()) or f"panel {i}" for i, ax in enumerate(axes, 1))
    return [_panel(ax, name) for ax, name in zip(axes, _distinct(titles), strict=True)]


def legend_entries(figure: Figure) -> list[str]:
    """Return each entry of each legend, with the look that it stands for."""
    legends = [*figure.legends, *(box for ax in figure.axes if (box := ax.get_legend()))]
    return [
        f"{plain(text.get_text())}: {_look(handle)}"
        for box in legends
        for text, handle in zip(box.get_texts(), box.legend_handles, strict=True)
    ]
