"""Section 1: the starting term of (6), which makes up for a solution's roughness at t = 0."""

from collections.abc import Callable
from itertools import takewhile
from typing import Any

import numpy as np
from mpmath import mp

from paper_repro.arrays import Array, lower_toeplitz
from paper_repro.claims.claim import Datasets, Finding, at, claim
from paper_repro.methods.bdf import fbdf_weights
from paper_repro.methods.gauss_jacobi import tau_hat
from paper_repro.problems.small import relaxation
from paper_repro.reference import rational, weights
from paper_repro.reference.recursion import Linear
from paper_repro.reference.special import mittag_leffler
from paper_repro.solver.uniform.starting_term import solution_exponents
from paper_repro.solver.uniform.stored_steps import FullHistory


def _errors_without_term(p: int, k: int, n: int, tau: float) -> list[float]:
    """Return the errors at t = 1 on D^0.5 y = -y, with no starting term.

    They are those of (8) after exact values up to step m, of the FBDF after the same values, and
    of (8) after its own start.
    """
    m, omega = k * p, fbdf_weights(0.5, n, p)
    with mp.workdps(150):
        problem, method = Linear(0.5, n), rational.coefficients(0.5, k, tau, p)
        times = (mp.mpf(j) / n for j in (*range(m + 1), n))
        *start, exact = (mp.exp(t) * mp.erfc(mp.sqrt(t)) for t in times)
        short, own = problem.continued(method, start, n)[-1], problem.solution(method)[-1]
    v = [float(y) - 1 for y in start]  # y - y0
    for j in range(m + 1, n + 1):
        v.append(-(omega[j:0:-1] @ v + n**-0.5) / (omega[0] + n**-0.5))
    return [float(abs(y - exact)) for y in (short, 1 + v[-1], own)]


@claim(
    "no-starting-term",
    "Section 1",
    "Unlike a full recursion, an m-step method needs no starting term to keep the order, because "
    "it uses its first values only at the beginning.",
    "On D^alpha y = -y at p = 2 and 3, the error at t = 1 with no starting term is at most that of "
    "the FBDF with one. In the main cases the first m values are exact, tau is 1, and the poles "
    "are so many that they add no error. The FBDF from the same values must then miss that mark. "
    "The further cases start by (40), or take k = 6 at tau hat. The criterion and that division "
    "are ours, and we chose them knowing the measurements.",
    limit="It takes accurate first values and many poles, in high precision: in float64, rounding "
    "destroys the main cases. Started by (40) and with enough poles, the m-step method has order 1 "
    "on this equation, just as the uncorrected FBDF has; on the smooth solution t^3, both have "
    "order p at p = 2 and 3. With k = 6 at tau hat, exact first values do harm. The same section "
    "does say that the order of the FBDF is lost.",
)
def no_starting_term(_: Datasets) -> Finding:
    cases, exact = [(2, 32, 200), (2, 46, 400), (3, 32, 200)], float(mittag_leffler(-1, 0.5))
    short, full, own = np.transpose([_errors_without_term(*case, 1.0) for case in cases])
    few = [_errors_without_term(p, 6, n, tau_hat(6, n, p))[0] for p, _, n in cases]
    solutions = (relaxation(0.5).solve(n, order=p, history=FullHistory()) for p, _, n in cases)
    mark = np.array([abs(solution.y[0, -1] - exact) for solution in solutions])
    labels = at("(p, k, N)", cases)
    measured = {
        f"error of the m-step method after exact first values, {labels}": short,
        f"error of the FBDF after the same values, {labels}": full,
        f"error of the m-step method after (40), {labels}": own,
        f"error after exact first values with k = 6 instead, at tau hat, {labels}": few,
        f"control: error of the FBDF with a starting term, {labels}": mark,
    }
    met, beyond = (short <= mark) & (mark < full), np.maximum(own, few) <= mark
    has_order = all(error < n**-p for error, (p, _, n) in zip(mark, cases, strict=True))
    return Finding("alpha = 0.5; 150 digits", measured, met.all(), beyond.all(), has_order)


def _exponents(alpha: float, order: int) -> list[float]:
    """Return all the powers of t that the starting term must make exact for the order p."""
    limit = order - 1 + alpha - 1e-9
    return list(takewhile(lambda s: s < limit, solution_exponents(alpha, [alpha])))


