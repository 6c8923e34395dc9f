"""The error at 30 common times against time, on the test set, for this package (solid) and
its peers (broken). Lower and further left is better. A run that failed, or whose error
is above the size of the solution, has no point.
"""

from matplotlib.figure import Figure

from paper_repro.arrays import Data
from paper_repro.plots.benchmark_panels import draw_precision


def draw(data: Data) -> Figure:
    return draw_precision(data)
