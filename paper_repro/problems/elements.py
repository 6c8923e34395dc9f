"""Finite elements on uniform meshes, with zero boundary values."""

import math

import numpy as np
from scipy import sparse

from paper_repro.arrays import Array
from paper_repro.problems.diffusion import tridiagonal
from paper_repro.problems.paper import interior_points
from paper_repro.problems.problem import Case, Problem
from paper_repro.problems.small import relaxation_solution
from paper_repro.solver.core.linear import Matrix


def line(count: int) -> tuple[Matrix, Matrix, Array]:
    """Return the mass and stiffness matrices of linear elements on (0, 1), and the inner nodes."""
    x = interior_points(1, count)
    return tridiagonal(1, 4, 1, count) * x[0] / 6, tridiagonal(-1, 2, -1, count) / x[0], x


def lowest_rate(count: int) -> float:
    """Return the r with K u = r M u on that line, for u = sin(pi x)."""
    half = math.sin(math.pi / (2 * count + 2)) ** 2
    return 12 * (count + 1) ** 2 * half / (3 - 2 * half)


def square(side: int) -> tuple[Matrix, Matrix, Array]:
    """Return M and K of linear elements on the unit square, and the nodes along one side.

    There are side^2 inner nodes. Each cell is cut into two triangles, so M has seven diagonals.
    """
    x, up = interior_points(1, side), sparse.eye_array(side, k=1)
    slanted, second = sparse.kron(up, up), tridiagonal(-1, 2, -1, side)
    straight = sparse.kronsum(tridiagonal(1, 3, 1, side), tridiagonal(1, 3, 1, side))
    mass = (straight + slanted + slanted.T) * x[0] ** 2 / 12
    return sparse.csr_array(mass), sparse.csr_array(sparse.kronsum(second, second)), x


def _subdiffusion(stiffness: Matrix, y0: Array, **options: Matrix) -> Problem:
    jacobian = -stiffness
    return Problem(lambda t, u: jacobian @ u, jacobian, y0, 0.5, options=options)


def on_square(side: int, *, lumped: bool) -> Problem:
    """Return M D^0.5 u = -K u. A lumped mass is h^2 I, by which the equation is then divided.

    The start is a product of parabolas. Sines would be a single mode, but only with a lumped mass.
    """
    mass, stiffness, x = square(side)
    y0 = 16 * np.kron(x * (1 - x), x * (1 - x))
    if lumped:
        return _subdiffusion(stiffness * (side + 1) ** 2, y0)
    return _subdiffusion(stiffness, y0, mass=mass)


def finite_elements() -> Case:
    """Return M D^0.5 u = -K u on a line with 20 inner nodes, from sin(pi x)."""
    mass, stiffness, x = line(20)
    problem = _subdiffusion(stiffness, np.sin(math.pi * x), mass=mass)

    def exact(t: Array) -> Array:
        return np.outer(problem.y0, relaxation_solution(0.5, t, lowest_rate(len(x))))

    return Case("Finite elements", "Ours", problem, exact)
