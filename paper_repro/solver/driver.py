"""`solve_fde`: checks its arguments, wires the parts together and collects the result."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from paper_repro.arrays import Array
from paper_repro.methods import checks
from paper_repro.methods.compressed import Compressed
from paper_repro.solver import arguments
from paper_repro.solver.equation import Equation
from paper_repro.solver.history import History
from paper_repro.solver.march import march
from paper_repro.solver.memory import HistoryChoice
from paper_repro.solver.newton import NewtonError, step_solver
from paper_repro.solver.opening import corrected_opening
from paper_repro.solver.output import ChosenTimes, EveryStep
from paper_repro.solver.result import Solution, SolverError
from paper_repro.solver.starting import StartingTerm, choose_exponents

_DEFAULT_HISTORY = Compressed(tol=1e-10)
# The relative residual allowed over the whole run. Those of single steps add up like N^alpha.
_NEWTON_TOL = 1e-11


def solve_fde(
    fun: Callable[..., Any],
    t_span: ArrayLike,
    y0: ArrayLike,
    alpha: ArrayLike,
    *,
    n_steps: int,
    order: int = 2,
    history: HistoryChoice = _DEFAULT_HISTORY,
    starting_terms: int | None = None,
    jac: Any = None,
    t_eval: ArrayLike | None = None,
    jac_sparsity: Any = None,
    args: Sequence[Any] | None = None,
    scheme: Literal["bdf", "adams"] = "bdf",
    progress: bool = False,
) -> Solution:
    """Solve the Caputo equation D^alpha y = fun(t, y), y(t0) = y0, on a uniform grid.

    Parameters
    ----------
    fun : callable
        ``fun(t, y, *args)`` takes y of shape (s,) and returns s numbers.
    t_span : (float, float)
        t0, which is also the lower limit of the derivative, and the end time.
    y0 : number or array_like, shape (s,)
        The initial state, real or complex.
    alpha : float or array_like, shape (s,)
        The order of the derivative, 0 < alpha <= 1, for all components or for each.
    n_steps : int
        The number of steps N. There is no error control: compare with a run of 2 N steps.
    order : int
        The order p of the BDF, 1 to 6. Orders 1 and 2 are stable on every stable linear problem.
    history : Compressed, GaussJacobi, FullHistory or ShortMemory
        How the past is kept.
    starting_terms : int, optional
        How many powers of t - t0 the starting term of (fbdfc) makes exact, 0 to 12. The default
        chooses by conditioning and from the first steps, and leaves order 1 uncorrected.
    jac : callable, array_like or sparse matrix, optional
        d fun / d y, as ``jac(t, y, *args)`` or a constant. The default is finite differences.
    t_eval : array_like, optional
        Ascending times at which to keep the solution. The default is every step.
    jac_sparsity : array_like or sparse matrix, shape (s, s), optional
        Non-zero where the Jacobian may be. It makes finite differences cheap when there is no jac.
    args : tuple, optional
        Further arguments for `fun` and `jac`.
    scheme : {"bdf", "adams"}
        The fractional BDF, or the fractional Adams method of order 2.
    progress : bool
        Whether to show a progress bar on standard error.

    Returns
    -------
    Solution
        With ``t``, ``y`` of shape (s, len(t)), and the counters ``nfev``, ``njev``, ``nlu``,
        ``n_poles`` and ``starting_terms``.

    Raises
    ------
    ValueError, TypeError
        For a bad argument, or a request that cannot fit in memory.
    SolverError
        If a step fails. It carries the time ``t`` and the ``solution`` so far.

    Examples
    --------
    >>> solution = solve_fde(lambda t, y: -y, (0, 1), 1, 0.5, n_steps=1000)
    >>> solution.y[:, -1].round(6)  # exp(1) erfc(1)
    array([0.427584])
    """
    state = arguments.vector("y0", y0)
    schemes = arguments.schemes(alpha, len(state), order, scheme)
    if t_eval is None:  # ahead of the limit on n_steps, because this is the more useful message
        _require_output_memory(checks.integer("n_steps", n_steps, 1, 2**63) + 1, state)
    grid = arguments.grid(t_span, n_steps)
    times = None if t_eval is None else arguments.output_times(t_eval, grid)
    alphas = [s.alpha for s in schemes]
    exponents = {s: choose_exponents(s, alphas, starting_terms, grid.n_steps) for s in schemes}

    # Trial states may overflow or leave the domain of fun. Newton's method sees that and backs off.
    with np.errstate(all="ignore"):
        # fun is never called at t0, where a forcing may be singular.
        t1 = float(grid.times(1, 1)[0])
        equation = Equation(fun, jac, jac_sparsity, arguments.extra_arguments(args), t1, state)
        state = state.astype(equation.dtype)
        _require_output_memory(grid.n_steps + 1 if times is None else len(times), state)
        past = History(history, schemes, grid.n_steps, state)
        c = grid.h**past.alpha * (1 - past.lag) / past.kappa0
        newton = step_solver(equation, c, _NEWTON_TOL * grid.n_steps ** -max(alphas))

        known: Sequence[Array] = []
        terms: list[StartingTerm] = []
        failure, n = None, 0
        opening: list[Array] = []
        count = max(map(len, exponents.values()))
        with suppress(NewtonError):  # it recurs below, once the steps before it are recorded
            opening.extend(islice(march(grid, state, past, newton), count))
        try:
            known = opening
            if len(opening) == count:
                known, terms = corrected_opening(
                    equation, grid, state, opening, schemes, exponents, adapt=starting_terms is None
                )
        except NewtonError as error:
            failure = error

        output = (
            EveryStep(grid, state)
            if times is None
            else ChosenTimes(grid, state, times, order, terms)
        )
        if failure is None:
            steps = _shown(march(grid, state, past, newton, known, terms), grid.n_steps, progress)
            try:
                for n, y in enumerate(steps, 1):
                    output.record(n, y)
            except NewtonError as error:
                failure = error
        t, y = output.until(n)

    solution = Solution(
        t=t,
        y=y,
        nfev=equation.nfev,
        njev=equation.njev,
        nlu=equation.nlu,
        n_poles=past.n_poles,
        starting_terms=max((len(term.exponents) for term in terms), default=0),
    )
    if failure is not None:
        when = float(grid.times(n + 1, n + 1)[0])
        raise SolverError(
            f"The step to t={when:.10g} (step {n + 1} of {grid.n_steps}) failed: {failure}. "
            "Try a larger n_steps or a lower order, and check fun and jac; the solution may also "
            "blow up there. The error's .solution holds the steps before it.",
            when,
            solution,
        )
    return solution


def _require_output_memory(n_times: int, state: Array) -> None:
    what = f"The output, {len(state):,} components at {n_times:,} times,"
    remedy = "Give t_eval with only the times that you need"
    arguments.require_memory(n_times * (state.nbytes + 8), what, remedy)


def _shown(steps: Iterable[Array], total: int, progress: bool) -> Iterable[Array]:
    if not progress:
        return steps
    from tqdm.auto import tqdm  # slow to load

    return tqdm(steps, total=total, unit="step")
