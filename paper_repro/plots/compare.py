"""The error at 30 common times against time, for your solvers and ours. Lower and further
left is better. A run that has no score, or whose error is above the size of the solution, has no
point.
"""

from matplotlib.figure import Figure

from paper_repro.arrays import Data
from paper_repro.plots.benchmark_panels import draw_precision


def draw(data: Data) -> Figure:
    return draw_precision(data)
