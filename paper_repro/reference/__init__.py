"""Slow, trustworthy values in mpmath.

Nothing here imports the rest of the package, so that it can judge it. A float argument means its
exact binary value; pass a string such as "0.3" for a decimal. Results are mpmath numbers, and keep
their digits whatever `mpmath.mp.dps` is.
"""

from paper_repro.reference.special import mittag_leffler
from paper_repro.reference.weights import fbdf_weights

__all__ = ["fbdf_weights", "mittag_leffler"]
