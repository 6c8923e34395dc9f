"""Jacobians by finite differences."""

import math
from collections.abc import Callable, Iterable

import numpy as np
from scipy import sparse

from paper_repro.arrays import EPS, Array, largest
from paper_repro.solver.core.linear import Matrix, factorise
from paper_repro.solver.core.mass import IDENTITY, Mass

# The usual step; two for a function that bends within it, as on a large offset; one towards zero,
# for a function that jumps just beyond y; and one for noise, as in single precision.
_RELATIVE_STEPS = (2.0**-26, 2.0**-35, 2.0**-43, -(2.0**-26), 2.0**-12)
# A mass matrix can magnify the rounding of fun. Each shift is then lengthened to this many times
# the distance by which that rounding moves its component. With 1e2, Newton's method suffered.
_ABOVE_DRIFT = 1e5
# No shift is lengthened beyond this share of the largest component.
_LONGEST = 2.0**-13
_SMALLEST_SCALE = 1e-280
# A shift that is lost in the rounding of a constraint would make Newton's matrix singular. It
# counts as lost below this share of the terms.
_RESOLVED = 1e-13
# A lost shift is lengthened by this factor.
_LONGER = 1e6
# With constraints, no component counts as smaller than this share of the largest.
_LEAST_SHARE = 1e-3


def uneven(size: int) -> Array:
    """Return numbers from 1/2 to 1 in no pattern, for a probe that no symmetry of J cancels."""
    return np.asarray(1 - (0.7548776662 * np.arange(size) ** 2 % 1) / 2)


