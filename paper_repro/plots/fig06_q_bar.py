"""Figure 6. The order of the extra error in the derivative of any bounded function, equation
(51). It is the worst case, to be compared with 1. An axis that passes 12 turns logarithmic.
"""

from matplotlib.figure import Figure

from paper_repro.arrays import Data
from paper_repro.plots.consistency_panel import draw_orders


def draw(data: Data) -> Figure:
    return draw_orders(data, data["n"], data["q_bar"], r"\bar{q}")
