"""The error E of each rule against the number of poles, as in Figures 1 and 2. No rule can pass
below the wide grey line. Errors at the level of rounding are left out.
"""

from matplotlib.figure import Figure

from paper_repro.approximations import record
from paper_repro.arrays import Data
from paper_repro.plots import rule_panels, style


def draw(data: Data) -> Figure:
    results = record.loaded(data)
    figure = rule_panels.against_k(results, results.error, r"$\mathcal{E}$")
    style.legend(figure, columns=4)
    return figure
