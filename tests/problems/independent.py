"""The computed solutions of the test set, by methods that share no code with our solver.

`./run python -m tests.problems.independent` prints the distances that docs/problems.md states.
"""

import math

import numpy as np

from paper_repro.benchmark import pole_equations
from paper_repro.problems.collection import CASES, reference


def by_odeint(name, rtol):
    problem = CASES[name].problem
    fun, jac, y0, alpha = problem.fun, problem.jac, problem.y0, problem.alpha
    if name == "mixed_brusselator":  # x' = v and D^0.3 v = the first equation, with v(0) = 1
        y0, alpha = np.append(y0, 1), [1, 0.8, 0.3]

        def fun(t, u):
            return np.array([u[2], *problem.fun(t, u[:2])[::-1]])

        def jac(t, u):
            return np.vstack([[0, 0, 1], np.pad(problem.jac(t, u[:2])[::-1], ((0, 0), (0, 1)))])

    t = np.union1d(np.geomspace(1e-8, problem.t_end, 200), np.linspace(0, problem.t_end, 1001))
    return t, pole_equations.solve(fun, jac, y0, alpha, t, rtol)[: len(problem.y0)]


def product_rule(problem, n):
    """Integrate the broken line through the values of f exactly, on the mesh t = (j / n)^3."""
    t, a, y = np.linspace(0, 1, n + 1) ** 3, problem.alpha, [problem.y0]
    f = np.zeros((n + 1, len(problem.y0)))
    f[0], (nodes, weights) = problem.fun(0, y[0]), np.polynomial.legendre.leggauss(14)
    nodes = (nodes + 1) / 2
    for k in range(1, n + 1):
        h = np.diff(t[: k + 1])[:, None]
        kernel = (t[k] - t[: k - 1, None] - h[:-1] * nodes) ** (a - 1) * h[:-1] * weights / 2
        last = h[-1, 0] ** a / math.gamma(a + 2)
        known = (kernel @ (1 - nodes)) @ f[: k - 1] + (kernel @ nodes) @ f[1:k]
        known = y[0] + known / math.gamma(a) + a * last * f[k - 1]
        new = y[-1]
        inverse = np.linalg.inv(np.eye(len(new)) - last * problem.jac(t[k], new).toarray())
        for _ in range(4):
            new = new + inverse @ (known + last * problem.fun(t[k], new) - new)
        y.append(new)
        f[k] = problem.fun(t[k], new)
    return t, np.transpose(y)


def by_extrapolation(name, n):
    (t, coarse), (_, fine) = (product_rule(CASES[name].problem, count) for count in (n, 2 * n))
    return t, (4 * fine[:, ::2] - coarse) / 3


def distance(name, rtol=1e-13, n=1000):
    """Return the largest distance over the whole span, relative to the peak of the solution."""
    t, y = by_extrapolation(name, n) if name == "fokker_planck" else by_odeint(name, rtol)
    return reference(name).largest_error(t, y)


if __name__ == "__main__":
    for name in (name for name, case in CASES.items() if not case.exact):
        print(name, f"{distance(name):.1e}", flush=True)
