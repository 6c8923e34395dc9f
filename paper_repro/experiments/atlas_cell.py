"""One cell of the atlas: tau*, tau hat and the balanced tau for one alpha, k, N and p."""

import numpy as np

from paper_repro.arrays import Data
from paper_repro.extensions.balanced_tau import tau_balanced
from paper_repro.methods.gauss_jacobi import GaussJacobi, tau_hat
from paper_repro.methods.optimal_tau import compare_taus, round_off
from paper_repro.methods.rational import matrix_error


def compute(alpha: float, n_poles: int, n_steps: int, order: int) -> Data:
    """Return the values of tau, their errors, and the level of round-off in those."""
    tau_star, error_star, error_hat = compare_taus(alpha, n_poles, n_steps, order)
    balanced = tau_balanced(alpha, n_poles, n_steps, order)
    method = GaussJacobi(n_poles, balanced).method(alpha, order)
    return {
        "tau_star": np.array(tau_star),
        "tau_hat": np.array(tau_hat(n_poles, n_steps, order)),
        "error_star": np.array(error_star),
        "error_hat": np.array(error_hat),
        "tau_balanced": np.array(balanced),
        "error_balanced": np.array(matrix_error(method, n_steps)),
        "round_off": np.array(round_off(alpha, n_steps, order)),
    }
