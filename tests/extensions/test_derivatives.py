"""The derivative objects against direct sums, closed forms and fitted orders."""

from dataclasses import replace
from math import gamma

import numpy as np
import pytest

from paper_repro import BalancedTruncation, Compressed, FBDFDerivative, GaussJacobi, L1Derivative
from paper_repro.problems.diffusion import fokker_planck
from paper_repro.problems.problem import Problem
from paper_repro.problems.small import relaxation, relaxation_solution
from tests.extensions import trials
from tests.extensions.loops import by_fbdf, by_l1, direct_fbdf, direct_l1
from tests.extensions.predictions import KINDS


def applied(derivative, y, steps=None):
    """Return the derivative of known values, as an explicit code gets it."""
    found = []
    for n, value in enumerate(y[1:]):
        h = () if steps is None else (steps[n],)
        weight, offset = derivative.terms(*h)
        found.append(weight * value - offset)
        derivative.advance(value, *h)
    return np.array(found)


@pytest.mark.parametrize(
    ("order", "history", "end", "poles"),
    [
        (1, None, 0.4278746854, 9),
        (1, GaussJacobi(6), 0.4278588652, 6),
        (2, GaussJacobi(18), 0.4275826737, 18),
    ],
)
def test_known_values_of_the_papers_method(order, history, end, poles):
    assert by_fbdf(relaxation(0.5), 250, order, history)[-1] == pytest.approx(end, abs=1e-10)
    assert FBDFDerivative(0.5, 1, 1 / 250, 250, order, history).n_poles == poles


@pytest.mark.parametrize(
    ("alpha", "n", "errors"), [(0.8, 256, [1.47e-2, 2.16e-4]), (0.2, 100, [5.4e-3, 6.7e-5])]
)
def test_fokker_planck(alpha, n, errors):
    problem = fokker_planck(alpha, 90)
    exact = problem.solve(rtol=1e-9, t_eval=[1]).y[:, 0]
    found = [np.abs(by_fbdf(problem, n, order)[-1] - exact).max() for order in (1, 2)]
    assert found == pytest.approx(errors, rel=0.01)


@pytest.mark.parametrize(
    ("alpha", "n", "power", "end", "largest"),
    [
        (0.5, 250, 1, 0.427864024, None),
        (0.5, 100, 3, 0.427747914, 5.324e-4),
        (0.5, 1000, 3, 0.427588813, 1.824e-5),
        (0.1, 1000, 19, 0.485564844, None),
    ],
)
def test_known_values_of_l1(alpha, n, power, end, largest):
    t = np.linspace(0, 1, n + 1) ** power
    y = by_l1(relaxation(alpha), t)[:, 0]
    assert y[-1] == pytest.approx(end, abs=1e-9)
    if largest:
        assert np.abs(y - relaxation_solution(alpha, t)).max() == pytest.approx(largest, rel=1e-3)


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("seed", range(6))
def test_the_fbdf_is_its_direct_sum(seed, order):
    rng = np.random.default_rng(seed)
    alpha, h, y = rng.uniform(0.01, 0.99), 10 ** rng.uniform(-15, 15), rng.normal(size=121)
    history = (Compressed(1e-12), GaussJacobi(60, 0.5), BalancedTruncation(40))[seed % 3]
    found = applied(FBDFDerivative(alpha, y[0], h, 120, order, history), y)
    assert found == pytest.approx(direct_fbdf(alpha, h, y, order), abs=1e-8 * h**-alpha, rel=0)


@pytest.mark.parametrize("tol", [1e-13, 1e-8, 0.1])
@pytest.mark.parametrize("seed", range(6))
def test_l1_is_its_direct_sum_on_any_steps(seed, tol):
    rng = np.random.default_rng(seed)
    alpha, y = rng.uniform(0.01, 0.99), rng.normal(size=201)
    steps = 10 ** (rng.uniform(-15, 15) + rng.uniform(0, 12, 200))
    found = applied(L1Derivative(alpha, y[0], steps.min(), steps.sum(), tol), y, steps)
    assert (np.abs(found - direct_l1(alpha, steps, y)) < 10 * tol * steps**-alpha).all()


@pytest.mark.parametrize("alpha", [1e-6, 0.5, 1 - 1e-6])
@pytest.mark.parametrize("limits", [(1e-200, 1e200), (1e-3, 1)])
def test_l1_is_exact_for_a_straight_line(alpha, limits):
    t = np.append(0, np.geomspace(*limits, 9))
    found = applied(L1Derivative(alpha, 0, *limits), t, np.diff(t))
    assert found == pytest.approx(t[1:] ** (1 - alpha) / gamma(2 - alpha), rel=1e-8, abs=0)


