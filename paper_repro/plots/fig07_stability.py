"""Figure 7. Boundaries of the stability regions: each method is stable outside its curve. The first
panel varies k, and the second the order p. The third enlarges the origin of the first. The thin
black lines are the boundaries of the FBDFs.
"""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from paper_repro.arrays import Array, Data
from paper_repro.plots import style


def _fbdf(ax: Axes, boundary: Array, order: int) -> None:
    ax.plot(boundary.real, boundary.imag, color="black", lw=0.5, zorder=3, gid=f"FBDF{order}")


def draw(data: Data) -> Figure:
    figure, axes = style.panels(3, height=2.9, least_height=2.4)
    by_poles, by_order, origin = axes
    whole = data["boundary_by_k"], data["fbdf_by_k"]
    zoom = (data["zoom_by_k"], data["fbdf_zoom"]) if "zoom_by_k" in data else whole
    for ax, (by_k, fbdf) in ((by_poles, whole), (origin, zoom)):
        for i, (k, z) in enumerate(zip(data["k"], by_k, strict=True)):
            line = "-" if i == len(by_k) - 1 else ("--", "-.", ":")[i % 3]
            name = f"$k={k}$" if ax is by_poles else None
            width = 1.8 if line == "-" else 3.0
            colour = style.curve(i + 4)["color"]
            ax.plot(z.real, z.imag, ls=line, lw=width, label=name, gid=f"k={k}", color=colour)
        _fbdf(ax, fbdf, int(data["order_by_k"]))
    reach = 0.03 * np.abs(data["fbdf_by_k"]).max()
    origin.set(xlim=(-0.4 * reach, 1.6 * reach), ylim=(-reach, reach), aspect="equal")
    origin.set_title("the first panel near 0")

    for i, (p, z) in enumerate(zip(data["order"], data["boundary_by_order"], strict=True)):
        by_order.plot(z.real, z.imag, lw=1.8, label=f"$p={p}$", **style.curve(i, sparse=True))
        _fbdf(by_order, data["fbdf_by_order"][i], p)

    tau = style.tau(data["tau"])
    alphas = [style.math(data[name]) for name in ("alpha_by_k", "alpha_by_order")]
    by_poles.set_title(rf"$p={data['order_by_k']}$, $\alpha={alphas[0]}$, {tau}")
    by_order.set_title(rf"$k={data['k_by_order']}$, $\alpha={alphas[1]}$, {tau}")
    for ax in by_poles, by_order:
        ax.set_aspect("equal", adjustable="datalim")
    style.label(axes, r"$\mathrm{Re}\,h^\alpha\lambda$", r"$\mathrm{Im}\,h^\alpha\lambda$")
    style.legend(figure, style.key("FBDF", lw=0.5), columns=7)
    return figure
