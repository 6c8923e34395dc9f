"""The parts of the adaptive stepper, each alone."""

import mpmath
import numpy as np
import pytest
from numpy.polynomial import legendre

from paper_repro import solve_fde
from paper_repro.solver.adaptive.accuracy.step_length import ideal_length, predicted_length
from paper_repro.solver.adaptive.collocation.opening import Opening
from paper_repro.solver.adaptive.collocation.radau import radau
from paper_repro.solver.adaptive.edges.locate import NoiseError, find_edge
from paper_repro.solver.adaptive.newton.stopping import verdict


@pytest.mark.parametrize(("s", "error"), [(12, 3e-14), (16, 3e-14), (24, 2e-12)])
@pytest.mark.parametrize(("alpha", "g"), [(0.5, 0.5), (1, 0.2), (0.9, 0.01), (1e-8, 1e-8)])
@pytest.mark.slow
def test_the_opening_rule_integrates_its_highest_polynomial(alpha, g, s, error):
    rule, sigma, x = Opening(s, g), radau(s).c, np.geomspace(1e-5, 1e12, 12)
    values = legendre.legval(2 * sigma - 1, np.eye(s)[-1])
    with mpmath.workdps(60):
        monomials = mpmath.taylor(lambda v: mpmath.legendre(s - 1, 2 * v - 1), 0, s - 1)
        terms = [(c, k * mpmath.mpf(g)) for k, c in enumerate(monomials)]
        integral = [
            sum(c * mpmath.mpf(v) ** ((p + alpha) / g) / mpmath.rf(p + 1, alpha) for c, p in terms)
            for v in sigma
        ]
        gain = [sum(c * mpmath.hyp1f1(1, p + 2, -v) / (p + 1) for c, p in terms) for v in x]
    assert np.abs(rule.integral(alpha)[0] @ values - np.array(integral, float)).max() < error
    assert np.abs((rule.pole_maps(x).gain @ values - np.array(gain, float)) * (1 + x)).max() < error


def edge_of(function, a=1.0, b=2.0):
    def values(times):
        return np.array([[function(t)] for t in times], float)

    return find_edge(values, a, b, np.array([1e-9]), lambda: np.zeros(1), np.nan)


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize(("power", "error"), [(0, 0), (0.5, 1e-9), (1, 1e-7), (2, 1e-4), (3, 3e-3)])
def test_an_edge_is_found_on_a_curved_background(power, error, seed):
    edge = np.random.default_rng(seed).uniform(1.02, 1.98)
    found = edge_of(lambda t: np.sin(t) + ((t - edge) ** power if t >= edge else 0))
    assert abs(found - edge) <= error


@pytest.mark.parametrize(
    "function", [np.exp, lambda t: np.sin(30 * t), lambda t: (t - 1) ** 0.3, lambda t: 1e9 + t]
)
def test_no_edge_is_found_where_there_is_none(function):
    assert edge_of(function) is None


def test_noise_is_no_edge():
    rng = np.random.default_rng(0)
    with pytest.raises(NoiseError):
        edge_of(lambda t: rng.normal())


@pytest.mark.parametrize("wanted", [3e-3, 3e-6])
@pytest.mark.parametrize("rate", [1e-3, 0.1, 0.2, 0.5])
def test_a_converged_iteration_has_no_more_error_than_its_share(rate, wanted):
    size, before, left = 0.15, None, 9
    while (found := verdict(size, before, left, wanted)) == "go on":
        size, before, left = size * rate, size, left - 1
    assert found == "converged"
    assert size * rate / (1 - rate) <= (wanted if rate < 0.25 else 3e-3)
    assert size / rate > wanted  # and it did not go on for long after that


@pytest.mark.parametrize("rate", [0.6, 0.95, 3])
def test_a_hopeless_iteration_is_given_up_at_once(rate):
    assert verdict(10 * rate, 10, 8, 3e-3) == "failed"


def test_the_controller_follows_steps_that_must_grow_or_shrink_steadily():
    for ratio in (0.6, 1, 2.5):
        assert predicted_length(1, ratio, 1) == pytest.approx(ratio**2)
    assert ideal_length(2, 0.15 * 2**9, 9) == pytest.approx(1)


def test_newtons_error_stays_far_below_the_tolerance_with_a_poor_jacobian():
    """Both runs take the same steps, so only Newton's error parts them."""
    exact, poor = (
        solve_fde(lambda t, y: -y, (0, 1), 1, 0.5, jac=jac, t_eval=np.linspace(0.05, 1, 20)).y
        for jac in (-1, -0.7)
    )
    assert 0 < np.abs(poor / exact - 1).max() < 1e-6 * 0.005


def test_the_default_atol_is_a_thousandth_of_rtol_times_the_largest_component():
    def solve(**options):
        return solve_fde(lambda t, y: [0, -6 * np.sin(30 * t)], (0, 9), [1, 0.2], 1, **options)

    assert solve().nfev == solve(atol=1e-9).nfev != solve(atol=3e-6).nfev


@pytest.mark.parametrize("alpha", [0.5, 0.6, 0.9])
def test_the_last_steps_do_not_close_in_on_the_end_by_halves(alpha):
    t = solve_fde(lambda t, y: -y, (0, 1e12), 1, alpha, rtol=1e-10).t
    assert (t > 0.99e12).sum() <= 13  # the stages of one step
