"""The adaptive solver against closed forms and against values from other methods."""

import math

import numpy as np
import pytest
from scipy import linalg, sparse, special

from paper_repro import solve_fde
from paper_repro.problems import diffusion
from paper_repro.problems.collection import CASES
from paper_repro.problems.sampled import power_response
from paper_repro.problems.small import relaxation_solution
from paper_repro.solver.adaptive.collocation.radau import fractional_power, radau
from tests.solver.adaptive.random_problems import (
    TOLERANCES,
    delayed,
    pulses,
    sampled,
    textbook,
    train,
)

EACH_RTOL = pytest.mark.parametrize("rtol", TOLERANCES)


def assert_within(solution, exact, rtol, atol=0.0):
    np.testing.assert_allclose(solution.y, np.atleast_2d(exact), rtol=rtol, atol=atol)


@pytest.mark.parametrize("s", [7, 9, 13])
def test_tableau(s):
    tableau = radau(s)
    for k in range(1, 2 * s):
        assert tableau.a[-1] @ tableau.c ** (k - 1) == pytest.approx(1 / k, abs=1e-14)
    for x in np.geomspace(1e-6, 1e12, 40):
        inverse = np.linalg.inv(np.eye(s) + x * tableau.a)
        polynomials = tableau.decay @ x ** np.arange(s + 1)
        r = polynomials[1:] / polynomials[0]
        np.testing.assert_allclose(r, inverse.sum(axis=1), atol=1e-12 * np.abs(r).max())
        np.testing.assert_allclose(r @ tableau.feed, inverse[-1] @ tableau.a, atol=1e-12 / (1 + x))
    np.testing.assert_allclose(fractional_power(s, 0.5)[0], linalg.sqrtm(tableau.a), atol=1e-13)


@EACH_RTOL
@pytest.mark.parametrize(
    ("kind", "count"), [(textbook, 20), (sampled, 8), (pulses, 8), (train, 8), (delayed, 3)]
)
@pytest.mark.slow
def test_random_problems(kind, count, rtol):
    assert max(kind(seed, rtol) for seed in range(count)) <= 1


@pytest.mark.parametrize("name", ["two_towns", "robertson"])
def test_known_values_with_no_options(name):
    (value,) = CASES[name].values
    y = CASES[name].problem.solve(jac=None).y[:, -1]
    assert y == pytest.approx(value.y, abs=value.error)
    assert y == pytest.approx(value.y, rel=5e-3)


@pytest.mark.parametrize(
    ("y0", "atol", "end"),
    [(0.01, None, [0.9995263, 0.9996847]), (1e-14, 1e-9, [0.9995164, 0.9996795])],
)
def test_two_logistic_rises(y0, atol, end):
    y = solve_fde(lambda t, y: [20, 30] * y * (1 - y), (0, 50), [y0, y0], 0.8, atol=atol).y
    assert y[:, -1] == pytest.approx(end, abs=1e-7)


@pytest.mark.parametrize("atol", [None, 1e-3])
@pytest.mark.parametrize("size", [1, 200])
def test_a_tiny_seed_beside_a_large_component_grows_on_time(size, atol):
    rates, y0 = np.append(np.full(size, -1.0), 8), np.append(np.full(size, 1e3), 1e-20)
    y = solve_fde(lambda t, y: rates * y, (0, 1), y0, 0.5, atol=atol, jac=sparse.diags(rates)).y
    assert y[-1, -1] == pytest.approx(1e-20 * special.erfcx(-8), rel=1e-5)


@EACH_RTOL
@pytest.mark.parametrize("t0", [0, 2000])
@pytest.mark.parametrize("alpha", [0.01, 0.6, 0.9999])
def test_relaxation_over_21_decades(alpha, t0, rtol):
    t = t0 + np.geomspace(1e-9, 1e12, 60)
    solution = solve_fde(lambda t, y: -y, (t0, t[-1]), 1, alpha, rtol=rtol, t_eval=t)
    exact = relaxation_solution(alpha, t - t0)
    rounding = 2e-14 / (1 + (t - t0) ** alpha)  # y0 and the past cancel, and the step divides that
    assert (np.abs(solution.y[0] - exact) <= rtol * exact + 1e-22 + rounding).all()


