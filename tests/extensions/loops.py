"""Time loops around the derivative objects, and the direct sums that those stand for."""

from math import gamma

import numpy as np
from scipy import sparse

from paper_repro import FBDFDerivative, L1Derivative, reference


def implicit(problem, t, weight, offset, y):
    """Solve weight y - offset = fun(t, y) by Newton's method, from y."""
    for _ in range(50):
        f, jac = problem.fun(t, y), problem.jac
        if jac is None:  # such a problem is scalar
            jac = np.diag((problem.fun(t, y + 1e-7) - f) / 1e-7)
        jac = jac(t, y) if callable(jac) else jac
        matrix = weight * np.eye(len(y)) - (jac.toarray() if sparse.issparse(jac) else jac)
        y = y - (update := np.linalg.solve(matrix, weight * y - offset - f))
        if np.abs(update).max() <= 1e-9 * np.abs(y).max():
            return y
    raise ArithmeticError("Newton's method failed")


def by_fbdf(problem, n, order, history=None):
    """Return y_0 .. y_N as rows."""
    h, y = problem.t_end / n, [problem.y0]
    derivative = FBDFDerivative(problem.alpha, problem.y0, h, n, order, history)
    for i in range(1, n + 1):
        y.append(implicit(problem, i * h, *derivative.terms(), y[-1]))
        derivative.advance(y[-1])
    return np.array(y)


def by_l1(problem, times):
    """Return y at these times, as rows."""
    y, steps = [problem.y0], np.diff(times)
    derivative = L1Derivative(problem.alpha, problem.y0, steps.min(), times[-1])
    for t, h in zip(times[1:], steps, strict=True):
        y.append(implicit(problem, t, *derivative.terms(h), y[-1]))
        derivative.advance(y[-1], h)
    return np.array(y)


def direct_fbdf(alpha, h, y, order):
    """Return the FBDF's derivative at steps 1 .. N, at order 2 with the starting term of (6)."""
    omega, v = np.array(reference.fbdf_weights(alpha, len(y), order), float), y - y[0]
    sums = np.convolve(omega, v)[1 : len(y)]
    if order == 2:
        sums[1:] += omega[1 : len(y) - 1] / 2 * v[1]
    return sums / h**alpha


def direct_l1(alpha, steps, y):
    """Return the derivative of the broken line at the end of each step."""
    found = []
    for n in range(1, len(y)):
        age = np.cumsum(steps[n - 1 : 0 : -1])[::-1]  # how long ago each earlier step ended
        earlier = age ** (1 - alpha) * np.expm1((1 - alpha) * np.log1p(steps[: n - 1] / age))
        found.append(np.diff(y)[:n] / steps[:n] @ np.append(earlier, steps[n - 1] ** (1 - alpha)))
    return np.array(found) / gamma(2 - alpha)
