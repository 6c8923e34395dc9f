"""The best tau divided by tau hat. In hatched cells the least error is round-off, and the best tau
is not determined.
"""

from matplotlib.figure import Figure

from paper_repro.arrays import Data
from paper_repro.plots.atlas_panels import draw_ratio


def draw(data: Data) -> Figure:
    return draw_ratio(data, data["tau_star"] / data["tau_hat"], r"$\tau^*/\hat{\tau}$")
