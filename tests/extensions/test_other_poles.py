"""Balanced truncation, its bound, and poles that a user gives."""

import numpy as np
import pytest
from mpmath import mp
from scipy import linalg

from paper_repro import (
    BalancedTruncation,
    FullHistory,
    GaussJacobi,
    Poles,
    approximation_error,
    solve_fde,
)
from paper_repro.extensions.approximation_error import fewest_poles
from paper_repro.extensions.balanced_truncation import lower_bound
from paper_repro.methods.bdf import bdf_coefficients


@pytest.mark.parametrize(
    ("n", "k", "hat", "balanced", "bound"),
    [(250, 6, 1.168e-2, 6.441e-3, 7.1937e-4), (1000, 12, 1.078e-3, 1.382e-5, 1.0121e-6)],
)
def test_known_errors(n, k, hat, balanced, bound):
    assert approximation_error(GaussJacobi(k), 0.5, n) == pytest.approx(hat, rel=5e-4)
    assert approximation_error(BalancedTruncation(k), 0.5, n) == pytest.approx(balanced, rel=5e-4)
    assert lower_bound(0.5, k, n) == pytest.approx(bound, rel=1e-4)


@pytest.mark.parametrize("alpha", [0.01, 0.4, 0.99])
@pytest.mark.parametrize("n", [2, 7, 300])
def test_the_bound_is_a_singular_value_of_the_hankel_matrix(alpha, n):
    c, half = (
        np.array([mp.rf(1 - mp.mpf(alpha), j) / mp.fac(j) for j in range(n + 1)], float),
        n // 2,
    )
    values = linalg.svdvals(linalg.hankel(c[: half + 1], c[half : 2 * half + 1]))
    bounds = [lower_bound(alpha, k, n) for k in range(len(values))]
    assert bounds == pytest.approx(values, abs=1e-13 * values[0])


@pytest.mark.parametrize("seed", range(12))
def test_balanced_truncation_is_positive_and_near_the_bound(seed):
    rng = np.random.default_rng(seed)
    alpha, k, n = rng.uniform(0.01, 0.99), int(rng.integers(1, 50)), int(10 ** rng.uniform(0, 5))
    method, floor = BalancedTruncation(k).method(alpha, 1, n), 1e-13 * (n + 1) ** (1 - alpha)
    assert min(method.gamma.min(), method.eta.min()) >= 0
    error, bound = approximation_error(BalancedTruncation(k), alpha, n), lower_bound(alpha, k, n)
    assert bound - floor <= error <= 100 * bound + floor


def test_the_small_singular_values_survive_rounding():
    assert approximation_error(BalancedTruncation(40), 0.1, 10**5) < 2e-9


PAIR = [1 + 2j, 1 - 2j, 0.3], [0.5 + 0.1j, 0.5 - 0.1j, 0.01]


def dense_fractions(gamma, eta, constant, n, order):
    a = linalg.toeplitz(np.pad(bdf_coefficients(order), (0, n - order)), np.zeros(n + 1))
    terms = (g * np.linalg.inv(a + e * np.eye(n + 1)) for g, e in zip(gamma, eta, strict=True))
    return a, constant * np.eye(n + 1) + sum(terms)


@pytest.mark.parametrize("order", [1, 2, 5])
@pytest.mark.parametrize("poles", [PAIR, ([0.4, 0.1], [2, 0]), ([], [])])
def test_the_error_of_given_poles(poles, order):
    a, fractions = dense_fractions(*poles, 0.2, 30, order)
    expected = linalg.norm(linalg.fractional_matrix_power(a, -0.7) - fractions, np.inf)
    assert approximation_error(Poles(*poles, 0.2), 0.3, 30, order) == pytest.approx(expected)


@pytest.mark.parametrize("order", [1, 3])
@pytest.mark.filterwarnings("ignore:These poles miss")  # they are few, and that is no matter here
def test_given_poles_and_a_constant_solve_an_equation(order):
    poles, n = ([0.4, 0.1], [2, 0.03], 0.2), 200
    a, fractions = dense_fractions(*poles, n - 1, order)
    expected = 1 + np.linalg.solve(a @ fractions * n**0.5 + np.eye(n), -np.ones(n))
    options = {"n_steps": n, "order": order, "starting_terms": 0, "history": Poles(*poles)}
    solution = solve_fde(lambda t, y: -y, (0, 1), 1, 0.5, **options)
    assert solution.y[0, 1:] == pytest.approx(expected, abs=1e-11)
    assert solution.n_poles == 3


@pytest.mark.parametrize("order", [1, 2, 4])
def test_balanced_truncation_follows_the_full_history(order):
    short, full = (
        solve_fde(
            lambda t, y: -y, (0, 1), [1, 2], [0.3, 0.8], n_steps=500, order=order, history=h
        ).y
        for h in (BalancedTruncation(30), FullHistory())
    )
    assert short == pytest.approx(full, abs=1e-8)


@pytest.mark.parametrize(
    ("poles", "alpha", "words"),
    [
        (([1, 2], [1]), 0.5, "2 weights, but eta has 1"),
        (([1], [np.nan]), 0.5, "eta holds NaN"),
        (([1], [-0.1]), 0.5, "eta = -0.1 makes .* unstable"),
        (([1], [-1]), 0.5, "unstable"),
        (([0], [1]), 0.5, "all zero"),
        (([1], [1 + 1j]), 0.5, "conjugate pairs"),
        (PAIR, 0.5, "only real"),
        (([1], [1]), [0.3, 0.5], "one fractional order"),
    ],
)
def test_bad_poles_are_refused_with_the_cause(poles, alpha, words):
    with pytest.raises(ValueError, match=words):
        solve_fde(lambda t, y: -y, (0, 1), [1, 1], alpha, n_steps=9, order=1, history=Poles(*poles))


def test_a_history_without_poles_has_no_such_error():
    with pytest.raises(TypeError, match="must have poles"):
        approximation_error(FullHistory(), 0.5, 10)


@pytest.mark.parametrize("guess", [1, 13, 14, 90])
def test_the_search_finds_the_least_k(guess):
    assert fewest_poles(lambda k: 2.0**-k, 1e-4, 0, guess, 100) == 14
    assert np.isnan(fewest_poles(lambda k: 2.0**-k, 1e-4, 0, guess, 13))
    assert fewest_poles(lambda k: 2.0**-k + 1e-3, 1e-4, 1e-5, guess, 200) == np.inf
