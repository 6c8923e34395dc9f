"""Seeded problems with exact solutions, and the error of the adaptive solver on them.

`./run python -m tests.solver.adaptive.random_problems` prints the table of docs/solver.md.
"""

from bisect import bisect

import numpy as np
from pymittagleffler import mittag_leffler
from scipy import special

from paper_repro import solve_fde
from paper_repro.problems.sampled import Samples, power_response
from tests.solver.forms.exact import delayed_mean, share_of_tolerance

TOLERANCES = (1e-3, 1e-6, 1e-10)


def linear(rng, alpha, span):
    """Three decaying modes, two of which may oscillate, and one with stiffness up to 1e8."""
    stiff, slow = -(10 ** rng.uniform(0, 8)), 10 ** rng.uniform(-1, 1)
    pair = slow * np.exp(1j * np.pi * rng.uniform(0.5 * alpha + 0.1, 1))
    rates = np.array([pair, pair.conjugate(), stiff]) / span**alpha
    modes = np.array([[1, 1, 0], [-1j, 1j, 0], [*[rng.normal()] * 2, 1]])
    matrix = (modes * rates @ np.linalg.inv(modes)).real
    matrix[:2, 2] = 0

    def exact(t):
        return (modes @ [mittag_leffler(rate * t**alpha, alpha, 1.0) for rate in rates]).real

    return lambda t, y: matrix @ y, modes.sum(axis=1).real, alpha, exact


def nonlinear(rng, alpha, span):
    """Two coupled components of different orders, each 1 plus two powers of t."""
    alphas = np.array([alpha, rng.uniform(0.01, 1)])
    powers = np.column_stack([alphas, alphas + rng.uniform(0, 2, 2)])
    slopes = special.poch(powers + 1 - alphas[:, None], alphas[:, None])
    stiffness = 10 ** rng.uniform(-1, [2, 8])

    def exact(t):
        return 1 + (np.asarray(t / span)[..., None, None] ** powers).sum(axis=-1).T

    def fun(t, y):
        derivative = (slopes * (t / span) ** (powers - alphas[:, None])).sum(axis=1)
        miss = exact(t) ** 3 - y**3
        return (derivative + stiffness * miss + [0.05, -0.05] * miss[::-1]) / span**alphas

    return fun, np.ones(2), alphas, exact


def textbook(seed, rtol):
    rng = np.random.default_rng(seed)
    alpha = rng.choice([0.01, 1, *rng.uniform(0.01, 1, 6)])
    span, unit = 10 ** rng.uniform(-3, 6), rng.choice([1e-13, 1, 1e13])
    kind = (linear, nonlinear)[seed % 2]
    fun, y0, alphas, exact = kind(rng, alpha, span)
    # A forcing cannot be evaluated within rounding of a t0 that is not 0.
    t0 = span * rng.choice([0, -0.3, 50])
    nearest = 1e-3 if t0 and kind is nonlinear else 1e-20
    t_eval = t0 + span * np.sort([*np.geomspace(nearest, 1, 40), *rng.random(20)])
    atol = 1e-3 * rtol * unit
    solution = solve_fde(
        lambda t, y: unit * fun(t - t0, y / unit),
        (t0, t0 + span),
        unit * y0,
        alphas,
        rtol=rtol,
        atol=atol,
        t_eval=t_eval,
    )
    expected = unit * exact(solution.t - t0)
    return (np.abs(solution.y - expected) / (atol + rtol * np.abs(expected))).max()


def sampled(seed, rtol):
    """Up to 300 samples without breakpoints: held or joined, even or not, noisy or smooth."""
    rng = np.random.default_rng(seed)
    alpha, span = rng.choice([1, *rng.uniform(0.1, 1, 4)]), 10 ** rng.uniform(-2, 3)
    count, rate = rng.integers(5, 300), 10 ** rng.uniform(-1, 2) / span**alpha
    shares = np.sort([0, 1, *rng.random(count)]) if seed % 2 else np.linspace(0, 1, count)
    noise = 10 ** rng.uniform(-7, 0) * rng.normal(size=len(shares))
    values = 2 + rng.choice([0, 1]) * np.sin(9 * shares) + noise / 2
    samples = Samples(span * shares, rate * values, held=seed % 4 > 1)
    u, t = samples.function(), span * np.sort(rng.random(40))
    y = solve_fde(lambda t, y: u(t) - rate * y, (0, span), 0, alpha, rtol=rtol, t_eval=t).y[0]
    return share_of_tolerance(y, samples.response(alpha, rate, t), rtol)


