"""The printed recursion (40), (41) in float64, against marching pole by pole."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from mpmath import mp
from numpy.polynomial import Polynomial

from paper_repro.arrays import EPS, Array, Data
from paper_repro.methods.bdf import bdf_norm
from paper_repro.methods.gauss_jacobi import GaussJacobi, tau_hat
from paper_repro.problems.small import relaxation
from paper_repro.reference import rational
from paper_repro.solver.uniform.stored_steps import FullHistory


def rounded_coefficients(alpha: float, k: int, tau: float) -> tuple[list[float], list[float]]:
    """Return the float64 numbers nearest to alpha_j and beta_j, which no program can better."""
    with mp.workdps(rational.enough_digits(k, tau, alpha=alpha)):
        alphas, betas = rational.coefficients(alpha, k, tau)
    return [*map(float, alphas)], [*map(float, betas)]


def printed_recursion(alpha: float, k: int, tau: float, n_steps: int) -> Array:
    """Return y_0 .. y_N for D^alpha y = -y on [0, 1], by (40) and (41) in float64.

    The sums are plain loops, so that every machine makes the same rounding errors.
    """
    alphas, betas = rounded_coefficients(alpha, k, tau)
    h_alpha = float(mp.mpf(n_steps) ** -alpha)
    # y - y0 and g, after k zeros that turn (41) into (40)
    v, g = [0.0] * (k + 1), [0.0] * (k + 1)
    for _ in range(n_steps):
        past = 0.0
        for j in range(1, k + 1):
            past += h_alpha * betas[j] * g[-j] - alphas[j] * v[-j]
        v.append((past - h_alpha) / (alphas[0] + h_alpha))
        g.append(-1 - v[-1])
    return np.asarray(1 + np.array(v[k:]))


def rounding_estimate(alpha: float, k: int, tau: float, n_steps: int, order: int = 1) -> float:
    """Return R, which bounds the printed recursion's relative rounding error in practice, if R < 1.

    docs/method.md derives it, and says why a stiff system can exceed it.
    """
    eta = GaussJacobi(k, tau).method(alpha).eta
    b = bdf_norm(order)
    return float(EPS * n_steps**alpha * np.prod((eta + b) / (eta + 2 / n_steps)))


def _by_poles(alpha: float, k: int, tau: float, n_steps: int) -> Array:
    return np.asarray(relaxation(alpha).solve(n_steps, order=1, history=GaussJacobi(k, tau)).y[0])


def _distance(y: Array, other: Array) -> float:
    """Return the largest difference, which is infinite after an overflow."""
    return float(np.where(np.isnan(y), np.inf, np.abs(y - other)).max())


def rounding_error(alpha: float, k: int, tau: float, n_steps: int) -> float:
    """Return the distance of the printed recursion from the same method with a state per pole."""
    return _distance(printed_recursion(alpha, k, tau, n_steps), _by_poles(alpha, k, tau, n_steps))


def smallest_root(coefficients: Sequence[float]) -> float:
    """Return the least modulus of a root of the polynomial with exactly these coefficients."""
    # The roots cluster at 1. An exact shift there keeps the root finder from adding its own error.
    exact = [Fraction(c) for c in coefficients]
    shifted = [sum(math.comb(j, i) * c for j, c in enumerate(exact)) for i in range(len(exact))]
    return float(np.abs(1 + Polynomial([float(c) for c in shifted]).roots()).min())


def compute(alpha: float, n_steps: int, n_poles: list[int], map_steps: Sequence[int] = ()) -> Data:
    """Return the rounding error and its estimate at tau hat, as [map_n, k].

    For `n_steps` alone, also return each form's distance from FBDF1, and the least root of q_k.
    """
    fbdf = relaxation(alpha).solve(n_steps, order=1, history=FullHistory()).y[0]
    steps = sorted({n_steps, *map_steps})
    grid = [[(alpha, k, tau_hat(k, n), n) for k in n_poles] for n in steps]
    row = grid[steps.index(n_steps)]
    return {
        "alpha": np.array(alpha),
        "n": np.array(n_steps),
        "k": np.array(n_poles),
        "map_n": np.array(steps),
        "rounding": np.array([[rounding_error(*case) for case in each] for each in grid]),
        "estimate": np.array([[rounding_estimate(*case) for case in each] for each in grid]),
        "error_printed": np.array([_distance(printed_recursion(*case), fbdf) for case in row]),
        "error_poles": np.array([_distance(_by_poles(*case), fbdf) for case in row]),
        "root_printed": np.array([smallest_root(rounded_coefficients(*c[:3])[1]) for c in row]),
        "root_exact": np.array([1 + GaussJacobi(*c[1:3]).method(alpha).eta.min() for c in row]),
    }