@EACH_RTOL
@pytest.mark.parametrize("t0", [0, 2000])
@pytest.mark.parametrize(("alpha", "rate"), [(0.9, 1000), (0.01, 1), (0.3, 1e8), (0.5, -6)])
def test_every_reported_time_is_accurate(alpha, rate, t0, rtol):
    solution = solve_fde(lambda t, y: -rate * y, (t0, t0 + 10), 1, alpha, rtol=rtol)
    assert (np.diff(solution.t) > 0).all()
    assert (solution.t[0], solution.t[-1]) == (t0, t0 + 10)
    assert_within(solution, relaxation_solution(alpha, solution.t - t0, rate), rtol)


@EACH_RTOL
@pytest.mark.parametrize("declared", [False, True])
@pytest.mark.parametrize(("on", "off"), [(3, 4), (0, 0.01)])
@pytest.mark.parametrize("alpha", [0.2, 0.8, 1])
def test_pulse(alpha, on, off, declared, rtol):
    t, atol = np.linspace(0, 10, 101), 1e-3 * rtol
    options = {"t_eval": t, "rtol": rtol, "atol": atol, "breakpoints": [on, off] * declared}
    solution = solve_fde(lambda t, y: (on < t <= off) - y, (0, 10), 0, alpha, **options)
    late, early = (relaxation_solution(alpha, np.maximum(t - x, 0)) for x in (off, on))
    assert_within(solution, late - early, rtol, atol)


@pytest.mark.parametrize("seed", range(10))
def test_a_jump_anywhere_in_a_step_is_seen_at_alpha_one(seed):
    jump = np.random.default_rng(seed).uniform(0.1, 0.9)
    y = solve_fde(lambda t, y: t > jump, (0, 1), 1, 1, rtol=1e-9).y
    assert y[0, -1] == pytest.approx(2 - jump, rel=1e-9)


@EACH_RTOL
@pytest.mark.slow
def test_singular_forcing(rtol):
    factor = math.gamma(1.1) / math.gamma(0.2)
    solution = solve_fde(lambda t, y: factor * t**-0.8, (0, 1), 0, 0.9, rtol=rtol)
    assert_within(solution, solution.t**0.1, rtol)


@EACH_RTOL
@pytest.mark.parametrize("size", [1, 1e-3])
@pytest.mark.parametrize(("alpha", "power"), [(1, 0.1), (1, 0.5), (0.9, 0.1), (0.5, 0.05)])
@pytest.mark.slow
def test_singular_forcing_on_a_state_that_is_not_zero(alpha, power, size, rtol):
    factor = size * special.poch(power + 1 - alpha, alpha)
    options = {"rtol": rtol, "t_eval": np.geomspace(1e-12, 1, 20)}
    solution = solve_fde(lambda t, y: factor * t ** (power - alpha), (0, 1), 1, alpha, **options)
    assert_within(solution, 1 + size * solution.t**power, rtol)


@pytest.mark.parametrize("rtol", [1e-3, 1e-6])
def test_saturated_elimination_stays_positive(rtol):
    y = solve_fde(lambda t, y: -y / (1e-4 + y), (0, 2), 1, 0.8, rtol=rtol).y
    assert y[0, -1] == pytest.approx(1.8132e-5, abs=1e-9)


@pytest.mark.parametrize("size", [1, 30, 100])
def test_complex_states(size):
    rates = (1 + 2j) * np.linspace(1, 3, size)
    solution = solve_fde(lambda t, y: -rates * y, (0, 2), np.ones(size), 0.5)
    assert_within(solution, special.wofz(1j * np.outer(rates, solution.t**0.5)), 1e-6)


