"""A component far below the others gets its own digits, unless it is only noise."""

import numpy as np
import pytest

from paper_repro import solve_fde


@pytest.mark.parametrize("size", [1e-6, 1e-9, 1e-12])
def test_a_small_component_gets_its_own_digits(size):
    def fun(t, y):
        return [-0.01 * y[0], -y[1] + size * np.sin(20 * t)]

    y = solve_fde(fun, (0, 10), [300, 0], 0.8, t_eval=np.linspace(0, 10, 51)).y[1, 37]
    assert y == pytest.approx(6.53587e-2 * size, rel=1e-6 if size > 1e-12 else 1e-4, abs=0)


def test_so_does_one_of_a_higher_order():
    def fun(t, y):
        return [0, 1e-8 * np.sin(20 * t)]

    solution = solve_fde(fun, (0, 10), [300, 0], 2, initial_derivatives=[[0, -1e-8 / 20]])
    assert np.abs(solution.y[1] / 1e-8 * 400 + np.sin(20 * solution.t)).max() < 1e-4


@pytest.mark.parametrize(
    "noise",
    [
        lambda y: 1e4 * ((1.1 * y + 300) - 300 - 1.1 * y),
        lambda y: (1.1 * y + 300) - 300 - 1.1 * y,
        lambda y: 1e-3 * (float(np.float32(y)) - y),
    ],
)
@pytest.mark.parametrize(("breakpoints", "most_calls"), [(None, 2500), ([], 1500)])
def test_a_component_that_is_only_noise_costs_little(noise, breakpoints, most_calls):
    def fun(t, y):
        return [-y[0], noise(y[0]) - y[1]]

    solution = solve_fde(fun, (0, 10), [1, 0], 0.8, breakpoints=breakpoints)
    assert solution.y[:, -1] == pytest.approx([0.0429793, 0], abs=1e-7)
    assert solution.nfev < most_calls
