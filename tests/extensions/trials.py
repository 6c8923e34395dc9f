"""Tries to break order 2 of `FBDFDerivative`, and draws the picture of docs/own_code.md.

`./run python -m tests.extensions.trials` prints the figures of that page, in a few minutes.
"""

from math import gamma

import numpy as np

from paper_repro import Compressed, FBDFDerivative, L1Derivative
from paper_repro.plots import style
from paper_repro.problems.problem import Problem
from paper_repro.problems.small import relaxation, relaxation_solution
from tests.extensions.loops import by_fbdf, by_l1
from tests.extensions.predictions import KINDS
from tests.project import ROOT


def fast(rng, alpha):
    """A sine with 10 to 100 periods, which at 250 steps can have as few as 2.5 steps each."""
    speed, rate = 2 * np.pi * rng.uniform(10, 100), 10 ** rng.uniform(-1, 1)
    return Problem(lambda t, y: np.sin(speed * t) - rate * y, -rate * np.eye(1), np.ones(1), alpha)


def trial(kind, seed, steps=(250, 1000, 4000), alpha=None):
    """Return alpha, the observed order, and the default poles' distance from the full sum.

    Both are taken over the second half of the run. The distance is over that sum's own error.
    """
    rng = np.random.default_rng(seed)
    drawn, n = rng.uniform(0.1, 0.95), int(rng.choice(steps))
    alpha = alpha or drawn
    problem, half = kind(rng, alpha), slice(n // 2, None)
    exact = problem.solve(rtol=1e-12, t_eval=np.linspace(0, problem.t_end, n + 1)).y.T
    full, finer = (by_fbdf(problem, m * n, 2, Compressed(1e-13))[::m] for m in (1, 2))
    error, finer_error = (np.abs(y - exact)[half].max() for y in (full, finer))
    distance = np.abs(by_fbdf(problem, n, 2) - full)[half].max()
    distance *= distance > 1e-13 * np.abs(full).max()  # less is rounding
    return alpha, np.log2(error / finer_error), distance / error


def errors(problem, exact, n):
    """Return each scheme's errors at steps 1 .. n, and the vectors that it stores."""
    even, found = np.linspace(0, 1, n + 1), {}
    for p in 1, 2:
        stored = FBDFDerivative(0.5, 0, 1 / n, n, p).n_poles + 1
        found[f"order {p}"] = np.abs(by_fbdf(problem, n, p)[:, 0] - exact(even)), stored
    for name, t in ("L1", even), ("graded L1", even**3):
        stored = L1Derivative(0.5, 0, t[1], 1).n_poles + 1
        found[name] = np.abs(by_l1(problem, t)[:, 0] - exact(t)), stored
    return found


def draw(steps=(30, 100, 300, 1000, 3000, 10_000)):
    smooth = Problem(lambda t, y: 2 * t**1.5 / gamma(2.5) + t**2 - y, -np.eye(1), np.zeros(1), 0.5)
    rough = [errors(relaxation(0.5), lambda t: relaxation_solution(0.5, t), n) for n in steps]
    panels = {
        r"rough, $y=E_{1/2}(-\sqrt{t})$: error at $t=1$": (rough, lambda e, _: e[-1]),
        "the same: largest error of all steps": (rough, lambda e, _: e.max()),
        "smooth, $y=t^2$: largest error": (
            [errors(smooth, np.square, n) for n in steps],
            lambda e, _: e.max(),
        ),
        "vectors stored": (rough, lambda _, stored: stored),
    }
    with style.applied():
        figure, axes = style.panels(4, columns=2, height=2.4, sharex=True)
        for ax, (title, (runs, value)) in zip(axes, panels.items(), strict=True):
            for i, name in enumerate(runs[0]):
                values = [value(*run[name]) for run in runs]
                ax.loglog(steps, values, **style.curve(i, label=name, ls="--" if i > 1 else "-"))
                print(title, name, *(f"{x:.3g}" for x in values))
            ax.set_title(title)
        style.label(axes, "steps $N$", "")
        style.legend(figure)
        with (ROOT / "docs/images/schemes.png").open("wb") as file:
            style.save(figure, file, "png")


if __name__ == "__main__":
    draw()
    for kind in (*KINDS, fast):
        alpha, order, share = np.transpose([trial(kind, seed) for seed in range(20)])
        worst = f"least order {order.min():.2f} at alpha = {alpha[order.argmin()]:.2f}"
        print(kind.__name__, worst, f"median {np.median(order):.2f}", f"share {share.max():.2g}")
        for end in 1e-4, 0.01, 0.99, 0.999, 1 - 1e-6:
            share = max(trial(kind, seed, (250, 1000), end)[2] for seed in range(3))
            print(f"  at alpha = {end}: share {share:.2g}", flush=True)