@pytest.mark.parametrize("alpha", [1e-12, 1e-3, 0.3, 0.9, 0.9999, 1 - 1e-12])
def test_the_default_of_order_two_is_the_direct_sum(alpha):
    y = np.random.default_rng(0).normal(size=121)
    found = applied(FBDFDerivative(alpha, y[0], 1, 120, 2), y)
    assert found == pytest.approx(direct_fbdf(alpha, 1, y, 2), abs=2e-6, rel=0)


@pytest.mark.parametrize(("n", "most"), [(1, 21), (250, 21), (1000, 21), (10_000, 33)])
def test_the_vectors_of_order_two(n, most):
    for alpha in np.random.default_rng(n).uniform(0, 0.999, 200):
        state = FBDFDerivative(alpha, 0, 1, n, 2).state()
        assert state["pole_states"].size + state["last_values"].size <= most


def test_at_alpha_one_both_are_the_ordinary_bdf():
    y = np.random.default_rng(0).normal(size=9)
    assert L1Derivative(1, 1.0, 0.1, 1).terms(0.1) == pytest.approx((10, 10))
    assert applied(L1Derivative(1, y[0], 0.5, 4), y, [0.5] * 8) == pytest.approx(2 * np.diff(y))
    for order, a in (1, [1, -1]), (2, [1.5, -2, 0.5]):
        derivative = FBDFDerivative(1, y[0], 0.5, 8, order, starting_term=False)
        found = applied(FBDFDerivative.from_state(derivative.state()), y)
        assert found == pytest.approx(2 * np.convolve(y - y[0], a)[1:9])


def by_steps(steps, min_step, span):
    derivative = L1Derivative(0.5, 1, min_step, span)
    for h in steps:
        weight, offset = derivative.terms(h)
        derivative.advance(y := offset / (weight + 1), h)
    return y


def test_steps_as_loops_really_take_them():
    assert by_steps([0.3, 0.3, 0.3, 0.1], 0.3, 1) == pytest.approx(0.453297, abs=1e-6)
    assert by_steps([0.1] * 10 + [1 - sum([0.1] * 9, 0.1) or 1e-16], 0.1, 1) == pytest.approx(
        0.435471, abs=1e-6
    )
    assert by_steps([np.float32(0.001)] * 10_000, 0.001, 10) == pytest.approx(0.1706, abs=1e-4)


@pytest.mark.parametrize("last", [0.09, 1e-3, 1e-9])
@pytest.mark.parametrize("alpha", [0.1, 0.5, 0.9])
def test_the_derivative_after_a_short_last_step(alpha, last):
    steps = np.array([0.1] * 9 + [last])
    y = np.sin(np.append(0, steps.cumsum()))
    found = applied(L1Derivative(alpha, 0, 0.1, steps.sum()), y, steps)
    assert found == pytest.approx(direct_l1(alpha, steps, y), rel=1e-5)


def fitted_order(error, steps=(100, 200, 400)):
    return -np.polyfit(np.log(steps), np.log([error(n) for n in steps]), 1)[0]


@pytest.mark.parametrize("rate", [1, 1e4])
@pytest.mark.parametrize("alpha", [0.2, 0.5, 0.8])
@pytest.mark.parametrize("order", [1, 2])
def test_the_order_on_a_rough_solution(order, alpha, rate):
    exact = relaxation_solution(alpha, np.ones(1), rate)[0]
    found = fitted_order(lambda n: abs(by_fbdf(relaxation(alpha, rate), n, order)[-1, 0] - exact))
    assert found == pytest.approx(order, abs=0.1)


def test_graded_l1_has_the_order_two_less_alpha_at_every_time():
    def error(n):
        t = np.linspace(0, 1, n + 1) ** 3
        return np.abs(by_l1(relaxation(0.5), t)[:, 0] - relaxation_solution(0.5, t)).max()

    assert fitted_order(error) == pytest.approx(1.5, abs=0.1)


@pytest.mark.parametrize("kind", [*KINDS, trials.fast])
@pytest.mark.slow
def test_order_two_and_its_default_poles_on_other_equations(kind):
    _, order, share = trials.trial(kind, seed=0, steps=[250])
    assert order > 1.7 or kind is trials.fast
    assert share < 0.1


@pytest.mark.parametrize(
    ("source", "order"), [(lambda t: 1.0 * (t > 0.5 + 1e-9), 1), (lambda t: t**0.3, 1.3)]
)
def test_the_correction_does_not_cure_a_rough_source(source, order):
    problem = Problem(lambda t, y: source(t) - y, -np.eye(1), np.zeros(1), 0.5)
    exact = replace(problem, options={"breakpoints": [0.5]}).solve(rtol=1e-9).y[0, -1]
    found = fitted_order(lambda n: abs(by_fbdf(problem, n, 2)[-1, 0] - exact), (400, 800, 1600))
    assert found == pytest.approx(order, abs=0.15)


def test_only_order_two_undershoots_zero():
    first, second = (by_fbdf(relaxation(0.9, 1e3), 50, order).min() for order in (1, 2))
    assert second < 0 < first
