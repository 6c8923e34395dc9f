"""The three consistency functions of Figures 4 to 6 for each rule. Its poles are chosen once, for
the N in the title, and then h varies. Above the dotted line, a rule is as consistent as the FBDF.
"""

from matplotlib.figure import Figure

from paper_repro.approximations import record
from paper_repro.arrays import Data
from paper_repro.plots import consistency_panel, rule_panels, style


def draw(data: Data) -> Figure:
    results = record.loaded(data)
    figure, axes = style.panels(3, height=3.4)
    for i, (ax, symbol) in enumerate(zip(axes, ("q", r"\tilde{q}", r"\bar{q}"), strict=True)):
        rule_panels.plot_rules(ax, results, 1 / results.q_n, results.q[:, i], is_detail=True)
        consistency_panel.frame(ax, results.q[:, i], "q", int(results.case_order))
        ax.set(title=f"${symbol}_k(h)$", xlabel="$h$")
    figure.supxlabel(rule_panels.case(results), size=10)
    style.legend(figure, columns=4)
    return figure
