"""The mass matrices of fine meshes and of real circuits: right, or with an honest warning."""

import math
import re
import warnings
from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse, special

from paper_repro import AccuracyWarning, SolverError, solve_fde
from paper_repro.problems.elements import line
from tests.solver.forms.random_masses import DENSE, MOST_CALLS, UNEQUAL, cantilever, outcome, ritz
from tests.solver.forms.waves import struck_wave

CHECKS = 1000  # the calls of fun that look for pulses
STEPS = [{}, {"n_steps": 300, "order": 3}]


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.slow
def test_sweep(seed):
    verdict, about = outcome(seed)
    assert verdict in ("right", "warned"), about


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize("kinds", [DENSE, UNEQUAL])
@pytest.mark.slow
def test_sweep_of_dense_matrices(seed, kinds):
    verdict, about = outcome(seed, kinds)
    assert verdict in ("right", "warned"), about


@pytest.mark.parametrize("steps", [{}, {"n_steps": 1000}])
@pytest.mark.parametrize("has_jac", [True, False])
@pytest.mark.parametrize("n", [6, 7, 8, 9])
@pytest.mark.filterwarnings("ignore::paper_repro.AccuracyWarning")  # of the single coefficients
def test_a_polynomial_basis(n, has_jac, steps):
    mass, stiffness, load = ritz(n)
    options = {"mass": mass, "jac": -stiffness if has_jac else None, "t_eval": [1], **steps}
    solution = solve_fde(lambda t, y: load - stiffness @ y, (0, 1), 0 * load, 0.6, **options)
    assert solution.y.sum() == pytest.approx(0.40059727, abs=3e-8)
    assert steps or solution.nfev < 3000


def test_a_beam_with_finite_differences():
    stiffness, load, _ = cantilever(300, 1 / 300)
    options = {"mass": stiffness, "jac_sparsity": stiffness, "n_steps": 200}
    solution = solve_fde(lambda t, u: load - stiffness @ u, (0, 1), 0 * load, 0.6, **options)
    assert solution.y[-2, -1] == pytest.approx(0.195558, abs=1e-6)


@pytest.mark.parametrize("steps", [{}, {"n_steps": 1000}])
def test_differences_that_are_too_coarse_ask_for_jac(steps):
    mass, stiffness, load = ritz(11)
    with pytest.raises(SolverError, match="Give jac") as caught:
        solve_fde(lambda t, y: load - stiffness @ y, (0, 1), 0 * load, 0.6, mass=mass, **steps)
    assert caught.value.solution.nfev < MOST_CALLS


@pytest.mark.parametrize(
    ("g", "start", "end"),
    [
        (lambda y: 1e-3 * (1 - 30 * y / (1e-3 + y)), 1e-3, 5.43003e-5),
        (lambda y: 1e-3 * math.sqrt(y) - 0.1 * y, 5e-5, 5.22763e-5),
    ],
)
def test_differences_stay_in_the_domain_of_a_small_component(g, start, end):
    mass = np.array([[1, 1], [1, 1 + 1e-5]])
    solution = solve_fde(lambda t, y: mass @ [-y[0], g(y[1])], (0, 1), [1, start], 0.5, mass=mass)
    assert solution.y[0, -1] == pytest.approx(0.4275836)
    assert solution.y[1, -1] == pytest.approx(end, abs=1e-9)
    assert solution.nfev - CHECKS < 2000


@pytest.mark.parametrize("root", [math.sqrt, np.sqrt])
def test_a_longer_shift_that_leaves_the_domain_costs_nothing(root):
    def g(t, y):  # the small component stays just below 1e-4
        gap = 1 - y[1] / 1e-4
        return [-y[0], 1e-5 * (gap - 0.01 * root(gap))]

    mass, problem = np.array([[1, 1], [1, 1.0002]]), ((0, 1), [1, 1e-4 * (1 - 7e-5)], 0.5)
    y = solve_fde(lambda t, y: mass @ g(t, y), *problem, mass=mass).y[:, -1]
    assert y == pytest.approx(solve_fde(g, *problem).y[:, -1], rel=1e-7)


