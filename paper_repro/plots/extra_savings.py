"""Peak memory, time and error against the number of steps, on Nigmatullin's equation with alpha =
1/2. All four solvers have order 1. The wide grey line is the paper's method as FBDFDerivative in a
plain time loop; the others run through solve_fde.
"""

from matplotlib.figure import Figure

from paper_repro.arrays import Data
from paper_repro.plots import rule_panels, style

_PANELS = {"traced_mb": "peak memory (MB)", "seconds": "time (s)", "error": "error at $t=1$"}
_LOOKS = {
    "FBDF1": style.curve(1, label="full FBDF1", markersize=7),
    "order 1": style.curve(2, label="Compressed", ls=":"),
    "Gauss-Jacobi": style.curve(0, label="the paper's method", ls="--"),
    "own loop": {"label": "the same in your own loop", **rule_panels.YARDSTICK},
    "bare script": {"label": "the same in a bare script", **rule_panels.YARDSTICK},  # older files
}


def draw(data: Data) -> Figure:
    figure, axes = style.panels(len(_PANELS))
    for ax, (column, title) in zip(axes, _PANELS.items(), strict=True):
        for solver, look in _LOOKS.items():
            if (rows := data["solver"] == solver).any():
                ax.loglog(data["n_steps"][rows], data[column][rows], **look)
        ax.set(title=title, xlabel="steps $N$")
    figure.supxlabel(rf"$s={data['size'][0]}$ unknowns, $\alpha=0.5$", size=10)
    style.legend(figure, columns=4)
    return figure
