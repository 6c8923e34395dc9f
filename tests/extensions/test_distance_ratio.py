"""The distance ratio against direct marching, and the fewest poles that it asks for."""

import math

import numpy as np
import pytest
from pymittagleffler import mittag_leffler

from paper_repro import (
    BalancedTruncation,
    FullHistory,
    GaussJacobi,
    Poles,
    distance_ratio,
    fbdf_weights,
    poles_needed,
    tau_star,
)
from paper_repro.extensions.contours import Circle, Talbot
from paper_repro.extensions.fbdf_derivative import rule_of_thumb
from tests.extensions import predictions


def marched(weights, mu):
    """Return y_1 .. y_N for each rate, from sum_j weights_j (y_(n-j) - 1) = -mu y_n."""
    v = np.zeros((len(weights), len(mu)))
    for n in range(1, len(weights)):
        v[n] = -(mu + weights[n:0:-1] @ v[:n]) / (weights[0] + mu)
    return 1 + v[1:]


def by_marching(history, alpha, n, order=1):
    mu = np.geomspace(1e-3 * n**-alpha, 1e3, 70)
    exact = mittag_leffler(-np.outer(np.arange(1, n + 1) ** alpha, mu), alpha, 1.0).real
    fbdf = marched(fbdf_weights(alpha, n, order), mu)
    own = marched(history.method(alpha, order, n).weights(n), mu)
    d, e = ((np.abs(x - fbdf) / (exact * (1 - exact))).max(axis=1) for x in (own, exact))
    return (d / e).max()


@pytest.mark.parametrize(
    ("alpha", "n", "k", "order", "expected"),
    [
        (0.5, 250, 6, 1, [0.864, 1.91, 0.538]),
        (0.5, 1000, 7, 1, [0.658, 15.3, 2.29]),
        (0.5, 1000, 12, 1, [0.00776, 0.216, 0.00243]),
        (0.9, 500, 8, 1, [0.101, 3.65, 0.215]),
        (0.5, 500, 10, 3, [0.425, 2.59, 0.0838]),
    ],
)
def test_known_ratios(alpha, n, k, order, expected):
    rules = GaussJacobi(k), GaussJacobi(k, tau_star(alpha, k, n, order)), BalancedTruncation(k)
    assert [distance_ratio(r, alpha, n, order) for r in rules] == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.slow
def test_it_agrees_with_marching(seed):
    rng = np.random.default_rng(seed)
    alpha, order = rng.uniform(0.02, 0.98), 1 + seed % 6
    n, k = 2500 if seed == 5 else int(10 ** rng.uniform(0, 3)), int(rng.integers(1, 9))
    history = GaussJacobi(k) if seed % 2 else BalancedTruncation(min(k, n))
    expected = by_marching(history, alpha, n, order)
    assert distance_ratio(history, alpha, n, order) == pytest.approx(expected, rel=0.03, abs=1e-8)


def with_more(gamma, eta):
    """Return a good rule for alpha = 0.5 and 400 steps, with these further fractions."""
    good = GaussJacobi(12).method(0.5, 1, 400)
    return Poles([*good.gamma, *gamma], [*good.eta, *eta])


@pytest.mark.parametrize("more", [([-1e-4], [0.03]), ([1e-5j, -1e-5j], [0.02 + 0.1j, 0.02 - 0.1j])])
def test_a_stable_rule_with_negative_or_complex_weights(more):
    expected = by_marching(with_more(*more), 0.5, 400)
    assert distance_ratio(with_more(*more), 0.5, 400) == pytest.approx(expected, rel=0.03)


def has_unstable_root(poles):
    """Return whether R + mu has a zero in the unit disc at p = 1, from a matrix's eigenvalues."""
    gamma, eta = poles.gamma, poles.eta
    for mu in np.geomspace(1e-9, 1e4, 300):
        z = np.linalg.eigvals(
            np.outer(gamma * eta, 1 + 0 * eta) / (mu + gamma.sum()) - np.diag(eta)
        )
        if (np.abs(1 - z) < 1 - 1e-8).any():
            return True
    return False


