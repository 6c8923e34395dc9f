import numpy as np
import pytest
from mpmath import mp

from paper_repro import reference
from paper_repro.solver.uniform.scheme import PowerDefect, Scheme


def defect_by_definition(scheme, sigma, n):
    with mp.workdps(40):
        alpha, sigma = mp.mpf(scheme.alpha), mp.mpf(sigma)
        omega = reference.fbdf_weights(alpha, n, scheme.bdf_order, digits=40)
        now, before = (mp.mpf(j) ** (sigma - alpha) if j else 0 for j in (n, n - 1))
        mean = (1 - mp.mpf(scheme.lag)) * now + scheme.lag * before
        derivative = mp.gamma(sigma + 1) / mp.gamma(sigma + 1 - alpha) * mean
        return float(derivative - mp.fdot(omega, [mp.mpf(n - j) ** sigma for j in range(n + 1)]))


@pytest.mark.parametrize(
    "scheme", [*(Scheme(0.3, p) for p in range(1, 7)), Scheme(0.8, 1, 0.4), Scheme(1.0, 2)]
)
@pytest.mark.slow
def test_direct_sum_and_expansion_agree_with_mpmath(scheme):
    exponents = np.array([scheme.alpha, 1.3])
    defect = PowerDefect(scheme, exponents)(1, 1000)
    for n in (1, 2, 64, 65, 256, 257, 1000):
        exact = [defect_by_definition(scheme, sigma, n) for sigma in exponents]
        # The direct sum rounds terms of size n^(sigma - alpha).
        np.testing.assert_allclose(defect[n - 1], exact, atol=1e-11 if n < 1000 else 1e-17)