def pulses(seed, rtol):
    """Up to five short pulses on a steady input. Each covers an output, and may be stiff."""
    rng = np.random.default_rng(seed)
    alpha, span = rng.choice([1, *rng.uniform(0.1, 1, 4)]), 10 ** rng.uniform(-2, 3)
    rate, t = 10 ** rng.uniform(-1, 6) / span**alpha, span * np.sort(rng.random(200))
    centres = rng.choice(t[:-1], rng.integers(1, 6), replace=False)[:, None]
    on, off = (centres + np.array([-span, span]) * 10 ** rng.uniform(-6, -2.5, (len(centres), 2))).T
    heights, on = 10 ** rng.uniform(-2, 2, len(on)), np.maximum(on, 0)

    def fun(t, y):
        return rate * (1 + heights @ ((on < t) & (t < off)) - y)

    def response(times):
        return rate * power_response(0, alpha, rate, t[:, None] - times)

    y = solve_fde(fun, (0, span), 0, alpha, rtol=rtol, t_eval=t).y[0]
    return share_of_tolerance(y, response(0)[:, 0] + (response(on) - response(off)) @ heights, rtol)


def train(seed, rtol):
    """A train of pulses, with no `t_eval`. They are longer than 1/500 of the span, or so many that
    together they cover 1/100 of it. Half of the trains have a round period, and half are uneven.
    """
    rng = np.random.default_rng(seed)
    alpha, span = rng.choice([1, *rng.uniform(0.1, 1, 4)]), 24.0 * rng.choice([1, 10, 100, 365])
    rate, count = 10 ** rng.uniform(-1, 4) / span**alpha, rng.choice([1, 3, 10, 20, 50, 100])
    period = span / count
    width = min(0.002 * span, 0.01 * period) * 10 ** rng.uniform(0, 1.5)
    on = period * np.arange(count) + (period - width) * rng.random(count if seed % 2 else 1)
    steady, height = rng.choice([0, 1]), 10 ** rng.uniform(-1, 2)
    edges = np.sort([*on, *on + width]).tolist()

    def fun(t, y):
        return rate * (steady + height * (bisect(edges, t) % 2) - y)

    solution = solve_fde(fun, (0, span), 0, alpha, rtol=rtol)
    kept = np.linspace(0, len(solution.t) - 1, 40).astype(int)

    def response(times):
        return rate * power_response(0, alpha, rate, solution.t[kept, None] - times)

    exact = steady * response(0)[:, 0] + height * (response(on) - response(on + width)).sum(axis=1)
    return share_of_tolerance(solution.y[0, kept], exact, rtol)


def delayed(seed, rtol):
    """Decay towards the mean of two to five lagged states."""
    rng = np.random.default_rng(seed)
    alpha, delays = rng.uniform(0.3, 1), rng.uniform(0.5, 1.5, rng.integers(2, 6))
    t, options = np.sort(rng.uniform(0, 5, 12)), {"delays": delays, "rtol": rtol}
    solution = solve_fde(lambda t, y, z: -z.mean(axis=0) / 2, (0, 5), 1, alpha, t_eval=t, **options)
    return share_of_tolerance(solution.y[0], delayed_mean(alpha, t, 0.5, delays), rtol)


def pendulum_angle(amplitude, t):
    """Solve y'' = -sin y from rest."""
    k = np.sin(amplitude / 2)
    return 2 * np.arcsin(k * special.ellipj(special.ellipk(k * k) - t, k * k)[0])


def kepler_orbit(e):
    """Return the force, the start and the solution for the period 2 pi and the eccentricity e."""

    def exact(t):
        anomaly = t + 0.85 * e * np.sign(np.sin(t))
        for _ in range(20):
            anomaly -= (anomaly - e * np.sin(anomaly) - t) / (1 - e * np.cos(anomaly))
        return np.array([np.cos(anomaly) - e, (1 - e * e) ** 0.5 * np.sin(anomaly)])

    return lambda t, x: -x / (x @ x) ** 1.5, [1 - e, 0], [0, ((1 + e) / (1 - e)) ** 0.5], exact


def oscillation(seed, rtol):
    """A pendulum or a Kepler orbit over 100 periods. The error is relative to the amplitude."""
    rng = np.random.default_rng(seed)
    if seed % 2:
        fun, y0, velocity, exact = kepler_orbit(rng.uniform(0.05, 0.7))
        end, amplitude = 200 * np.pi, 1
    else:
        y0 = amplitude = rng.uniform(0.3, 3)
        fun, velocity, exact = lambda t, y: -np.sin(y), 0, lambda t: pendulum_angle(y0, t)
        end = 400 * special.ellipk(np.sin(y0 / 2) ** 2)
    solution = solve_fde(fun, (0, end), y0, 2, initial_derivatives=[velocity], rtol=rtol)
    return np.abs(solution.y - exact(solution.t)).max() / (rtol * amplitude)


if __name__ == "__main__":
    counts = {textbook: 200, sampled: 100, pulses: 100, train: 100, delayed: 20, oscillation: 10}
    for kind, count in counts.items():
        cells = []
        for rtol in TOLERANCES:
            shares = [kind(seed, rtol) for seed in range(count)]
            cells.append(f"{np.median(shares):.1g}, {max(shares):.2g}")
        print(f"| {kind.__name__} | {count} | {' | '.join(cells)} |", flush=True)
