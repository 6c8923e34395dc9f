"""The starting term of equation (6), and the choice of its exponents.

With starting weights that make the scheme exact on t^sigma for M exponents, the term is
sum_sigma c_sigma defect_sigma(n), where sum_sigma c_sigma n^sigma interpolates y_n - y0 at the
first M steps. So it takes M vectors to store, not N M weights.
"""

import heapq
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np
from scipy import special

from paper_repro import checks
from paper_repro.arrays import Array
from paper_repro.methods.bdf import bdf_coefficients
from paper_repro.solver.uniform.scheme import PowerDefect, Scheme

MAX_TERMS = 12
_DEFAULT_CONDITION = 1e7
_MAX_CONDITION = 1e13
# By default an exponent this near the last one is skipped: it would add little but ill-condition.
_DEFAULT_GAP = 0.005


def vandermonde(exponents: Array) -> Array:
    """Return the matrix j^sigma, j = 1 .. M, that the starting weights are solved from."""
    return np.asarray(np.arange(1.0, len(exponents) + 1)[:, None] ** exponents)


def solution_exponents(alpha: float, alphas: Sequence[float]) -> Iterator[float]:
    """Yield in ascending order the powers of t in a component of order `alpha`.

    They are alpha plus sums of 1 and the system's `alphas` if g is smooth, and integers if y is.
    """
    heap, last = [(alpha, (*alphas, 1.0)), (1.0, (1.0,))], 0.0
    seen = set()
    heapq.heapify(heap)
    while True:
        sigma, steps = heapq.heappop(heap)
        if sigma > last * (1 + 1e-12):
            yield (last := sigma)
        if (key := (f"{sigma:.12e}", steps)) not in seen:
            seen.add(key)
            for step in steps:
                heapq.heappush(heap, (sigma + step, steps))


def choose_exponents(
    scheme: Scheme, alphas: Sequence[float], starting_terms: object, n_steps: int
) -> Array:
    """Return the lowest `starting_terms` exponents, or for None those that conditioning allows."""
    candidates = solution_exponents(scheme.alpha, sorted(alphas)[:MAX_TERMS])
    if starting_terms is not None:
        count = checks.integer("starting_terms", starting_terms, 0, MAX_TERMS)
        exponents = np.array(list(islice(candidates, min(count, n_steps))))
        if count and (condition := np.linalg.cond(vandermonde(exponents))) > _MAX_CONDITION:
            raise ValueError(
                f"starting_terms={count} is too ill-conditioned at alpha={scheme.alpha} (condition "
                f"number {condition:.0e}, limit {_MAX_CONDITION:.0e}); use fewer, or None"
            )
        return exponents
    # Uncorrected, t^sigma costs h^(sigma + 1 - alpha) at a fixed time and h^sigma near t0. Keep
    # the first at order p and the second above p - 1/2. More terms than that do harm.
    highest = max(scheme.order - 1 + scheme.alpha - 1e-9, scheme.order - 0.5 + 1e-9)
    chosen: list[float] = []
    for sigma in islice(candidates, 0 if scheme.order == 1 else 60):
        if sigma > highest or len(chosen) == min(MAX_TERMS, n_steps):
            break
        if chosen and sigma < chosen[-1] + _DEFAULT_GAP:
            continue
        if np.linalg.cond(vandermonde(np.array([*chosen, sigma]))) <= _DEFAULT_CONDITION:
            chosen.append(sigma)
    return np.array(chosen)


def _is_plausible(scheme: Scheme, exponents: Array, v: Array, uncorrected: Array) -> bool:
    """Return whether a singularity at t0 can explain a correction of this size.

    The uncorrected scheme errs most on t^alpha, where its first step is short by the factor
    `shortfall`. A much larger correction comes from fitting powers across a jump in the forcing.
    """
    omega_0 = bdf_coefficients(scheme.bdf_order)[0] ** scheme.alpha / (1 - scheme.lag)
    shortfall = omega_0 / special.gamma(1 + scheme.alpha)
    # The starting term overstates the correction in a stiff equation, and the change that it causes
    # in y does so in a growing one. So the smaller of those two numbers is taken.
    term = StartingTerm(scheme, None, exponents, v).values(1, len(v)) / omega_0
    size = min(np.abs(term).max(), np.abs(v - uncorrected).max())
    return bool(size <= 1.5 * (shortfall - 1) * np.abs(uncorrected[0]).max())


