"""The error at tau hat divided by the least error. In hatched cells the least error is round-off,
and the ratio means nothing.
"""

from matplotlib.figure import Figure

from paper_repro.arrays import Data
from paper_repro.plots import style
from paper_repro.plots.atlas_panels import draw_ratio


def draw(data: Data) -> Figure:
    ratio = data["error_hat"] / style.magnitude(data["error_star"])
    return draw_ratio(data, ratio, r"$\mathcal{E}(\hat{\tau})/\mathcal{E}(\tau^*)$")
