"""The fewest poles with which each rule reaches an error E, and a distance ratio, against the
number of steps. A rule has no point where the search passed its limit, or where rounding is in the
way.
"""

from matplotlib.figure import Figure

from paper_repro.approximations import record
from paper_repro.arrays import Data
from paper_repro.plots import rule_panels, style


def draw(data: Data) -> Figure:
    results = record.loaded(data)
    goals = (
        (rf"$\mathcal{{E}}\leq{style.math(results.tol)}$", results.fewest),
        (rf"distance ratio $\leq{style.math(results.ratio)}$", results.fewest_by_ratio),
    )
    figure, axes = style.panels(2, height=3.6, sharey=True)
    for ax, (goal, counts) in zip(axes, goals, strict=True):
        rule_panels.plot_rules(ax, results, results.fewest_n, counts)
        rule_panels.count_axes(ax, results.fewest_n)
        ax.set_title(
            rf"{goal}, $\alpha={style.math(results.case_alpha)}$, order $p={results.case_order}$"
        )
    style.label(axes, "$N$", "poles")
    style.legend(figure, columns=4)
    return figure