@pytest.mark.parametrize("seed", range(10))
def test_superlu_is_never_given_a_structurally_singular_matrix(seed, monkeypatch):
    rng, size, splu = np.random.default_rng(seed), 100, sparse.linalg.splu

    def checked(matrix, *args, **options):
        assert sparse.csgraph.structural_rank(sparse.csr_array(matrix.toarray())) == matrix.shape[0]
        return splu(matrix, *args, **options)

    monkeypatch.setattr(sparse.linalg, "splu", checked)
    mass = np.eye(size) + rng.uniform(0, 0.2, (size, size)) * (rng.random((size, size)) < 0.02)
    mass[:2], mass[5, 1] = np.outer([1, 2], np.eye(size)[0]), 0.1
    options = {"jac": -sparse.eye_array(size), "n_steps": 20, "order": 1}
    y, dense = (
        solve_fde(lambda t, y: 1 - y, (0, 1), np.zeros(size), 0.5, mass=m, **options).y
        for m in (sparse.csr_array(mass), mass)
    )
    assert 1 - y[1] == pytest.approx(2 * (1 - y[0]))
    assert y == pytest.approx(dense)


def creep(n, dense=False, **options):
    stiffness, load, _ = cantilever(n, 1 / n)
    matrix = stiffness.toarray() if dense else stiffness
    options |= {"mass": matrix, "jac": -matrix, "t_eval": [0, 1]}
    return solve_fde(lambda t, u: load - stiffness @ u, (0, 1), 0 * load, 0.5, **options)


@pytest.mark.parametrize(("n", "allowed"), [(400, 2e-6), (600, 1e-5), (1500, 2e-4), (3000, 1e-2)])
@pytest.mark.slow
def test_a_creeping_beam_is_solved_with_an_honest_warning(n, allowed):
    with pytest.warns(AccuracyWarning, match="ill-conditioned") as caught:
        solution = creep(n)
    stated = float(re.search(r"about (\S+) of", str(caught[0].message))[1])
    assert not solution.y[:, 0].any()
    assert abs(3 * solution.y[-2, 1] / (1 - special.erfcx(1)) - 1) < min(stated, allowed)
    # From about 1500 elements, rounding decides how short a first step Newton's method can solve.
    # So the calls vary with the processor, from a few hundred to over 10,000.
    assert solution.nfev < (5000 if n < 1500 else MOST_CALLS)


@pytest.mark.parametrize("options", [{"rtol": 1e-3}, STEPS[1], {"rtol": 1e-3, "dense": True}])
@pytest.mark.slow
def test_the_beam_is_regular_for_every_stepper_and_storage(options):
    assert creep(600, **options).y[-2] == pytest.approx([0, 0.19080547], rel=1e-4)


@pytest.mark.slow
def test_a_beam_beyond_float64_is_refused_as_such():
    with pytest.raises(ValueError, match="too ill-conditioned for float64"):
        creep(6000)


def two_nodes(mass, **options):
    conductance = np.array([[2e-3, -1e-3], [-1e-3, 2e-3]])
    options |= {"mass": mass, "t_eval": [0, 1e-3]}
    return solve_fde(lambda t, y: [5e-3, 0] - conductance @ y, (0, 1e-3), [0, 0], 1, **options)


@pytest.mark.parametrize("steps", STEPS)
@pytest.mark.parametrize("stray", [1e-12, 1e-18])
def test_a_stray_capacitance_makes_a_circuit_regular(stray, steps):
    solution = two_nodes([[1e-4 + stray, -1e-4], [-1e-4, 1e-4]], **steps)
    assert pytest.approx(np.array([[0, 0], [2.5124067, 2.48759328]]), rel=1e-6) == solution.y.T
    assert steps or solution.nfev - CHECKS < (500 if stray == 1e-12 else 1000)


@pytest.mark.parametrize("noise", [0, 1e-20, -1e-20, -3e-18])
def test_a_singular_matrix_survives_its_rounding(noise):
    y = two_nodes([[1e-4 + noise, -1e-4], [-1e-4, 1e-4]]).y
    assert pytest.approx(np.array([[2.5, 2.5], [2.5124067, 2.48759328]]), rel=1e-6) == y.T


@pytest.mark.parametrize("steps", STEPS)
@pytest.mark.parametrize("copies", [200, 201])
@pytest.mark.parametrize("is_connected", [False, True])
@pytest.mark.slow
def test_floating_capacitors_at_any_size_and_in_any_numbering(copies, is_connected, steps):
    a, b, size = 1e-6, 1e-9, 3 * copies
    mass = sparse.kron(sparse.eye_array(copies), [[a, 0, -a], [0, b, -b], [-a, -b, a + b]], "csr")
    mix = sparse.eye_array(size) + is_connected * sparse.eye_array(size, k=3) / 2
    mix = mix.tocsr()[np.random.default_rng(copies).permutation(size)]
    source, options = (
        np.tile([1.0, 0, 0], copies),
        {"mass": mix @ mass, "jac": -mix / 1000, **steps},
    )
    y = solve_fde(lambda t, y: mix @ (source - y) / 1000, (0, 1e-3), 0 * source, 1, **options).y
    expected = np.tile([0.6968485, -1.516895e-4, 0.3033032], copies)
    assert y[:, -1] == pytest.approx(expected, abs=1e-3 if steps else 1e-6)