@pytest.mark.parametrize("seed", range(24))
def test_an_unstable_rule_gets_no_finite_ratio(seed):
    rng = np.random.default_rng(seed)
    if seed % 2:  # a pair of poles just outside the unit circle, with a small weight
        gap = 10 ** rng.uniform(-8, -3)
        eta = (1 + gap) * np.exp(1j * rng.uniform(0.1, 3)) - 1
        gamma = gap * 10 ** rng.uniform(-1, 2) * np.exp(2j * np.pi * rng.random())
        poles = with_more([gamma, gamma.conjugate()], [eta, eta.conjugate()])
    else:
        eta = 10 ** rng.uniform(-5, 2)
        poles = with_more([-(eta**0.5) * 10 ** rng.uniform(-1, 0.7)], [eta])
    assert (distance_ratio(poles, 0.5, 400) == math.inf) >= has_unstable_root(poles)
    assert seed % 2 or (distance_ratio(poles, 0.5, 400) == math.inf) == has_unstable_root(poles)


@pytest.mark.parametrize(
    ("rule", "counts"),
    [
        (GaussJacobi, [6, 8, 7, 9, 11, 19, 24, 40, 51, 86]),
        (BalancedTruncation, [6, 8, 8, 10, 12, 14, 17, 20, 23, 26]),
    ],
)
def test_known_counts(rule, counts):
    steps = 250, 1000, 10**4, 10**5, 10**6
    assert [poles_needed(0.5, n, ratio, rule) for n in steps for ratio in (1, 0.1)] == counts


def test_a_rule_that_exists_only_at_some_k():
    def rule(k):
        if k not in (4, 11, 30):
            raise ValueError("the table has no such row")
        return GaussJacobi(k)

    assert poles_needed(0.5, 1000, rule=rule) == 11
    with pytest.raises(ValueError, match=r"No k up to 2000 is enough.*no such row"):
        poles_needed(0.5, 10**6, rule=rule)


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ((0.5, 1000, 1e-14), ValueError, "Rounding"),
        ((1e-300, 10), ValueError, "Rounding"),
        ((0.5, 100, 0.1, lambda k: Poles([1], [1])), ValueError, r"No k .* it is \d"),
        ((0.5, 100, 0.1, lambda k: Poles([-1], [1])), ValueError, "No k .* unstable"),
        ((0.5, 100, 0), ValueError, "ratio must be positive"),
        ((1, 100), ValueError, "alpha must"),
        ((0.5, 100, 0.1, GaussJacobi(3)), TypeError, "function of k"),
        ((0.5, 100, 0.1, lambda k: FullHistory()), TypeError, "must have poles"),
    ],
)
def test_an_error_names_its_cause(arguments, error, words):
    with pytest.raises(error, match=words):
        poles_needed(*arguments)


@pytest.mark.parametrize("contour", [Circle(300), Talbot(np.array([50, 300]))])
def test_the_coefficients_of_a_binomial_series(contour):
    found = contour.coefficients((-np.expm1(-contour.s)) ** 0.3)
    assert found == pytest.approx(fbdf_weights(0.3, 300)[contour.n], abs=1e-12)


@pytest.mark.parametrize("kind", predictions.KINDS)
def test_the_ratio_foretells_other_equations(kind):
    alpha = (rng := np.random.default_rng(0)).uniform(0.1, 0.95)
    problem, rules = kind(rng, alpha), (GaussJacobi, BalancedTruncation)

    def share(ratio):
        histories = [rule(poles_needed(alpha, 250, ratio, rule)) for rule in rules]
        return predictions.shares(problem, 250, histories)[:, :2].max()

    assert 1e-3 < share(1) < 1
    assert share(0.1) < 0.1
    assert predictions.trial(kind, seed=0, steps=[250])[0].max() < 0.1


def test_the_exceptions_that_the_method_page_names():
    def share(alpha, q, rate):
        problem = predictions.tracking_problem(alpha, q, rate)
        return predictions.shares(problem, 1000, [GaussJacobi(9)])[0]

    assert share(0.5, 0.7, 1000)[0] == pytest.approx(0.38, abs=0.005)
    assert share(0.9, 0.9, 100)[-1] == pytest.approx(5.9, abs=0.05)


@pytest.mark.slow
def test_another_tau_needs_fewer_poles():
    counts = [poles_needed(0.5, n, rule=lambda k: GaussJacobi(k, 3 / k**2)) for n in (10**4, 10**6)]
    assert counts == [18, 61]


@pytest.mark.parametrize("alpha", [0.01, 0.3, 0.7, 0.99])
def test_the_formula_for_k_is_enough(alpha):
    for n in (1, 30, 1000, 1371, 10_973, 10**6, 10**7):
        assert distance_ratio(GaussJacobi(rule_of_thumb(n)), alpha, n) <= 0.1
