"""Theorem 2's bound beside the true E_j, at tau hat."""

import numpy as np

from paper_repro.arrays import Data
from paper_repro.experiments.componentwise import errors_at_tau_hat
from paper_repro.methods.bounds import log_error_bound
from paper_repro.methods.gauss_jacobi import tau_hat


def compute(alpha: float, n_steps: int, n_poles: list[int]) -> Data:
    """Return E_j and the decimal logarithm of its bound, as [k, j]."""
    steps = range(n_steps + 1)
    bound = [[log_error_bound(alpha, tau_hat(k, n_steps), j, k) for j in steps] for k in n_poles]
    return {
        "alpha": np.array(alpha),
        "k": np.array(n_poles),
        "j": np.array(steps),
        "error": errors_at_tau_hat(alpha, n_steps, n_poles),
        "log10_bound": np.array(bound) / np.log(10),
    }
