"""Figure 7. Boundaries of the stability regions, which lie outside the curves. First: several k,
with the box at the origin enlarged. Second: several orders. The thin black lines are the FBDFs'
own. Each method is unstable inside its own curve.
"""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from paper_repro.arrays import Array, Data
from paper_repro.plots import style


def _fbdf(ax: Axes, boundary: Array, order: int) -> None:
    ax.plot(boundary.real, boundary.imag, color="black", lw=0.5, zorder=3, gid=f"FBDF{order}")


def draw(data: Data) -> Figure:
    figure, (left, right) = style.panels(2, height=3.9, least_height=3.7)
    # The curves differ only near the origin, on the scale of the smallest pole.
    inset = left.inset_axes((0.4, 0.33, 0.38, 0.38))
    whole = data["boundary_by_k"], data["fbdf_by_k"]
    zoom = (data["zoom_by_k"], data["fbdf_zoom"]) if "zoom_by_k" in data else whole
    for ax, (by_k, fbdf) in ((left, whole), (inset, zoom)):
        for i, (k, z) in enumerate(zip(data["k"], by_k, strict=True)):
            line = "-" if i == len(by_k) - 1 else ("--", "-.", ":")[i % 3]
            name = f"$k={k}$" if ax is left else None
            width = 1.8 if line == "-" else 3.0
            colour = style.curve(i + 4)["color"]
            ax.plot(z.real, z.imag, ls=line, lw=width, label=name, gid=f"k={k}", color=colour)
        _fbdf(ax, fbdf, int(data["order_by_k"]))
    reach = 0.03 * np.abs(data["fbdf_by_k"]).max()
    inset.set(xlim=(-0.4 * reach, 1.6 * reach), ylim=(-reach, reach), aspect="equal")
    inset.tick_params(labelsize=7, pad=1.5, length=2)
    inset.locator_params(nbins=3)
    left.indicate_inset_zoom(inset, edgecolor="0.2", alpha=1, linewidth=0.7)

    for i, (p, z) in enumerate(zip(data["order"], data["boundary_by_order"], strict=True)):
        right.plot(z.real, z.imag, lw=1.8, label=f"$p={p}$", **style.curve(i, sparse=True))
        _fbdf(right, data["fbdf_by_order"][i], p)

    tau = style.tau(data["tau"])
    left.set_title(rf"$p={data['order_by_k']}$, $\alpha={style.math(data['alpha_by_k'])}$, {tau}")
    right.set_title(
        rf"$k={data['k_by_order']}$, $\alpha={style.math(data['alpha_by_order'])}$, {tau}"
    )
    tight: dict[str, Any] = {"handlelength": 2.2, "columnspacing": 1, "handletextpad": 0.5}
    for ax in (left, right):
        ax.set_aspect("equal", adjustable="datalim")
        note = "each method is stable outside its curve"
        ax.text(0.97, 0.975, note, transform=ax.transAxes, ha="right", va="top")
        handles = [*ax.get_legend_handles_labels()[0], style.key("FBDF", lw=0.5)]
        ax.legend(
            handles=handles, loc="upper center", bbox_to_anchor=(0.5, -0.16), ncols=3, **tight
        )
    style.label([left, right], r"$\mathrm{Re}\,h^\alpha\lambda$", r"$\mathrm{Im}\,h^\alpha\lambda$")
    return figure
