import pytest
from mpmath import mp

from paper_repro import reference
from paper_repro.reference import rational


def test_first_order_weights_are_binomial():
    weights = reference.fbdf_weights("0.3", 200, digits=70)
    with mp.workdps(90):
        exact = [(-1) ** j * mp.binomial(mp.mpf("0.3"), j) for j in range(201)]
        assert max(abs(w / e - 1) for w, e in zip(weights, exact, strict=True)) < 1e-70


@pytest.mark.parametrize("order", range(1, 7))
def test_series_sums_to_the_generating_function(order):
    weights = reference.fbdf_weights(0.7, 120, order)
    with mp.workdps(70):
        zeta = mp.mpf(1) / 4
        exact = mp.fsum((1 - zeta) ** i / i for i in range(1, order + 1)) ** 0.7
        assert abs(mp.fdot(weights, [zeta**j for j in range(121)]) - exact) < 1e-50


@pytest.mark.parametrize("alpha", [0.125, 0.5, 0.875])
def test_rule_integrates_polynomials_exactly(alpha):
    with mp.workdps(50):
        nodes, weights = rational.jacobi_rule(alpha, 5)
        for degree in range(10):
            exact = 2**degree * mp.beta(alpha, degree + 1 - alpha)
            assert abs(mp.fdot(weights, [(1 + t) ** degree for t in nodes]) / exact - 1) < 1e-45


@pytest.mark.parametrize(("k", "tau"), [(3, 1e-4), (24, 0.01), (24, 0.9)])
def test_chosen_precision_is_enough(k, tau):
    errors = rational.weight_errors(0.5, k, tau, 200)
    with mp.workdps(400):
        omega = reference.fbdf_weights(0.5, 200, digits=400)
        weights = rational.rational_weights(0.5, k, tau, 200)
        assert all(
            abs(e / (w - r) - 1) < 1e-17 for e, w, r in zip(errors, omega, weights, strict=True)
        )
