"""The built-in rules. Each public function is one, like the `poles` of a user's file."""

import warnings
from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from paper_repro.arrays import Array
from paper_repro.extensions.approximation_error import error_of
from paper_repro.extensions.balanced_tau import tau_balanced
from paper_repro.extensions.balanced_truncation import BalancedTruncation
from paper_repro.extensions.compressed import symbol_contour, trapezoidal_method
from paper_repro.extensions.given_poles import Poles
from paper_repro.methods import optimal_tau
from paper_repro.methods.gauss_jacobi import GaussJacobi
from paper_repro.methods.gauss_legendre import gauss_legendre_method
from paper_repro.methods.rational import RationalMethod

# The trapezoidal rule is tried at this many of the tightest tolerances that k poles allow.
_TRIALS = 6
# AAA reaches rounding with fewer terms than this, for any N up to 1e6.
_MOST_TERMS = 70


def _best(methods: Iterable[RationalMethod], n_steps: int) -> RationalMethod:
    return min(methods, key=lambda method: error_of(method, n_steps))


def gauss_legendre(alpha: float, k: int, n_steps: int, order: int) -> RationalMethod:
    """The older rule that section 2 recalls. It has no parameter."""
    return gauss_legendre_method(alpha, k, order)


def pade(alpha: float, k: int, n_steps: int, order: int) -> GaussJacobi:
    """Gauss-Jacobi at tau = 1."""
    return GaussJacobi(k, 1)


def tau_hat(alpha: float, k: int, n_steps: int, order: int) -> GaussJacobi:
    """The paper's rule."""
    return GaussJacobi(k)


def balanced_tau(alpha: float, k: int, n_steps: int, order: int) -> GaussJacobi:
    """Gauss-Jacobi at our balanced tau."""
    return GaussJacobi(k, tau_balanced(alpha, k, n_steps, order))


def tau_star(alpha: float, k: int, n_steps: int, order: int) -> GaussJacobi:
    """Gauss-Jacobi at the tau with the least E."""
    return GaussJacobi(k, optimal_tau.tau_star(alpha, k, n_steps, order))


@lru_cache(maxsize=8)
def _trapezoidal_rules(alpha: float, n_steps: int, order: int) -> list[RationalMethod]:
    z = symbol_contour(n_steps, order)
    return [trapezoidal_method(alpha, order, z, error) for error in np.geomspace(3, 1e-15, 125)]


def trapezoidal(alpha: float, k: int, n_steps: int, order: int) -> RationalMethod:
    """The rule behind `Compressed`, at the tolerance that gives the least E with k poles."""
    rules = _trapezoidal_rules(alpha, n_steps, order)
    if not (fitting := [rule for rule in rules if len(rule.eta) <= k]):
        raise ValueError(f"it needs at least {len(rules[0].eta)} poles")
    return _best(fitting[-_TRIALS:], n_steps)


def _fitted(alpha: float, order: int, terms: int, z: Array, contour: Array) -> RationalMethod:
    """Return AAA's poles from the samples z, with a constant and weights fitted on the contour."""
    from scipy.interpolate import AAA  # slow to load

    with warnings.catch_warnings(action="ignore"):  # that it has stopped at max_terms
        poles = AAA(z, z ** (alpha - 1), rtol=1e-15, max_terms=terms, clean_up=False).poles()
    # They lie near the negative axis. On it, they are stable and need no conjugates.
    eta = np.abs(poles[np.isfinite(poles)])
    columns = np.column_stack([1 / (contour[:, None] + eta), np.ones(len(contour))])
    sizes, target = np.abs(columns).max(axis=0), contour ** (alpha - 1)
    real = np.vstack([columns.real, columns.imag]) / sizes
    *gamma, constant = np.linalg.lstsq(real, np.hstack([target.real, target.imag]))[0] / sizes
    return Poles(gamma, eta, constant).method(alpha, order)


def aaa(alpha: float, k: int, n_steps: int, order: int) -> RationalMethod:
    """SciPy's AAA, with k - 1 poles and a constant. Of several fits, the least E is taken."""
    fits = []
    for span in (0.5, 1, 3):  # the fit is made for this multiple of N
        contour = symbol_contour(max(1, round(span * n_steps)), order)[::3]
        interval = np.geomspace(abs(contour).min(), abs(contour).max(), 300)
        for z in (interval, np.hstack([contour, contour.conj()])):
            fits.append(_fitted(alpha, order, min(k, _MOST_TERMS), z, contour))
    return _best(fits, n_steps)


def balanced_truncation(alpha: float, k: int, n_steps: int, order: int) -> BalancedTruncation:
    """`BalancedTruncation`, which has no parameter."""
    return BalancedTruncation(k)
