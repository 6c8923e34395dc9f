"""A program written against release cf50543, with all that it added. Do not edit it."""

import numpy as np
import pytest
from scipy import special

from paper_repro import differintegral, solve_fde, solve_multiterm


def test_derivatives_and_negative_orders():
    options = {"derivatives": [-1, 0.5], "t_eval": [1], "dense_output": True}
    solution = solve_multiterm(lambda t, integral: 1 - integral, (0, 1), 0, [-1, 1], **options)
    assert solution.y[0] == pytest.approx([np.sin(1)])
    assert solution.sol(0.5) == pytest.approx([np.sin(0.5)])
    assert solution.derivatives[0][0] == pytest.approx([1 - np.cos(1)])
    assert len(solution.derivatives) == 2


def test_a_reset():
    def dose(t, y, size):
        return t - 1

    dose.reset = lambda t, y, size: y + size
    solution = solve_fde(lambda t, y, size: -y, (0, 2), 1, 0.5, events=dose, args=(3,))
    assert solution.y[0, -1] == pytest.approx(special.erfcx(2**0.5) + 3 * special.erfcx(1))


def test_differintegral_by_keyword():
    t = np.linspace(0, 1, 5)
    options = {"alpha": 0.5, "degree": 3, "kind": "riemann-liouville", "axis": 0}
    result = differintegral(y=t[:, None] ** 2, t=t, **options)
    assert result[:, 0] == pytest.approx(2 * t**1.5 / special.gamma(2.5))
