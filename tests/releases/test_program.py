"""A program that follows the released docs. It must keep working."""

import numpy as np
import pytest
from scipy import sparse, special

from paper_repro import (
    AccuracyWarning,
    BalancedTruncation,
    Compressed,
    FullHistory,
    GaussJacobi,
    Poles,
    ShortMemory,
    Solution,
    SolverError,
    approximation_error,
    differintegral,
    distance_ratio,
    fbdf_weights,
    forced_response,
    poles_needed,
    reference,
    solve_fde,
    solve_multiterm,
    tau_hat,
    tau_star,
)


def decay(t, y, rate):
    return -rate * y


def test_every_option_by_keyword(capsys):
    solution = solve_fde(
        fun=decay,
        t_span=(0, 1),
        y0=[1, 2],
        alpha=[0.5, 1],
        n_steps=400,
        order=3,
        history=Compressed(tol=1e-9),
        starting_terms=3,
        jac=lambda t, y, rate: -rate * sparse.eye(2),
        t_eval=[0.25, 1],
        jac_sparsity=None,
        args=(2,),
        scheme="bdf",
        progress=True,
    )
    assert list(solution.t) == [0.25, 1]
    assert solution.y[:, 1] == pytest.approx([special.erfcx(2), 2 * np.exp(-2)], abs=1e-5)
    assert min(solution.nfev, solution.njev, solution.nlu, solution.n_poles) > 0
    assert solution.starting_terms == 3
    assert capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ({}, 1e-6),
        ({"starting_terms": None, "jac": None, "t_eval": None}, 1e-6),
        ({"scheme": "adams", "jac_sparsity": [[1]]}, 1e-5),
        ({"history": FullHistory(), "jac": -1}, 1e-6),
        ({"history": GaussJacobi(k=12, tau=None), "order": 1, "starting_terms": 0}, 1e-3),
        ({"history": GaussJacobi(12, 0.1), "order": 1}, 1e-3),
        ({"history": ShortMemory(length=256)}, 1e-6),
    ],
)
def test_histories_and_schemes(options, error):
    solution = solve_fde(decay, (0, 1), 1, 0.5, n_steps=256, args=[1], **options)
    assert solution.y.shape == (1, 257)
    assert solution.y[0, -1] == pytest.approx(special.erfcx(1), abs=error)


def test_complex_state():
    solution = solve_fde(decay, (0, 1), 1j, 0.5, n_steps=256, args=(1j,))
    assert solution.y[0, -1] == pytest.approx(1j * special.wofz(-1), abs=1e-5)


def test_failure():
    with pytest.raises(SolverError) as caught:
        solve_fde(lambda t, y: y * y, (0, 2), 1, 1, n_steps=200)
    error = caught.value
    assert error.solution.t[-1] < error.t < 1


@pytest.mark.parametrize("history", [Compressed(), GaussJacobi()])
def test_methods(history):
    method = history.method(alpha=0.5, order=1, n_steps=20)
    assert method.weights(n=5) == pytest.approx(fbdf_weights(alpha=0.5, n=5, order=1), abs=1e-4)
    assert method.generating_function(zeta=-1) == pytest.approx(2**0.5, abs=1e-4)
    assert method.coefficients()[1][0] == 1


def test_taus():
    assert tau_hat(k=6, n_steps=256, order=1) == 0.09375
    assert tau_star(alpha=0.5, k=8, n_steps=500, order=1) == pytest.approx(0.0754, abs=1e-4)


def test_reference():
    from mpmath import mp

    value = reference.mittag_leffler(z=-1, alpha="0.5", beta=1, digits=30)
    weights = reference.fbdf_weights(alpha=0.5, n=2, order=1, digits=30)
    assert weights == [1, -0.5, -0.125]
    with mp.workdps(40):
        assert abs(3 * value - 3 * mp.e * mp.erfc(1)) < 1e-29


def test_every_adaptive_option_by_keyword(capsys):
    def half(t, y, rate):
        return y[0] - 0.5

    half.terminal, half.direction = True, -1
    solution = solve_fde(
        fun=lambda t, y, rate: -rate * y,
        t_span=(0, 1),
        y0=[1, 2],
        alpha=0.5,
        rtol=1e-8,
        atol=[1e-11, 1e-11],
        max_step=0.2,
        breakpoints=[0.25],
        dense_output=True,
        events=[half],
        jac_sparsity=sparse.eye(2),
        t_eval=[0.25, 0.5, 1],
        args=(1,),
        progress=True,
    )
    assert isinstance(solution, Solution)
    assert list(solution.t) == [0.25, 0.5]
    assert solution.y[0] == pytest.approx(special.erfcx(solution.t**0.5), rel=1e-8)
    assert solution.t_events[0] == pytest.approx([0.5914836943], rel=1e-7)
    assert solution.y_events[0] == pytest.approx(np.array([[0.5, 1]]))
    sol = solution.sol
    assert (sol.t_min, sol.t_max) == (0, solution.t_events[0][0])
    assert sol([0.04])[:, 0] == pytest.approx(special.erfcx(0.2) * np.array([1, 2]), rel=1e-8)
    assert min(solution.nfev, solution.njev, solution.nlu, solution.n_poles) > 0
    assert solution.starting_terms == 0
    assert capsys.readouterr().err


@pytest.mark.parametrize("past", [None, 1, lambda t: 1])
def test_delays(past):
    def fun(t, y, lagged):
        return -lagged[0]

    solution = solve_fde(fun, (0, 2.5), 1, 0.8, delays=[1], past=past)
    assert solution.y[0, -1] == pytest.approx(0.0399350662, rel=1e-6)


