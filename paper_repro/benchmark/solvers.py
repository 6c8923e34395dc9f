"""Each solver as a function from a problem and a run to times and states, with time last."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.linalg import lapack

from paper_repro import user_files
from paper_repro.arrays import Array
from paper_repro.benchmark import peers, recordings
from paper_repro.benchmark.row import Run
from paper_repro.extensions.fbdf_derivative import FBDFDerivative
from paper_repro.problems.problem import Problem
from paper_repro.solver.uniform.stored_steps import FullHistory

Solver = Callable[[Problem, Run], tuple[Array, Array]]
PAPERS_METHOD = "Gauss-Jacobi"


def _ours(problem: Problem, run: Run, **options: Any) -> tuple[Array, Array]:
    if run.n_steps:
        peers.refuse_delays_and_resets(problem)
    options |= {"n_steps": run.n_steps} if run.n_steps else {"rtol": run.rtol}
    solution = problem.solve(t_eval=None if run.whole else problem.t_end, **options)
    return solution.t, solution.y


def _as_in_the_paper(problem: Problem, run: Run) -> tuple[Array, Array]:
    return _ours(problem, run, order=1, history=run.history, starting_terms=0)


def _in_own_loop(problem: Problem, run: Run) -> tuple[Array, Array]:
    """Solve D^alpha y = J y for a tridiagonal J, as a user's own code would."""
    h = problem.t_end / run.n_steps
    derivative = FBDFDerivative(problem.alpha, problem.y0, h, run.n_steps, history=run.history)
    below, main, above = (-problem.jac.diagonal(offset) for offset in (-1, 0, 1))
    main += derivative.terms()[0]
    *factors, _ = lapack.dgttrf(below, main, above, 1, 1, 1)  # overwrites the diagonals
    for _ in range(run.n_steps):
        y = lapack.dgttrs(*factors, derivative.terms()[1], overwrite_b=True)[0]
        derivative.advance(y)
    return np.array([problem.t_end]), y[:, None]


SOLVERS: dict[str, Solver] = {
    "adaptive": _ours,
    "order 1": partial(_ours, order=1),
    "order 2": partial(_ours, order=2),
    "order 3": partial(_ours, order=3),
    "order 2, FullHistory": partial(_ours, order=2, history=FullHistory()),
    PAPERS_METHOD: _as_in_the_paper,
    "pycaputo BackwardEuler": partial(peers.pycaputo, "BackwardEuler"),
    "pycaputo Trapezoidal": partial(peers.pycaputo, "Trapezoidal"),
    "pycaputo Trapezoidal, graded": partial(peers.pycaputo, "Trapezoidal", grading=2),
    "pycaputo ExplicitTrapezoidal": partial(peers.pycaputo, "ExplicitTrapezoidal"),
    "pycaputo PECE": partial(peers.pycaputo, "PECE"),
    "fodeint Euler": peers.fodeint,
    "odeint on poles": peers.odeint,
}
# These take only the recordings.
_ON_RECORDINGS: dict[str, Solver] = {
    "solve_fde": recordings.by_steps,
    "forced_response": recordings.by_convolution,
    "curve_fit": recordings.fitted,
    "curve_fit, direct script": partial(recordings.fitted, model=recordings.direct_script),
}
# With `PAPERS_METHOD` and "order 1", which is `Compressed`, these make up the target `savings`.
_IN_SAVINGS: dict[str, Solver] = {
    "FBDF1": partial(_ours, order=1, history=FullHistory()),
    "own loop": _in_own_loop,
}
# Those that take a tolerance. The others take a number of steps.
ADAPTIVE = ("adaptive", "odeint on poles")


def solver_of(run: Run) -> Solver:
    """Return the solver of a run, which may mean running the user's file."""
    if not run.file:
        return (SOLVERS | _ON_RECORDINGS | _IN_SAVINGS)[run.solver]
    solve, kind = user_files.load(run.file)
    return lambda problem, run: solve(problem, **{kind: getattr(run, kind)})
