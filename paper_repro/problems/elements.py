"""Finite elements on uniform meshes, with zero boundary values."""

import math

import numpy as np
from scipy import sparse

from paper_repro.arrays import Array
from paper_repro.problems.diffusion import interior_points, tridiagonal
from paper_repro.problems.problem import Problem
from paper_repro.solver.linear import Matrix


def line(count: int) -> tuple[Matrix, Matrix, Array]:
    """Return the mass and stiffness matrices of linear elements on (0, 1), and the inner nodes."""
    x = interior_points(1, count)
    return tridiagonal(1, 4, 1, count) * x[0] / 6, tridiagonal(-1, 2, -1, count) / x[0], x


def lowest_rate(count: int) -> float:
    """Return the r with K u = r M u on that line, for u = sin(pi x)."""
    half = math.sin(math.pi / (2 * count + 2)) ** 2
    return 12 * (count + 1) ** 2 * half / (3 - 2 * half)


def square(side: int) -> tuple[Matrix, Matrix, Array, float]:
    """Return M and K of bilinear elements on the unit square, their lowest mode and its rate."""
    mass, stiffness, x = line(side)
    both = sparse.kron(mass, stiffness) + sparse.kron(stiffness, mass)
    mode = np.kron(np.sin(math.pi * x), np.sin(math.pi * x))
    return sparse.kron(mass, mass).tocsr(), both.tocsr(), mode, 2 * lowest_rate(side)


def subdiffusion(mass: Matrix, stiffness: Matrix, y0: Array, alpha: float) -> Problem:
    """Return M D^alpha u = -K u."""
    jacobian = -stiffness
    return Problem(lambda t, u: jacobian @ u, jacobian, y0, alpha, options={"mass": mass})
