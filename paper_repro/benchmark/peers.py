"""The other solvers, each with the best settings that we found."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np

from paper_repro.arrays import Array, largest
from paper_repro.benchmark import pole_equations
from paper_repro.benchmark.row import Run
from paper_repro.problems.problem import Problem
from paper_repro.solver.core.linear import Matrix, Solver, as_array, factorise
from paper_repro.solver.forms import multiterm
from paper_repro.solver.forms.higher_orders import split_at_integers

PACKAGES = ("pycaputo", "fodeint")
MODULES = (
    *("pycaputo.fode.caputo", "pycaputo.implicit", "pycaputo.grid", "pycaputo.events"),
    *("pycaputo.controller", "fodeint", "scipy.optimize", "scipy.integrate", "scipy.signal"),
)


def require() -> None:
    """Stop with advice if a peer is not installed."""
    try:
        for module in MODULES:
            import_module(module)
    except ImportError as error:
        raise SystemExit(
            f"The benchmark needs {error.name}. In a clone, install its extra with: "
            "./run pip install -c requirements.lock -e '.[benchmark]'"
        ) from None


def refuse_delays_and_resets(problem: Problem) -> None:
    """Raise NotImplementedError for what only our adaptive steps take."""
    if problem.options.keys() & {"delays", "events"}:
        raise NotImplementedError


def _explicit(problem: Problem) -> Problem:
    """Return a linear problem with any mass matrix inverted, as a peer's user would have to."""
    refuse_delays_and_resets(problem)
    if "mass" not in problem.options:
        return problem
    try:
        inverse = np.linalg.inv(as_array(problem.options["mass"]))
    except np.linalg.LinAlgError:
        raise NotImplementedError from None
    fun, jac = problem.fun, inverse @ as_array(problem.jac)
    return replace(problem, fun=lambda t, y: inverse @ fun(t, y), jac=jac, options={})


def _with_jacobian(problem: Problem) -> Problem:
    from scipy.optimize import approx_fprime

    if problem.jac is not None:
        return problem
    return replace(problem, jac=lambda t, y: approx_fprime(y, partial(problem.fun, t)))


def _as_system(problem: Problem) -> Problem:
    """Return an equation with several terms or orders as the system that our solver makes of it."""
    y0, fun, jac = problem.y0, problem.fun, problem.jac
    derivatives = problem.options.get("initial_derivatives")
    if problem.lower_orders:
        chain = multiterm.chain_of_terms(y0, [*problem.lower_orders, problem.alpha], derivatives)
        fun, jac = multiterm.unstacking(fun), multiterm.stacked_jac(jac, chain)
    else:
        chain = split_at_integers(y0, problem.alpha, derivatives)
    system = chain.system(fun, (0, problem.t_end), jac, None, ())
    return Problem(system.fun, system.jac, system.y0, system.alphas, problem.t_end)


def _newton(problem: Problem) -> Callable[[float, Array, Array, Array], Array | None]:
    """Return a solver of y = r + c fun(t, y) with our factorisations, or None where it fails."""
    factors: Solver = np.copy
    step = math.nan

    def solve(t: float, y: Array, c: Array, r: Array) -> Array | None:
        nonlocal factors, step
        is_linear, c = not callable(problem.jac), c.reshape(-1)
        for iteration in range(20):
            if not abs(c[0] - step) <= 1e-12 * step or iteration > 2:
                factors = factorise(problem.jac if is_linear else problem.jac(t, y), c)
                step = c[0]
            correction = factors(r + c * problem.fun(t, y) - y)
            y = y + correction
            if is_linear or largest(np.abs(correction)) <= 1e-11 * largest(np.abs(y)):
                return y
        return None

    return solve


def _with_own_solve(method: Any, problem: Problem) -> Any:
    """Return an implicit method of pycaputo with `solve` overridden, as its docs invite.

    Its own is a dense, general root finder. That remains for the steps on which ours fails.
    """
    newton = _newton(problem)

    def solve(self: Any, t: float, y0: Array, c: Array, r: Array) -> Array:
        y = newton(t, y0, c, r)
        return np.asarray(method.solve(self, t, y0, c, r) if y is None else y)

    return type(method.__name__, (method,), {"solve": solve})


def _dense_jac(problem: Problem) -> Callable[[float, Array], Matrix]:
    def jac(t: float, y: Array) -> Matrix:
        matrix = as_array(problem.jac(t, y) if callable(problem.jac) else problem.jac)
        return matrix[0] if matrix.size == 1 else matrix  # its scalar path wants shape (1,)

    return jac


def pycaputo(name: str, problem: Problem, run: Run, grading: float = 1) -> tuple[Array, Array]:
    """Solve with a method of pycaputo, on the times t_end (n / N)^grading."""
    from pycaputo.controller import make_fixed_controller, make_graded_controller
    from pycaputo.derivatives import CaputoDerivative
    from pycaputo.fode import caputo
    from pycaputo.stepping import evolve

    problem = _with_jacobian(_explicit(problem))  # its implicit methods need one for a system
    size, n, end = len(problem.y0), run.n_steps, problem.t_end
    # It takes an order above 1 as it is, but only in a scalar equation.
    is_high_system = size > 1 and np.max(problem.alpha) > 1
    problem = _as_system(problem) if problem.lower_orders or is_high_system else problem
    first = end / n**grading
    method = getattr(caputo, name)
    more: dict[str, Any] = {"corrector_iterations": 1} if name == "PECE" else {}
    if name in ("BackwardEuler", "Trapezoidal"):
        more["source_jac"] = _dense_jac(problem)
        method = _with_own_solve(method, problem)
    starts = [problem.y0, *problem.options.get("initial_derivatives", ())]
    stepper = method(
        ds=tuple(map(CaputoDerivative, np.broadcast_to(problem.alpha, len(problem.y0)).tolist())),
        control=make_fixed_controller(first, nsteps=n)
        if grading == 1
        else make_graded_controller(tfinal=end, nsteps=n, r=grading),
        source=problem.fun,
        y0=tuple(np.full(len(problem.y0), start, float) for start in starts),
        **more,
    )
    steps = deque(evolve(stepper, dtinit=first), maxlen=None if run.whole else 1)
    times = np.minimum([step.t for step in steps], end)
    return times, np.array([step.y[:size] for step in steps]).T


def fodeint(problem: Problem, run: Run) -> tuple[Array, Array]:
    """Solve with fodeint's one method. It takes a single order below 1."""
    from fodeint import caputoEuler

    problem = _explicit(problem)
    if problem.lower_orders or np.ndim(problem.alpha) or problem.alpha >= 1:
        raise NotImplementedError
    times = np.linspace(0, problem.t_end, run.n_steps + 1)
    states = caputoEuler(problem.alpha, lambda y, t: problem.fun(t, y), problem.y0, times)
    kept = slice(None if run.whole else -1, None)
    return times[kept], states[kept].T


def odeint(problem: Problem, run: Run) -> tuple[Array, Array]:
    """Solve the pole equations with SciPy's `odeint`, for 200 equally spaced outputs."""
    system, times = _with_jacobian(_explicit(problem)), np.linspace(0, problem.t_end, 201)
    system = _as_system(system) if problem.lower_orders or np.max(problem.alpha) > 1 else system
    equation = system.fun, system.jac, system.y0, system.alpha
    y = pole_equations.solve(*equation, times, run.rtol, problem.options.get("breakpoints", ()))
    return times, y[: len(problem.y0)]
