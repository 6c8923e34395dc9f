"""Figure 9. The solution of the Fokker-Planck equation by FBDF1 (lines) and by the k-step method
(markers), at the steps nearest the chosen times.
"""

import numpy as np
from matplotlib.figure import Figure

from paper_repro.arrays import Data
from paper_repro.plots import style


def draw(data: Data, snapshots: list[float]) -> Figure:
    figure, axes = style.panels(len(snapshots), sharey=True)
    x = data["x"]
    for ax, time in zip(axes, snapshots, strict=True):
        n = np.abs(data["t"] - time).argmin()
        ax.plot(x, data["u_fbdf"][n], color="black", label="FBDF1")
        look = style.curve(1, ls="none", markevery=max(1, len(x) // 22))
        ax.plot(x, data["u_rational"][n], label=f"{data['k']}-step method", **look)
        ax.set_title(rf"$t={data['t'][n]:.4g}$, $\alpha={data['alpha']:g}$")
        style.whole_ticks(ax)
    style.label(axes, "$x$", "$u(x,t)$")
    style.legend(figure)
    return figure