def test_a_remainder_that_would_matter_is_not_dropped_in_silence():
    mass = np.array([[0.1, 0.3], [0.7, 2.1]]) * 1e14
    with pytest.warns(AccuracyWarning, match="solved as singular"):
        solve_fde(lambda t, y: 1 - y, (0, 1), [0, 0], 1, mass=mass, n_steps=3)


def wave(side, dimension):
    problem = struck_wave(side, dimension=dimension)
    if side == 20:  # its load is 100 M w, which leaves the nodes outside it exactly at rest
        mass, stiffness, x = line(20)
        load = 100 * mass @ (np.abs(x - 0.5) < 0.1)
        problem = replace(
            problem, fun=lambda t, u, d: load * (t < 0.01) - stiffness @ (u + 0.05 * d)
        )
    return problem.solve(t_eval=np.linspace(0, 1, 11))


@pytest.mark.parametrize(
    ("side", "dimension", "node", "value", "calls_by_hand"),
    [
        (20, 1, 9, -0.023977602, 1058),
        (99, 1, 49, -0.024396633, 5465),
        (12, 2, 66, -0.040309229, 3019),
    ],
)
@pytest.mark.slow
def test_a_struck_wave(side, dimension, node, value, calls_by_hand):
    solution = wave(side, dimension)
    assert solution.y[node, -1] == pytest.approx(value, abs=2e-9)
    assert solution.nfev < 2 * calls_by_hand


@pytest.mark.parametrize("atol", [1e-9, 1e-12])
@pytest.mark.slow
def test_a_struck_wave_with_its_own_atol(atol):
    with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
        solution = struck_wave(40, dimension=1).solve(atol=atol, t_eval=[1])
    by_hand = struck_wave(40, dimension=1, inverted=True).solve(atol=atol, t_eval=[1])
    assert solution.y == pytest.approx(by_hand.y, abs=1e-7)
    assert solution.nfev < 2 * by_hand.nfev


@pytest.mark.slow
def test_the_first_steps_of_a_wave_keep_their_factors_sparse(monkeypatch):
    from scipy.sparse import linalg

    fill, splu = [], linalg.splu

    def watched(matrix, *args, **options):
        factors = splu(matrix, *args, **options)
        fill.append(factors.nnz / matrix.nnz)
        return factors

    monkeypatch.setattr(linalg, "splu", watched)
    struck_wave(30).solve(100, t_eval=[1])
    assert 1 < max(fill) < 10


@pytest.mark.parametrize("reset", [lambda t, y: [0, y[1]], lambda t, y: [0, 0]])
def test_an_event_on_an_algebraic_unknown_fires_after_every_reset(reset):
    def half(t, y):
        return y[1] - 0.5

    half.reset = reset
    options = {"mass": np.diag([1, 0]), "events": half}
    solution = solve_fde(lambda t, y: [y[1], 1 - y[0] - y[1]], (0, 3), [0, 0], 1, **options)
    assert solution.t_events[0] == pytest.approx(np.log(2) * np.arange(1, 5), rel=1e-6)
    assert solution.y[:, -1] == pytest.approx([0.203407, 0.796593], abs=1e-6)


@pytest.mark.parametrize(
    ("fun", "mass", "has_jump"),
    [
        (lambda t, y: -np.sign(y), np.array([[2, 1], [1, 2]]), True),
        (lambda t, y: [y[1], 1 - t - y[1] ** 2], np.diag([1, 0]), False),
        (lambda t, y: -y.astype(np.float32), None, False),
    ],
)
@pytest.mark.slow
def test_a_jump_is_blamed_only_where_there_is_one(fun, mass, has_jump):
    with pytest.raises(SolverError) as caught:
        solve_fde(fun, (0, 9), [1, 1], 0.8, mass=mass, rtol=1e-6 if has_jump else 1e-11)
    assert ("sign(y)" in str(caught.value)) == has_jump
