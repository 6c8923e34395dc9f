"""Figure 5. The order of the extra error in the derivative of the Mittag-Leffler function at t = 1,
equation (50). Above 1, it is smaller than FBDF1's own. Any spikes are changes of sign. An axis
that passes 12 turns logarithmic.
"""

from matplotlib.figure import Figure

from paper_repro.arrays import Data
from paper_repro.plots.consistency_panel import draw_orders


def draw(data: Data) -> Figure:
    if "q_tilde_fine" not in data:  # an older file, which lacks the spikes
        return draw_orders(data, data["n"], data["q_tilde"], r"\tilde{q}")
    return draw_orders(data, data["n_fine"], data["q_tilde_fine"], r"\tilde{q}")
