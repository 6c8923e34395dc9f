"""Makes a state consistent: keeps M y, and solves the constraints f_i(t, y) = 0 for the rest.

Both together are M y = base + c f, where c is 1 in a constraint and 0 elsewhere. The constraints
have *index 1* if Newton's matrix for this, M - diag(c) J, is regular.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from paper_repro.arrays import Array, largest
from paper_repro.solver.core.differences import uneven
from paper_repro.solver.core.equation import Equation
from paper_repro.solver.core.linear import Matrix, factorise, only_rows, row_weights
from paper_repro.solver.core.root import FactorisedJacobian, NewtonError, ResidualNewton, sizes_of
from paper_repro.solver.core.system import System

# The relative residual that is accepted, which is the least rtol.
_RTOL = 1e-13
# A guess may lie where J happens to be singular, as 0 does for y^3 = 1. It is then moved by these
# shares of its size.
_NUDGES = (0.01, 1.0, -1.0)
# The index is tested by moving y by this fraction. Components count as at least that share of the
# largest.
_PROBE = 1e-3
# The effect on the constraints may differ from what J says by this factor.
_FIT = 30.0
# A constraint is taken to be unbounded at t0 if it falls by this factor in the first instant.
_UNBOUNDED = 1e6
# It is taken to hold at t0 if it is below this fraction of its value an instant later.
_DRIFT = 1e-4
_HINT = "If mass is only ill-conditioned, finite differences may be too coarse: give jac"


class Constraints:
    """Solves the constraints of a singular mass matrix for the algebraic unknowns."""

    def __init__(self, system: System, equation: Equation) -> None:
        assert system.mass.constraints is not None
        self._equation, self._mass, self._rows = equation, system.mass, system.mass.constraints
        self._c = self._rows.astype(equation.dtype)
        self._newton = ResidualNewton(
            equation, self._fun, self._c, self._linearise, _RTOL, system.mass
        )

    def consistent(self, t: float, y: Array) -> Array:
        """Return the consistent state with the M y of this one, or raise `NewtonError`."""
        base = self._mass.times(y)
        for guess in _guesses(y):
            with suppress(NewtonError):
                return self._newton.solve(t, base, guess, guess)
        raise NewtonError("the constraints have no solution near this state")

    def have_index_1(self, t: float, y: Array) -> bool:
        """Return whether they determine their unknowns at this state, or at one nearby.

        Errors in J can make a singular matrix look regular. So y is moved in a way that keeps M y,
        and the change of the constraints must lead back by about the same distance.
        """
        signs = (self._rows * np.random.default_rng(0).normal(size=len(y))).astype(y.dtype)
        for guess in _guesses(y):
            with suppress(np.linalg.LinAlgError):
                linear, sizes = self._linearise(t, guess), sizes_of(guess)
                sizes = np.maximum(sizes, _PROBE * largest(sizes))
                move = linear.solve(signs * linear.in_rows(sizes))
                move *= _PROBE / largest(np.abs(move) / sizes)
                back = linear.solve(self._fun(t, guess + move) - self._fun(t, guess - move)) / 2
                if 1 / _FIT < largest(np.abs(back) / sizes) / _PROBE < _FIT:
                    return True
        return False

    def _fun(self, t: float, y: Array) -> Array:
        return np.where(self._rows, self._equation.rhs(t, y), 0)  # the rest may be infinite here

    def _linearise(self, t: float, y: Array) -> FactorisedJacobian:
        equation, mass, c = self._equation, self._mass, self._c
        jacobian: Matrix = only_rows(equation.jacobian(t, y, np.ones(len(y))), self._rows)
        equation.count_factorisations(1)
        weights = row_weights(jacobian, c, sizes_of(y), mass.matrix)
        return FactorisedJacobian(
            factorise(jacobian, c, weights, mass.matrix),
            magnitude=lambda sizes: abs(jacobian) @ sizes,
            in_rows=lambda sizes: mass.in_rows(sizes, c, jacobian),
            grows=lambda: False,
            revision=equation.revision,
        )


def _guesses(y: Array) -> Iterator[Array]:
    yield y
    for nudge in _NUDGES:
        yield y + nudge * sizes_of(y) * uneven(len(y))


def with_consistent_start(system: System, equation: Equation) -> System:
    """Return the system with a y0 that meets any constraints just after t0."""
    if system.mass.constraints is None:
        return system
    constraints, y0 = Constraints(system, equation), system.y0.astype(equation.dtype)
    t = system.t0 + max(math.ulp(system.t0), 1e-300)
    rows = system.mass.constraints
    now, later = np.abs(equation.rhs(t, y0)[rows]), np.abs(equation.first_value[rows])
    if largest(now) > _UNBOUNDED * (largest(later) + largest(sizes_of(y0))):
        raise ValueError(
            "mass is singular, and a constraint is unbounded at t0. Take the singular term out of "
            "the algebraic unknown, and solve for the rest"
        )
    if not constraints.have_index_1(t, y0):
        raise ValueError(
            "mass is singular, and its constraints do not determine the algebraic unknowns at y0: "
            "the index is above 1, or an unknown appears in no constraint. Each row of zeros in "
            "mass needs an equation that can be solved for an unknown without a derivative. "
            f"Also check any jac or jac_sparsity, and that fun is finite at y0. {_HINT}"
        )
    if (now <= _DRIFT * later).all():  # then a zero in y0 remains exact
        return system
    try:
        return replace(system, y0=constraints.consistent(t, y0))
    except NewtonError:
        raise ValueError(
            "mass is singular, and Newton's method found no solution of its constraints at t0. "
            f"Check them, and give a better guess for the algebraic unknowns in y0. {_HINT}"
        ) from None
