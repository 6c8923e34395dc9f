"""Problems with one or two unknowns."""

import sys

import numpy as np

from paper_repro.arrays import Array
from paper_repro.problems.problem import Problem


def mittag_leffler(z: Array, alpha: float, beta: float) -> Array:
    """Return E_(alpha, beta) at real points, or stop in one line if its library is missing."""
    try:
        import pymittagleffler
    except ModuleNotFoundError:
        sys.exit(
            "This target needs pymittagleffler. Install Rust, then pip install pymittagleffler"
        )
    # Its version 0.2.0 returns a number for an array of one entry.
    return np.reshape(pymittagleffler.mittag_leffler(z, alpha, beta), np.shape(z)).real


def relaxation(alpha: float, rate: float = 1.0) -> Problem:
    """Return D^alpha y = -rate y, y(0) = 1."""
    return Problem(lambda t, y: -rate * y, np.array([[-rate]]), np.ones(1), alpha)


def relaxation_solution(alpha: float, t: Array, rate: float = 1.0) -> Array:
    """Return E_alpha(-rate t^alpha), to about 1e-14."""
    return mittag_leffler(-rate * t**alpha, alpha, 1.0)


def brusselator() -> Problem:
    """Return the Brusselator of order 0.8 with a = 1 and b = 3, which nears a limit cycle."""

    def fun(t: float, state: Array) -> Array:
        x, y = state
        return np.array([1 - 4 * x + x * x * y, 3 * x - x * x * y])

    def jac(t: float, state: Array) -> Array:
        x, y = state
        return np.array([[2 * x * y - 4, x * x], [3 - 2 * x * y, -x * x]])

    return Problem(fun, jac, np.array([1.2, 2.8]), alpha=0.8, t_end=10.0)
