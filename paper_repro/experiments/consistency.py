"""Figures 4 to 6: the consistency functions of section 4.1, at h = 1 / N."""

from functools import lru_cache

import numpy as np
from mpmath import mp
from pymittagleffler import mittag_leffler

from paper_repro.arrays import Array, Data
from paper_repro.reference import rational, special
from paper_repro.reference.arguments import Number

# In float64, y is good to 1e-14. A sum that cancels more than this is redone in mpmath.
_MAX_CANCELLATION = 1e7


def _order_of(difference: Number, alpha: float, n: int) -> float:
    """Return log_h(h^(-alpha) |difference|)."""
    return float(-mp.log(abs(difference), n) - alpha)


def q(alpha: float, k: int, tau: float, steps: list[int], order: int = 1) -> list[float]:
    """Return q_k of equation (48), for the FBDF of this order. Its difference can be tiny."""
    with mp.workdps(rational.enough_digits(k, tau, alpha=alpha) + 6 * k):
        gamma, eta = rational.partial_fractions(alpha, k, tau)
        gaps = (-mp.expm1(-mp.one / n) for n in steps)  # 1 - zeta
        symbols = [mp.fsum(gap**i / i for i in range(1, order + 1)) for gap in gaps]
        differences = [z * rational.r_tilde(gamma, eta, z) - z**alpha for z in symbols]
        return [_order_of(d, alpha, n) for d, n in zip(differences, steps, strict=True)]


def q_tilde(alpha: float, errors: list[Number], rounded: Array, y: Array) -> float:
    """Return equation (50), given E_j in mpmath and in float64, and y(t_0) .. y(t_N)."""
    n = len(y) - 1
    total = rounded[: n + 1] @ (y[::-1] - 1)
    if np.abs(rounded[:n]).sum() < _MAX_CANCELLATION * abs(total):
        return _order_of(total, alpha, n)
    with mp.workdps(40):
        return _order_of(mp.fdot(errors[:n], _exact_changes(alpha, n)), alpha, n)


@lru_cache(maxsize=64)
def _exact_changes(alpha: float, n: int) -> list[Number]:
    """Return y(t_(N-j)) - y(0) for j < N, to 30 digits."""
    times = (mp.mpf(n - j) / n for j in range(n))
    return [special.mittag_leffler(-(t**alpha), alpha, digits=30) - 1 for t in times]


def q_bar(alpha: float, rounded: Array, n: int) -> float:
    """Return equation (51), given E_j."""
    return _order_of(np.abs(rounded[: n + 1]).sum(), alpha, n)


def compute(
    alpha: float, tau: float, n_poles: list[int], min_steps: int, max_steps: int, n_samples: int
) -> Data:
    """Return the three functions as [k, n], for N spaced logarithmically."""
    steps = np.unique(np.rint(np.geomspace(min_steps, max_steps, n_samples))).astype(int).tolist()
    solutions = [mittag_leffler(-(np.linspace(0, 1, n + 1) ** alpha), alpha, 1.0) for n in steps]
    tilde, bar = [], []
    for k in n_poles:
        errors = rational.weight_errors(alpha, k, tau, max_steps)
        rounded = np.array(errors, float)
        tilde.append([q_tilde(alpha, errors, rounded, y.real) for y in solutions])
        bar.append([q_bar(alpha, rounded, n) for n in steps])
    return {
        "alpha": np.array(alpha),
        "tau": np.array(tau),
        "k": np.array(n_poles),
        "n": np.array(steps),
        "q": np.array([q(alpha, k, tau, steps) for k in n_poles]),
        "q_tilde": np.array(tilde),
        "q_bar": np.array(bar),
    }
