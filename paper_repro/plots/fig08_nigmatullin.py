"""Figure 8. Error at each step on Nigmatullin's equation, for FBDF1 (dashed) and the k-step
methods, first with tau = 1 and then tau hat. Dips are changes of sign. We advance one state for
each pole, in place of the recursion (40) and (41). That avoids their rounding error, which the
figure extra_recursion maps.
"""

from itertools import product

from matplotlib.figure import Figure

from paper_repro.arrays import Data
from paper_repro.plots import style

_ROWS = (("error_pade", "1"), ("error_tau_hat", r"\hat{\tau}"))


def draw(data: Data) -> Figure:
    count, t = len(data["alpha"]), data["t"]
    figure, axes = style.panels(2 * count, columns=count, height=2.3, sharex=True, sharey=True)
    cells = product(_ROWS, enumerate(data["alpha"]))
    for ax, ((name, tau), (i, alpha)) in zip(axes, cells, strict=True):
        for j, k in enumerate(data["k"]):
            error, line = style.magnitude(data[name][i, j]), ("-", "-.", ":")[j % 3]
            ax.semilogy(t, error, ls=line, label=f"$k={k}$", **style.curve(j, sparse=True))
        # Wide, pale and underneath, so that it shows where a k-step method lies on top of it.
        fbdf = style.magnitude(data["error_fbdf"][i])
        ax.semilogy(t, fbdf, "--", color="0.65", lw=3.2, dashes=(2, 1), zorder=1.9, label="FBDF1")
        ax.set_title(rf"$\alpha={style.math(alpha)}$, $\tau={tau}$")
    style.label(axes, "$t$", r"$\|y_n-y(t_n)\|_\infty$")
    style.legend(figure)
    return figure
