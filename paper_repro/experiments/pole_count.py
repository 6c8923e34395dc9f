"""How many poles each rule needs for a given error, at p = 1."""

from bisect import bisect_left
from collections.abc import Callable
from functools import partial

import numpy as np

from paper_repro.approximations import rules
from paper_repro.approximations.answers import Rule, method_of
from paper_repro.arrays import Array, Data
from paper_repro.extensions.approximation_error import error_of, fewest_poles
from paper_repro.extensions.balanced_truncation import lower_bound
from paper_repro.extensions.compressed import Compressed, symbol_contour, symbol_error
from paper_repro.methods.gauss_jacobi import GaussJacobi
from paper_repro.methods.gauss_legendre import gauss_legendre_method
from paper_repro.methods.optimal_tau import round_off
from paper_repro.methods.rational import RationalMethod

# E is a sum over all steps, so it is not computed for more steps than this.
_MOST_STEPS = 10**7
_RULES = (rules.gauss_legendre, rules.tau_hat, rules.trapezoidal, rules.balanced_truncation)


def _error(rule: Rule, alpha: float, k: int, n_steps: int) -> float:
    try:
        return error_of(method_of(rule, alpha, k, n_steps, 1), n_steps)
    except ValueError:  # the trapezoidal rule needs a few poles at least
        return np.nan


def _by_error(
    error: Callable[..., float], alpha: float, steps: list[int], tol: float, max_poles: int
) -> Array:
    """Return the fewest poles for E <= tol at each N."""
    counts, guess = np.full(len(steps), np.nan), 8
    for i, n in enumerate(n for n in steps if n <= _MOST_STEPS):
        at_k, floor = partial(error, alpha, n_steps=n), round_off(alpha, n, 1)
        counts[i] = fewest_poles(at_k, tol, floor, guess, max_poles)
        guess = int(counts[i]) if np.isfinite(counts[i]) else max_poles
    return counts


def _counts(alpha: float, n_steps: int, tol: float, max_poles: int) -> list[float]:
    """Return the fewest poles for a relative error of z^(alpha - 1) on a circle, a harsher test."""
    z = symbol_contour(n_steps, 1)

    def fewest(rule: Callable[[int], RationalMethod]) -> float:
        k = bisect_left(
            range(max_poles + 1), True, 1, key=lambda k: symbol_error(rule(k), z) <= tol
        )
        return k if k <= max_poles else np.nan

    return [
        fewest(lambda k: gauss_legendre_method(alpha, k)),
        fewest(lambda k: GaussJacobi(k).method(alpha, 1, n_steps)),
        len(Compressed(tol).method(alpha, 1, n_steps).eta),
    ]


def compute(alpha: list[float], n_steps: list[int], tol: float, max_poles: int) -> Data:
    """Return the counts as [alpha, n]. NaN means more than `max_poles`, or too large an N.

    A count is infinite if rounding keeps the rule from `tol`.
    """
    counts = np.array([[_counts(a, n, tol, max_poles) for n in n_steps] for a in alpha], float)
    errors: dict[str, Callable[..., float]] = {
        rule.__name__: partial(_error, rule) for rule in _RULES
    }
    return {
        "alpha": np.array(alpha),
        "n": np.array(n_steps),
        "tol": np.array(tol),
        "max_poles": np.array(max_poles),
        "gauss_legendre": counts[..., 0],
        "gauss_jacobi": counts[..., 1],
        "compressed": counts[..., 2],
    } | {
        f"fewest_{name}": np.array([_by_error(error, a, n_steps, tol, max_poles) for a in alpha])
        for name, error in (errors | {"lower_bound": lower_bound}).items()
    }
