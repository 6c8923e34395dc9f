"""Gauss rules from three-term recurrences."""

from functools import lru_cache

import numpy as np

from paper_repro.arrays import Array


def golub_welsch(diagonal: Array, off_diagonal: Array) -> tuple[Array, Array]:
    """Return the ascending nodes of a Jacobi matrix, and weights that sum to 1."""
    nodes, vectors = np.linalg.eigh(np.diag(diagonal) + np.diag(off_diagonal, -1))
    return nodes, vectors[0] ** 2


@lru_cache(maxsize=64)
def jacobi_rule(alpha: float, k: int) -> tuple[Array, Array]:
    """Return the k-point rule for (1 - t)^(alpha - 1) (1 + t)^(-alpha), scaled to mass 1.

    The mass itself is pi / sin(alpha pi). The exponents sum to -1, where the general recurrence
    is 0 / 0 in its first term; these are its limits. `scipy.special.roots_jacobi` warns there,
    and its weights lose digits as alpha nears 0 or 1.
    """
    n = np.arange(float(k))
    diagonal = (2 * alpha - 1) / (4 * n**2 - 1)
    n = n[1:]
    squares = (n - 1 + alpha) * (n - alpha) / (2 * n - 1) ** 2
    squares[:1] *= 2
    return golub_welsch(diagonal, np.sqrt(squares))


def legendre_rule(k: int) -> tuple[Array, Array]:
    """Return the k-point rule for the weight 1. SciPy's loses digits in its outer weights."""
    n = np.arange(1.0, k)
    nodes, shares = golub_welsch(np.zeros(k), n / np.sqrt(4 * n**2 - 1))
    return nodes, 2 * shares
