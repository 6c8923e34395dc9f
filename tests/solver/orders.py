"""Two problems with non-smooth solutions, and the order observed on them.

`./run python -m tests.solver.orders` prints the table of docs/uniform.md.
"""

import math

import numpy as np

from paper_repro import Compressed, reference, solve_fde

STEPS = (64, 128, 256, 512)


def linear(alpha):
    """Return fun and y(1) for D^alpha y = -y, y(0) = 1."""
    return lambda t, y: -y, float(reference.mittag_leffler(-1, alpha, digits=17))


def nonlinear(alpha):
    """Return fun and y(1) for a problem with the solution 1 + t^alpha + t^(2 alpha) + t^4."""

    def fun(t, y):
        powers = (alpha, 2 * alpha, 4)
        exact = 1 + sum(t**s for s in powers)
        slope = sum(
            math.gamma(s + 1) / math.gamma(s + 1 - alpha) * t ** (s - alpha) for s in powers
        )
        return slope + exact**2 - y**2

    return fun, 4.0


def end_errors(problem, alpha, steps, **options):
    fun, exact = problem(alpha)
    options |= {"history": Compressed(1e-13), "t_eval": [1]}
    return [
        abs(solve_fde(fun, (0, 1), 1, alpha, n_steps=n, **options).y[0, 0] - exact) for n in steps
    ]


def fitted_order(problem, alpha, steps=STEPS, **options):
    errors = end_errors(problem, alpha, steps, **options)
    return -np.polyfit(np.log(steps), np.log(errors), 1)[0]


if __name__ == "__main__":
    for alpha in (0.1, 0.3, 0.5, 0.8):
        for problem in (linear, nonlinear):
            cells = (
                f"{fitted_order(problem, alpha, order=p):.1f} "
                f"({end_errors(problem, alpha, STEPS[-1:], order=p)[0]:.0e})"
                for p in range(1, 7)
            )
            print(f"| {alpha} | {problem.__name__} | {' | '.join(cells)} |")