def trusted_exponents(
    scheme: Scheme, exponents: Array, v: Array, uncorrected: Array, n_steps: int
) -> Array:
    """Return the leading exponents that do good, judging by v = y_1 - y0 .. y_M - y0.

    `uncorrected` is v without the starting term.

    The correction assumes that a few powers of t describe the first steps. Where they do not, as
    in an initial layer that the grid misses or at an early jump in the forcing, high powers get
    large coefficients and do more harm than the uncorrected scheme.
    """
    if not len(exponents) or not v.any():
        return exponents
    # A component that is flatter at t0 than any of the powers has nothing to correct, and no say.
    steepest = np.arange(1, len(exponents) + 1)[:, None] ** (max(exponents[-1], 1) + 0.25)
    singular = v.any(axis=0)
    for first_steps in (np.abs(v), np.abs(uncorrected)):
        singular &= (first_steps[: len(exponents)] <= first_steps[0] * steepest).all(axis=0)
    if not singular.any():
        return exponents[:0]
    v, uncorrected = v[:, singular], uncorrected[:, singular]
    plausible = _is_plausible(scheme, exponents, v, uncorrected)
    # Only norms of combinations of the rows matter, and this small factor has the same ones.
    v = np.transpose(np.linalg.qr(v[: len(exponents)].T / np.abs(v).max(), mode="r"))
    sizes = np.linalg.norm(v, axis=1)
    if not plausible:
        return exponents[:-1]

    defect = PowerDefect(scheme, np.concatenate([[0.0], exponents]))
    at_end = defect(n_steps, 1)[0]
    # An ordinary derivative has no far defect on a jump, but keeps the error of the start for good.
    # Where fractional components feed it, that error is spread over the steps for the comparison.
    is_fed = scheme.alpha == 1 and (exponents % 1).any()
    far_defect = 1 / n_steps if is_fed else abs(at_end[0]) + 1e-14
    steps = np.geomspace(len(v), max(n_steps, 4 * len(v)), 32)[:, None]
    fits = [np.linalg.solve(vandermonde(exponents[:m]), v[:m]) for m in range(1, len(v) + 1)]
    for m in range(len(v), 1, -1):
        c, lower = fits[m - 1], fits[m - 2]
        # Seen from afar, the term is an impulse at t0 of size sum c_sigma zeta_R(-sigma). A real
        # singularity needs at most |y_1 - y0| / 2, so a larger one comes from an oscillating fit.
        if np.linalg.norm(special.zeta(-exponents[:m]) @ c) > sizes[0]:
            continue
        fit = steps ** exponents[:m] @ c
        reach = np.linalg.norm(fit, axis=1)
        doubt = np.linalg.norm(fit - steps ** exponents[: m - 1] @ lower, axis=1)
        valid = np.logical_and.accumulate(doubt <= reach / 2)
        # Long after the fit has ceased to hold, the solution looks like a jump of the size that
        # it reached. The term must then leave no more than the uncorrected defect of that jump.
        jump = max(sizes.max(), reach[valid].max(initial=0))
        left = np.linalg.norm(at_end[0] * v[m - 1] - at_end[1 : m + 1] @ c)
        if valid[-1] or left <= far_defect * jump:
            return exponents[:m]
    return exponents[:1]


class StartingTerm:
    """The term for the components `columns`, given their v = y_1 - y0, y_2 - y0, ...

    Attributes
    ----------
    coefficients : ndarray, shape (M, components)
        The c_sigma of the expansion of y_n - y0 in powers of n.
    """

    def __init__(self, scheme: Scheme, columns: Any, exponents: Array, v: Array) -> None:
        self.scheme, self.columns, self.exponents = scheme, columns, exponents
        self.coefficients = np.linalg.solve(vandermonde(exponents), v[: len(exponents)])
        self._defect = PowerDefect(scheme, exponents)

    def values(self, first: int, count: int) -> Array:
        """Return the term at `count` steps from `first`: shape (count, components)."""
        return np.asarray(self._defect(first, count) @ self.coefficients)
