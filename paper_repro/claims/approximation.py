"""Section 2 and Remark 1: from the matrix power to a rational function."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np
from mpmath import mp
from scipy import integrate, linalg

from paper_repro.arrays import Array, lower_toeplitz
from paper_repro.claims.claim import Datasets, Finding, at, claim, listed
from paper_repro.methods.bdf import bdf_coefficients, fbdf_weights
from paper_repro.methods.gauss_jacobi import GaussJacobi
from paper_repro.reference import rational, weights

_ALPHAS = (0.1, 0.5, 0.9)
_ORDERS = range(1, 7)


def _bdf_matrix(order: int, size: int) -> Array:
    """Return A_p of equation (9)."""
    column = np.pad(bdf_coefficients(order), (0, size))[:size]
    return lower_toeplitz(column)


def _matrix_power(matrix: Array, alpha: float) -> Array:
    """Return SciPy's power, with the global random state that its norm estimates use held fixed."""
    state = np.random.get_state()  # noqa: NPY002
    np.random.seed(0)  # noqa: NPY002
    try:
        return np.asarray(linalg.fractional_matrix_power(matrix, alpha))
    finally:
        np.random.set_state(state)  # noqa: NPY002


def _distance(computed: Array, exact: Array) -> float:
    return float(np.abs(computed - exact).max() / np.abs(exact).max())


@claim(
    "first-column",
    "Section 2, (10)",
    "The first column of A_p^alpha holds the FBDF weights.",
    "They agree with a dense matrix power to 1e-10.",
)
def first_column(_: Datasets) -> Finding:
    worst = max(
        _distance(fbdf_weights(a, 29, p), _matrix_power(_bdf_matrix(p, 30), a)[:, 0])
        for a, p in product(_ALPHAS, _ORDERS)
    )
    checked = f"alpha {listed(_ALPHAS)}; p 1 to 6; size 30"
    return Finding(checked, {"largest relative difference": worst}, worst < 1e-10)


def _real_integral(matrix: Array, alpha: float) -> Array:
    """Return the right-hand side of (11), with rho = exp(alpha x)."""
    identity = np.eye(len(matrix))

    def integrand(x: float) -> Array:
        return np.asarray(math.exp(alpha * x) * np.linalg.inv(math.exp(x) * identity + matrix))

    integral = integrate.quad_vec(integrand, -300, 300, epsrel=1e-11, points=(-10, 0, 10))[0]
    return np.asarray(math.sin(alpha * math.pi) / math.pi * matrix @ integral)


@claim(
    "integral-representation",
    "Proposition 1",
    "A^alpha is a real integral of the resolvent, if A has no eigenvalue on the negative axis or "
    "at 0.",
    "Adaptive quadrature of (11) agrees with a dense matrix power to 1e-9.",
)
def integral_representation(_: Datasets) -> Finding:
    spiral = np.array([[-1.0, 2, 0], [-2, -1, 1], [0, 0, 3]])
    worst = max(
        _distance(_real_integral(matrix, a), _matrix_power(matrix, a))
        for a, matrix in product(_ALPHAS, [spiral, *(_bdf_matrix(p, 10) for p in (1, 3, 6))])
    )
    checked = f"alpha {listed(_ALPHAS)}; A_1, A_3, A_6 and a matrix with eigenvalues 3, -1 +- 2i"
    return Finding(checked, {"largest relative difference": worst}, worst < 1e-9)


@claim(
    "gauss-jacobi-converges",
    "Section 2, (14)",
    "After the substitution (13), the Gauss-Jacobi rule recovers all the FBDF weights as k grows.",
    "The largest error falls with k, and is below 1e-10 at k = 80.",
)
def gauss_jacobi_converges(_: Datasets) -> Finding:
    errors = [
        max(
            _distance(GaussJacobi(k, 0.5).method(a, p).weights(50), fbdf_weights(a, 50, p))
            for a, p in product(_ALPHAS, _ORDERS)
        )
        for k in (5, 10, 20, 80)
    ]
    checked = f"alpha {listed(_ALPHAS)}; p 1 to 6; N = 50; tau = 0.5"
    falls = (np.diff(errors) < 0).all() and errors[-1] < 1e-10
    return Finding(checked, {"largest relative error at k = 5, 10, 20, 80": errors}, falls)


