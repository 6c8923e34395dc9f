"""The Radau IIA method with s stages, and the tables that the stepper derives from it.

A's eigenvectors are ill-conditioned, 3e6 at s = 13, so only Newton's matrix may use them.
"""

import math
from functools import cache, lru_cache

import numpy as np
from numpy.polynomial import legendre

from paper_repro.arrays import Array
from paper_repro.extensions.exponential_sum import exponential_sum
from paper_repro.solver.adaptive.collocation.rule import PoleMaps, Rule


class Tableau(Rule):
    """The tables for a step from 0 to 1. Build one with `radau`.

    Attributes
    ----------
    a : ndarray, shape (s, s)
        The Runge-Kutta matrix A.
    to_start : ndarray, shape (s,)
        Extrapolates values at the stage times to 0.
    stages_to_legendre : ndarray, shape (s, s)
        Takes values at the stage times to the Legendre coefficients of their polynomial.
    decay : ndarray, shape (s + 1, s + 1)
        Coefficients in x of a denominator, in row 0, and the numerators of r = (I + x A)^-1 1.
    feed : ndarray, shape (s, s)
        The last row of (I + x A)^-1 A is r^T times this.
    """

    def __init__(self, s: int) -> None:
        radau_polynomial = np.zeros(s + 1)
        radau_polynomial[-2:] = -1, 1
        x = legendre.legroots(radau_polynomial).real
        slope = legendre.legval(x, legendre.legder(radau_polynomial))
        x -= legendre.legval(x, radau_polynomial) / slope
        x[-1] = 1
        self.s, self.c = s, (x + 1) / 2
        self.nodes = np.concatenate([[0], self.c])

        at_nodes = legendre.legvander(2 * self.nodes - 1, s)
        self.to_legendre = np.linalg.inv(at_nodes)
        lagrange = np.linalg.inv(at_nodes[1:, :s])
        # Errors of a few ulp in A would drain the energy of a long oscillation. So A is refined
        # once, with the residual in extended precision where the platform has that.
        exact = legendre.legvander(2 * self.c.astype(np.longdouble) - 1, s)
        integrals = exact @ legendre.legint(np.eye(s, dtype=np.longdouble), lbnd=-1) / 2
        a = integrals @ lagrange
        self.a = (a + (integrals - a @ exact[:, :s]) @ lagrange).astype(float)
        self.to_start = at_nodes[0, :s] @ lagrange
        self.stages_to_legendre = lagrange
        gaps = self.nodes[:, None] - self.nodes + np.eye(s + 1)
        self._barycentric = 1 / gaps.prod(axis=1)

        # Collocation on u' = -x u has a closed form in the derivatives of the node polynomial.
        self.decay = np.zeros((s + 1, s + 1))
        derivative: Array = radau_polynomial
        for k in range(s, -1, -1):
            self.decay[:, k] = (-1) ** k * at_nodes[:, : k + 1] @ derivative
            derivative = 2 * legendre.legder(derivative)
        self.decay[1:, s] = 0
        self.decay /= self.decay[0, 0]
        # The adjoint problem is the same one in reversed time.
        self.feed = (legendre.legvander(-x, s - 1) @ lagrange).T * self.a[-1]

    def weights(self, theta: Array) -> Array:
        """Return the matrix that takes values at the nodes to values at the times theta."""
        gaps = theta[:, None] - self.nodes
        gaps[np.abs(gaps) < 1e-200] = 1e-200
        terms: Array = self._barycentric / gaps
        terms /= np.add.reduce(terms, 1, keepdims=True)
        return terms

    def integral(self, alpha: float) -> tuple[Array, Array]:
        """Return A^alpha and its inverse."""
        return fractional_power(self.s, alpha)

    def pole_maps(self, x: Array) -> PoleMaps:
        """Return the Radau step of each pole, which is a rational function of x."""
        powers = np.empty((self.s + 1, len(x)))
        powers[0], powers[1:] = 1, x
        polynomials = self.decay.dot(np.multiply.accumulate(powers, out=powers))
        r = polynomials[1:] / polynomials[0]
        return PoleMaps(r, r[-1], r.T.dot(self.feed))


@cache
def radau(s: int) -> Tableau:
    """Return the method with s stages."""
    return Tableau(s)


@cache
def through_some_stages(s: int, count: int) -> tuple[list[int], Array]:
    """Return `count` stages, spread out up to the last, and a matrix for values at 0 and at them.

    The matrix interpolates those values at all the stages.
    """
    chosen, c = [round((s - 1) * (k + 1) / count) for k in range(count)], radau(s).c
    return chosen, np.vander(c, count + 1) @ np.linalg.inv(np.vander([0, *c[chosen]]))


@lru_cache(maxsize=64)
def fractional_power(s: int, alpha: float) -> tuple[Array, Array]:
    """Return A^alpha, which is the fractional integral over one step, and its inverse."""
    power = a = radau(s).a
    if alpha < 1:
        gamma, eta = exponential_sum((alpha, 1 - alpha), 1, 4 * s * s, math.pi / 2, 1e-16)
        resolvents = np.linalg.solve(np.eye(s) + eta[:, None, None] * a, a[None])
        power = np.tensordot(gamma, resolvents, 1)
    return power, np.linalg.inv(power)
