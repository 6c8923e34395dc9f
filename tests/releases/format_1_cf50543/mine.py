import numpy as np
from scipy.special import gamma


def solve(problem, n_steps):
    alpha = problem.alpha
    if np.ndim(alpha) or alpha > 1 or problem.lower_orders or problem.options:
        raise NotImplementedError
    t = np.linspace(0, problem.t_end, n_steps + 1)
    weights = np.diff(t**alpha) / gamma(alpha + 1)
    y, f = np.zeros((2, len(problem.y0), n_steps + 1))
    y[:, 0] = problem.y0
    for n in range(n_steps):
        f[:, n] = problem.fun(t[n], y[:, n])
        y[:, n + 1] = problem.y0 + f[:, : n + 1] @ weights[n::-1]
    return t, y
