"""Derivatives and integrals of samples, against the direct sum in mpmath."""

import math

import mpmath
import numpy as np
import pytest
from scipy import interpolate, special

from paper_repro import differintegral


def direct_sum(y, t, alpha, degree, at):
    """Each jump of a derivative of the interpolant at a knot adds one power of the lag."""
    whole = max(math.ceil(alpha), 0)
    if degree == 3:
        coefficients = interpolate.CubicSpline(t, y).c[::-1]
    else:
        coefficients = np.array([y[:-1], np.diff(y) / np.diff(t)])
    with mpmath.workdps(90):
        a, total = mpmath.mpf(alpha), 0
        for n in range(at):
            c, h = list(map(mpmath.mpf, coefficients[:, n])), mpmath.mpf(t[n + 1]) - t[n]
            far = mpmath.mpf(t[at]) - t[n]
            for k in range(whole, degree + 1):
                at_end = sum(mpmath.ff(j, k) * c[j] * h ** (j - k) for j in range(k, degree + 1))
                near = (far - h) ** (k - a) if n + 1 < at else 0
                term = math.factorial(k) * c[k] * far ** (k - a) - at_end * near
                total += term * mpmath.rgamma(k + 1 - a)
        return float(total)


GRIDS = {
    "even": np.linspace(0, 3, 120),
    "random": np.sort(np.random.default_rng(0).uniform(5, 9, 120)),
    "ten decades": np.geomspace(1e-5, 1e5, 120),
    "clock": 1.7e9 + 0.1 * np.arange(120),
}
ORDERS = [-2, -1.7, -1, -0.5, -1e-9, 1e-9, 0.3, 1 - 1e-9]


@pytest.mark.parametrize("grid", GRIDS)
@pytest.mark.parametrize(
    ("degree", "alpha"), [(1, a) for a in ORDERS] + [(3, a) for a in (-1.5, -0.2, 0.6, 1, 1.4, 2)]
)
@pytest.mark.slow
def test_noisy_samples(degree, alpha, grid, monkeypatch):
    monkeypatch.setattr("paper_repro.solver.piecewise._BLOCK", 2000)
    t, y = GRIDS[grid], 1 + np.random.default_rng(1).normal(size=120)
    found = differintegral(y, t, alpha, degree=degree)
    for at in (1, 7, 60, 119):
        error = abs(found[at] - direct_sum(y, t, alpha, degree, at))
        assert error < 1e-10 * np.abs(found[max(at - 5, 0) : at + 1]).max()


def test_three_samples():
    y, t = [1, 3, 2], [0, 1, 3]
    other = differintegral(y, t, 0.5, kind="riemann-liouville")
    found = differintegral(y, t, 0.5)[-1], other[-1], differintegral(y, t, -0.5)[-1]
    assert found == pytest.approx((-0.08060271, 0.24513230, 4.45281983), abs=1e-8)
    assert other[0] == np.inf
    assert differintegral(y, t, 1).tolist() == [2, 2, -0.5]
    assert differintegral(y, t, 0).tolist() == y


@pytest.mark.parametrize("alpha", [-1.5, 0.5, 1, 1.5])
def test_riemann_liouville_of_a_complex_cubic_along_a_middle_axis(alpha):
    t, k = np.linspace(2, 4, 9), np.arange(4)
    c = np.random.default_rng(0).normal(size=(2, 3, 4, 2)) @ [1, 1j]
    y = np.einsum("ijk,tk->itj", c, (t[:, None] - 2) ** k)
    found = differintegral(y, t, alpha, degree=3, kind="riemann-liouville", axis=1)
    powers = special.factorial(k) * special.rgamma(k + 1 - alpha) * (t[1:, None] - 2) ** (k - alpha)
    assert found[:, 1:] == pytest.approx(np.einsum("ijk,tk->itj", c, powers), rel=1e-11)
    assert not np.isnan(found).any()


@pytest.mark.parametrize("alpha", [-0.5, 0.5])
@pytest.mark.slow
def test_a_long_noisy_record(alpha):
    t, y = np.arange(300_000.0), 1 + np.random.default_rng(0).normal(size=300_000)
    lags = t[-1] - t[1:]  # of the end of each piece
    with np.errstate(divide="ignore", invalid="ignore"):
        weights = np.nan_to_num(
            lags ** (1 - alpha) * np.expm1((1 - alpha) * np.log1p(1 / lags)), nan=1
        )
    exact = math.fsum(weights * np.diff(y)) / math.gamma(2 - alpha)
    exact += y[0] * t[-1] ** -alpha / math.gamma(1 - alpha) * (alpha < 0)
    assert differintegral(y, t, alpha)[-1] == pytest.approx(exact, rel=1e-10)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"t": [0, 2, 1]}, "1.0 follows 2.0 at sample 2"),
        ({"t": [0, 1, 1]}, "1.0 is repeated"),
        ({"t": [0, np.nan, 1]}, "t must be finite; got nan at sample 1"),
        ({"y": [[1, 2, 3], [1, 2, np.nan]]}, "y must be finite; got nan at sample 2"),
        ({"y": np.ma.masked_equal([1, 2, 3], 2)}, "masked"),
        ({"t": [0, 1]}, "one time for each of the 3 samples"),
        ({"t": 0.1}, "one time for each"),
        ({"y": [1], "t": [0]}, "at least 2 samples"),
        ({"alpha": 1.5}, "Give degree=3"),
        ({"alpha": -2.5}, "alpha must be from -2"),
        ({"degree": 2}, "degree must be 1 or 3"),
        ({"kind": "RL"}, "kind must be"),
        ({"axis": 1}, "axis 1 is out of bounds"),
    ],
)
def test_error_names_the_cause(change, words):
    with pytest.raises(ValueError, match=words):
        differintegral(**{"y": [1, 3, 2], "t": [0, 1, 3], "alpha": 0.5} | change)


@pytest.mark.parametrize(("value", "slope"), [(1, 1), (1, -1), (-1, 1), (0, 1), (0, -1)])
def test_the_infinity_at_the_first_time_has_the_sign_of_the_strongest_power(value, slope):
    t = np.linspace(0, 1e-6, 9)
    found = differintegral(value + slope * t, t, 1.5, degree=3, kind="riemann-liouville")
    assert found[0] == np.copysign(np.inf, -value or slope)  # Gamma(-1/2) is negative
    assert np.sign(found[1]) == np.sign(found[0])
