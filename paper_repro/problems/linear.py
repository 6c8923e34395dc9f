"""Linear test problems. Each has a closed form."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy import special

from paper_repro.arrays import Array
from paper_repro.problems import diffusion, paper
from paper_repro.problems.problem import Case, Problem, Value
from paper_repro.problems.small import mittag_leffler, relaxation, relaxation_solution

_COMMON = "Common in other solvers' tests"
_OURS = "Ours"


def fast_relaxation() -> Case:
    """Return D^0.6 y = -10 y."""
    problem = replace(relaxation(0.6, 10), t_end=5.0)
    return Case(
        "Fast relaxation", _COMMON, problem, lambda t: relaxation_solution(0.6, t, 10)[None]
    )


def stiff_pair() -> Case:
    """Return a system of order 1/2 with the eigenvalues -50 and -1."""
    matrix = np.array([[-50.0, 0], [-49, -1]])

    def exact(t: Array) -> Array:
        fast = 2 * special.erfcx(50 * np.sqrt(t))
        return np.array([fast, fast + special.erfcx(np.sqrt(t))])

    problem = Problem(lambda t, y: matrix @ y, matrix, np.array([2.0, 3]), 0.5, 20.0)
    return Case("Stiff pair", _COMMON, problem, exact)


def oscillator() -> Case:
    """Return D^1.5 y = -y, y(0) = y'(0) = 1."""

    def exact(t: Array) -> Array:
        later = t * mittag_leffler(-(t**1.5), 1.5, 2.0)
        return np.array([relaxation_solution(1.5, t) + later])

    problem = replace(relaxation(1.5), t_end=20.0, options={"initial_derivatives": [1]})
    return Case("Oscillator, order 1.5", _OURS, problem, exact, (Value(3, (0.2754304932,), 1e-10),))


def pulse() -> Case:
    """Return D^0.8 y = [3 < t <= 4] - y, from rest."""

    def exact(t: Array) -> Array:
        early, late = (relaxation_solution(0.8, np.maximum(t - edge, 0)) for edge in (3, 4))
        return np.array([late - early])

    options = {"breakpoints": [3, 4]}
    problem = Problem(lambda t, y: (3 < t <= 4) - y, -np.eye(1), np.zeros(1), 0.8, 10, (), options)
    return Case("Pulse", _OURS, problem, exact)


def kink() -> Case:
    """Return a quadrature of order 0.7 whose solution has a jump in y'' at t = 1."""
    first, second = 1 / special.gamma(1.3), 2 / special.gamma(2.3)

    def fun(t: float, y: Array) -> Array:
        return np.array([first * t**0.3 - second * max(t - 1, 0) ** 1.3])

    problem = Problem(fun, np.zeros((1, 1)), np.zeros(1), 0.7, 2.0, options={"breakpoints": [1]})
    source = "Xue, as given in other solvers' tests"
    return Case("Kink", source, problem, lambda t: np.array([t - np.maximum(t - 1, 0) ** 2]))


def bagley_torvik() -> Case:
    """Return y'' + D^1.5 y / 2 + y / 2 = 8 [t <= 1], from rest."""
    # The transfer function is rational in sqrt(s), and each of its poles gives an E_(1/2).
    roots = np.roots([1, 0.5, 0, 0, 0.5])
    weights = 8 / (roots * (4 * roots**3 + 1.5 * roots**2))

    def step_response(t: Array) -> Array:
        return np.asarray(weights @ (special.erfcx(-np.outer(roots, np.sqrt(t))) - 1)).real

    def exact(t: Array) -> Array:
        return np.array([step_response(t) - step_response(np.maximum(t - 1, 0))])

    def fun(t: float, y: Array, drag: Array) -> Array:
        return np.asarray(8 * (t <= 1) - (drag + y) / 2)

    options = {"initial_derivatives": [0], "breakpoints": [1]}
    problem = Problem(fun, [-0.5, -0.5], np.zeros(1), 2, 30.0, (0, 1.5), options)
    values = Value(5, (2.943935664,), 1e-9), Value(30, (-0.511545111,), 1e-9)
    return Case("Bagley-Torvik", "Bagley and Torvik's plate", problem, exact, values)


