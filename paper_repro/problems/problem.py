"""An initial value problem for a Caputo equation."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from paper_repro.arrays import Array
from paper_repro.solver.driver import solve_fde
from paper_repro.solver.result import Solution


@dataclass(frozen=True)
class Problem:
    """D^alpha y = fun(t, y) on [0, t_end]. `jac` is a callable or a constant matrix."""

    fun: Callable[[float, Array], Array]
    jac: Any
    y0: Array
    alpha: float
    t_end: float = 1.0

    def solve(self, n_steps: int, **options: Any) -> Solution:
        """Return `solve_fde`'s solution, with any of its keyword options."""
        span = (0.0, self.t_end)
        return solve_fde(
            self.fun, span, self.y0, self.alpha, n_steps=n_steps, jac=self.jac, **options
        )
