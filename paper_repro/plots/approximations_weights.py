"""The error of each weight for each rule, as in Figure 3. The dips are changes of sign."""

import numpy as np
from matplotlib.figure import Figure

from paper_repro.approximations import record
from paper_repro.arrays import Data
from paper_repro.plots import rule_panels, style


def draw(data: Data) -> Figure:
    results = record.loaded(data)
    figure, (ax,) = style.panels(1, height=4.2)
    errors = np.abs(results.weight_error)
    rule_panels.plot_rules(ax, results, np.arange(errors.shape[1]), errors, is_detail=True)
    rule_panels.logarithmic(ax)
    ax.set_title(rule_panels.case(results))
    style.label([ax], "$j$", "$|E_j|$")
    style.legend(figure, columns=4)
    return figure
