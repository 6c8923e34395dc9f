"""Sections 1 and 6: orders of convergence, and other schemes."""

import math
from typing import Any

import numpy as np
from mpmath import mp

from paper_repro.claims.claim import Datasets, Finding, at, claim, listed
from paper_repro.methods.gauss_jacobi import tau_hat
from paper_repro.problems.problem import Problem
from paper_repro.reference import rational, weights
from paper_repro.reference.recursion import Linear
from paper_repro.solver.uniform.stored_steps import FullHistory


def _fitted_order(problem: Problem, exact: float, steps: tuple[int, ...], **options: Any) -> float:
    errors = [abs(problem.solve(n, **options).y[0, -1] - exact) for n in steps]
    return -float(np.polyfit(np.log(steps), np.log(errors), 1)[0])


@claim(
    "fbdf-order",
    "Section 1",
    "The FBDF has the order p of its BDF.",
    "On a problem with the solution t^8, the fitted order at t = 1 is within 0.25 of p.",
)
def fbdf_order(_: Datasets) -> Finding:
    factor, steps = math.gamma(9) / math.gamma(8.5), (32, 64, 128)
    smooth = Problem(lambda t, y: factor * t**7.5 + t**8 - y, -1.0, np.zeros(1), 0.5)
    plain = {"history": FullHistory(), "starting_terms": 0}
    orders = np.array([_fitted_order(smooth, 1, steps, order=p, **plain) for p in range(1, 7)])
    met = (np.abs(orders - np.arange(1, 7)) <= 0.25).all()
    return Finding(
        f"alpha = 0.5; N {listed(steps)}", {f"fitted order {at('p', range(1, 7))}": orders}, met
    )


def _adams_ends(alpha: float, n: int) -> tuple[float, float]:
    """Return y(1) - 1 by the short and by the full Adams recursion, where y = t^3."""
    with mp.workdps(60):
        a = mp.mpf(alpha)
        factor = 6 * mp.rgamma(4 - a)
        problem = Linear(a, n, y0=0, forcing=lambda t: factor * t ** (3 - a) + t**3)
        # The generating function is (1 - zeta)^alpha over this polynomial.
        adams = [1 - a / 2, a / 2]
        p_k, q_k = rational.coefficients(a, 20, tau_hat(20, n))
        short = problem.solution((p_k, rational.product(q_k, adams)))
        full = problem.started((weights.fbdf_weights(a, n), adams), n)
        return float(short[-1] - 1), float(full[-1] - 1)


@claim(
    "adams-extension",
    "Section 6",
    "The technique carries over to fractional Adams methods.",
    "Built for the second-order Adams method and run in mpmath on a problem with the solution t^3, "
    "the recursion (8) has a fitted order of at least 1.75, and an error within 10% of the full "
    "recursion's. The thresholds are ours.",
)
def adams_extension(_: Datasets) -> Finding:
    alphas, steps = (0.5, 0.8), (32, 64, 128)
    short, full = np.array([[_adams_ends(a, n) for n in steps] for a in alphas]).T
    orders = -np.polyfit(np.log(steps), np.log(np.abs(short)), 1)[0]
    gap = np.abs(short / full - 1).max()
    measured = {
        f"fitted order {at('alpha', alphas)}": orders,
        "largest relative gap in the error": gap,
    }
    checked = f"alpha {listed(alphas)}; k = 20; tau hat; N {listed(steps)}"
    return Finding(checked, measured, orders.min() >= 1.75 and gap <= 0.1)
