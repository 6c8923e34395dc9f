"""The balanced tau gives a small E, and that is not the same as a good solution.

`./run python -m tests.methods.test_balanced_tau` measures the factor in docs/approximations.md.
"""

import numpy as np
import pytest

from paper_repro import FullHistory, GaussJacobi, tau_hat, tau_star
from paper_repro.experiments import atlas_cell
from paper_repro.extensions.balanced_tau import tau_balanced
from paper_repro.methods.rational import matrix_error
from paper_repro.problems.small import relaxation


def excesses(seed):
    """Return E / E(tau*) for the balanced tau and tau hat, in a random cell above round-off."""
    rng = np.random.default_rng(seed)
    while True:
        n = int(np.exp(rng.uniform(np.log(50), np.log(20_000))))
        cell = atlas_cell.compute(rng.uniform(0.1, 0.9), rng.integers(2, 25), n, rng.integers(1, 5))
        if cell["error_star"] > cell["round_off"]:
            return np.array([cell["error_balanced"], cell["error_hat"]]) / cell["error_star"]


def errors(alpha, k, n):
    """Return E and the largest distance from FBDF1, at tau hat, the balanced tau and tau*."""
    problem = relaxation(alpha)
    fbdf = problem.solve(n, order=1, history=FullHistory()).y
    taus = tau_hat(k, n), tau_balanced(alpha, k, n), tau_star(alpha, k, n)
    rules = [GaussJacobi(k, tau) for tau in taus]
    distances = [np.abs(problem.solve(n, order=1, history=rule).y - fbdf).max() for rule in rules]
    return [matrix_error(rule.method(alpha), n) for rule in rules], distances


@pytest.mark.parametrize("seed", range(40))
def test_error_is_near_the_least(seed):
    assert 0.999 <= excesses(seed)[0] <= 2.2


def test_a_smaller_error_is_not_a_better_solution():
    (hat, *smaller), (distance, *larger) = errors(0.9, 12, 2000)
    assert max(smaller) < hat
    assert min(larger) > 5 * distance


if __name__ == "__main__":
    ratios = np.array([excesses(seed) for seed in range(300)])
    print("median", np.median(ratios, axis=0), "largest", ratios.max(axis=0))
