"""The error E(tau) of section 3.1 and its minimiser tau*."""

import math

import numpy as np
from scipy.optimize import minimize

from paper_repro import checks
from paper_repro.arrays import Array
from paper_repro.methods.bdf import bdf_power
from paper_repro.methods.gauss_jacobi import GaussJacobi, tau_hat
from paper_repro.methods.rational import matrix_error

_SCAN_STEP = 0.25


def tau_star(alpha: float, k: int, n_steps: int, order: int = 1) -> float:
    """Return the tau that minimises E(tau) = ||A_p^(alpha - 1) - R_k(A_p)||.

    Nelder-Mead minimises log E over log tau. It starts from the best point of a scan, because
    tau* can be hundreds of times `tau_hat` and E has false minima. Where E(tau*) is at round-off,
    any tau of a wide range does as well, and the one returned is arbitrary.

    >>> round(tau_star(0.5, 8, 500), 4)
    0.0754
    """
    alpha, order = checks.alpha(alpha), checks.order(order)
    n_steps = checks.integer("n_steps", n_steps, 1, checks.MAX_WEIGHTS)
    centre = math.log(tau_hat(k, n_steps, order))
    exact = bdf_power(alpha - 1, n_steps, order)

    def log_error(log_tau: Array) -> float:
        method = GaussJacobi(k, math.exp(log_tau[0])).method(alpha, order)
        return math.log(matrix_error(method, n_steps, exact) + 1e-300)

    scan = np.arange(min(centre - 3, 0), max(centre + 1, 3), _SCAN_STEP)[:, None]
    start = min(scan, key=log_error)
    options = {"initial_simplex": [start, start + _SCAN_STEP / 2], "xatol": 1e-6, "fatol": np.inf}
    return math.exp(minimize(log_error, start, method="Nelder-Mead", options=options).x[0])


def compare_taus(alpha: float, k: int, n_steps: int, order: int) -> tuple[float, float, float]:
    """Return tau*, E(tau*) and E(tau hat)."""
    star = tau_star(alpha, k, n_steps, order)
    error_star, error_hat = (
        matrix_error(GaussJacobi(k, tau).method(alpha, order, n_steps), n_steps)
        for tau in (star, None)
    )
    return star, error_star, error_hat


def round_off(alpha: float, n_steps: int, order: int) -> float:
    """Return the level below which rounding can be a good part of a computed E(tau)."""
    return 1e-13 * float(np.abs(bdf_power(alpha - 1, n_steps, order)).sum())
