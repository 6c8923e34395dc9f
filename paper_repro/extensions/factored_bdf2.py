"""The FBDF2 as a rule of order 1, which needs one state for each pole instead of two.

With z = 1 - zeta, BDF2's polynomial is z w, where w = 1 + z / 2. The paper's rule (12) is applied
to each factor:

    z^(alpha - 1) = A(z) = sum_j gamma_j / (eta_j + z)
    w^alpha = B(z) = w sum_i g_i / (e_i + w)

Then (z w)^alpha = z A(z) B(z), and the partial fractions of A B have the form of (12) again.
"""

import math

import numpy as np

from paper_repro.arrays import Array
from paper_repro.methods.gauss_jacobi import GaussJacobi
from paper_repro.methods.rational import r_tilde

# The weights cancel where a pole of A is near one of B, and always as alpha nears 1.
# A factor of 2e6 did no harm in the seeded trials, and one of 2e11 ruined the result.
_MOST_CANCELLATION = 1e6


def factored_bdf2(alpha: float, k: int, n_steps: int) -> tuple[Array, Array] | None:
    """Return the weights and poles of A B, with k in A, or None if the weights cancel too much."""
    a = GaussJacobi(k).method(alpha, 1, n_steps)
    # On the unit circle |w| runs from 1 to 2, so a few poles around their mean are enough. The
    # second tau parts two poles that have met by chance.
    for tau in math.sqrt(2), 1.5:
        b = GaussJacobi(2 + math.ceil(math.log10(n_steps)), tau).method(alpha)
        w, poles_of_b = 1 - a.eta / 2, 2 + 2 * b.eta
        with np.errstate(all="ignore"):
            at_a = a.gamma * w * r_tilde(b, w)
            at_b = -2 * b.gamma * b.eta * r_tilde(a, -poles_of_b)
        gamma, eta = np.append(at_a, at_b), np.append(a.eta, poles_of_b)
        if np.abs(gamma / (eta + 1)).sum() <= _MOST_CANCELLATION * 1.5**alpha:  # the first weight
            return gamma, eta
    return None
