"""A fractional linear multistep scheme, and its defect on powers of t."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from paper_repro.arrays import Array
from paper_repro.methods.bdf import bdf_coefficients, bdf_power, series_power

_EXPANSION_TERMS = 14


@dataclass(frozen=True)
class Scheme:
    """The scheme a(zeta)^alpha (y - y0) = h^alpha (1 - lag + lag zeta) g, with g_0 taken as 0.

    An FBDF has no lag. The second-order Adams method has the BDF of order 1 and lag alpha / 2.
    """

    alpha: float
    bdf_order: int
    lag: float = 0.0

    @property
    def order(self) -> int:
        """The order of consistency."""
        return 2 if self.lag else self.bdf_order


class PowerDefect:
    """What the scheme, with h = 1, misses of the derivative of t^sigma at step n.

    The starting weights of (6) are the combinations of y_1 .. y_M that make up for this.
    The defect is small and the terms that define it grow like n^(sigma - alpha), so they are
    summed for the first steps only. Later steps use its expansion in 1 / n, which needs no
    memory and is free of cancellation.
    """

    def __init__(self, scheme: Scheme, exponents: Array) -> None:
        # The expansion omits the other zeros of a(zeta), whose effect is below 1e-16 by then.
        direct_steps = 64 if scheme.bdf_order <= 4 else 256
        self._direct = _direct_defect(scheme, exponents, direct_steps)
        self._smooth, self._origin = _expansion(scheme, exponents)
        self._alpha, self._exponents = scheme.alpha, exponents

    def __call__(self, first: int, count: int) -> Array:
        """Return the defects at `count` steps from `first` >= 1: shape (count, exponents)."""
        direct = self._direct[first : first + count]
        if len(direct) == count:
            return direct
        n = np.arange(first + len(direct), first + count, dtype=float)[:, None]
        powers = np.vander(1 / n[:, 0], _EXPANSION_TERMS, increasing=True)
        late = n**self._exponents * (powers @ self._smooth) + (powers @ self._origin) / n
        return np.concatenate([direct, late / n**self._alpha])


def _direct_defect(scheme: Scheme, sigma: Array, steps: int) -> Array:
    """Return the defects at steps 0 .. `steps`, from their definition."""
    alpha, lag = scheme.alpha, scheme.lag
    n = np.arange(steps + 1.0)[:, None]
    derivative = np.zeros((steps + 1, len(sigma)))
    derivative[1:] = special.poch(sigma + 1 - alpha, alpha) * n[1:] ** (sigma - alpha)
    defect: Array = derivative - lag * np.diff(derivative, axis=0, prepend=0.0)
    kappa = bdf_power(alpha, steps, scheme.bdf_order, summed=True)
    powers = np.where(n > 0, n**sigma, 0.0)  # sigma = 0 stands for a jump just after t = 0
    for column, increments in enumerate(np.diff(powers, axis=0, prepend=0.0).T):
        defect[:, column] -= np.convolve(kappa, increments)[: steps + 1]
    return defect


def _expansion(scheme: Scheme, sigma: Array) -> tuple[Array, Array]:
    """Return the coefficients of n^(sigma - alpha - m) and n^(-1 - alpha - m) in the defect.

    With zeta = exp(-x), the sequence n^sigma has the generating function
    Gamma(1 + sigma) x^(-1 - sigma) + sum_m zeta_R(-sigma - m) (-x)^m / m!, where zeta_R is
    Riemann's function, and a term x^mu of a product stands for n^(-1 - mu) / Gamma(-mu).
    """
    alpha, size = scheme.alpha, _EXPANSION_TERMS
    m = np.arange(size + 1.0)[:, None]
    exp_minus_x = (-1) ** m / special.factorial(m)
    a = bdf_coefficients(scheme.bdf_order)
    a_over_x = ((exp_minus_x * np.arange(len(a)) ** m) @ a)[1:]
    a_over_x[: scheme.bdf_order] = np.eye(scheme.bdf_order)[0]  # exactly, by the order conditions
    left = series_power(a_over_x, alpha, size - 1)

    m, exp_minus_x = m[:-1], exp_minus_x[:-1]
    mismatch = scheme.lag * exp_minus_x - left[:, None]
    mismatch[: scheme.order] = 0
    smooth = special.gamma(sigma + 1) * mismatch * special.rgamma(sigma + 1 - alpha - m)
    regular = special.zeta(-sigma - m) * exp_minus_x
    product = np.column_stack([np.convolve(left, column)[:size] for column in regular.T])
    return smooth, -product * special.rgamma(-alpha - m)
