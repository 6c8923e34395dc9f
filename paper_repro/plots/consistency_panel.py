"""The layout of Figures 4 to 6."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from paper_repro.arrays import Array, Data
from paper_repro.plots import style

# On a linear axis, values up to this one leave the crossings of 1 readable.
_READABLE = 12.0


def frame(ax: Axes, values: Array, symbol: str, order: int = 1) -> None:
    """Mark the FBDF's order. For large values, the axis turns logarithmic above that order."""
    ax.axhline(order, color="black", ls=":", label=f"${symbol}={order}$")
    finite = values[np.isfinite(values)]
    low, top = finite.min(initial=0), 1.05 * finite.max(initial=order)
    if top > _READABLE:
        ax.set_yscale("asinh", linear_width=order)
        ax.yaxis.set_major_formatter("{x:g}")
        ticks = order * np.append([0, 1], np.outer(10.0 ** np.arange(4), [2, 5, 10]))
        ax.set_yticks(ticks[ticks < top])
    ax.set(
        xscale="log", ylim=(low - 0.1, 1.2 * top) if top > _READABLE else (low - 0.03 * top, top)
    )


def draw_orders(data: Data, steps: Array, values: Array, symbol: str) -> Figure:
    """Draw a consistency function, given as [k, N] at these numbers of steps, against h = 1 / N."""
    figure, (ax,) = style.panels(1, height=3.2)
    h = 1 / steps
    for i, (k, row) in enumerate(zip(data["k"], values, strict=True)):
        look = style.curve(i, sparse=True, label=f"$k={k}$")
        ax.plot(h, np.where(np.isfinite(row), row, np.nan), **look)
    frame(ax, values, symbol)
    ax.set_xlim(h.min() / 1.2, h.max() * 1.2)
    ax.set_title(rf"$\alpha={style.math(data['alpha'])}$, {style.tau(data['tau'])}")
    style.label([ax], "$h$", f"${symbol}_k(h)$")
    style.legend(figure, columns=3)
    return figure
