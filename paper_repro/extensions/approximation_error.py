"""The paper's error E for any rule, and the fewest poles that reach a given E."""

import math
from bisect import bisect_left
from collections.abc import Callable
from functools import cache, lru_cache

import numpy as np

from paper_repro import checks
from paper_repro.extensions.balanced_truncation import BalancedTruncation
from paper_repro.extensions.compressed import Compressed
from paper_repro.extensions.given_poles import Poles
from paper_repro.methods.bdf import bdf_power
from paper_repro.methods.gauss_jacobi import GaussJacobi
from paper_repro.methods.rational import RationalMethod, matrix_error

HasPoles = Compressed | GaussJacobi | BalancedTruncation | Poles

# The search for the fewest poles raises k by this factor at a time.
_STRIDE = 1.3
# An error within this factor of the level of rounding that stops falling is held up by rounding.
_NEAR_ROUNDING = 1e3

_exact_column = lru_cache(maxsize=1)(bdf_power)


def approximation_error(history: HasPoles, alpha: float, n_steps: int, order: int = 1) -> float:
    """Return the paper's error E of a history that has poles (section 3.1).

    E is the sum of the errors in the first column of A_p^(alpha - 1), from step 0 to `n_steps`.
    Below about 1e-13 n_steps^(1 - alpha), it is mostly rounding.

    Examples
    --------
    >>> f"{approximation_error(GaussJacobi(12), alpha=0.5, n_steps=1000):.3e}"
    '1.078e-03'
    """
    n_steps = checks.integer("n_steps", n_steps, 1, checks.MAX_WEIGHTS)
    return matrix_error(with_poles("history", history).method(alpha, order, n_steps), n_steps)


def with_poles(name: str, history: object) -> HasPoles:
    """Return the argument `name`, if it is a history that has poles."""
    if not isinstance(history, HasPoles):
        raise TypeError(
            f"{name} must have poles: GaussJacobi, BalancedTruncation, Compressed or Poles; "
            f"got {history!r}"
        )
    return history


def error_of(method: RationalMethod, n_steps: int) -> float:
    """Return E, for a caller that tries many methods at one alpha, N and order."""
    return matrix_error(method, n_steps, _exact_column(method.alpha - 1, n_steps, method.order))


def fewest_poles(
    error: Callable[[int], float],
    tol: float,
    floor: float,
    guess: int,
    most: int,
    every_k: bool = False,
) -> float:
    """Return the least k with error(k) <= tol, searching from a guess.

    The search takes the error to fall with k, but for small bumps. With `every_k` it first tries
    each k up to the guess, and so assumes nothing about those.

    An error of NaN means that the rule has no answer for that k. The result is NaN if `most`
    poles do not suffice, and infinite if rounding, whose level is `floor`, keeps it above `tol`.
    """
    if tol < floor:
        return np.inf
    error = cache(error)
    low, high = 0, min(guess, most)
    for k in range(1, high + 1) if every_k else ():
        if error(k) <= tol:
            return k
    while not error(high) <= tol:
        if low and 0.9 * error(low) < error(high) < _NEAR_ROUNDING * floor:
            return np.inf
        if high == most:
            return np.nan
        low, high = high, min(math.ceil(_STRIDE * high), most)
    k = bisect_left(range(high), True, low + 1, key=lambda k: error(k) <= tol)
    while k > 2 and error(k - 2) <= tol:  # E need not fall with every pole
        k -= 2 + (k > 3 and error(k - 3) <= tol)
    return k