@pytest.mark.parametrize("size", [3, 30, 100])
def test_an_order_for_each_component(size):
    alphas = np.resize([0.3, 1, 0.8], size)

    def exact(t):
        return 1 + t**alphas

    def fun(t, y):
        return special.gamma(1 + alphas) + 50 * (exact(t) - y) + np.roll(exact(t) ** 2 - y**2, 1)

    solution = solve_fde(fun, (0, 2), np.ones(size), alphas, rtol=1e-8)
    assert_within(solution, exact(solution.t[:, None]).T, 1e-8)


@EACH_RTOL
@pytest.mark.parametrize("form", ["sparse", "callable", "dense", "pattern", "none"])
def test_diffusion_of_rough_data_with_each_form_of_jacobian(form, rtol):
    matrix = diffusion.subdiffusion_2d(0.6, 9).jac
    y0, t = np.random.default_rng(0).uniform(1, 2, 81), np.geomspace(1e-6, 1, 7)
    options = {
        "sparse": {"jac": matrix},
        "callable": {"jac": lambda t, y: matrix},
        "dense": {"jac": matrix.toarray()},
        "pattern": {"jac_sparsity": matrix},
        "none": {},
    }[form]
    solution = solve_fde(lambda t, y: matrix @ y, (0, 1), y0, 0.6, rtol=rtol, t_eval=t, **options)
    values, vectors = np.linalg.eigh(matrix.toarray())
    decay = np.array([relaxation_solution(0.6, t, -value) for value in values])
    assert_within(solution, vectors @ (decay * (y0 @ vectors)[:, None]), rtol)


@pytest.mark.parametrize("rtol", [1e-8, 1e-12])
def test_a_stiff_layer_in_a_large_system_at_a_tight_tolerance(rtol):
    problem, t = diffusion.heat_3d(0.8, 4), np.geomspace(1e-9, 1, 19)
    solution = problem.solve(rtol=rtol, t_eval=t)
    exact = np.transpose([diffusion.heat_3d_solution(0.8, 4, time) for time in t])
    assert_within(solution, exact, rtol, atol=1e-14)
    assert CASES["fokker_planck"].problem.solve(rtol=rtol).nfev < 4000


def test_the_tightest_tolerance():
    solution = solve_fde(lambda t, y: -y, (0, 4), 1, 0.5, rtol=1e-13)
    assert_within(solution, special.erfcx(solution.t**0.5), 1e-13)


@pytest.mark.parametrize("coupling", [0, 1e3])
def test_a_mode_that_is_never_excited_costs_nothing(coupling):
    alone = solve_fde(lambda t, y: -y, (0, 1), 1, 0.5)
    both = solve_fde(lambda t, y: [coupling * y[1] - y[0], 100 * y[1]], (0, 1), [1, 0], 0.5)
    assert not both.y[1].any()
    assert len(both.t) == len(alone.t)


@pytest.mark.parametrize("alpha", [0.05, 0.5, 0.95])
def test_poles_that_were_left_out_return_for_short_steps(alpha):
    """A large system drops its fast poles in the long steps before a late jump."""
    rates, t = np.linspace(1, 2, 100), 900 + np.geomspace(1e-9, 100, 30)
    options = {"jac": sparse.diags_array(-rates), "breakpoints": [900], "t_eval": t}
    solution = solve_fde(lambda t, y: rates * ((t > 900) - y), (0, 1e3), rates, alpha, **options)
    exact = [
        r * relaxation_solution(alpha, t, r) + 1 - relaxation_solution(alpha, t - 900, r)
        for r in rates
    ]
    assert_within(solution, exact, 1e-6)


