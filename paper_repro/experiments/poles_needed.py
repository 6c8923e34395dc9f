"""How many poles the paper's method needs at tau hat, by the distance ratio."""

import numpy as np

from paper_repro.arrays import Data
from paper_repro.extensions.distance_ratio import poles_needed
from paper_repro.extensions.fbdf_derivative import rule_of_thumb

_RATIOS = (1, 0.1)


def _count(alpha: float, n_steps: int, ratio: float) -> float:
    try:
        return poles_needed(alpha, n_steps, ratio)
    except ValueError:
        return np.nan


def compute(alpha: list[float], n_steps: list[int]) -> Data:
    """Return the fewest poles as [alpha, n, ratio], with NaN where rounding is in the way."""
    counts = [[[_count(a, n, ratio) for ratio in _RATIOS] for n in n_steps] for a in alpha]
    return {
        "alpha": np.array(alpha),
        "n": np.array(n_steps),
        "ratio": np.array(_RATIOS),
        "fewest": np.array(counts, float),
        "formula": np.array([rule_of_thumb(n) for n in n_steps]),
    }
