"""Figures 4 to 6: the consistency functions of section 4.1, at h = 1 / N."""

from collections.abc import Callable, Iterator
from functools import cache, lru_cache
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
from mpmath import mp

from paper_repro.arrays import Array, Data
from paper_repro.methods.gauss_jacobi import tau_hat
from paper_repro.reference import rational, relaxation
from paper_repro.reference.arguments import Number

# In float64, y is good to 1e-16 or so. A sum that cancels more than this is redone in mpmath.
_MAX_CANCELLATION = 1e9
# Figure 5 has spikes, so it gets this many times as many samples.
_FINER = 5


def order_of(difference: Number, alpha: float, n: int) -> float:
    """Return log_h(h^(-alpha) |difference|), which is infinite if there is no difference."""
    return float(-mp.log(abs(difference), n) - alpha)


def q(alpha: float, k: int, tau: float, steps: list[int], order: int = 1) -> list[float]:
    """Return q_k of equation (48), for the FBDF of this order. Its difference can be tiny."""
    with mp.workdps(rational.enough_digits(k, tau, alpha=alpha) + 6 * k):
        gamma, eta = rational.partial_fractions(alpha, k, tau)
        gaps = (-mp.expm1(-mp.one / n) for n in steps)  # 1 - zeta
        symbols = [mp.fsum(gap**i / i for i in range(1, order + 1)) for gap in gaps]
        differences = [z * rational.r_tilde(gamma, eta, z) - z**alpha for z in symbols]
        return [order_of(d, alpha, n) for d, n in zip(differences, steps, strict=True)]


class Errors(NamedTuple):
    """The errors E_0 .. E_N of the weights, equation (20): in float64, and in mpmath if known."""

    rounded: Array
    exact: list[Number] | None = None


def q_tilde(alpha: float, errors: Errors) -> tuple[float, bool]:
    """Return q tilde of equation (50), and whether its sum is positive.

    The sum is that of E_j (y(t_(N-j)) - y(0)) over j, where y solves D^alpha y = -y.
    """
    n = len(errors.rounded) - 1
    t = np.linspace(1, 0, n + 1)  # t_(N-j)
    total = errors.rounded @ relaxation.change(alpha, t**alpha)
    if errors.exact and np.abs(errors.rounded[:n]).sum() >= _MAX_CANCELLATION * abs(total):
        with mp.workdps(40):
            total = mp.fdot(errors.exact[:n], _exact_changes(alpha, n))
    return order_of(total, alpha, n), bool(total > 0)


@lru_cache(maxsize=256)
def _exact_changes(alpha: float, n: int) -> list[Number]:
    """Return y(t_(N-j)) - y(0) for j < N, to 30 digits."""
    return [relaxation.change(alpha, (mp.mpf(n - j) / n) ** alpha) for j in range(n)]


def q_bar(alpha: float, errors: Errors) -> float:
    """Return q bar of equation (51), whose sum is that of |E_j|."""
    total = np.abs(errors.rounded).sum()
    if errors.exact and total <= 1e-290:  # float64 has underflowed
        total = mp.fsum(errors.exact, absolute=True)
    return order_of(total, alpha, len(errors.rounded) - 1)


def _errors_by_n(
    alpha: float, k: int, tau: float | None, max_steps: int
) -> Callable[[int], Errors]:
    """Return the errors as a function of N. A fixed tau has one sequence of them for every N."""

    @lru_cache(maxsize=1)
    def computed(tau: float, n: int) -> tuple[Array, list[Number]]:
        exact = rational.clean_weight_errors(alpha, k, tau, n)
        return np.array(exact, float), exact

    def up_to(n: int) -> Errors:
        rounded, exact = computed(tau, max_steps) if tau else computed(tau_hat(k, n), n)
        return Errors(rounded[: n + 1], exact[: n + 1])

    return up_to


def at_one_n(name: str, alpha: float, k: int, tau: float, n: int) -> float:
    """Return "q", "q_tilde" or "q_bar" at h = 1 / n. A tau that is NaN stands for tau hat."""
    tau = tau_hat(k, n) if np.isnan(tau) else tau
    if name == "q":
        return q(alpha, k, tau, [n])[0]
    errors = _errors_by_n(alpha, k, tau, n)(n)
    return q_tilde(alpha, errors)[0] if name == "q_tilde" else q_bar(alpha, errors)


def _spikes(tilde: Callable[[int], tuple[float, bool]], steps: list[int]) -> Iterator[int]:
    """Yield the N on both sides of each change of sign of the sum, where q tilde peaks."""
    for low, high in pairwise(steps):
        if tilde(low)[1] != tilde(high)[1] and tilde(low)[0] < np.inf:
            while (middle := (low + high) // 2) > low:
                low, high = (middle, high) if tilde(middle)[1] == tilde(low)[1] else (low, middle)
            yield from (low, high)


def _spaced(first: int, last: int, count: int) -> list[int]:
    return sorted({round(n) for n in np.geomspace(first, last, count).tolist()})


def compute(
    alpha: float,
    tau: float | str,
    n_poles: list[int],
    min_steps: int,
    max_steps: int,
    n_samples: int,
) -> Data:
    """Return the three functions as [k, n], for N spaced logarithmically.

    Figure 5 draws `q_tilde_fine`, which is q tilde at more values of N and at each of its spikes.
    """
    fixed, steps = None if tau == "hat" else float(tau), _spaced(min_steps, max_steps, n_samples)
    each = [_errors_by_n(alpha, k, fixed, max_steps) for k in n_poles]
    tildes = [cache(lambda n, errors=errors: q_tilde(alpha, errors(n))) for errors in each]
    bar, tilde = np.empty((2, len(each), len(steps)))
    for (i, errors), (j, n) in product(enumerate(each), enumerate(steps)):
        bar[i, j], tilde[i, j] = q_bar(alpha, errors(n)), tildes[i](n)[0]
    fine = steps
    if fixed:  # tau hat moves with N, and then the sum seldom changes its sign
        fine = sorted({*steps, *_spaced(min_steps, max_steps, _FINER * (n_samples - 1) + 1)})
        fine = sorted({*fine, *(n for of_n in tildes for n in _spikes(of_n, fine))})
    return {
        "alpha": np.array(alpha),
        "tau": np.array(fixed or np.nan),
        "k": np.array(n_poles),
        "n": np.array(steps),
        "q": np.array(
            [[q(alpha, k, fixed or tau_hat(k, n), [n])[0] for n in steps] for k in n_poles]
        ),
        "q_tilde": tilde,
        "q_bar": bar,
        "n_fine": np.array(fine),
        "q_tilde_fine": np.array([[of_n(n)[0] for n in fine] for of_n in tildes]),
    }
