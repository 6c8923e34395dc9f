"""Figure 2. Error of the Gauss-Jacobi rule for the matrix power of order 3, at the best tau
(dashed) and at tau hat = 5k/N (solid).
"""

from paper_repro.plots.tau_panels import draw_errors as draw

__all__ = ["draw"]
