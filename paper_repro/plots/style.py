"""The look that all figures share."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, BinaryIO

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from paper_repro.arrays import Array

# Okabe and Ito's colours, which colour-blind readers can tell apart. Markers do so in grey print.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#999999", "#000000")
_MARKERS = "os^Dv<>P"

_SETTINGS: dict[Any, Any] = {
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "font.size": 10,
    "axes.titlesize": 10,
    "axes.grid": True,
    "grid.color": "0.9",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.2,
    "lines.markersize": 4,
    "lines.markerfacecolor": "none",
    "legend.frameon": False,
    "legend.handlelength": 2.8,
    "legend.columnspacing": 1.4,
    # Minor ticks take most of the time of drawing a logarithmic axis.
    "xtick.minor.bottom": False,
    "ytick.minor.left": False,
    "savefig.dpi": 170,
}


@contextmanager
def applied() -> Iterator[None]:
    """Apply the style in place of the user's own Matplotlib settings."""
    with mpl.rc_context():
        mpl.rcdefaults()
        mpl.rcParams.update(_SETTINGS)
        yield


def save(figure: Figure, file: BinaryIO, kind: str) -> None:
    """Write a PDF or PNG with no date in it."""
    for axes in figure.axes:
        axes.minorticks_off()
    figure.savefig(file, format=kind, metadata={"CreationDate": None} if kind == "pdf" else {})
    figure.set_layout_engine("none")  # the next format keeps this layout


def panels(
    count: int, *, columns: int = 3, height: float = 2.7, **sharing: Any
) -> tuple[Figure, list[Axes]]:
    """Return a figure with `count` panels in rows of `columns`, and room for a legend."""
    columns = min(count, columns)
    rows = math.ceil(count / columns)
    width = 5.4 if columns == 1 else max(7.2, 2.2 * columns)
    figure = Figure(figsize=(width, rows * height + 0.5), layout="constrained")
    axes = figure.subplots(rows, columns, squeeze=False, **sharing).ravel().tolist()
    for index, unused in enumerate(axes[count:], count):
        unused.remove()
        axes[index - columns].tick_params(labelbottom=True)
    return figure, axes[:count]


def label(axes: Sequence[Axes], x: str, y: str) -> None:
    """Label every horizontal axis, and the vertical ones of the first column."""
    for ax in axes:
        ax.set_xlabel(x)
        spec = ax.get_subplotspec()
        if spec is not None and spec.is_first_col():
            ax.set_ylabel(y)


def curve(index: int, *, sparse: bool = False, **more: Any) -> dict[str, Any]:
    """Return a curve's colour and marker, and `more`. Sparse markers are staggered."""
    look: dict[str, Any] = {"color": _COLOURS[index % 8], "marker": _MARKERS[index % 8]}
    return look | ({"markevery": (0.03 * (index % 5 + 1), 0.17)} if sparse else {}) | more


def key(text: str, **look: Any) -> Line2D:
    """Return a legend entry that stands for no single curve."""
    look.setdefault("color", "black")
    return Line2D([], [], label=text, **look)


def legend(figure: Figure, *more: Line2D, columns: int = 5) -> None:
    """Put one legend above the panels, clear of the data."""
    entries = {
        text: handle
        for ax in figure.axes
        for handle, text in zip(*ax.get_legend_handles_labels(), strict=True)
    } | {str(handle.get_label()): handle for handle in more}
    rows = math.ceil(len(entries) / columns)
    figure.legend(
        entries.values(), entries, loc="outside upper center", ncols=math.ceil(len(entries) / rows)
    )


def whole_ticks(ax: Axes) -> None:
    """Tick the horizontal axis at integers only."""
    ax.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 4, 5, 10], min_n_ticks=1))


def magnitude(values: Array) -> Array:
    """Return |values| for a logarithmic axis, leaving out zeros and infinities."""
    return np.where((values != 0) & np.isfinite(values), np.abs(values), np.nan)
