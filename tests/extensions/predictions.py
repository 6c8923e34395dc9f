"""Does the distance ratio foretell what happens on other equations?

`./run python -m tests.extensions.predictions` prints the figures that docs/method.md gives.
"""

from math import gamma

import numpy as np

from paper_repro import Compressed, GaussJacobi, poles_needed
from paper_repro.extensions.fbdf_derivative import rule_of_thumb
from paper_repro.problems.diffusion import tridiagonal
from paper_repro.problems.problem import Problem


def _scalar(fun, y0, alpha, t_end=1.0):
    return Problem(fun, None, np.atleast_1d(y0), alpha, t_end)


def linear(rng, alpha):
    """Decay at several rates that are mixed by a random basis."""
    basis = rng.normal(size=(4, 4)) + 2 * np.eye(4)
    matrix = -basis * 10 ** rng.uniform(-1, 1, 4) @ np.linalg.inv(basis)
    return Problem(lambda t, y: matrix @ y, matrix, rng.normal(size=4), alpha)


def stiff(rng, alpha):
    """The heat equation from rough data, over a short or a long span."""
    matrix, t_end = tridiagonal(1, -2, 1, 20).toarray() * 21**2, 10 ** rng.uniform(-1, 3)
    return Problem(lambda t, y: matrix @ y, matrix, rng.random(20), alpha, t_end)


def nonlinear(rng, alpha):
    """Logistic growth or cubic decay."""
    rate = rng.uniform(0.5, 3)
    if rng.random() < 0.5:
        return _scalar(lambda t, y: rate * y * (1 - y), rng.uniform(0.01, 0.5), alpha, 5.0)
    return _scalar(lambda t, y: -rate * y**3, rng.uniform(0.5, 3), alpha, 5.0)


def forced(rng, alpha):
    """A sine of up to ten periods, in any phase."""
    speed, phase, rate = rng.uniform(1, 60), rng.uniform(0, 7), 10 ** rng.uniform(-1, 1)
    return _scalar(lambda t, y: np.sin(speed * t + phase) - rate * y, rng.normal(), alpha)


def oscillating(rng, alpha):
    """A complex rate that is 1 to 10 degrees inside the stable sector, for up to ten periods."""
    rate = rng.uniform(5, 60) ** alpha * np.exp(1j * np.radians(90 * alpha + rng.uniform(1, 10)))
    return _scalar(lambda t, y: rate * y, 1 + 0j, alpha)


def smooth(rng, alpha):
    """A solution t^q that is flat at the start, and follows a stiff forcing."""
    q, rate = rng.uniform(1, 4), 10 ** rng.uniform(-1, 3)
    factor = gamma(q + 1) / gamma(q + 1 - alpha)
    return _scalar(lambda t, y: factor * t ** (q - alpha) + rate * (t**q - y), 0.0, alpha)


def tracking(rng, alpha):
    """A solution 1 - t^q that follows a stiff forcing. The FBDF can be unusually accurate on it."""
    return tracking_problem(alpha, rng.uniform(alpha, 1), 10 ** rng.uniform(0, 3))


def tracking_problem(alpha, q, rate):
    factor = gamma(q + 1) / gamma(q + 1 - alpha)
    return _scalar(lambda t, y: -factor * t ** (q - alpha) + rate * (1 - t**q - y), 1.0, alpha)


KINDS = linear, stiff, nonlinear, forced, oscillating, smooth


def shares(problem, n, histories):
    """Return the distance from FBDF1 over FBDF1's error, as [history, part of the run].

    Each is the largest in its part: the whole run, its second half, or the last step.
    """
    fbdf = problem.solve(n, order=1, history=Compressed(1e-12))
    error = np.abs(fbdf.y - problem.solve(rtol=1e-9, t_eval=fbdf.t).y).max(axis=0)
    distances = (np.abs(problem.solve(n, order=1, history=h).y - fbdf.y) for h in histories)
    return np.array([[d[:, i:].max() / error[i:].max() for i in (0, n // 2, n)] for d in distances])


def trial(kind, seed, steps=(250, 1000, 4000, 10_000)):
    """Return the shares at our formula's k, and at the k of `poles_needed` for 1 and for 0.1."""
    rng = np.random.default_rng(seed)
    alpha, n = rng.uniform(0.05, 0.99), int(rng.choice(steps))
    counts = rule_of_thumb(n), poles_needed(alpha, n, 1), poles_needed(alpha, n, 0.1)
    return shares(kind(rng, alpha), n, map(GaussJacobi, counts))


if __name__ == "__main__":
    limits = np.array([[0.1], [1], [0.1]])
    for kind in (*KINDS, tracking):
        found = np.array([trial(kind, seed) for seed in range(40)])
        print(kind.__name__, "runs above their limit", (found > limits).sum(axis=0).tolist())
        print("  largest", found.max(axis=0).round(3).tolist())
        print("  median", np.median(found, axis=0).round(4).tolist())
