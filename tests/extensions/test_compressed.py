import numpy as np
import pytest

from paper_repro import Compressed, fbdf_weights
from paper_repro.extensions.exponential_sum import condensed_rule


@pytest.mark.parametrize("alpha", [0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99])
def test_a_million_steps_take_at_most_45_poles(alpha):
    assert len(Compressed(1e-8).method(alpha, 1, 10**6).eta) <= 45


@pytest.mark.parametrize("seed", range(60))
def test_poles_are_positive_and_meet_the_tolerance_on_the_circle(seed):
    rng = np.random.default_rng(seed)
    alpha, tol = rng.uniform(0.01, 0.99), 10 ** rng.uniform(-13, -1)
    n, order = int(10 ** rng.uniform(0, 8)), seed % 6 + 1
    method = Compressed(tol).method(alpha, order, n)
    assert (method.eta >= 0).all()
    assert (method.gamma > 0).all()
    theta = np.concatenate([rng.uniform(-np.pi, np.pi, 500), 10 ** rng.uniform(-10, 0, 500)])
    difference = -np.expm1(-2 / n + 1j * theta)
    z = sum(difference**i / i for i in range(1, order + 1))
    approximation = (method.gamma / (z[:, None] + method.eta)).sum(axis=1)
    assert np.abs(approximation / z ** (alpha - 1) - 1).max() <= tol


@pytest.mark.parametrize("order", range(1, 7))
def test_weights_follow_the_fbdf(order):
    weights = Compressed(1e-9).method(0.4, order, 5000).weights(5000)
    np.testing.assert_allclose(weights, fbdf_weights(0.4, 5000, order), atol=1e-9, rtol=0)


def test_condensed_rule_keeps_the_moments():
    nodes, weights = np.random.default_rng(0).uniform(0, 1, (2, 50))
    few, shares = condensed_rule(nodes, weights, 5)
    np.testing.assert_allclose(shares @ np.vander(few, 10), weights @ np.vander(nodes, 10), 1e-12)


@pytest.mark.parametrize("tol", [1e-14, 0, -1, 0.5])
def test_tolerance_out_of_range(tol):
    with pytest.raises(ValueError, match=r"tol must be from 1e-13 to 0\.1"):
        Compressed(tol)


def test_number_of_steps_is_needed():
    with pytest.raises(ValueError, match="n_steps"):
        Compressed().method(0.5)
