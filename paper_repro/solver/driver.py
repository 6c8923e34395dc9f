"""`solve_fde` and `solve_multiterm`."""

from collections.abc import Callable, Sequence
from typing import Any, Literal

from numpy.typing import ArrayLike

from paper_repro.solver import dispatch
from paper_repro.solver.adaptive.plan import DEFAULT_RTOL
from paper_repro.solver.core import arguments
from paper_repro.solver.core.result import Solution
from paper_repro.solver.forms import multiterm
from paper_repro.solver.forms.higher_orders import split_at_integers
from paper_repro.solver.uniform.older_steps import HistoryChoice


@arguments.plain_signature
def solve_fde(
    fun: Callable[..., Any],
    t_span: ArrayLike,
    y0: ArrayLike,
    alpha: ArrayLike,
    *,
    rtol: float = DEFAULT_RTOL,
    atol: ArrayLike | None = None,
    max_step: float | None = None,
    breakpoints: ArrayLike | None = None,
    dense_output: bool = False,
    events: Callable[..., Any] | Sequence[Callable[..., Any]] | None = None,
    delays: ArrayLike | None = None,
    past: Callable[[float], Any] | ArrayLike | None = None,
    n_steps: int | None = None,
    order: int | None = None,
    history: HistoryChoice | None = None,
    starting_terms: int | None = None,
    scheme: Literal["bdf", "adams"] | None = None,
    initial_derivatives: Sequence[ArrayLike] | ArrayLike | None = None,
    derivatives: ArrayLike | None = None,
    jac: Any = None,
    jac_sparsity: Any = None,
    mass: Any = None,
    t_eval: ArrayLike | None = None,
    args: Sequence[Any] | None = None,
    progress: bool = False,
) -> Solution:
    """Solve the Caputo equation D^alpha y = fun(t, y), y(t0) = y0.

    The steps are chosen to meet a tolerance, unless `n_steps` asks for uniform ones.

    Parameters
    ----------
    fun : callable
        ``fun(t, y, *args)`` takes y in the shape of `y0`, and returns that shape.
    t_span : (float, float)
        t0, which is also the lower limit of the derivative, and the end time.
    y0 : number or array_like
        The initial state, real or complex, of any shape. A number counts as shape (1,).
    alpha : float or array_like
        The order of the derivative, 0 < alpha <= 10, for all components or for each.
    initial_derivatives : sequence, optional
        y'(t0), y''(t0), ..., each like `y0`. Required if an alpha is above 1.
    derivatives : array_like, optional
        Orders, below alpha, of derivatives of y to return too. A negative order is an integral.
    jac : callable, array_like or sparse matrix, optional
        d fun / d y for the flattened state: a constant, or a function with the arguments of
        `fun`. The default is finite differences.
    jac_sparsity : array_like or sparse matrix, optional
        Non-zero where the Jacobian may be. It makes finite differences cheap.
    mass : array_like or sparse matrix, optional
        A constant M, for the equation D^alpha (M y) = fun(t, y) in the flattened state. Up to
        order 1 it may be singular. Only M y0 then counts, and the output at t0 is the state that
        meets the constraints.
    t_eval : array_like, optional
        Ascending times at which to keep the solution. The default is every stage or step.
    args : tuple, optional
        Further arguments for `fun`, `jac` and `events`.
    progress : bool
        Whether to show a progress bar on standard error.

    Other Parameters
    ----------------
    rtol : float
        The error is kept within ``atol + rtol * abs(y)``. From 1e-13 to 0.1.
    atol : float or array_like, optional
        By default, a thousandth of `rtol` times the size of the largest component. In a system of
        up to 64 components, a far smaller one follows its own peak instead.
    max_step : float, optional
        The longest step. By default, a tenth of the span.
    breakpoints : array_like, optional
        The times at which `fun` jumps or kinks. Without them, about 1000 calls of `fun` search for
        pulses. An empty list says that there are none, and saves those calls.
    dense_output : bool
        Whether to return the solution as a function of time too, in ``sol``.
    events : callable or list of callables, optional
        ``event(t, y, *args)``, whose zeros are located. It may have the attributes ``terminal``
        and ``direction``, as in `scipy.integrate.solve_ivp`. With the attribute
        ``reset(t, y, *args)``, which returns a new y, it changes the state and keeps the memory.
    delays : array_like, optional
        The call is then ``fun(t, y, lagged, *args)``, where ``lagged[i]`` is y(t - delays[i]).
    past : callable or array_like, optional
        The state before t0, as ``past(t)`` or a constant. By default, `y0`.
    n_steps : int, optional
        Take this many equal steps, with no error control. The options from `rtol` to `past` are
        then refused, and those below are allowed.
    order : int, optional
        The order of the BDF, 1 to 6, by default 2.
    history : Compressed, GaussJacobi, BalancedTruncation, Poles, FullHistory or ShortMemory
        How the past is kept. By default, ``Compressed(tol=1e-10)``.
    starting_terms : int, optional
        How many powers of t - t0 the starting term of (6) makes exact, 0 to 12. The default
        chooses by conditioning and from the first steps, and leaves order 1 uncorrected.
    scheme : {"bdf", "adams"}, optional
        The fractional BDF, which is the default, or the fractional Adams method of order 2.

    Returns
    -------
    Solution
        With ``t``, and ``y`` whose last axis is time.

    Raises
    ------
    ValueError, TypeError
        For a bad argument, or a request that cannot fit in memory.
    SolverError
        If a step fails. It carries the time ``t`` and the ``solution`` so far.

    Warns
    -----
    AccuracyWarning
        If the tolerance could not be met.

    Examples
    --------
    >>> solution = solve_fde(lambda t, y: -y, (0, 1), 1, 0.5)
    >>> solution.y[:, -1].round(6)  # exp(1) erfc(1)
    array([0.427584])
    """
    options = {name: value for name, value in locals().items() if name in dispatch.OPTIONS}
    chain = split_at_integers(arguments.state(y0), alpha, initial_derivatives, derivatives)
    fun = arguments.function("fun", fun)
    jac = arguments.function("jac", jac) if callable(jac) else jac
    return dispatch.solve(chain, fun, t_span, jac, jac_sparsity, options)


