"""The options of adaptive steps, and how a run ends when it cannot succeed."""

import math
import pickle
import tracemalloc

import numpy as np
import pytest
from scipy import special

from paper_repro import AccuracyWarning, FullHistory, Solution, SolverError, solve_fde
from paper_repro.problems import diffusion


def relax(fun=lambda t, y: -y, t_span=(0, 1), y0=1.0, alpha=0.5, **options):
    return solve_fde(fun, t_span, y0, alpha, **options)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"rtol": 1e-14}, "rtol must be from 1e-13 to 0.1"),
        ({"rtol": 0.5}, "rtol"),
        ({"rtol": "1e-6"}, "rtol"),
        ({"atol": -1}, "atol"),
        ({"atol": [1, 1]}, "atol .*1 components"),
        ({"max_step": 0}, "max_step"),
        ({"max_step": 1e-9}, "max_step.*10,000,000 steps"),
        ({"breakpoints": [np.nan]}, "breakpoints"),
        ({"breakpoints": np.linspace(0, 1, 10**6)}, "breakpoints"),
        ({"t_span": (1e16, 1e16 + 4)}, "t_span.*too short"),
        ({"order": 2}, "order belongs to uniform steps"),
        ({"history": FullHistory()}, "history belongs"),
        ({"starting_terms": 0}, "starting_terms belongs"),
        ({"scheme": "bdf"}, "scheme belongs"),
        ({"n_steps": 9, "rtol": 1e-6}, "rtol belongs to adaptive steps"),
        ({"n_steps": 9, "atol": 0}, "atol belongs"),
        ({"n_steps": 9, "max_step": 1}, "max_step belongs"),
        ({"n_steps": 9, "breakpoints": [0.5]}, "breakpoints belongs"),
        ({"n_steps": 9, "dense_output": True}, "dense_output belongs"),
    ],
)
def test_error_names_the_argument(options, words):
    with pytest.raises((ValueError, TypeError), match=words):
        relax(**options)


def test_counters_and_calls():
    times, buffer = [], np.empty(1)

    def fun(t, y, rate):
        times.append(t)
        buffer[:] = -rate * y**3
        y[:] = np.nan
        return buffer

    solution = relax(fun, args=(2,), breakpoints=[0.5, -1, 0.5, 7], max_step=0.01)
    assert isinstance(solution, Solution)
    assert solution.sol is None
    assert solution.nfev == len(times)
    assert not {0, 0.5, 1} & set(times)
    assert 0.5 in solution.t
    assert np.diff(solution.t).max() < 0.002
    assert solution.y[0, -1] == pytest.approx(relax(lambda t, y: -2 * y**3).y[0, -1], rel=1e-6)


@pytest.mark.parametrize("scale", [2.0**-300, 2.0**300])
@pytest.mark.parametrize("y0", [[0, 0], [1, 0]])
def test_rescaling_the_state_changes_nothing(y0, scale):
    def solve(s):
        return relax(lambda t, y: s * (1 - (y / s)[::-1] ** 2), y0=s * np.array(y0))

    np.testing.assert_array_equal(solve(scale).y / scale, solve(1).y)


def test_zero_stays_zero():
    assert not relax(lambda t, y: y * (1 - y), y0=0).y.any()


def loose_and_tight(frequency):
    def fun(t, y):
        return [-y[0], np.cos(frequency * t)]

    return (relax(fun, y0=[1, 1], atol=[1e-9, atol]) for atol in (1, 1e-9))


def test_atol_for_each_component_saves_work():
    loose, tight = loose_and_tight(150)
    assert loose.nfev - 1000 < (tight.nfev - 1000) / 2  # without the checks for pulses


def test_atol_saves_steps_where_a_step_spans_several_periods():
    loose, tight = loose_and_tight(200)
    assert len(loose.t) < len(tight.t) / 4
    # The calls fall by less: steps over three periods look rough, and are searched for edges.
    assert loose.nfev < tight.nfev


def test_t_eval_may_repeat_and_touch_the_ends():
    t = [0, 0, 1e-300, 0.3, 0.3, 1]
    solution = relax(t_eval=t, breakpoints=0.1 + 0.2)
    assert list(solution.t) == t
    np.testing.assert_allclose(solution.y[0], special.erfcx(np.sqrt(t)), rtol=1e-6)


def test_dense_output():
    solution = relax(y0=[1, 2], dense_output=True, t_eval=[1], breakpoints=[0.25])
    sol = pickle.loads(pickle.dumps(solution)).sol
    t = np.random.default_rng(0).permutation([0, 0.25, 1, *np.geomspace(1e-20, 1, 200)])
    np.testing.assert_allclose(sol(t), np.outer([1, 2], special.erfcx(t**0.5)), rtol=1e-6)
    assert (sol(0.5).shape, sol([]).shape, sol(np.ones((3, 4))).shape) == ((2,), (2, 0), (2, 3, 4))
    with pytest.raises(ValueError, match="t must lie in"):
        sol(1.1)


def test_dense_output_warns_inside_an_unresolved_start():
    sol = relax(lambda t, y: -100 * y, alpha=0.01, dense_output=True).sol
    assert sol(1e-3) == pytest.approx(1 / (1 + 100 * 1e-3**0.01 / math.gamma(1.01)), rel=0.02)
    with pytest.warns(AccuracyWarning, match="t_eval"):
        sol(1e-100)


