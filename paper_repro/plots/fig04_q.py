"""Figure 4. The order to which the rational generating function follows FBDF1's at exp(-h),
equation (48). Above 1, the method is as consistent as FBDF1. An axis that passes 12 turns
logarithmic.
"""

from matplotlib.figure import Figure

from paper_repro.arrays import Data
from paper_repro.plots.consistency_panel import draw_orders


def draw(data: Data) -> Figure:
    return draw_orders(data, data["n"], data["q"], "q")