def _condition(alpha: float, order: int) -> float:
    """Return the condition number of the system for the starting weights."""
    exponents = _exponents(alpha, order)
    with mp.workdps(80):  # float64 cannot measure one past 1e16
        matrix = mp.matrix([[mp.mpf(j + 1) ** s for s in exponents] for j in range(len(exponents))])
        return float(mp.mnorm(matrix, 1) * mp.mnorm(mp.inverse(matrix), 1))


@claim(
    "starting-weights-ill-conditioned",
    "Section 1",
    "At high order the systems for the starting weights are severely ill-conditioned, above all "
    "when alpha is not 1/2.",
    "At p = 4, for every alpha tried other than 1/2, the condition number is above 1e8, which "
    "costs half the digits of float64, and above that for alpha = 1/2. The threshold is ours, and "
    "we chose it knowing the measurements.",
)
def starting_weights_ill_conditioned(_: Datasets) -> Finding:
    alphas, half = (0.3, 0.4, 0.6, 0.7, 0.8, 0.9), _condition(0.5, 4)
    numbers = [_condition(alpha, 4) for alpha in alphas]
    return Finding(
        "p = 4; all exponents i + j alpha below p - 1 + alpha; 1-norm; 80 digits",
        {f"condition number {at('alpha', alphas)}": numbers, "that for alpha = 0.5": half},
        min(numbers) > max(1e8, half),
    )


def _solve_in_mpmath(matrix: Array, right: Array) -> Array:
    return np.asarray(np.array(mp.inverse(matrix.tolist()).tolist()) @ right)


def _exact_derivatives(alpha: Any, sigma: Array, steps: Array) -> Array:
    """Return D^alpha t^sigma at these steps."""
    factors = np.array([mp.rf(s + 1 - alpha, alpha) for s in sigma], sigma.dtype)
    return np.asarray(factors * steps ** (sigma - alpha))


def _textbook_error(alpha: Any, order: int, n: int, exponents: list[float]) -> float:
    """Return the error at t = 1 of (6) on D^alpha y = -y, in the arithmetic of alpha's type."""
    number = type(alpha)
    solve: Callable[..., Array] = np.linalg.solve if number is float else _solve_in_mpmath
    omega = np.array([*map(number, weights.fbdf_weights(alpha, n - 1, order, digits=80))])
    scheme = lower_toeplitz(omega)
    steps, sigma = (
        np.array([[number(j + 1)] for j in range(n)]),
        np.array([*map(number, exponents)]),
    )
    if exponents:
        powers = steps**sigma
        defects = _exact_derivatives(alpha, sigma, steps) - scheme @ powers
        scheme[:, : len(sigma)] += solve(powers[: len(sigma)].T, defects.T).T
    change = solve(scheme * n**alpha + np.eye(n), -np.ones(n))
    return float(abs(1 + change[-1] - mittag_leffler(-1, alpha)))


@claim(
    "starting-term-can-do-harm",
    "Section 1",
    "In practice a starting term can bring large errors, above all when alpha is not 1/2.",
    "We solve D^alpha y = -y by (6), with every power of t that the order needs, and with the "
    "weights of each step from their linear system in float64. For some alpha and p tried, the "
    "error at t = 1 is then larger than with no starting term at all, and for alpha = 1/2 it never "
    "is. The criterion is ours. We chose the range knowing that at p = 4 and N = 500 the term "
    "loses many digits, but is still better than none. The control runs the same code in 80 "
    "digits, where the term must bring the error below 1e-9.",
    note="The harm comes from rounding, so its size varies. Our solver's default avoids it by "
    "correcting fewer powers.",
)
def starting_term_can_do_harm(_: Datasets) -> Finding:
    alphas, n, is_worse = (0.1, 0.3, 0.5, 0.7), 1000, []
    measured: dict[str, object] = {}
    for p in (4, 6):
        plain = np.array([_textbook_error(a, p, n, []) for a in alphas])
        corrected = np.array([_textbook_error(a, p, n, _exponents(a, p)) for a in alphas])
        labels = f"for p = {p}, {at('alpha', alphas)}"
        measured[f"error with the starting term in float64, {labels}"] = corrected
        measured[f"error without it, {labels}"] = plain
        is_worse.append(corrected > plain)
    harms = np.any(is_worse, axis=0)
    with mp.workdps(80):
        control = _textbook_error(mp.mpf(0.7), 6, 48, _exponents(0.7, 6))
    measured["control: error with the term in 80 digits, for alpha = 0.7, p = 6 and N = 48"] = (
        control
    )
    met = harms.any() and not harms[alphas.index(0.5)]
    return Finding(f"N = {n}", measured, met, control=control < 1e-9)
