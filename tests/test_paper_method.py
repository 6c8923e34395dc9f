"""docs/paper_method.py stands alone, and agrees with the package."""

import re
import runpy
import subprocess
import sys
from itertools import product

import numpy as np
import pytest
from mpmath import mp
from scipy import special

from paper_repro import GaussJacobi, solve_fde, tau_hat
from paper_repro.experiments.recursion import rounding_error, rounding_estimate
from paper_repro.extensions.fbdf_derivative import rule_of_thumb
from paper_repro.pipeline.jobs import ledger
from paper_repro.pipeline.layout import BASELINE
from paper_repro.problems.problem import Problem
from paper_repro.reference import rational
from tests.extensions.loops import by_fbdf
from tests.project import ROOT

PATH = ROOT / "docs" / "paper_method.py"
SCRIPT = runpy.run_path(str(PATH))


def by_poles(alpha, k, tau, n=250):
    options = {"n_steps": n, "order": 1, "history": GaussJacobi(k, tau)}
    return solve_fde(lambda t, y: -y, (0, 1), 1, alpha, **options).y[0]


@pytest.mark.parametrize("alpha", [0.3, 0.5, 0.7])
@pytest.mark.parametrize(("k", "tau"), [(1, 0.5), (6, 24 / 250), (6, 1)])
def test_it_agrees_with_the_package(alpha, k, tau):
    printed = SCRIPT["solve"](*SCRIPT["coefficients"](alpha, k, tau), alpha, 250)
    assert printed == pytest.approx(by_poles(alpha, k, tau), abs=1e-6)


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize(("alpha", "n"), [(0.1, 50), (0.9, 2000)])
def test_its_safe_form_is_the_derivative_object(alpha, n, order):
    rates, y0 = np.array([1, 1e4]), np.array([1.0, 2])
    found = SCRIPT["safe_form"](alpha, y0, 3 / n, n, lambda t, w, b: (b + t) / (w + rates), order)
    problem = Problem(lambda t, y: t - rates * y, -np.diag(rates), y0, alpha, 3)
    ours = by_fbdf(problem, n, order, GaussJacobi(order * rule_of_thumb(n)))
    assert np.array([y0, *found]) == pytest.approx(ours, abs=1e-9)


def test_rounding_parts_the_two_forms_at_twelve_poles():
    ours = by_poles(0.5, 12, 48 / 250)
    printed = SCRIPT["solve"](*SCRIPT["coefficients"](0.5, 12, 48 / 250), 0.5, 250)
    assert abs(printed - ours).max() > abs(ours[-1] - special.erfcx(1)) / 10


def test_it_prints_the_errors_of_the_ledger():
    assert set(re.findall(r"^(?:from|import) (\w+)", PATH.read_text(), re.M)) == {"numpy", "scipy"}
    output = subprocess.check_output([sys.executable, "-W", "error", PATH], text=True)
    printed = re.findall(r"^  .*: (.*)", output, re.M)
    (entry,) = (e for e in ledger.read(BASELINE / "claims.json") if e["verdict"] == "fails")
    known = [np.ravel(value)[0] for value in list(entry["evidence"].values())[1:-1]]
    assert len(printed) == 5
    for text in printed:
        assert any(float(text) == pytest.approx(value, rel=0.005) for value in known)


@pytest.mark.parametrize("alpha", [0.1, 0.5, 0.9])
@pytest.mark.slow
def test_the_estimate_bounds_the_rounding_of_two_programs(alpha):
    ratios = []
    for k, n, scale in product((2, 4, 6, 8, 12, 16), (30, 250, 2000), (0.5, 1, 4)):
        case = alpha, k, min(1, scale * 4 * k / n)
        estimate = rounding_estimate(*case, n)
        assert SCRIPT["rounding"](*case, n) == pytest.approx(estimate, rel=1e-6)
        if 1e-11 < estimate < 1:
            printed = SCRIPT["solve"](*SCRIPT["coefficients"](*case), alpha, n)
            errors = rounding_error(*case, n), abs(printed - by_poles(*case, n)).max()
            ratios += [error / estimate for error in errors]
    assert len(ratios) > 30
    assert max(ratios) < 1
    assert np.median(ratios) > 1e-3


@pytest.mark.parametrize(
    ("k", "n", "is_sound"), [(6, 250, True), (16, 100, False), (6, 10_000, False), (8, 1000, False)]
)
def test_the_estimate_depends_on_n_as_well_as_k(k, n, is_sound):
    assert (rounding_estimate(0.5, k, 4 * k / n, n) < 1e-3) == is_sound
    assert (rounding_error(0.5, k, 4 * k / n, n) < 1e-3) == (n <= 250)


@pytest.mark.parametrize("p", [2, 3, 4, 6])
def test_the_estimate_is_relative_and_covers_higher_orders(p):
    shares, y0 = [], 300
    for alpha, k, n in product((0.1, 0.5, 0.9), (2, 4, 6, 10), (50, 250)):
        if 1e-11 < (estimate := rounding_estimate(alpha, k, tau_hat(k, n, p), n, p)) < 1:
            with mp.workdps(100):
                a, b = np.array(rational.coefficients(alpha, k, tau_hat(k, n, p), p), float)
            printed = SCRIPT["solve"](a, b, alpha, n, start=[y0])
            options = {"n_steps": n, "order": p, "history": GaussJacobi(k), "starting_terms": 0}
            sound = solve_fde(lambda t, y: -y, (0, 1), y0, alpha, **options).y[0]
            shares.append(abs(printed - sound).max() / (y0 * estimate))
    assert 1e-2 < max(shares) < 1
