"""Events that change the state, against sums of Mittag-Leffler responses."""

import numpy as np
import pytest
from scipy import optimize

from paper_repro import SolverError, solve_fde, solve_multiterm
from paper_repro.problems.small import relaxation_solution as decay
from tests.solver.adaptive.test_events import event
from tests.solver.forms.exact import delayed_decay, linear_terms


def after(times, t, response):
    """Return the sum of the responses to unit jumps at these times."""
    return sum(np.where(t > time, response(np.maximum(t - time, 1e-300)), 0) for time in times)


def dose(time, amount=1):
    return event(lambda t, y, *_: t - time, reset=lambda t, y, *_: y + amount)


def spike(**attributes):
    return event(lambda t, v: v[0], **{"reset": lambda t, v: -48} | attributes)


def neuron(end, **options):
    return solve_fde(lambda t, v: (10 - 3 * v) / 100, (0, end), -48, 0.83, **options)


@pytest.mark.parametrize("rtol", [1e-3, 1e-6, 1e-10])
@pytest.mark.parametrize("direction", [0, 1])
def test_spikes(direction, rtol):
    def voltage(t):
        lags = t - np.array([0, *exact])
        return 10 / 3 - decay(0.83, lags, 0.03) @ [48 + 10 / 3, *[48] * len(exact)]

    exact = []
    for _ in range(12):
        start = exact[-1] if exact else 0
        exact.append(optimize.brentq(voltage, start + 1, start + 1e4, xtol=1e-12))
    assert exact[:3] == pytest.approx([385.11511, 940.53920, 1619.21164], abs=1e-5)
    solution = neuron(exact[-1] + 9, events=spike(direction=direction), rtol=rtol)
    assert solution.t_events[0] == pytest.approx(exact, rel=rtol)
    assert np.abs(solution.y_events[0]).max() < 1e-9
    assert (np.diff(solution.t) > 0).all()
    assert solution.y.min() < -47


@pytest.mark.parametrize("alpha", [0.1, 0.8, 1])
@pytest.mark.parametrize("times", [(8, 16), (0, 0.1 + 0.2, 20), (4, 4, 10)])
def test_doses_in_every_output(times, alpha):
    t = np.sort([*np.linspace(0, 20, 41), 8 + 1e-9, 0.1 + 0.2])
    options = {"events": [dose(time, 5) for time in times], "t_eval": t, "dense_output": True}
    solution = solve_fde(lambda t, y, r: -r * y, (0, 20), 5, alpha, args=(0.3,), **options)
    exact = 5 * (decay(alpha, t, 0.3) + after(times, t, lambda lag: decay(alpha, lag, 0.3)))
    assert solution.y[0] == pytest.approx(exact, rel=1e-6)
    assert solution.sol(t)[0] == pytest.approx(exact, rel=1e-6)
    assert [found.tolist() for found in solution.t_events] == [[time] for time in times]
    assert (times, alpha) != ((8, 16), 0.8) or exact[-1] == pytest.approx(3.43398263, abs=1e-8)


def test_a_complex_field_with_an_order_for_each_row():
    jump, alphas = np.array([[1, 2j, 0], [0, 3, 1]]), np.array([[0.4], [0.9]])
    y = solve_fde(lambda t, y: -y, (0, 3), 0j * jump + 1, alphas, events=dose(1, jump)).y
    for row, alpha, own in zip(y[..., -1], alphas[:, 0], jump, strict=True):
        early, late = decay(alpha, np.array([3.0, 2]))
        assert row == pytest.approx(early + own * late, rel=1e-6)


@pytest.mark.parametrize("alpha", [0.3, 0.8])
def test_a_jump_comes_back_through_a_delay(alpha):
    t = np.linspace(0.05, 4.95, 15)
    options = {"delays": [0.7], "events": dose(1.3), "t_eval": t}
    y = solve_fde(lambda t, y, lagged: -lagged[0], (0, 5), 1, alpha, **options).y[0]
    echo = after([1.3], t, lambda lags: delayed_decay(alpha, lags, delay=0.7, jump=True))
    assert y == pytest.approx(delayed_decay(alpha, t, delay=0.7) + echo, rel=1e-6, abs=1e-8)


