"""The distance ratio of each rule against the number of poles. Below the dotted line, a rule's
solutions are no farther from the FBDF's than those are from the truth. A rule has no point where it
is unstable, or where the ratio is only rounding.
"""

from matplotlib.figure import Figure

from paper_repro.approximations import record
from paper_repro.arrays import Data
from paper_repro.plots import rule_panels, style


def draw(data: Data) -> Figure:
    results = record.loaded(data)
    figure = rule_panels.against_k(
        results, style.magnitude(results.distance_ratio), "distance ratio"
    )
    for ax in figure.axes:
        ax.axhline(1, color="black", ls=":", lw=0.8, label="the FBDF's own error")
    style.legend(figure, columns=4)
    return figure
