"""Rules that are stated in seconds, and poles that do not suit the solve."""

import re
import sys
import warnings
from itertools import product

import numpy as np
import pytest
from mpmath import mp

from paper_repro import (
    AccuracyWarning,
    BalancedTruncation,
    Compressed,
    FBDFDerivative,
    FullHistory,
    GaussJacobi,
    Poles,
    approximation_error,
    distance_ratio,
    fbdf_weights,
    poles_needed,
    reference,
    solve_fde,
    solve_multiterm,
    tau_star,
)


def end(history, n_steps, alpha=0.5, t_end=1, **options):
    options |= {"n_steps": n_steps, "order": 1, "history": history}
    return solve_fde(lambda t, y: -y, (0, t_end), 1, alpha, **options).y[0, -1]


def own(history, alpha=0.5, n_steps=1000):
    method = history.method(alpha, 1, n_steps)
    return method.gamma, method.eta


def test_a_sum_of_exponentials():
    x = 100 * np.exp(np.arange(-90, 7) / 2)
    poles = Poles.from_exponentials(np.sqrt(x) / (2 * np.pi), x, 0.5, 0.01)
    assert approximation_error(poles, 0.5, 100) == pytest.approx(5.9e-8, rel=0.02)
    assert end(poles, 100) == pytest.approx(0.42831151, abs=5e-9)


@pytest.mark.parametrize(("alpha", "t_end"), [(0.2, 1e-6), (0.8, 1e5)])
def test_exponentials_may_be_too_fast_for_float64_or_not_decay(alpha, t_end):
    x = np.exp(np.arange(-500, 60) / 3) / t_end
    g = np.sin(np.pi * alpha) / np.pi * x**alpha / 3
    poles = Poles.from_exponentials([0, *g], [0, *x], alpha, t_end / 200)
    assert end(poles, 200, alpha, t_end) == pytest.approx(end(FullHistory(), 200, alpha, t_end))


def test_a_rule_in_laplaces_variable():
    fractions = own(GaussJacobi(20, 80))
    assert end(Poles.from_laplace(*fractions, 0.5, 1e-3), 1000) == pytest.approx(
        0.42765633, abs=5e-9
    )
    with pytest.warns(AccuracyWarning, match="for another step") as caught:
        end(Poles(*fractions), 1000)
    assert caught[0].filename == __file__


def test_a_constant_is_scaled_too():
    s, h, poles = 7.0, 0.01, Poles.from_laplace([2], [3], 0.3, 0.01, constant=5)
    value = poles.method(0.3).generating_function(1 - s * h)
    assert value == pytest.approx(h**0.3 * s * (5 + 2 / (3 + s)))


@pytest.mark.parametrize("rule", [GaussJacobi(6), BalancedTruncation(20)])
@pytest.mark.parametrize("alpha", [0.3, 0.53, 0.9])
def test_poles_for_another_alpha_get_a_warning(rule, alpha):
    with pytest.warns(AccuracyWarning, match="another alpha"):
        end(Poles(*own(rule)), 1000, alpha)


def oustaloup(alpha, low, high, k):
    """Return the fractions and the constant of his filter for s^(alpha - 1), in seconds."""
    zeros, eta = (
        low * (high / low) ** ((np.arange(k) + shift) / k) for shift in (1 - alpha / 2, alpha / 2)
    )
    gain = high ** (alpha - 1)
    return [gain * np.prod(zeros - x) / np.prod((eta - x)[eta != x]) for x in eta], eta, gain


NINE = own(GaussJacobi(9))
UNSUITABLE = {
    "in seconds": Poles(*oustaloup(0.5, 0.01, 100, 9)),
    "wrong sign": Poles(-NINE[0], NINE[1]),
    "swapped": Poles(*NINE[::-1]),
    "coarse": Poles(*own(GaussJacobi(3))),
}


@pytest.mark.parametrize("poles", UNSUITABLE.values(), ids=UNSUITABLE)
@pytest.mark.parametrize("order", [1, 2])
def test_unsuitable_poles_get_one_warning_from_the_solver_and_the_object(poles, order):
    with pytest.warns(AccuracyWarning, match=r"by \d+% at step \d+ of 1000") as caught:
        FBDFDerivative(0.5, 1, 1e-3, 1000, order, poles)
    assert caught[0].filename == __file__
    with pytest.warns(AccuracyWarning, match=re.escape(str(caught[0].message))):
        solve_fde(lambda t, y: 1, (0, 1), 1, 0.5, n_steps=1000, order=order, history=poles)


@pytest.mark.parametrize("n", [1, 2, 1000, 10**9])
def test_accurate_poles_get_no_warning(n):
    for alpha, order in product((0.01, 0.5, 0.99), (1, 2)):
        method = Compressed().method(alpha, order, n)
        derivative = FBDFDerivative(alpha, 1, 1, n, order, Poles(method.gamma, method.eta))
        assert derivative.terms()[0] == pytest.approx(((order + 1) / 2) ** alpha)