def test_with_several_terms_the_derivatives_do_not_see_the_jump():
    options = {"initial_derivatives": [0], "events": dose(1), "t_eval": [3]}
    y = solve_multiterm(lambda t, y, d: -y - d, (0, 3), 0, [0, 0.5, 1.5], **options).y[0]
    assert y == pytest.approx(linear_terms([1, 1, 1], [0, 0.5, 1.5], [1, 0], [2]), rel=1e-6)


def test_a_reset_that_changes_nothing_keeps_the_solution():
    half = event(lambda t, y: y - 0.5, reset=lambda t, y: y)
    solution = solve_fde(lambda t, y: -y, (0, 3), 1, 0.5, events=half)
    assert solution.y[0] == pytest.approx(decay(0.5, solution.t), rel=1e-6)
    assert len(solution.t_events[0]) == 1


@pytest.mark.parametrize("gap", [0, 1e-14, 1e-9])
def test_neurons_that_fire_together_are_all_reset(gap):
    def own(i):
        return event(lambda t, v: v[i], reset=lambda t, v: np.where(np.arange(3) == i, -48, v))

    y0, events = -48 + gap * np.arange(3), [own(i) for i in range(3)]
    solution = solve_fde(lambda t, v: (10 - 3 * v) / 100, (0, 2000), y0, 0.83, events=events)
    for times in solution.t_events:
        assert times == pytest.approx([385.11511, 940.53920, 1619.21164], rel=1e-6)


def test_a_jump_can_make_another_event_fire():
    too_high = event(lambda t, y: y - 3, terminal=True, direction=1)
    solution = solve_fde(lambda t, y: -y, (0, 9), 1, 0.5, events=[dose(2, 5), too_high])
    assert solution.t[-1] == solution.t_events[1].item() == 2


def test_an_event_that_a_jump_makes_fire_gets_its_own_reset():
    overflow = event(lambda t, y: y - 3, direction=1, reset=lambda t, y: y - 4)
    solution = solve_fde(lambda t, y: -y, (0, 5), 1, 0.5, events=[dose(2, 5), overflow], t_eval=[5])
    assert solution.t_events[1].tolist() == [2]
    assert solution.y.item() == pytest.approx(decay(0.5, np.array([5.0, 3])).sum(), rel=1e-6)


@pytest.mark.parametrize("rtol", [1e-6, 1e-10])
def test_a_dose_that_decays_to_the_rounding_of_its_own_size(rtol):
    """The jump and the past then cancel, as y0 and the past do without a jump."""
    t, options = 1 + np.geomspace(1e-3, 1e6, 10), {"events": dose(1), "rtol": rtol}
    solution = solve_fde(lambda t, y: -y, (0, t[-1]), 0, 0.9999, t_eval=t, **options)
    assert solution.y[0] == pytest.approx(decay(0.9999, t - 1), rel=rtol, abs=1e-15)
    alone = solve_fde(lambda t, y: -y, (1, t[-1]), 1, 0.9999, t_eval=t, rtol=rtol)
    assert solution.nfev < 1.5 * alone.nfev


def test_a_terminal_count():
    solution = neuron(1e4, events=spike(terminal=2))
    assert solution.t[-1] == solution.t_events[0][1] == pytest.approx(940.53920, rel=1e-6)


@pytest.mark.parametrize("direction", [0, -1])
def test_a_ball_bounces_until_its_bounces_pile_up(direction):
    floor = event(lambda t, y: y[0], direction=direction, reset=lambda t, y: y * [1, -0.5])
    with pytest.raises(SolverError, match="fires again at once") as caught:
        solve_fde(lambda t, y: [y[1], -2], (0, 5), [1, 0], 1, events=floor)
    assert caught.value.solution.t_events[0][:4] == pytest.approx([1, 2, 2.5, 2.75])
    assert caught.value.t == pytest.approx(3)


@pytest.mark.parametrize("value", [0, -1e-13])
def test_a_reset_onto_the_threshold_ends_the_run(value):
    with pytest.raises(SolverError, match="fires again at once") as caught:
        neuron(1000, events=spike(reset=lambda t, v: value))
    assert caught.value.t == pytest.approx(385.11511)


def test_the_work_is_in_proportion_to_the_spikes():
    def calls(count):
        fire = event(lambda t, v: v - 1, reset=lambda t, v: 0, terminal=count)
        return solve_fde(lambda t, v: 9 - v, (0, 1e4), 0, 0.9, events=fire, t_eval=[0]).nfev

    assert calls(300) < 12 * calls(30)


