"""What the figures of the target `approximations` share."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, StrMethodFormatter

from paper_repro.approximations.record import NAMES, Results
from paper_repro.arrays import Array
from paper_repro.plots import style

# The wide grey line behind the rules, for what they are measured against.
YARDSTICK: dict[str, Any] = {"color": "0.7", "lw": 3, "zorder": 1.9}
# The four kinds of Gauss-Jacobi have the solid lines.
_LOOKS = {
    "gauss_legendre": style.curve(6, ls=":"),
    "pade": style.curve(4),
    "tau_hat": style.curve(0),
    "balanced_tau": style.curve(5),
    "tau_star": style.curve(2),
    "trapezoidal": style.curve(3, ls="-."),
    "aaa": style.curve(3, ls=":", marker="x"),
    "balanced_truncation": style.curve(1, ls="--"),
    "lower_bound": YARDSTICK,
}
_OWN_LINES = ("-", "--", "-.", ":")


def look(rule: str) -> dict[str, Any]:
    """Return the look of a built-in rule."""
    return {"label": NAMES[rule], "gid": rule, "lw": 1} | _LOOKS[rule]


def _looks(results: Results) -> Iterator[dict[str, Any]]:
    """Yield the look of each rule. Only a user's rule has a label, and its curve is black."""
    for i, name in enumerate(results.names(style.as_text)):
        own = int(np.count_nonzero(results.label[:i]))
        black = style.curve(own, color="black", ls=_OWN_LINES[own % 4], lw=1.6)
        yield (
            black | {"label": name, "gid": name} if results.label[i] else look(results.rule.item(i))
        )


def plot_rules(ax: Axes, results: Results, x: Array, y: Array, is_detail: bool = False) -> None:
    """Draw a row of y for each rule that has any points. x is shared, or has such rows too.

    In a detailed view the markers are few, and a label says so if its rule has fewer than k poles.
    """
    for i, (own, across) in enumerate(
        zip(_looks(results), np.broadcast_to(x, y.shape), strict=True)
    ):
        if not len(drawn := np.flatnonzero(np.isfinite(across * y[i]))):
            continue
        if is_detail:
            # The markers are staggered, so that those of curves that coincide stay apart.
            shares = (np.arange(3) + (i + 1) / (len(y) + 1)) / 3
            own["markevery"] = drawn[(shares * len(drawn)).astype(int)].tolist()
            if (size := results.case_poles_used[i]) < results.case_k:
                own["label"] += f", $k={size}$"
        ax.plot(across, y[i], **own)


def against_k(results: Results, values: Array, symbol: str) -> Figure:
    """Return a panel for each order, alpha and N, with these values of each rule against k."""
    cases = list(np.ndindex(values.shape[1:4]))
    columns = len(results.n) if len(results.n) > 1 else 3
    figure, axes = style.panels(len(cases), columns=columns, sharex=True, sharey=True)
    for ax, (i, j, m) in zip(axes, cases, strict=True):
        sizes = results.poles_used[:, i, j, m]
        plot_rules(ax, results, sizes, values[:, i, j, m])
        logarithmic(ax)
        alpha = style.math(results.alpha[j])
        ax.set_title(rf"$\alpha={alpha}$, $N={results.n[m]}$, $p={results.order[i]}$")
        style.whole_ticks(ax)
    style.label(axes, "$k$", symbol)
    return figure


def logarithmic(ax: Axes) -> None:
    """Make the vertical axis logarithmic, if anything is drawn."""
    if ax.lines:
        ax.set_yscale("log")


def case(results: Results) -> str:
    """Return the parameters of the one case that the detailed views show."""
    alpha, n = style.math(results.case_alpha), len(results.t) - 1
    return rf"$\alpha={alpha}$, $k={results.case_k}$, $N={n}$, order $p={results.case_order}$"


def count_axes(ax: Axes, steps: Array) -> None:
    """Set the axes for numbers of poles against these numbers of steps."""
    ax.set(xlim=(steps.min() / 1.5, steps.max() * 1.5), xscale="log")
    logarithmic(ax)
    if ax.lines:
        ax.yaxis.set_major_locator(LogLocator(subs=[1, 2, 5]))
        ax.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