@pytest.mark.parametrize("options", [{}, {"n_steps": 2000, "order": 3}])
def test_a_higher_order_and_a_field(options):
    field = np.ones((2, 3))
    solution = solve_fde(
        lambda t, y: -y, (0, 3), field, 1.5, initial_derivatives=[field], **options
    )
    assert solution.y[..., -1] == pytest.approx(0.2754304932 * field, rel=1e-6)


@pytest.mark.parametrize("given", [{}, {"jac": [-0.5, -0.5]}, {"jac_sparsity": [1, 1]}])
def test_several_terms(given):
    solution = solve_multiterm(
        fun=lambda t, y, drag: 8 * (t <= 1) - (drag + y) / 2,
        t_span=(0, 5),
        y0=0,
        orders=[0, 1.5, 2],
        initial_derivatives=[0],
        breakpoints=[1],
        **given,
    )
    assert solution.y[0, -1] == pytest.approx(2.943935664, rel=1e-6)


def test_failure_and_warning():
    with pytest.raises(SolverError) as caught:
        solve_fde(lambda t, y: y * y, (0, 2), 1, 1)
    assert caught.value.solution.t[-1] <= caught.value.t == pytest.approx(1)
    with pytest.warns(AccuracyWarning):
        solve_fde(lambda t, y: (t - 1) ** -0.8, (1, 2), 0, 0.9)


def test_derivatives_and_negative_orders():
    options = {"derivatives": [-1, 0.5], "t_eval": [1], "dense_output": True}
    solution = solve_multiterm(lambda t, integral: 1 - integral, (0, 1), 0, [-1, 1], **options)
    assert solution.y[0] == pytest.approx([np.sin(1)])
    assert solution.sol(0.5) == pytest.approx([np.sin(0.5)])
    assert solution.derivatives[0][0] == pytest.approx([1 - np.cos(1)])
    assert len(solution.derivatives) == 2


def test_a_reset():
    def dose(t, y, size):
        return t - 1

    dose.reset = lambda t, y, size: y + size
    solution = solve_fde(lambda t, y, size: -y, (0, 2), 1, 0.5, events=dose, args=(3,))
    assert solution.y[0, -1] == pytest.approx(special.erfcx(2**0.5) + 3 * special.erfcx(1))


def test_differintegral_by_keyword():
    t = np.linspace(0, 1, 5)
    options = {"alpha": 0.5, "degree": 3, "kind": "riemann-liouville", "axis": 0}
    result = differintegral(y=t[:, None] ** 2, t=t, **options)
    assert result[:, 0] == pytest.approx(2 * t**1.5 / special.gamma(2.5))


def test_a_singular_mass_matrix():
    mass = sparse.csr_array([[2.0, 0], [0, 0]])
    solution = solve_fde(lambda t, y: [-2 * y[1], y[0] - y[1]], (0, 1), [1, 1], 0.5, mass=mass)
    assert solution.y[:, -1] == pytest.approx([special.erfcx(1)] * 2)


def test_a_mass_in_an_equation_with_several_terms():
    options = {"mass": [[4.0]], "initial_derivatives": [0], "t_eval": [2]}
    solution = solve_multiterm(lambda t, y: -y, (0, 2), 1, [0, 2], **options)
    assert solution.y[0] == pytest.approx([np.cos(1)])


def test_forced_response_by_keyword():
    t = np.array([0, 0.1, 0.35, 1])
    system = {"numerator": [(1, 0)], "denominator": [(1, 0), (1, 0.5)]}
    y = forced_response(**system, t=t, u=np.ones(4), degree=0, rtol=1e-8)
    assert y == pytest.approx(1 - special.erfcx(np.sqrt(t)))


def test_other_poles():
    method = BalancedTruncation(k=12).method(alpha=0.5, order=1, n_steps=1000)
    for history in (
        BalancedTruncation(12),
        Poles(gamma=method.gamma, eta=method.eta, constant=0.0),
    ):
        error = approximation_error(history=history, alpha=0.5, n_steps=1000, order=1)
        assert error == pytest.approx(1.382e-5, rel=1e-3)
        y = solve_fde(lambda t, y: -y, (0, 1), 1, 0.5, n_steps=1000, order=1, history=history).y
        assert y[0, -1] == pytest.approx(special.erfcx(1), abs=1e-4)


def test_dates_and_a_repeated_time():
    t = np.datetime64("2024-01-01T00:00:00") + np.array([0, 1, 1, 2], "m8[s]")
    y = forced_response([(1, 0)], [(1, 0), (1, 0.5)], t, [0, 0, 1, 1])
    assert y == pytest.approx([0, 0, 0, 1 - special.erfcx(1)])


def test_how_many_poles():
    ratio = distance_ratio(history=GaussJacobi(6), alpha=0.5, n_steps=250, order=1)
    assert ratio == pytest.approx(0.864, rel=0.01)
    assert poles_needed(alpha=0.5, n_steps=10_000) == 19
    assert poles_needed(0.5, 10_000, ratio=0.1, rule=BalancedTruncation) == 14


def test_rules_in_units_of_time():
    x, method = 100 * np.exp(np.arange(-90, 7) / 2), GaussJacobi(20, 80).method(0.5)
    for poles in (
        Poles.from_exponentials(weights=np.sqrt(x) / (2 * np.pi), rates=x, alpha=0.5, step=0.01),
        Poles.from_laplace(gamma=method.gamma, eta=method.eta, alpha=0.5, step=0.01, constant=0.0),
    ):
        y = solve_fde(lambda t, y: -y, (0, 1), 1, 0.5, n_steps=100, order=1, history=poles).y
        assert y[0, -1] == pytest.approx(0.4283115, abs=1e-6)
