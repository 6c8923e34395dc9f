"""Figure 3. Error of each weight of FBDF1, for the rational approximation at tau hat and for the
truncated series. The dips are changes of sign.
"""

from matplotlib.figure import Figure

from paper_repro.arrays import Data
from paper_repro.plots import style


def draw(data: Data) -> Figure:
    figure, axes = style.panels(len(data["alpha"]), sharey=True)
    for i, (ax, alpha) in enumerate(zip(axes, data["alpha"], strict=True)):
        for j, k in enumerate(data["k"]):
            error = style.magnitude(data["error"][i, j])
            ax.semilogy(data["j"], error, label=f"$k={k}$", lw=0.9, **style.curve(j, sparse=True))
        truncated = style.magnitude(data["truncation_error"][i])
        ax.semilogy(data["j"], truncated, "k--", label=f"truncation at {data['truncation']}")
        ax.set_title(rf"$\alpha={alpha:g}$")
    style.label(axes, "$j$", "$|E_j|$")
    style.legend(figure)
    return figure
