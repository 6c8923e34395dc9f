"""A program written against release 23e64cb, with all that it added. Do not edit it."""

import numpy as np
import pytest

from paper_repro import (
    BalancedTruncation,
    GaussJacobi,
    Poles,
    distance_ratio,
    poles_needed,
    solve_fde,
)


def test_how_many_poles():
    ratio = distance_ratio(history=GaussJacobi(6), alpha=0.5, n_steps=250, order=1)
    assert ratio == pytest.approx(0.864, rel=0.01)
    assert poles_needed(alpha=0.5, n_steps=10_000) == 19
    assert poles_needed(0.5, 10_000, ratio=0.1, rule=BalancedTruncation) == 14


def test_rules_in_units_of_time():
    x, method = 100 * np.exp(np.arange(-90, 7) / 2), GaussJacobi(20, 80).method(0.5)
    for poles in (
        Poles.from_exponentials(weights=np.sqrt(x) / (2 * np.pi), rates=x, alpha=0.5, step=0.01),
        Poles.from_laplace(gamma=method.gamma, eta=method.eta, alpha=0.5, step=0.01, constant=0.0),
    ):
        y = solve_fde(lambda t, y: -y, (0, 1), 1, 0.5, n_steps=100, order=1, history=poles).y
        assert y[0, -1] == pytest.approx(0.4283115, abs=1e-6)


@pytest.mark.filterwarnings("ignore::paper_repro.AccuracyWarning")
def test_a_polynomial_basis_without_a_jacobian():
    i = np.arange(1, 10)
    mass, stiffness = 1 / (i[:, None] + i + 1), np.outer(i, i) / (i[:, None] + i - 1)
    y = solve_fde(lambda t, y: 1 / (i + 1) - stiffness @ y, (0, 1), 0 * i, 0.6, mass=mass).y
    assert y[:, -1].sum() == pytest.approx(0.40059727, abs=1e-7)
