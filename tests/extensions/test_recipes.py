"""Each recipe of docs/own_code.md, with its fitted order, and the page's other statements."""

import subprocess
import sys
from math import gamma

import numpy as np
import pytest
from pymittagleffler import mittag_leffler

from paper_repro import FBDFDerivative, L1Derivative
from paper_repro.problems.small import relaxation_solution
from tests.extensions.test_derivatives import applied, fitted_order


def on_known_data(power, alpha, n, starting_term):
    y = np.linspace(0, 1, n + 1) ** power
    found = applied(FBDFDerivative(alpha, 0, 1 / n, n, 2, starting_term=starting_term), y)
    return abs(found[-1] - gamma(power + 1) / gamma(power + 1 - alpha))


def test_known_data_need_the_plain_fbdf2():
    plain, corrected = (
        applied(FBDFDerivative(0.9, 0, 1, 100, 2, starting_term=term), np.arange(3.0))[1]
        for term in (False, True)
    )
    assert (plain, corrected) == pytest.approx((1.15232, 0.288), abs=5e-4)
    assert fitted_order(lambda n: on_known_data(1, 0.9, n, False)) == pytest.approx(2, abs=0.1)


def by_crank_nicolson(n, starting_term):
    """Return the error at t = 1 of y' + D^0.9 y = -y."""
    y, old, h = 1, 0, 1 / n
    derivative = FBDFDerivative(0.9, y, h, n, 2, starting_term=starting_term)
    for _ in range(n):
        weight, offset = derivative.terms()
        y = (y * (2 / h - 1) + offset - old) / (2 / h + 1 + weight)
        old = weight * y - offset
        derivative.advance(y)
    return abs(y - 0.60424282)


def test_a_lower_order_term_needs_the_plain_fbdf2():
    assert by_crank_nicolson(1000, False) < 2e-8
    assert by_crank_nicolson(1000, True) == pytest.approx(7.6e-5, rel=0.02)
    assert fitted_order(lambda n: by_crank_nicolson(n, False), (25, 50, 100)) > 1.9


@pytest.mark.parametrize(("starting_term", "end"), [(False, 1.0035), (True, -0.9947)])
def test_a_first_step_that_is_far_too_long_needs_the_plain_fbdf2(starting_term, end):
    derivative = FBDFDerivative(0.95, 5, 0.01, 100, 2, starting_term=starting_term)
    for _ in range(100):
        weight, offset = derivative.terms()
        roots = np.roots([30, 0, weight - 30, -offset])
        derivative.advance(y := roots[np.abs(roots.imag).argmin()].real)
    assert y == pytest.approx(end, abs=1e-4)


@pytest.mark.parametrize(("starting_term", "order"), [(True, 2), (False, 1)])
def test_an_equation_for_the_derivative_needs_the_starting_term(starting_term, order):
    def error(n):
        derivative = FBDFDerivative(0.5, 1, 1 / n, n, 2, starting_term=starting_term)
        for _ in range(n):
            weight, offset = derivative.terms()
            derivative.advance(y := offset / (weight + 1))
        return abs(y - relaxation_solution(0.5, np.ones(1))[0])

    assert fitted_order(error) == pytest.approx(order, abs=0.1)


def above_one(alpha, v0, n):
    """Return the error at t = 1 of D^alpha y = -y, from y = 1 and y' = v0."""
    first, rest = FBDFDerivative(1, 1, 1 / n, n, 2), FBDFDerivative(alpha - 1, v0, 1 / n, n, 2)
    for _ in range(n):
        (w1, o1), (w2, o2) = first.terms(), rest.terms()
        first.advance(y := (w2 * o1 + o2) / (w2 * w1 + 1))
        rest.advance(w1 * y - o1)
    return abs(y - mittag_leffler(-1.0, alpha, 1.0) - v0 * mittag_leffler(-1.0, alpha, 2.0))


@pytest.mark.parametrize("v0", [0, 2])
@pytest.mark.parametrize("alpha", [1.1, 1.5, 1.9])
def test_an_order_between_one_and_two(alpha, v0):
    assert fitted_order(lambda n: above_one(alpha, v0, n)) == pytest.approx(2, abs=0.15)
    assert above_one(1.1, 0, 100) < 2.2e-6