@pytest.mark.slow
def test_the_warning_tells_good_filters_from_bad_by_their_solutions():
    distances = {False: [], True: []}
    for alpha, reach, k, step in product((0.2, 0.5, 0.8), (1e2, 1e4, 1e6), (5, 9, 21), (1, 1e-3)):
        gamma, eta, constant = oustaloup(alpha, 1 / reach, reach, k)
        with warnings.catch_warnings(record=True, action="always") as caught:
            y = end(Poles.from_laplace(gamma, eta, alpha, step, constant), 1000, alpha)
        distances[bool(caught)].append(abs(y - end(Compressed(), 1000, alpha)))
    assert min(map(len, distances.values())) > 10
    assert max(distances[False]) < 0.02
    assert np.median(distances[True]) > 0.003


@pytest.mark.parametrize("rule", [GaussJacobi(2), BalancedTruncation(20)])
def test_poles_are_never_used_for_a_part_of_their_order(rule):
    poles = Poles(*own(rule))
    with pytest.raises(ValueError, match=r"made for the order 0\.5.*parts of order 0\.25"):
        end(poles, 1000, derivatives=[0.25])
    with pytest.raises(ValueError, match=r"made for the order 0\.5"):
        solve_multiterm(lambda t, y, d: -y, (0, 1), 1, [0, 0.25, 0.5], n_steps=1000, history=poles)


def test_poles_for_the_parts_of_a_split_equation_are_taken():
    poles = Poles(*own(BalancedTruncation(20), 0.25))
    assert end(poles, 1000, derivatives=[0.25]) == pytest.approx(0.427584, abs=1e-4)
    above_one = [end(h, 1000, 1.25, initial_derivatives=[0]) for h in (poles, FullHistory())]
    assert above_one[0] == pytest.approx(above_one[1])


@pytest.mark.parametrize("form", [mp.matrix, lambda x: np.c_[x], lambda x: [[*map(mp.mpf, x)]]])
def test_columns_rows_and_mpmath_matrices(form):
    poles = Poles(form([0.1, 0.5]), form([0.01, 1]))
    assert approximation_error(poles, 0.5, 100) == pytest.approx(4.486551)


def test_coefficients_warn_where_rounding_ruins_them():
    for history, n in (GaussJacobi(6), 250), (GaussJacobi(6), 1000), (Compressed(), 20):
        history.method(0.5, 1, n).coefficients()
    for k, p, n in (12, 1, 1000), (6, 1, 4000), (10, 3, 250):
        with pytest.warns(AccuracyWarning, match="rounding ruins"):
            GaussJacobi(k).method(0.5, p, n).coefficients()


def test_balanced_truncation_stalls_at_order_six():
    assert approximation_error(BalancedTruncation(2000), 0.5, 1000, 6) == pytest.approx(2e-3, 0.1)


def test_a_constant_just_below_zero_leaves_the_ratio_within_reach():
    gamma, eta = own(Compressed(1e-6), n_steps=2 * 10**6)
    ratios = [distance_ratio(Poles(gamma, eta, c), 0.5, 2 * 10**6) for c in (0, -3e-8)]
    assert ratios[1] == pytest.approx(ratios[0], abs=1e-5)
    with pytest.raises(ValueError, match="positive"):
        distance_ratio(Poles(gamma, eta, -0.5), 0.5, 2 * 10**6)


def test_the_ratio_with_a_negative_constant_is_that_of_every_step(monkeypatch):
    poles = Poles(*own(BalancedTruncation(12)), -1e-3)
    sampled = distance_ratio(poles, 0.5, 1000)
    monkeypatch.setattr(sys.modules[distance_ratio.__module__], "is_positive", lambda _: False)
    assert sampled == pytest.approx(distance_ratio(poles, 0.5, 1000), rel=0.01)


def test_a_whole_float_counts_as_an_integer():
    assert poles_needed(0.5, 1e6) == 86
    assert end(GaussJacobi(6.0), 2.5e2) == end(GaussJacobi(6), 250)
    assert len(reference.fbdf_weights(0.5, 1e1)) == len(fbdf_weights(0.5, 1e1, 2.0)) == 11
    assert GaussJacobi(6).method(0.5, 1.0, 1e2).coefficients()[1][0] == 1
    assert FBDFDerivative(0.5, 1, 1e-3, 1e3, 2.0).n_poles == 19
    assert tau_star(0.5, 4.0, 1e2) == tau_star(0.5, 4, 100)
    with pytest.raises(TypeError, match="must be an integer"):
        poles_needed(0.5, 10.5)
