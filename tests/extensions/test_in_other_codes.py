"""The derivative objects in codes that have a mesh and a time loop of their own."""

from math import gamma

import numpy as np
import pytest
import skfem
from skfem.models.poisson import laplace, mass

from paper_repro import FBDFDerivative, L1Derivative, solve_multiterm
from paper_repro.problems.small import relaxation_solution


def error_with_moving_boundary(derivative, times):
    """Solve D^0.6 u = Laplace(u) + f, whose solution is (1 + t^0.6 + t^2) (x^2 + y)."""
    basis = skfem.Basis(skfem.MeshTri().refined(2), skfem.ElementTriP2())
    m, k, (x, y) = mass.assemble(basis), laplace.assemble(basis), basis.doflocs
    shape, derivative = x**2 + y, derivative(x**2 + y)
    for t, h in zip(times[1:], np.diff(times), strict=True):
        step, size = (h,) if isinstance(derivative, L1Derivative) else (), 1 + t**0.6 + t**2
        f = (gamma(1.6) + 2 * t**1.4 / gamma(2.4)) * shape - 2 * size
        weight, offset = derivative.terms(*step)
        system = skfem.condense(weight * m + k, m @ (f + offset), size * shape, D=basis.get_dofs())
        derivative.advance(u := skfem.solve(*system), *step)
    return np.abs(u - size * shape).max()


@pytest.mark.parametrize(
    ("make", "grading", "order"),
    [
        (lambda u, t: FBDFDerivative(0.6, u, t[1], len(t) - 1), 1, 1),
        (lambda u, t: FBDFDerivative(0.6, u, t[1], len(t) - 1, 2), 1, 1.6),
        (lambda u, t: L1Derivative(0.6, u, t[1], 1), 2.4, 1.4),
    ],
)
@pytest.mark.slow
def test_finite_elements_with_boundary_values_that_move(make, grading, order):
    coarse, fine = (
        error_with_moving_boundary(lambda u, t=t: make(u, t), t)
        for t in (np.linspace(0, 1, n + 1) ** grading for n in (400, 800))
    )
    assert np.log2(coarse / fine) == pytest.approx(order, abs=0.15)


@pytest.mark.parametrize("order", [1, 2, 0], ids=["order 1", "order 2", "L1"])
@pytest.mark.slow
def test_a_viscoelastic_pulse_by_leapfrog(order):
    # u_tt = (u + 0.002 D^0.5 u)_xx on a string with fixed ends
    x, h, n = np.linspace(0, 1, 101)[1:-1], 1 / 1000, 1000
    second = (np.eye(99, k=1) - 2 * np.eye(99) + np.eye(99, k=-1)) * 100**2
    u = u0 = np.exp(-(((x - 0.3) / 0.05) ** 2))
    step, velocity = () if order else (h,), h / 2 * second @ u
    derivative = (
        FBDFDerivative(0.5, u, h, n, order, None, False) if order else L1Derivative(0.5, u, h, 1)
    )
    for _ in range(n):
        u = u + h * velocity
        weight, offset = derivative.terms(*step)
        derivative.advance(u, *step)
        velocity += h * second @ (u + 0.002 * (weight * u - offset))
    options = {"initial_derivatives": [0 * u0], "jac": [second, 0.002 * second], "t_eval": [1]}
    exact = solve_multiterm(
        lambda t, u, d: second @ (u + 0.002 * d), (0, 1), u0, [0, 0.5, 2], **options
    ).y[:, 0]
    assert np.abs(u - exact).max() < 0.005 * np.abs(exact).max()


def test_adaptive_steps_with_rejections():
    derivative, t, y, h, rejected = L1Derivative(0.5, 1, 1e-14, 100), 0, 1, 1, 0
    while t < 100:
        weight, offset = derivative.terms(h := min(h, 100 - t))
        if abs((new := offset / (weight + 1)) - y) > 1e-3 * y:
            h, rejected = h / 2, rejected + 1
            continue
        derivative.advance(y := new, h)
        t, h = t + h, 1.2 * h
    assert rejected > 100
    assert y == pytest.approx(relaxation_solution(0.5, np.array(100.0)), rel=1e-4)
