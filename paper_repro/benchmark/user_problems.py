"""Problems in the user's own files."""

import math
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from paper_repro import checks
from paper_repro.arrays import Array
from paper_repro.checks import AccuracyWarning
from paper_repro.problems.collection import JUDGE_RTOL, Reference
from paper_repro.problems.problem import Case, Problem
from paper_repro.solver.core import arguments
from paper_repro.solver.core.result import SolverError
from paper_repro.solver.forms.array_states import flat_value
from paper_repro.user_files import InterfaceError, executed

_REQUIRED = ("fun", "y0", "alpha", "t_end")
_OPTIONS = ("initial_derivatives", "breakpoints", "mass")
# Without an exact solution, the judge is the first of these solves that meets its tolerance.
_TOLERANCES = (JUDGE_RTOL, 1e-10, 1e-8)
# `exact` may differ from y0 at t = 0 by this share of its peak.
_START = 1e-6


# For each file, the tolerance and the solution of a reference solve that an earlier job has made.
JUDGES: dict[str, tuple[float, Callable[[Array], Array]]] = {}


@cache
def load(file: str, watch: Callable[[float], None] | None = None) -> Reference:
    """Run a file, and return its problem with the solution, or raise `InterfaceError`.

    `watch` learns each time at which a reference solve calls `fun`.
    """
    try:
        names = vars(executed(file, "user_problem"))
        if missing := [name for name in _REQUIRED if name not in names]:
            raise NameError(f"it lacks {', '.join(missing)}. It must define {', '.join(_REQUIRED)}")
        case = Case(Path(file).stem, file, _problem(names), rounding=None)
        if names.get("exact") is None:
            return Reference(case, *JUDGES[file]) if file in JUDGES else _judged(case, watch)
        return Reference(case._replace(exact=_exact(names["exact"], case.problem)))
    except (Exception, SystemExit) as error:
        lines = [f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == file]
        where = f"{file}, line {lines[-1]}: {type(error).__name__}" if lines else file
        raise InterfaceError(f"{where}: {error}") from None


def _problem(names: dict[str, Any]) -> Problem:
    """Return the problem in the form of the test set, where functions return arrays."""
    y0, t_end = arguments.vector("y0", names["y0"]), checks.real("t_end", names["t_end"])
    if not 0 < t_end < math.inf:
        raise ValueError(f"t_end must be positive and finite; got {t_end}")
    alpha = arguments.numeric("alpha", names["alpha"], real=True)
    fun, jac, square = _callable("fun", names["fun"]), names.get("jac"), (len(y0), len(y0))

    def vector_fun(t: float, y: Array) -> Array:
        return flat_value("fun", fun(t, y), y0.shape, t)

    def matrix_jac(t: float, y: Array) -> Any:
        value = names["jac"](t, y)
        return value if sparse.issparse(value) else arguments.matrix("jac", value, square)

    if jac is not None:
        jac = matrix_jac if callable(jac) else arguments.matrix("jac", jac, square)
    options = {name: names[name] for name in _OPTIONS if name in names}
    order = alpha.item() if alpha.size == 1 else alpha
    problem = Problem(vector_fun, jac, y0, order, t_end, (), options)
    with suppress(SolverError):  # one step is enough for the solver to check the rest
        problem.solve(n_steps=1)
    return problem


def _callable(name: str, value: object) -> Callable[..., Any]:
    if not callable(value):
        raise TypeError(f"{name} must be a function; got {type(value).__name__}")
    return value


def _exact(given: object, problem: Problem) -> Callable[[Array], Array]:
    function, size = _callable("exact", given), len(problem.y0)

    def exact(t: Array) -> Array:
        y = np.atleast_2d(arguments.numeric("the value of exact", function(t.copy())))
        if y.shape != (size, len(t)):
            raise ValueError(
                f"exact(t) must return shape (components, times) = {(size, len(t))}; got {y.shape}"
            )
        return arguments.finite("the value of exact", y)

    y = exact(np.linspace(0, problem.t_end, size + 30))
    misses = np.abs(y[:, 0] - problem.y0).max() > _START * np.abs(y).max()
    if misses and "mass" not in problem.options:
        raise ValueError(f"exact gives {y[:, 0]} at t = 0, but y0 is {problem.y0}")
    return exact


def _judged(case: Case, watch: Callable[[float], None] | None) -> Reference:
    if watch:
        fun = case.problem.fun

        def watched(t: float, y: Array) -> Array:
            watch(t)
            return fun(t, y)

        case = case._replace(problem=replace(case.problem, fun=watched))
    with warnings.catch_warnings(action="error", category=AccuracyWarning):
        for rtol in _TOLERANCES:
            try:
                return Reference(case, rtol)
            except (SolverError, AccuracyWarning) as error:
                cause = error
    raise ValueError(f"it has no exact(t), and our solver cannot be the judge. {cause}")
