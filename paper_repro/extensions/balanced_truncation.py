"""Balanced truncation of the fractional integral's weights, and the bound that comes with it.

Let c be the first column of A_1^(alpha - 1), and H[i, j] = c[i + j] for i, j <= N / 2. An accurate
rule gives c_n = sum_j b_j^2 r_j^n with r_j = 1 / (1 + eta_j). So H = Z Z^T for Z[n, j] = b_j r_j^n,
and all that follows needs only the small triangular factor of Z.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from paper_repro import checks
from paper_repro.arrays import EPS, Array
from paper_repro.extensions.compressed import symbol_contour, trapezoidal_method
from paper_repro.methods.gauss_jacobi import MAX_POINTS
from paper_repro.methods.rational import RationalMethod

# The relative error of the rule that is truncated.
_ACCURATE = 1e-15


def _triangular_factor(b: Array, decay: Array, rows: int) -> Array:
    """Return R of Z = QR, where Z[n, j] = b_j exp(-n decay_j), by doubling the number of rows.

    Forming Z^T Z instead would square the condition number, and lose the small singular values.
    """
    factor, count = b[None], 1
    for digit in f"{rows:b}"[1:]:
        blocks = [factor, factor * np.exp(-count * decay)]
        count *= 2
        if digit == "1":
            blocks.append(b[None] * np.exp(-count * decay))
            count += 1
        factor = np.asarray(np.linalg.qr(np.vstack(blocks), mode="r"))
    return factor


@lru_cache(maxsize=8)
def _balanced(alpha: float, n_steps: int) -> tuple[Array, Array, Array, Array]:
    """Return the accurate rule's eta and b, H's singular values and Z's right singular vectors."""
    rule = trapezoidal_method(alpha, 1, symbol_contour(n_steps, 1), _ACCURATE)
    b = np.sqrt(rule.gamma / (1 + rule.eta))
    _, roots, vectors = np.linalg.svd(_triangular_factor(b, np.log1p(rule.eta), n_steps // 2 + 1))
    return rule.eta, b, roots**2, vectors.T


def lower_bound(alpha: float, k: int, n_steps: int) -> float:
    """Return the singular value k + 1 of H. At p = 1, no rule with k poles has a smaller E.

    Such a rule has a Hankel matrix of rank k. No row or column of its difference from H sums to
    more than E, so E is at least the 2-norm of that difference.
    """
    values = _balanced(alpha, n_steps)[2]
    return float(values[k]) if k < len(values) else 0.0


@dataclass(frozen=True)
class BalancedTruncation:
    """Keep the past in k poles that come near the least error E that k poles can have at order 1.

    Parameters
    ----------
    k : int
        Number of poles, 1 to 2000. Fewer are used if those leave only rounding at order 1. The
        same poles serve every order, so at a high one E stalls: at 2e-3 for order 6 and N = 1000.

    Examples
    --------
    >>> BalancedTruncation(3).method(0.5, n_steps=100).eta.round(3)
    array([2.768, 0.147, 0.008])
    """

    k: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "k", checks.integer("k", self.k, 1, MAX_POINTS))

    def method(self, alpha: float, order: int = 1, n_steps: int | None = None) -> RationalMethod:
        """Return the method for 0 < alpha < 1 that is accurate over `n_steps` steps."""
        alpha, order = checks.alpha(alpha), checks.order(order)
        if n_steps is None:
            raise ValueError("n_steps is needed to choose the poles; got None")
        eta, b, _, vectors = _balanced(alpha, checks.n_steps(n_steps))
        basis = vectors[:, : self.k]
        # The projection of diag(eta / (1 + eta)) has the new eta / (1 + eta) as its eigenvalues.
        # Taken as squared singular values, the smallest keep their digits.
        _, roots, turn = np.linalg.svd(np.sqrt(eta / (1 + eta))[:, None] * basis, False)
        r = np.maximum(1 - roots**2, EPS)
        return RationalMethod(alpha, order, (turn @ basis.T @ b) ** 2 / r, roots**2 / r, n_steps)
