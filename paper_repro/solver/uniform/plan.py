"""Checks the options of uniform steps, and turns them into a grid and schemes."""

import reprlib
from dataclasses import dataclass
from typing import Any

from paper_repro import checks
from paper_repro.arrays import Array
from paper_repro.extensions.compressed import Compressed
from paper_repro.extensions.given_poles import Poles
from paper_repro.solver.core.capacity import require_output_memory
from paper_repro.solver.core.system import System
from paper_repro.solver.uniform.given_poles import check_poles
from paper_repro.solver.uniform.grid import Grid
from paper_repro.solver.uniform.older_steps import HistoryChoice
from paper_repro.solver.uniform.scheme import Scheme
from paper_repro.solver.uniform.starting_term import choose_exponents

DEFAULT_HISTORY = Compressed(tol=1e-10)


@dataclass(frozen=True)
class Plan:
    """What to run.

    Attributes
    ----------
    schemes, exponents : dict
        For each scheme, the index of its components and the powers of its starting term.
    adapt : bool
        Whether powers may be dropped when the first steps speak against them.
    """

    grid: Grid
    order: int
    history: HistoryChoice
    schemes: dict[Scheme, Any]
    exponents: dict[Scheme, Array]
    adapt: bool


def make_plan(
    system: System,
    t_eval: Array | None,
    *,
    n_steps: int,
    order: int = 2,
    history: HistoryChoice = DEFAULT_HISTORY,
    starting_terms: int | None = None,
    scheme: str = "bdf",
) -> Plan:
    """Return the plan for these options of `solve_fde`."""
    p = checks.order(order)
    if scheme not in ("bdf", "adams"):
        raise ValueError(f"scheme must be 'bdf' or 'adams'; got {reprlib.repr(scheme)}")
    if scheme == "adams" and p != 2:
        raise ValueError(f"order must be 2 with scheme='adams'; got {p}")
    groups = system.groups()
    schemes = {
        Scheme(alpha, p) if scheme == "bdf" else Scheme(alpha, 1, lag=alpha / 2): columns
        for alpha, columns in groups.items()
    }
    if t_eval is None:  # ahead of the limit on n_steps, because this is the more useful message
        n_times = checks.integer("n_steps", n_steps, 1, 2**63) + 1
        require_output_memory(n_times, system.y0.nbytes, len(system.y0))
    grid = Grid(system.t0, system.t_end, checks.n_steps(n_steps))
    if grid.h <= 2 * grid.resolution:
        raise ValueError(
            f"t_span={(grid.t0, grid.t_end)} is too short for n_steps={n_steps}: float64 cannot "
            "tell the times apart. Shift the time origin or take fewer steps"
        )
    if isinstance(history, Poles):
        check_poles(history, system, grid.n_steps)
    exponents = {
        s: choose_exponents(s, list(groups), starting_terms, grid.n_steps) for s in schemes
    }
    return Plan(grid, p, history, schemes, exponents, adapt=starting_terms is None)
