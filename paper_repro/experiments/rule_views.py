"""The views of Figures 3 to 8 for any rational method, in float64.

A value that float64 cannot tell from rounding is NaN.
"""

from dataclasses import replace

import numpy as np

from paper_repro.approximations.record import Results
from paper_repro.arrays import EPS, Array, Data
from paper_repro.experiments.consistency import Errors, order_of, q_bar, q_tilde
from paper_repro.experiments.nigmatullin import exact_solution
from paper_repro.methods import boundary
from paper_repro.methods.bdf import bdf_symbol, fbdf_weights
from paper_repro.methods.march import full_sum
from paper_repro.methods.rational import RationalMethod
from paper_repro.problems.paper import nigmatullin

# The s of Figure 8.
_POINTS = 50
_ANGLES = 401
# A value counts if it is this many times the rounding of the terms that make it.
_MARGIN = 100


def _noise(method: RationalMethod) -> float:
    """Return the level of rounding in a weight."""
    return _MARGIN * EPS * max(1, float(np.abs(method.gamma / (1 + abs(method.eta))).sum()))


def _resolved(values: Array, floor: Array | float) -> Array:
    return np.where(np.abs(values) > floor, values, np.nan)


def shared(alpha: float, n_steps: int, order: int) -> Data:
    """Return the times, the steps for q, and the FBDF's own error and boundary."""
    t, equation = np.linspace(0, 1, n_steps + 1), nigmatullin(alpha, _POINTS)
    fbdf = full_sum(equation, fbdf_weights(alpha, n_steps, order))
    theta = np.geomspace(1e-9, np.pi, _ANGLES)
    upper = np.append(0, boundary.of_fbdf(alpha, order, theta))
    return {
        "t": t,
        "q_n": np.unique(np.geomspace(2, 10 * n_steps, 200).round()).astype(int),
        "fbdf_boundary": np.concatenate([upper, upper[::-1].conj()]),
        "fbdf_error": np.abs(fbdf - exact_solution(equation, t)).max(axis=1),
    }


def _orders(method: RationalMethod, steps: Array) -> Array:
    """Return q, q tilde and q bar of (48), (50) and (51) for these fixed poles, at h = 1 / n."""
    alpha, zeta = method.alpha, np.exp(-1 / steps)
    errors = fbdf_weights(alpha, steps[-1], method.order) - method.weights(steps[-1])
    gaps = method.generating_function(zeta) - bdf_symbol(zeta, method.order) ** alpha
    columns = []
    for n, gap in zip(steps.tolist(), np.abs(gaps).tolist(), strict=True):
        first = Errors(errors[: n + 1])
        orders = np.array([order_of(gap, alpha, n), q_tilde(alpha, first)[0], q_bar(alpha, first)])
        columns.append(
            np.where(orders < order_of(_noise(method) * n**0.5, alpha, n), orders, np.nan)
        )
    return np.transpose(columns)


def with_views(results: Results, method: RationalMethod) -> Results:
    """Add a method's curves to its results."""
    alpha, n_steps, noise = method.alpha, len(results.t) - 1, _noise(method)
    omega, own = fbdf_weights(alpha, n_steps, method.order), method.weights(n_steps)
    equation = nigmatullin(alpha, _POINTS)
    fbdf, y = full_sum(equation, omega), full_sum(equation, own)
    # The figure enlarges the origin, where angles near 1 / N decide the curve.
    theta = boundary.angles([method], _ANGLES, np.geomspace(1e-3 / n_steps, np.pi, _ANGLES))
    return replace(
        results,
        case_poles_used=np.array(len(method.eta)),
        weight_error=_resolved(omega - own, noise),
        q=_orders(method, results.q_n),
        boundary=boundary.on_circle([method], theta)[0],
        solution_error=np.abs(y - exact_solution(equation, results.t)).max(axis=1),
        distance=_resolved(np.abs(y - fbdf).max(axis=1), noise * n_steps**alpha),
    )