@pytest.mark.parametrize("rtol", [1e-6, 1e-8])
@pytest.mark.parametrize("seed", range(5))
def test_differences_in_a_parameter_give_its_derivative(seed, rtol):
    """These are the steps that scipy.optimize.least_squares takes by default."""
    rng, t = np.random.default_rng(seed), np.linspace(0, 5, 41)
    point = np.array([rng.uniform(0.05, 0.99), 10 ** rng.uniform(-1, 1)])

    def solved(alpha, rate):
        return solve_fde(lambda t, y: -rate * y, (0, 5), 1, alpha, t_eval=t, rtol=rtol).y[0]

    def exact(alpha, rate):
        return relaxation_solution(alpha, t, rate)

    for unit in np.eye(2):
        slope = (exact(*point + 1e-5 * unit) - exact(*point - 1e-5 * unit)) / 2e-5
        found = (solved(*point + 1.5e-8 * unit) - solved(*point)) / 1.5e-8
        assert np.abs(found - slope).max() < 1e-3 * np.abs(slope).max()


@pytest.mark.parametrize("rtol", [1e-3, 1e-6])
def test_a_tiny_change_of_a_parameter_leaves_all_steps_as_they_are(rtol):
    """Steps that moved with the parameter would show as noise in the differences of a fit."""

    def times(b):
        def fun(t, y):
            return [1 - (b + 1) * y[0] + y[0] ** 2 * y[1], b * y[0] - y[0] ** 2 * y[1]]

        return solve_fde(fun, (0, 30), [1.2, 2.8], 0.8, rtol=rtol).t

    np.testing.assert_array_equal(times(3), times(3 + 1.5e-8))


def rise(alpha, power, t):
    """Solve D^alpha y = t^power - y from 0."""
    return math.gamma(power + 1) * power_response(power, alpha, 1, t)


@pytest.mark.parametrize("t_eval", [None, np.geomspace(1e-6, 10, 20)])
def test_the_tiny_first_outputs_of_a_rise_from_zero(t_eval):
    solution = solve_fde(lambda t, y: t**1.3 - y, (0, 10), 0, 0.7, t_eval=t_eval)
    assert_within(solution, rise(0.7, 1.3, solution.t), 1e-6)


@pytest.mark.parametrize("power", [0.1, 0.77, 1.3])
@pytest.mark.parametrize("alpha", [0.3, 0.55, 0.8, 1])
def test_a_rise_from_zero_beside_a_component_that_is_not_zero(alpha, power):
    t = np.geomspace(1e-6, 10, 20)
    y = solve_fde(lambda t, y: [0, 300 * t**power - y[1]], (0, 10), [1, 0], alpha, t_eval=t).y
    assert y[1] == pytest.approx(300 * rise(alpha, power, t), rel=1e-6, abs=1e-9)


def test_a_returned_derivative_far_smaller_than_the_state():
    t, options = np.linspace(0.5, 3, 40), {"initial_derivatives": [0], "derivatives": [1]}
    solution = solve_fde(lambda t, y: 1e-8 * np.cos(20 * t), (0, 3), 1, 2, t_eval=t, **options)
    assert solution.derivatives[0][0] * 2e9 == pytest.approx(np.sin(20 * t), abs=1e-6)


@pytest.mark.slow
def test_a_decay_into_the_rounding_noise_of_fun_is_followed_to_the_end():
    y = solve_fde(lambda t, y: np.cos(y + 1) - np.cos(1) - 0.1 * y, (0, 200), 1, 1).y
    assert abs(y[0, -1]) < 1e-9


def test_a_stiff_component_that_is_set_in_motion_later_joins_the_jacobian():
    def fun(t, y):
        return [-y[0], 1e6 * ((t > 1) - y[1])]

    solution = solve_fde(fun, (0, 2), [1, 0], 0.5, jac=np.diag([-1, -1e6]), breakpoints=[1])
    assert solution.y[1, -1] == pytest.approx(1 - special.erfcx(1e6), rel=1e-6)
    assert solution.nfev < 3000
