"""Judges the combinations w of rows that nearly vanish in M, by what they do to `fun`.

M alone cannot tell. In a fine beam's stiffness matrix, w M is 1e-14 of its terms and is still the
physics. A constraint has w M at the level of rounding, while w f depends on y as any row does.
"""

import math
import warnings
from typing import NamedTuple

import numpy as np
from scipy import sparse

from paper_repro.arrays import EPS, Array
from paper_repro.checks import AccuracyWarning
from paper_repro.solver.core import arguments
from paper_repro.solver.core.linear import Matrix, as_array
from paper_repro.solver.core.root import sizes_of
from paper_repro.solver.core.system import System
from paper_repro.solver.forms.array_states import flat_value
from paper_repro.solver.forms.dependent_rows import ROUNDING, Combinations

# `fun` is probed at this many states, so that no combination vanishes by chance in all.
_PROBES = 3
# They are about this share of its size away from y0, which is far above rounding and yet nearly
# linear. They are this share of the span after t0, where `fun` may be singular.
_DISTANCE = 0.01
_SOON = 1e-9
# A matrix that was computed, or saved with 14 digits, may be this far from a singular one.
_NEARLY_ROUNDING = 1e-13
# w f stands apart from w M if it cancels this many times less. In a beam both cancel alike, and in
# a circuit w f does not cancel at all. The factor leaves room for the scatter of the probes.
_APART = 1e3
# A row is worth combining only if w f keeps this share of its terms, as it does in a circuit. In a
# polynomial basis it keeps far less, and combining made Newton's method fail.
_LITTLE_CANCELS = 1e-2
# A remainder of M is without effect if it is this share of what w f adds up over the span. That is
# the default rtol.
_NO_EFFECT = 1e-6


class Shares(NamedTuple):
    """For each combination w, the shares of their terms that are left in w M y and in w f.

    `effect` is the relative error in y that dropping w M would cause over the span.
    """

    in_mass: Array
    in_fun: Array
    effect: Array

    @property
    def are_apart(self) -> Array:
        """Whether w f cancels far less than w M does."""
        return ~(self.in_fun < _APART * np.maximum(self.in_mass, EPS))


def classify(found: Combinations, probe: "Probe") -> tuple[Array, Array]:
    """Return which combinations are constraints, and which others are worth putting in as rows."""
    shares, is_constraint = probe.shares(found), found.remainders <= ROUNDING
    _check_constraints(shares, is_constraint)
    is_apart = shares.are_apart & ~is_constraint
    # Above rounding, a remainder is solved as it is, unless it would make y explode at once.
    is_doubtful = is_apart & (found.remainders < _NEARLY_ROUNDING) & (shares.effect < _NO_EFFECT)
    if any(probe.grows(found.weights[[i]]) for i in np.flatnonzero(is_doubtful)):
        is_constraint |= is_doubtful
    return is_constraint, is_apart & ~is_constraint & (shares.in_fun > _LITTLE_CANCELS)


def _check_constraints(shares: Shares, is_constraint: Array) -> None:
    """Refuse a constraint that says nothing, and warn of one whose remainder could matter."""
    if (is_constraint & ~shares.are_apart).any():
        raise ValueError(
            "mass is singular to within rounding, and so is the Jacobian of fun, in the same "
            "combination of rows. Either the equations do not determine an unknown, or they "
            "are too ill-conditioned for float64, as on a very fine mesh for a beam"
        )
    worst = shares.effect.max(where=is_constraint & (shares.in_fun > 0), initial=0)
    if worst > _NO_EFFECT:
        warnings.warn(
            "mass is singular to within rounding, and is solved as singular. If it is not, the "
            f"error may be about {worst:.1e} of the solution's size.",
            AccuracyWarning,
            stacklevel=6,
        )


class Probe:
    """Compares the changes of M y and of f near the start, and counts the `calls` of `fun`."""

    def __init__(self, system: System, matrix: Matrix) -> None:
        self._system, self._matrix, self.calls = system, matrix, 0
        self._span = system.t_end - system.t0
        self._f0 = self._fun(system.y0)

    def _fun(self, y: Array) -> Array:
        system, self.calls = self._system, self.calls + 1
        t = system.t0 + max(_SOON * self._span, math.ulp(system.t0))
        value = flat_value("fun", system.fun(t, y.copy(), *system.args), y.shape, t)
        return arguments.numeric("the value of fun", value).copy()

    def _changes(self, directions: Array) -> tuple[Array, Array]:
        """Return those of M y and of f, in a column for each row of `directions`."""
        y0 = self._system.y0
        moves = _DISTANCE * sizes_of(y0) * directions
        return self._matrix @ moves.T, np.column_stack(
            [self._fun(y0 + u) - self._f0 for u in moves]
        )

    def shares(self, found: Combinations) -> Shares:
        """Measure what each combination leaves of random changes of M y and of f."""
        weights, size = found.weights, len(self._f0)
        in_mass, in_fun = self._changes(np.random.default_rng(0).uniform(0, 1, (_PROBES, size)))
        of_mass, of_fun = (np.linalg.norm(weights @ x, axis=1) for x in (in_mass, in_fun))
        left_in_mass, left_in_fun = (
            own / np.sqrt((abs(weights).power(2) @ np.abs(x) ** 2).sum(axis=1))
            for own, x in ((of_mass, in_mass), (of_fun, in_fun))
        )
        effect = of_mass / (of_fun * self._span ** self._system.alphas[found.rows])
        return Shares(left_in_mass, left_in_fun, effect)

    def grows(self, weights: Matrix) -> bool:
        """Return whether the fast mode that belongs to this one combination is unstable."""
        direction = as_array(weights @ sparse.csr_array(self._matrix)).conj()
        direction = direction if np.iscomplexobj(self._system.y0) else direction.real
        direction = direction / sizes_of(self._system.y0)
        in_mass, in_fun = self._changes(direction / np.abs(direction).max())
        return bool(((weights @ in_fun) / (weights @ in_mass)).real.item() > 0)