def _resolvent_powers(j: int) -> range:
    """Return the powers of 1 / (xi + 1) that Proposition 2 allows in component j."""
    return range(min(j, 2), j + 1)


@claim(
    "resolvent-components",
    "Proposition 2",
    "Component j > 1 of the scaled resolvent's first column combines the powers 2 to j of "
    "1 / (xi + 1). For p = 1 it is the power j alone.",
    "A least-squares fit of that form at 40 complex xi leaves a residual below 1e-10, and so does "
    "the closed form for p = 1.",
)
def resolvent_components(_: Datasets) -> Finding:
    size, x = 12, np.exp(2j * np.pi * np.arange(40) / 40)  # x = 1 / (xi + 1)
    residuals, closed_form = [], math.inf
    for p in _ORDERS:
        matrix = _bdf_matrix(p, size)
        shifted = (1 / x - 1)[:, None, None] * np.eye(size) + matrix / matrix[0, 0]
        columns = np.linalg.inv(shifted)[:, :, 0]
        for j, values in enumerate(columns.T, 1):
            basis = x[:, None] ** np.array(_resolvent_powers(j))
            residuals.append(_distance(basis @ np.linalg.lstsq(basis, values)[0], values))
        if p == 1:
            closed_form = _distance(x[:, None] ** np.arange(1, size + 1), columns)
    measured = {"largest relative residual": max(residuals), "closed form, p = 1": closed_form}
    return Finding(f"p 1 to 6; j 1 to {size}", measured, max(measured.values()) < 1e-10)


def _matched_terms(alpha: float, k: int, tau: float) -> int:
    """Count the leading Taylor coefficients at z = tau that R_k shares with z^(alpha - 1)."""
    with mp.workdps(80):
        gamma, eta = rational.partial_fractions(alpha, k, tau)
        exact = weights.fbdf_weights(alpha, 2 * k + 2, digits=80)
        for j in range(2 * k + 2):
            ours = mp.fsum(g / (e + tau) ** (j + 1) for g, e in zip(gamma, eta, strict=True))
            theirs = mp.fsum(exact[: j + 1]) * mp.mpf(tau) ** (mp.mpf(alpha) - 1 - j)
            if abs(ours / theirs - 1) > 1e-50:
                return j
    return 2 * k + 2


def _pade_finding(taus: Sequence[float]) -> Finding:
    points = (1, 3, 6, 12)
    counts = [[_matched_terms(a, k, tau) for a, tau in product(_ALPHAS, taus)] for k in points]
    fewest = [min(row) for row in counts]
    return Finding(
        f"alpha {listed(_ALPHAS)}; tau {listed(taus)}; 80 digits",
        {f"coefficients that agree {at('k', points)}": fewest},
        all(count >= 2 * k for count, k in zip(fewest, points, strict=True)),
    )


@claim(
    "pade-at-one",
    "Remark 1",
    "With tau = 1 the rule gives the (k - 1, k) Padé approximant of (1 - zeta)^(alpha - 1) at 0.",
    "The first 2k Taylor coefficients agree to 50 digits.",
)
def pade_at_one(_: Datasets) -> Finding:
    return _pade_finding([1.0])


@claim(
    "pade-elsewhere",
    "Remark 1",
    "With tau < 1 it gives the Padé approximant of the same type at zeta = 1 - tau.",
    "The first 2k Taylor coefficients there agree to 50 digits.",
)
def pade_elsewhere(_: Datasets) -> Finding:
    return _pade_finding([0.01, 0.1, 0.7])