@arguments.plain_signature
def solve_multiterm(
    fun: Callable[..., Any],
    t_span: ArrayLike,
    y0: ArrayLike,
    orders: ArrayLike,
    *,
    initial_derivatives: Sequence[ArrayLike] | ArrayLike | None = None,
    derivatives: ArrayLike | None = None,
    jac: Any = None,
    jac_sparsity: Any = None,
    **options: Any,
) -> Solution:
    """Solve an equation with several Caputo derivatives of y, written for the highest.

    Parameters
    ----------
    fun : callable
        Takes t, one derivative for each order but the last, and `args`. It returns the derivative
        of the last order. All have the shape of `y0`. With `delays`, the lagged values of y come
        before `args`.
    t_span, y0, initial_derivatives, derivatives
        As in `solve_fde`.
    orders : array_like
        The orders, from -10 to 10, with the highest last. Order 0 is y itself, and a negative order
        is an integral from t0. The others may come in any sequence, and may coincide.
    jac : callable or list, optional
        The Jacobians of `fun`, one for each derivative that it takes: a list of dense or sparse
        matrices, or a function with the arguments of `fun` that returns one.
    jac_sparsity : list, optional
        Their patterns, again one for each.
    **options
        Any other option of `solve_fde`. Events are functions of t and y, and `mass` multiplies
        the highest derivative.

    Returns
    -------
    Solution
        It holds y, and any `derivatives`.

    Examples
    --------
    The Bagley-Torvik equation y'' = 8 - D^1.5 y / 2 - y / 2, from rest:

    >>> solution = solve_multiterm(
    ...     lambda t, y, d: 8 - d / 2 - y / 2, (0, 1), 0, [0, 1.5, 2], initial_derivatives=[0]
    ... )
    >>> solution.y[:, -1].round(4)
    array([2.9526])
    """
    for name in options.keys() - dispatch.OPTIONS:
        raise TypeError(f"solve_multiterm() got an unexpected keyword argument {name!r}")
    chain = multiterm.chain_of_terms(arguments.state(y0), orders, initial_derivatives, derivatives)
    fun = multiterm.unstacking(arguments.function("fun", fun))
    jac = multiterm.stacked_jac(arguments.function("jac", jac) if callable(jac) else jac, chain)
    pattern = multiterm.side_by_side("jac_sparsity", jac_sparsity, chain)
    return dispatch.solve(chain, fun, t_span, jac, pattern, options)