@pytest.mark.parametrize("power", [0, 2.5])
def test_a_fractional_integral(power):
    def error(n):
        derivative = FBDFDerivative(0.3, 0, 0.5 / n, n, 2)
        for t in np.linspace(0, 0.5, n + 1)[1:]:
            weight, offset = derivative.terms()
            derivative.advance(g := (t**power + offset) / weight)
        return abs(g - gamma(power + 1) / gamma(power + 1.3) * 0.5 ** (power + 0.3))

    assert fitted_order(error) == pytest.approx(2, abs=0.1)


def by_leapfrog(order, h, n, rate):
    """Return the steps of u'' = -rate (u + 0.01 D^0.5 u), which is one mode of a string."""
    u, v, found = 1.0, -h / 2 * rate, []
    derivative = FBDFDerivative(0.5, u, h, n, order, starting_term=False)
    for _ in range(n):
        found.append(u := u + h * v)
        weight, offset = derivative.terms()
        derivative.advance(u)
        v -= h * rate * (u + 0.01 * (weight * u - offset))
    return np.array(found)


def test_leapfrog_keeps_its_order():
    def change(n):
        return abs(by_leapfrog(2, 1 / n, n, 30)[-1] - by_leapfrog(2, 0.5 / n, 2 * n, 30)[-1])

    assert fitted_order(change) == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize("order", [1, 2])
def test_the_limit_on_the_step_of_leapfrog(order):
    h = 0.004
    limit = (1 + 0.01 * (2 * order / h) ** 0.5) ** -0.5
    # The fastest mode of a string has rate h^2 = (2 Courant number)^2.
    below, above = (by_leapfrog(order, h, 500, (2 * x * limit / h) ** 2) for x in (0.99, 1.01))
    assert abs(below[-1]) < 1 < 1e6 < abs(above[-1])


@pytest.mark.parametrize("alpha", [0.05, 0.5])
@pytest.mark.parametrize(("order", "least", "most"), [(1, 0.89, 0.925), (2, 0.99, 1.015)])
def test_the_damping_at_twenty_steps_a_period(order, least, most, alpha):
    wave = np.sin(phase := np.pi / 10 * np.arange(2001))
    found = applied(FBDFDerivative(alpha, 0, 1, 2000, order, starting_term=False), wave)
    loss = 2 * np.mean((found * np.cos(phase[1:]))[-200:])
    assert least < loss / ((np.pi / 10) ** alpha * np.sin(alpha * np.pi / 2)) < most


def test_the_formulas_for_c_run_the_default_poles_of_order_two():
    def error(n):
        state = FBDFDerivative(0.5, 1, 1 / n, n, 2).state()
        gammas, eta, u, v = state["gamma"] * n**0.5, state["eta"], 0, 0
        for step in range(n):  # p = 1, and D^0.5 y = -(1 + v)
            new = (-1 - gammas @ ((u - v) / (eta + 1))) / (gammas @ (1 / (eta + 1)) + 1)
            new *= 1.5 if step == 0 else 1
            u, v = (new - v + u) / (eta + 1), new
        return abs(1 + v - relaxation_solution(0.5, np.ones(1))[0])

    assert fitted_order(error) == pytest.approx(2, abs=0.1)


def test_the_numbers_of_poles_of_l1():
    def fewer_than_order_one(n):
        return L1Derivative(0.5, 0, 1 / n, 1, 1e-5).n_poles <= FBDFDerivative(0.5, 0, 1, n).n_poles

    assert fewer_than_order_one(12_000)
    assert not fewer_than_order_one(5000)
    assert [L1Derivative(a, 0, 1e-3 ** (2 / a - 1), 1).n_poles for a in (0.2, 0.1)] == [136, 275]


def test_the_objects_need_only_numpy_and_scipy():
    code = """
import sys
class Only:
    def find_spec(self, name, *_):
        top = name.partition(".")[0]
        if top not in {*sys.stdlib_module_names, "numpy", "scipy", "paper_repro"} and top[0] != "_":
            raise ModuleNotFoundError(name)
sys.meta_path.insert(0, Only())
from paper_repro import Compressed, FBDFDerivative, L1Derivative
for history in None, Compressed():
    FBDFDerivative(0.5, 1, 0.1, 9, 2, history).advance(2)
L1Derivative(0.5, 1, 0.1, 1).advance(2, 0.1)
"""
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
