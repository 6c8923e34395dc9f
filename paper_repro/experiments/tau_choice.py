"""Figures 1 and 2: E(tau*) against E(tau hat)."""

import numpy as np

from paper_repro.arrays import Data
from paper_repro.methods.optimal_tau import compare_taus, round_off


def compute(alpha: list[float], n_steps: list[int], n_poles: list[int], order: int) -> Data:
    """Return tau* and both errors on the grid [alpha, n, k]."""
    cells = [[[compare_taus(a, k, n, order) for k in n_poles] for n in n_steps] for a in alpha]
    tau_star, error_star, error_hat = np.moveaxis(np.array(cells), -1, 0)
    return {
        "alpha": np.array(alpha),
        "n": np.array(n_steps),
        "k": np.array(n_poles),
        "order": np.array(order),
        "tau_star": tau_star,
        "error_star": error_star,
        "error_hat": error_hat,
        "round_off": np.array([[round_off(a, n, order) for n in n_steps] for a in alpha]),
    }