def six_terms() -> Case:
    """Return y''' + D^2.5 y + y'' + 4 y' + D^0.5 y + 4 y = 6 cos t, over 800 periods."""

    def fun(t: float, y: Array, half: Array, first: Array, second: Array, top: Array) -> Array:
        return np.asarray(6 * np.cos(t) - 4 * (y + first) - half - second - top)

    orders, options = (0, 0.5, 1, 2, 2.5), {"initial_derivatives": [1, -1]}
    problem = Problem(fun, [-4, -1, -4, -1, -1], np.ones(1), 3, 5000.0, orders, options)
    source = "Guglielmi and Hairer, arXiv:2506.04188"
    return Case("Six terms, to t = 5000", source, problem, lambda t: (np.sin(t) + np.cos(t))[None])


def distributed_order() -> Case:
    """Return the integral of 6 a (1 - a) D^a y over a in (0, 1) = -y / 10, with 12 Gauss nodes."""
    nodes, weights = np.polynomial.legendre.leggauss(12)
    orders = (nodes + 1) / 2
    weights *= 3 * orders * (1 - orders)
    factors = np.append(0.1, weights[:-1]) / -weights[-1]

    def exact(t: Array) -> Array:
        # The Laplace transform is inverted by the trapezoidal rule on a parabola.
        u = 1 + 1j * (np.arange(18) + 0.5) / 6
        z = 1.5 * np.pi * u**2
        symbol = (np.maximum(t, 1e-300)[:, None] ** -orders * weights) @ z ** orders[:, None]
        return 1 - (0.1 / (symbol + 0.1) @ (np.exp(z) / u)).real[None] / (3 * np.pi)

    lower = (0.0, *orders[:-1].tolist())
    problem = Problem(lambda t, *y: factors @ y, list(factors), np.ones(1), orders[-1], 1.0, lower)
    value = Value(1, (0.894001616394,), 1e-11)
    return Case("Distributed order", "FractionalDiffEq.jl", problem, exact, (value,))


def delayed_decay() -> Case:
    """Return D^0.8 y = -y(t - 1), with y = 1 before 0."""

    def exact(t: Array) -> Array:
        k = np.arange(1, 7)[:, None]  # the method of steps adds one power at each integer
        terms = (-1) ** k * np.maximum(t - k + 1, 0) ** (0.8 * k) * special.rgamma(0.8 * k + 1)
        return np.array([1 + terms.sum(axis=0)])

    options = {"delays": [1]}
    problem = Problem(lambda t, y, lagged: -lagged[0], 0, np.ones(1), 0.8, 5.0, (), options)
    return Case("Delay", _OURS, problem, exact, (Value(2.5, (0.0399350662,), 1e-10),))


def nigmatullin() -> Case:
    """Return equation (52), with 50 points and alpha = 1/2."""
    resized = partial(diffusion.nigmatullin, 0.5)
    problem, rate = resized(50), -paper.nigmatullin_eigenvalue(50)

    def exact(t: Array) -> Array:
        return np.outer(problem.y0, relaxation_solution(0.5, t, rate))

    return Case("Nigmatullin", "The paper's (52)", problem, exact, resized=resized)


def circuit() -> Case:
    """Return 3 D^0.8 v = i and 0 = 1 - v - i: a resistor and a constant-phase element."""
    matrix, options = np.array([[0.0, 1], [-1, -1]]), {"mass": np.diag([3.0, 0])}

    def exact(t: Array) -> Array:
        current = relaxation_solution(0.8, t, 1 / 3)
        return np.array([1 - current, current])

    y0 = np.array([0.0, 1])
    problem = Problem(lambda t, y: matrix @ y + (0, 1), matrix, y0, 0.8, 10.0, (), options)
    return Case("Circuit", _OURS, problem, exact, (Value(2, (0.44081839, 0.55918161), 1e-8),))