@pytest.mark.parametrize(
    ("reset", "error", "words"),
    [
        (-48, TypeError, "events.reset must be callable"),
        (lambda t, v: None, TypeError, "the value of events.reset"),
        (lambda t, v: [1, 2], ValueError, "events.reset must be one number, or one for each"),
        (lambda t, v: np.nan, ValueError, "events.reset must be finite"),
        (lambda t, v: 1j, TypeError, "give a complex y0"),
    ],
)
def test_a_bad_reset_is_named(reset, error, words):
    with pytest.raises(error, match=words):
        neuron(1000, events=spike(reset=reset))


def test_a_dose_within_rounding_of_the_end():
    doses = event(lambda t, y: np.sin(np.pi * t / 0.7), reset=lambda t, y: y + 1)
    solution = solve_fde(lambda t, y: -y, (0, 4.9), 1, 0.5, events=doses)
    assert (solution.t[-1], len(solution.t_events[0])) == (4.9, 8)
    assert solution.y[0, -1] == pytest.approx(2.47327358, rel=1e-6)


@pytest.mark.parametrize("alpha", [0.05, 0.5, 1])
@pytest.mark.parametrize("seed", range(8))
def test_doses_beside_breakpoints_and_outputs_fire_once_and_after_the_output(seed, alpha):
    rng = np.random.default_rng(seed)
    period, t0 = round(rng.uniform(0.1, 3), 1), rng.choice([0, -1.3, 100.1])
    times = t0 + period * np.arange(1, 7)
    marks = times + rng.integers(-2, 3, 6) * np.spacing(times)
    doses = event(lambda t, y: np.sin(np.pi * (t - t0) / period), reset=lambda t, y: y + 1)
    options = {"events": doses, "t_eval": marks, "breakpoints": marks[: 6 * (seed % 2)]}
    solution = solve_fde(lambda t, y: -y, (t0, marks[-1]), 0, alpha, **options)
    assert solution.t_events[0][:6] == pytest.approx([t0, *times[:5]], abs=1e-12)
    exact = np.cumsum(decay(alpha, period * np.arange(1, 7)))
    assert solution.y[0] == pytest.approx(exact, rel=1e-6)


@pytest.mark.parametrize("ulps", [-1, 0, 1, 3, 10, 40])
@pytest.mark.parametrize("place", [0.3, 1.1, 2.3])
@pytest.mark.parametrize("reset", [None, lambda t, y: y + 1])
def test_an_event_beside_the_start_a_breakpoint_or_the_end(place, ulps, reset):
    time = place + ulps * np.spacing(place) * (-1 if place == 2.3 else 1)
    options = {"events": event(lambda t, y: t - time, reset=reset), "breakpoints": [1.1]}
    solution = solve_fde(lambda t, y: -y, (0.3, 2.3), 1, 0.5, **options)
    assert solution.t_events[0] == pytest.approx([time] * int(0.3 <= time <= 2.3), abs=1e-14)
    assert (np.diff(solution.t) > 0).all()
    assert solution.t[-1] == 2.3
    lag = np.array([2.0, 2.3 - time] if reset and 0.3 <= time < 2.3 - 4e-15 else [2.0])
    assert solution.y[0, -1] == pytest.approx(decay(0.5, lag).sum(), rel=1e-6)


@pytest.mark.parametrize("alpha", [0.05, 0.2])
@pytest.mark.parametrize("level", [0.52, 0.55, 0.6])
def test_a_reset_of_another_component_does_not_fire_its_event_again(alpha, level):
    count = event(lambda t, y: y[0] - level, reset=lambda t, y: y + np.array([0, 1]))
    solution = solve_fde(lambda t, y: [-y[0], 0], (0, 3), [1, 0], alpha, events=count)
    assert solution.y[1, -1] == len(solution.t_events[0]) == 1


def test_a_terminal_event_keeps_the_output_at_its_time():
    for time in np.arange(1, 20) / 10:
        options = {"events": event(lambda t, y, end: t - end, terminal=True), "args": (time,)}
        t = np.linspace(0, 2, 21)
        found = solve_fde(lambda t, y, _: -y, (0, 2), 1, 0.5, t_eval=t, **options).t
        assert found[-1] == pytest.approx(time)