class FiniteDifferences:
    """Differentiates a function, shifting together the columns that share no row.

    Attributes
    ----------
    groups : list of ndarray
        The columns that each call of the function serves.
    """

    def __init__(self, size: int, pattern: Matrix | None, mass: Mass = IDENTITY) -> None:
        self._mass, self._constraints = mass, mass.constraints
        self._pattern = None if pattern is None else sparse.csc_array(pattern != 0)
        colours = np.arange(size) if self._pattern is None else _colours(self._pattern)
        by_colour = np.argsort(colours, kind="stable")
        self.groups = np.split(by_colour, np.cumsum(np.bincount(colours))[:-1])
        self._colours = colours
        self._probe = uneven(size) / 4
        self._steps = list(_RELATIVE_STEPS)

    def __call__(self, fun: Callable[[Array], Array], y: Array, c: Array) -> Matrix:
        """Return the Jacobian of `fun` at y, with the first step that a shorter one confirms."""
        f = fun(y).copy()
        usual, weight = None, np.abs(c)
        if self._constraints is not None:  # their rows of M - c J are only c J, so all errors count
            weight = np.where(self._constraints, 1e100, weight)

        def is_confirmed(jacobian: Matrix, shift: Array) -> bool:
            probe = y + shift * self._probe
            shift, lengths = probe - y, np.abs(probe - y)
            mismatch = np.abs(fun(probe) - f - jacobian @ shift) - 1e-14 * np.abs(f)
            # Only what matters in M - c J counts. A probe outside the domain of fun proves nothing.
            allowed = 0.1 * (weight * (abs(jacobian) @ lengths) + lengths)
            return largest(allowed) < math.inf and not largest(weight * mismatch > allowed)

        for step in self._steps:
            jacobian, shift = self._differences(fun, y, f, c, step)
            if is_confirmed(jacobian, shift):
                break
            usual = jacobian if usual is None else usual
        else:
            return usual
        if step in _RELATIVE_STEPS[:3]:  # the others are last resorts
            self._steps.sort(key=lambda other: other != step)
        # The noise in the first Jacobian hides a part of the drift, so it is measured twice.
        for _ in range(0 if self._mass.matrix is None else 2):
            least = self._least_shifts(jacobian, y, f, c * self._mass.scale)
            if not largest(least > 2 * np.abs(shift)):
                break
            try:
                with np.errstate(all="ignore"):
                    longer, shift = self._differences(fun, y, f, c, step, least / abs(step))
                    if not is_confirmed(longer, shift):
                        break
            except Exception:  # a longer shift has left the domain of fun, so the short one stays
                break
            jacobian = longer
        return jacobian

    def _least_shifts(self, jacobian: Matrix, y: Array, f: Array, c: Array) -> Array:
        """Return the shifts that stand clear of what the rounding of f does to a step's y."""
        try:
            solve = factorise(jacobian, c.astype(y.dtype), None, self._mass.matrix)
        except np.linalg.LinAlgError:
            return np.zeros(len(y))
        rounding = EPS * (abs(jacobian) @ np.abs(y) + np.abs(f)) * (4 * uneven(len(y)) - 3)
        drift = np.abs(solve((c * rounding).astype(y.dtype)))
        return np.minimum(_ABOVE_DRIFT * drift, _LONGEST * (largest(np.abs(y)) or 1))

    def _differences(
        self,
        fun: Callable[[Array], Array],
        y: Array,
        f: Array,
        c: Array,
        step: float,
        least: Array | float = 0,
    ) -> tuple[Matrix, Array]:
        """Return the Jacobian, and the shifts: `step` times each size, or times `least`."""
        scale, steps = np.maximum(np.abs(y), least), np.where(y.real < 0, -step, step)
        if self._constraints is not None:
            scale = np.maximum(scale, _LEAST_SHARE * largest(scale) or 1)
        greatest = largest(scale)
        if scale.item(scale.argmin()) < _SMALLEST_SCALE:
            scale, steps[y == 0] = np.where(y != 0, scale, np.abs(c * f)), abs(step)
            known = scale[scale > 0] if scale.any() else np.ones(1)
            scale = np.maximum(np.where(scale > 0, scale, known.min()), _SMALLEST_SCALE)
            greatest = known.max()

        changes = np.empty((len(self.groups), len(y)), f.dtype)
        colours: Iterable[int] = range(len(self.groups))
        while True:
            shifted = y + scale * steps
            for colour in colours:
                state, columns = y.copy(), self.groups[colour]
                state[columns] = shifted[columns]
                changes[colour] = fun(state) - f
            shift = (shifted - y).real
            jacobian = self._assembled(changes, shift)
            if self._constraints is None:
                # An empty column may be a step that was lost in rounding against the large
                # components. Lengthen it until it shows or is as long as theirs.
                stale = scale < 1e-2 * greatest
                if largest(stale):
                    stale &= abs(jacobian).sum(axis=0) == 0
                least, most = 1e-24 * greatest, greatest
            else:
                least, most = 1e-24, _LONGER * max(greatest, 1)
                stale = self._lost(jacobian, y, f, shift) & (scale < most)
            if not largest(stale):
                return jacobian, shift
            scale[stale] = np.clip(_LONGER * scale[stale], least, most)
            colours = np.unique(self._colours[stale]).tolist()

    def _lost(self, jacobian: Matrix, y: Array, f: Array, shift: Array) -> Array:
        """Return the columns to repeat, so that each constraint and algebraic unknown shows."""
        size, lengths = abs(jacobian[self._constraints]), np.abs(shift)
        rounding = _RESOLVED * (size @ np.abs(y) + np.abs(f[self._constraints]))
        shows = size * lengths / (rounding[:, None] + 1e-300) > 1
        if not shows.sum(axis=1).all():
            return np.asarray(lengths < _LONGER * lengths.min())
        return np.asarray(self._mass.is_algebraic & (shows.sum(axis=0) == 0))

    def _assembled(self, changes: Array, steps: Array) -> Matrix:
        pattern = self._pattern
        if pattern is None:
            return changes.T / steps
        columns = np.repeat(np.arange(len(steps)), np.diff(pattern.indptr))
        values = changes[self._colours[columns], pattern.indices] / steps[columns]
        return sparse.csc_array((values, pattern.indices, pattern.indptr), pattern.shape).tocsr()


def _colours(pattern: Matrix) -> Array:
    """Give each column the lowest colour that no earlier column sharing a row has."""
    indices, starts = pattern.indices.tolist(), pattern.indptr.tolist()
    taken_in_row = [0] * pattern.shape[0]  # sets of colours, as bits
    colours = []
    for column in range(pattern.shape[1]):
        rows = indices[starts[column] : starts[column + 1]]
        taken = 0
        for row in rows:
            taken |= taken_in_row[row]
        free = ~taken & (taken + 1)
        for row in rows:
            taken_in_row[row] |= free
        colours.append(free.bit_length() - 1)
    return np.array(colours)
