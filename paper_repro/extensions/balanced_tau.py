"""A tau that balances the two ends of the error E. It is not in the paper, and is no default."""

import math

from scipy.special import lambertw

from paper_repro.methods.bdf import bdf_norm

# Both are fitted to tau*. docs/approximations.md derives the form, and credits the idea to Aceto
# and Novati. This one scales the exponent that balances the far end of the symbol.
_FAR_END = 0.87
# This one scales the argument of Lambert's function, which takes over for a small k.
_SMALL_K = 2.6


def tau_balanced(alpha: float, k: int, n_steps: int, order: int = 1) -> float:
    """Return the tau whose errors at the far end of the symbol and at j = N are about equal."""
    far_end = _FAR_END * (64 * k**4 / (bdf_norm(order) * n_steps)) ** (1 / 3)
    small_k = lambertw(_SMALL_K * k ** (4 * (1 - alpha))).real
    return 4 * k**2 / (n_steps * math.hypot(far_end, small_k))
