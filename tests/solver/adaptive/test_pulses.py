"""Without breakpoints, the solver looks for pulses, and for the zeros of events between stages."""

import math

import numpy as np
import pytest
from scipy import special

from paper_repro import SolverError, solve_fde, solve_multiterm
from paper_repro.problems.sampled import Samples, power_response
from tests.solver.adaptive.random_problems import train


def doses(days, width, start=8, **options):
    def fun(t, y):
        return -0.2 * y + (start <= t % 24 < start + width)

    return solve_fde(fun, (0, 24 * days), 0, 0.8, **options)


def exact_doses(days, width, start=8):
    lags = 24 * np.arange(1.0, days + 1) - start
    return (power_response(0, 0.8, 0.2, lags) - power_response(0, 0.8, 0.2, lags - width)).sum()


@pytest.mark.parametrize(
    ("days", "width", "right"),
    [(7, 1, 0.084669), (30, 1, 0.087578), (365, 1, 0.088627), (14, 0.25, 0.020935)],
)
@pytest.mark.parametrize("outputs", ["none", "1001", "daily"])
@pytest.mark.slow
def test_daily_doses(days, width, right, outputs):
    count = {"none": 0, "1001": 1001, "daily": days + 1}[outputs]
    y = doses(days, width, t_eval=np.linspace(0, 24 * days, count) if count else None).y[0, -1]
    assert y == pytest.approx(right, abs=5e-7)
    assert y == pytest.approx(exact_doses(days, width), rel=1e-6)


def test_every_pulse_of_a_five_hundredth_of_the_span_is_found():
    for on in np.random.default_rng(0).uniform(0, 499, 30):
        y = solve_fde(lambda t, y, on=on: float(on < t < on + 1), (0, 500), 0, 1).y[0, -1]
        assert y == pytest.approx(1, rel=1e-6)


@pytest.mark.parametrize("width", [0.01, 240 / 50_000])
def test_one_pulse_that_a_stage_meets_leads_to_the_rest(width):
    assert doses(10, width, start=0).y[0, -1] == pytest.approx(exact_doses(10, width, 0), rel=1e-6)


def test_a_train_of_smooth_bumps_on_a_curved_background():
    def fun(t, y):
        return np.cos(t / 9) + np.exp(-(((t % 24 - 8) / 0.02) ** 2))

    exact = 9 * np.sin(80) + 30 * 0.02 * np.sqrt(np.pi)
    assert solve_fde(fun, (0, 720), 0, 1).y[0, -1] == pytest.approx(exact, rel=1e-6)


@pytest.mark.slow
def test_pulses_that_are_too_short_to_search_for_need_breakpoints():
    with pytest.raises(SolverError, match=r"several pulses.*in breakpoints"):
        doses(30, 0.002, start=0)
    edges = np.add.outer(24 * np.arange(30), [0, 0.002]).ravel()
    y = doses(30, 0.002, start=0, breakpoints=edges).y[0, -1]
    assert y == pytest.approx(exact_doses(30, 0.002, 0), rel=1e-6)


@pytest.mark.parametrize("held", [False, True])
def test_noisy_samples_are_not_taken_for_pulses(held):
    rng = np.random.default_rng(1)
    times = np.sort([0, 1, *rng.random(200)])
    u, calls = Samples(times, rng.normal(size=202), held).function(), []
    solve_fde(lambda t, y: calls.append(t) or u(t) - y, (0, 1), 0, 0.7)
    is_late = np.maximum.accumulate(calls) > 0.3
    assert np.array(calls)[is_late].min() > 0.05  # a new start would go back to 0


@pytest.mark.parametrize("breakpoints", [[], [0.5]])
def test_the_search_costs_a_thousand_calls_and_breakpoints_save_them(breakpoints):
    def calls(**options):
        return solve_fde(lambda t, y: -y, (0, 1), 1, 0.5, **options).nfev

    assert calls() == calls(breakpoints=[]) + 1000
    assert calls(breakpoints=breakpoints) < 400
    assert calls(n_steps=9, breakpoints=[]) == calls(n_steps=9)
    assert solve_multiterm(lambda t, y: -y, (0, 1), 1, [0, 0.5], breakpoints=breakpoints).nfev < 400


def test_zeros_of_an_event_between_two_stages():
    (zeros,) = solve_fde(
        lambda t, y: np.cos(t), (0, 20), 0, 1, events=lambda t, y: y[0] - 0.999
    ).t_events
    exact = np.add.outer(2 * np.pi * np.arange(3), np.pi / 2 + np.array([-1, 1]) * np.arccos(0.999))
    assert zeros == pytest.approx(exact.ravel(), abs=1e-4)


@pytest.mark.parametrize("root", [math.sqrt, np.sqrt])
def test_a_check_outside_the_domain_of_fun_is_passed_over(root):
    checked = np.arange(1000) + (np.arange(1, 1001) * (1 + 5**0.5) / 2) % 1

    def fun(t, y):
        return root(-1) if np.abs(checked[500:510] - t).min() < 1e-9 else 1.0

    with np.errstate(invalid="ignore"):
        assert solve_fde(fun, (0, 1000), 0, 0.5).y[0, -1] == pytest.approx(
            1000**0.5 / special.gamma(1.5)
        )


@pytest.mark.parametrize("seed", [87, 421])
@pytest.mark.slow
def test_a_faint_pulse_that_one_stage_hits_is_resolved(seed):
    assert train(seed, 1e-3) <= 1


@pytest.mark.slow
def test_edges_that_are_found_out_of_order_do_not_hang_the_search():
    assert train(250, 1e-10) <= 1
