"""Checks the options that both entry points share, and hands the problem to a stepper."""

from collections.abc import Callable
from typing import Any

import numpy as np

from paper_repro.solver.adaptive.plan import DEFAULT_RTOL
from paper_repro.solver.adaptive.run import solve_adaptive
from paper_repro.solver.core import arguments
from paper_repro.solver.core.result import Solution
from paper_repro.solver.forms.chain import Chain
from paper_repro.solver.forms.delays import Delays
from paper_repro.solver.forms.mass_matrix import with_mass
from paper_repro.solver.uniform.run import solve_uniform

_ADAPTIVE = ("rtol", "atol", "max_step", "breakpoints", "dense_output", "events", "delays", "past")
_UNIFORM = ("order", "history", "starting_terms", "scheme")
OPTIONS = (*_ADAPTIVE, "n_steps", *_UNIFORM, "mass", "t_eval", "args", "progress")


def solve(
    chain: Chain,
    fun: Callable[..., Any],
    t_span: object,
    jac: Any,
    jac_sparsity: Any,
    options: dict[str, Any],
) -> Solution:
    """Solve the equation of `chain`. The keys of `options` are among `OPTIONS`."""
    span = arguments.span(t_span)
    given = {name: value for name, value in options.items() if not _is_default(name, value)}
    t_eval = arguments.output_times(given.pop("t_eval"), *span) if "t_eval" in given else None
    args = arguments.extra_arguments(given.pop("args", None))
    progress, is_uniform = given.pop("progress", False), "n_steps" in given
    if is_uniform:
        if not np.size(given.get("breakpoints", 0)):  # an empty list asks for nothing
            del given["breakpoints"]
        _refuse(given, _ADAPTIVE, "belongs to adaptive steps: leave out n_steps, or this option")
    else:
        _refuse(given, _UNIFORM, "belongs to uniform steps: give n_steps too, or leave it out")
    if "atol" in given:
        given["atol"] = arguments.absolute_tolerance(given["atol"], chain.shape)
    if "delays" in given:
        delays = Delays(given.pop("delays"), given.pop("past", None), span, chain.user_y0)
        fun, jac = delays.passed_to(fun), delays.passed_to(jac) if callable(jac) else jac
        given |= {"delays": delays.delays, "listener": delays}
    _refuse(given, ("past",), "is the state before t0 of an equation with delays: give delays too")
    system = chain.system(fun, span, jac, jac_sparsity, args)
    # Trial states may overflow or leave the domain of fun. Newton's method sees that and backs off.
    with np.errstate(all="ignore"):
        if "mass" in given:
            system = with_mass(system, chain, given.pop("mass"))
        return (solve_uniform if is_uniform else solve_adaptive)(system, t_eval, progress, **given)


def _is_default(name: str, value: Any) -> bool:
    if name == "rtol":
        return value is DEFAULT_RTOL or value is None
    return not value if name == "dense_output" else value is None


def _refuse(given: dict[str, Any], names: tuple[str, ...], reason: str) -> None:
    for name in names:
        if name in given:
            raise ValueError(f"{name} {reason}")
