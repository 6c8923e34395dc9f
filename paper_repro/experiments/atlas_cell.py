"""One cell of the atlas: tau* beside tau hat for one alpha, k, N and p."""

import numpy as np

from paper_repro.arrays import Data
from paper_repro.methods.gauss_jacobi import tau_hat
from paper_repro.methods.optimal_tau import compare_taus, round_off


def compute(alpha: float, n_poles: int, n_steps: int, order: int) -> Data:
    """Return both values of tau, their errors, and the level of round-off in those."""
    tau_star, error_star, error_hat = compare_taus(alpha, n_poles, n_steps, order)
    return {
        "tau_star": np.array(tau_star),
        "tau_hat": np.array(tau_hat(n_poles, n_steps, order)),
        "error_star": np.array(error_star),
        "error_hat": np.array(error_hat),
        "round_off": np.array(round_off(alpha, n_steps, order)),
    }