def test_progress_bar_only_on_request(capsys):
    relax()
    assert capsys.readouterr() == ("", "")
    relax(progress=True)
    assert "100%" in capsys.readouterr().err


def peak_bytes(*args, **options):
    tracemalloc.start()
    solve_fde(*args, **options)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def test_with_t_eval_memory_does_not_grow_with_the_steps():
    few, many = (
        peak_bytes(lambda t, y: -y, (0, 1), np.ones(10), 0.5, t_eval=[1], max_step=h)
        for h in (0.1, 0.002)
    )
    assert many < 1.2 * few


@pytest.mark.parametrize("form", ["jac", "jac_sparsity"])
def test_no_dense_matrix_of_a_sparse_system_is_formed(form):
    problem = diffusion.fokker_planck(0.8, 4000, growth=5)
    options = {
        form: problem.jac if form == "jac" else problem.jac(0, problem.y0),
        "t_eval": [1],
        "rtol": 1e-3,
    }
    assert peak_bytes(problem.fun, (0, 1), problem.y0, 0.8, **options) < 4000**2 * 8 / 4


def failure(words, *args, **options):
    with pytest.raises(SolverError, match=words) as caught:
        relax(*args, **options)
    error = pickle.loads(pickle.dumps(caught.value))
    assert np.isfinite(error.solution.y).all()
    assert error.solution.t[-1] <= error.t
    assert error.solution.nfev < 200_000
    return error


def test_blow_up():
    error = failure("blows up", lambda t, y: y * y, dense_output=True)
    assert error.t == pytest.approx(0.176253, abs=1e-6)
    assert error.solution.y[0, -1] > 1e4
    assert error.solution.sol(0.1) == pytest.approx(relax(lambda t, y: y * y, (0, 0.1)).y[0, -1])


@pytest.mark.parametrize(("alpha", "atol"), [(0.8, None), (0.8, 1e-6), (1, 1e-4)])
@pytest.mark.slow
def test_chattering(alpha, atol):
    error = failure("jump of fun in y", lambda t, y: -np.sign(y), (0, 2), alpha=alpha, atol=atol)
    assert error.t == pytest.approx(
        math.gamma(1 + alpha) ** (1 / alpha), abs=1e-6 + 100 * (atol or 0)
    )


@pytest.mark.parametrize("alpha", [0.5, 1])
@pytest.mark.slow
def test_noise(alpha):
    rng = np.random.default_rng(0)
    failure("nois", lambda t, y: 1e-3 * rng.normal() - y, alpha=alpha)


@pytest.mark.slow
def test_single_precision_meets_a_fitting_tolerance_and_refuses_a_tighter_one():
    def fun(t, y):
        return -y.astype(np.float32)

    assert relax(fun).y[0, -1] == pytest.approx(special.erfcx(1), rel=1e-6)
    failure("rtol and atol must be larger", fun, rtol=1e-11)


@pytest.mark.slow
def test_rounding_noise_near_an_equilibrium_is_no_failure():
    assert abs(relax(lambda t, y: 1 - np.exp(y), (0, 100), 1e-3, 1).y[0, -1]) < 1e-12


@pytest.mark.parametrize("when", [0, 0.5])
def test_values_that_are_not_finite(when):
    error = failure("no longer finite", lambda t, y: -y if t < when else np.nan, t_eval=[0, 0.2, 1])
    assert error.t == pytest.approx(when, abs=1e-12)
    assert len(error.solution.t) == 1 + (when > 0)


@pytest.mark.parametrize("jac", [[[-1, 0], [0, -1e16]], [[-1e16, 0], [0, -1e16]]])
def test_an_overstated_jacobian_is_refused(jac):
    error = failure("not smooth.*check it against fun", y0=[1, 1], jac=jac)
    assert error.t < 1e-6


def test_a_stiff_jacobian_is_not_trusted_after_the_stiffness_ends():
    y = relax(lambda t, y: -(1e14 if t < 0.55 else 1) * (y - 1) + (t >= 0.55), alpha=1).y
    assert y[0, -1] == pytest.approx(2 - np.exp(-0.45), rel=1e-6)


@pytest.mark.slow
def test_a_run_that_would_take_days_is_ended(monkeypatch):
    monkeypatch.setattr("paper_repro.solver.adaptive.accuracy.watchdog._PATIENCE", 2)
    failure("ten million steps", lambda t, y: np.cos(1e10 * t), y0=0)


def test_steps_that_the_user_asks_for_do_not_count_against_a_run(monkeypatch):
    monkeypatch.setattr("paper_repro.solver.adaptive.accuracy.watchdog._PATIENCE", 1)
    monkeypatch.setattr("paper_repro.solver.adaptive.accuracy.watchdog._WINDOW", 100)
    y = relax(breakpoints=np.linspace(0, 1e-9, 500)).y
    assert y[0, -1] == pytest.approx(special.erfcx(1), rel=1e-6)


def test_a_singularity_that_float64_cannot_approach_gives_a_warning():
    with pytest.warns(AccuracyWarning, match="t0 = 0") as caught:
        relax(lambda t, y: (t - 1) ** -0.8, (1, 2), 0, 0.9)
    assert caught[0].filename == __file__
