"""The error that a step may make."""

import math
from typing import Any

import numpy as np

from paper_repro.arrays import Array, largest
from paper_repro.solver.adaptive.collocation.step import Piece
from paper_repro.solver.core.system import System

# The default atol is rtol times this fraction of the state's size, but no less than the second
# fraction of the largest size so far, which ends the pursuit of an exponential decay.
_SHARE = 1e-3
_NEGLIGIBLE = 1e-24
# A component's size in a step is its least value plus this fraction of its greatest. The least
# alone would make each zero crossing costly.
_NEAR_ZERO = 0.05
# A returned derivative may be nothing but rounding. Its default atol is at least this fraction of
# that of a hidden one.
_LEAST_OWN = 1e-6
# A time below this fraction of the span is invisible in a plot.
INVISIBLE = 1e-7
# In a system larger than this, small initial values are taken for the tails of a field.
_FIELD_SIZE = 64
# In a smaller system, components follow their own peaks while the least of those peaks is below
# this fraction of the largest component.
_FAR_SMALLER = 0.1
# Such an atol is at least this fraction of the usual one, since a component that starts from 0 has
# no peak yet. Every three decades less cost a travelling front a sixth more calls.
_LEAST_SMALL = 1e-9
# It is also at least this many times the noise that was measured in its component.
_ABOVE_NOISE = 100


class Tolerance:
    """atol + rtol |y|, for each component.

    An error in a hidden derivative of order q can grow by span^q on its way into the user's state,
    so its atol is smaller by that factor. Its size has no say in the default atol. One that the
    user gets is also held to the tolerance in its own right.

    A mass matrix mixes the components of each hidden derivative into one field. As for y, the
    default atol then does not follow the tails of that field.

    Attributes
    ----------
    follows_small_components : bool
        Whether the last `aim` gave some component an atol from its own peak.
    """

    def __init__(self, rtol: float, atol: Array | None, system: System) -> None:
        self.rtol, self._atol = rtol, atol
        start = np.abs(system.y0)
        self._shown = shown = math.prod(system.shape)
        self._peak = float(start[:shown].max())
        self._units: Array | float = 1.0
        self._hidden_peaks = None
        if system.hidden is not None:
            units = (system.t_end - system.t0) ** -system.hidden.orders
            self._units = np.concatenate([np.ones(shown), np.clip(units, 1e-100, 1e100)])
            self._hidden_peaks = start[shown:].copy()
            if atol is not None:
                self._atol = np.concatenate([atol, atol[system.hidden.owners]]) * self._units
        self._fields = []
        if system.hidden is not None and system.mass.matrix is not None:
            orders = system.hidden.orders
            self._fields = [shown + np.flatnonzero(orders == q) for q in np.unique(orders)]
        self._returned = [] if system.derivatives is None else list(system.derivatives)
        self._returned = [block for block in self._returned if block[0] >= shown]
        if atol is not None and self._atol is not None:
            for block in self._returned:
                self._atol[block] = np.minimum(self._atol[block], atol)
        # A seed is a small initial value. If it grows, its relative error grows with it, so its
        # atol is no more than rtol times the seed.
        usual = self._peak * self._units
        seeds = np.where(start > 0, start, usual) if len(start) <= _FIELD_SIZE else usual
        self._seeds = np.broadcast_to(rtol * seeds + 1e-300 if self._peak else np.inf, len(start))
        self._least_seed = float((self._seeds / self._units).min())
        self._guard_seeds = atol is None
        self._relaxed = False
        is_small = atol is None and 1 < shown <= _FIELD_SIZE
        self._peaks = start[:shown].copy() if is_small else None
        self._least_peak = float(start[:shown].min())
        self._noise_floor = np.zeros(len(start))
        self._owners = np.arange(shown)  # for each component, the user's one that it belongs to
        if system.hidden is not None:
            self._owners = np.append(self._owners, system.hidden.owners)
        self.follows_small_components = False
        self._size = self._visible_peak = self._peak
        self._visible_from = system.t0 + INVISIBLE * (system.t_end - system.t0)
        self._peak_before: float | None = None  # set while the solution falls after a forced step

    def _default(self, size: float) -> float:
        """Return the default atol, when the largest component has this size."""
        if self._relaxed:
            size = max(size, self._peak)
        return max(_SHARE * self.rtol * size, _NEGLIGIBLE * self._peak) + 1e-300

    def at(self, values: Array, *, hindsight: bool = False) -> Array:
        """Return the tolerance at each row.

        With `hindsight`, the largest size so far sets atol, but for any spike at t0.
        """
        sizes = np.abs(values)
        if self._hidden_peaks is not None:
            # A hidden derivative may decay to its rounding errors, so its peak sets its tolerance.
            sizes[:, self._shown :] = np.maximum(sizes[:, self._shown :], self._hidden_peaks)
        size = self._visible_peak if hindsight else float(sizes[:, : self._shown].max())
        absolute = self._default(size) * self._units if self._atol is None else self._atol
        return np.asarray(self.rtol * sizes + absolute + 1e-300)

    def share_of_peak(self, errors: Array) -> float:
        """Return the largest of these errors, in rows, over the user's largest state so far.

        The errors within the tolerance come on top.
        """
        return float(self.rtol + (errors / self._units).max() / (self._visible_peak + 1e-300))

    def drowns(self, piece: Piece, states: Array) -> Array:
        """Return which of these states of a step, in rows, are so small that its error shows."""
        is_drowned = np.zeros(len(states), bool)
        for block in (slice(self._shown), *self._returned):
            sizes = np.abs(states[:, block])
            own = _SHARE * self.rtol * sizes.max(axis=1, keepdims=True)
            absolute = own if self._atol is None else self._atol[block]
            is_drowned |= (piece.errors[block] > self.rtol * sizes + absolute).any(axis=1)
        return is_drowned

    def aim(self, values: Array) -> Array:
        """Return the error to aim for in a step with these values, in rows."""
        sizes = np.abs(values)
        least, greatest = np.minimum.reduce(sizes), np.maximum.reduce(sizes)
        if self._atol is None:
            default = self._default(size := largest(greatest[: self._shown]))
            absolute: Any = default * self._units
            has_seeds = default > self._least_seed
            for field in self._fields:
                own = _SHARE * self.rtol * largest(greatest[field])
                absolute[field] = np.maximum(absolute[field], own)
            self.follows_small_components = False
            if self._peaks is not None and self._least_peak < _FAR_SMALLER * size:
                self.follows_small_components = True
                peaks = np.maximum(self._peaks, greatest[: self._shown])[self._owners]
                own = np.maximum(_SHARE * self.rtol * peaks, _LEAST_SMALL * default) * self._units
                absolute = np.minimum(absolute, np.maximum(own, self._noise_floor))
            for block in () if self._relaxed else self._returned:
                absolute[block] = self._own_atol(block, greatest, absolute[block])
        else:
            absolute, has_seeds = self._atol + 1e-300, True
        if self._guard_seeds and has_seeds:
            absolute = np.minimum(absolute, self._seeds)
        allowed: Array = self.rtol * (least + _NEAR_ZERO * greatest) + absolute
        return allowed

    def _own_atol(self, block: Array, sizes: Array, usual: Array) -> Array:
        """Return the default atol of a returned derivative, which may be nothing but rounding."""
        assert self._hidden_peaks is not None
        peak = max(largest(sizes[block]), largest(self._hidden_peaks[block - self._shown]))
        return np.asarray(np.clip(_SHARE * self.rtol * peak, _LEAST_OWN * usual, usual))

    def note(self, t: float, y: Array, is_forced: bool) -> None:
        """Take the state at the end t of a step, which `is_forced` if it missed the tolerance.

        A solution that comes down from infinity has no peak until it stops falling.
        """
        sizes = np.abs(y)
        size = largest(sizes[: self._shown])
        if is_forced and self._peak_before is None:
            self._peak_before = self._peak
        elif not is_forced and size > self._size:
            self._peak_before = None
        self._size = size
        if t >= self._visible_from:
            self._visible_peak = max(self._visible_peak, size)
        self._peak = max(self._peak if self._peak_before is None else self._peak_before, size)
        if self._hidden_peaks is not None:
            np.maximum(self._hidden_peaks, sizes[self._shown :], out=self._hidden_peaks)
        if self._peaks is not None:
            np.maximum(self._peaks, sizes[: self._shown], out=self._peaks)
            self._least_peak = self._peaks.item(self._peaks.argmin())

    def allow_for(self, noise: Array, y: Array) -> bool:
        """Keep the atol of small components above this noise. Return whether that eases the aim."""
        before = self.aim(y[None])
        self._noise_floor = np.maximum(self._noise_floor, _ABOVE_NOISE * noise)
        return bool((self.aim(y[None]) > 2 * before).any())

    def expect_growth(self) -> None:
        """Follow small seeds from now on, even below the user's atol."""
        self._guard_seeds = not self._relaxed

    def relax(self) -> bool:
        """Stop following seeds, small components and decay. Return whether that is new."""
        possible = self._guard_seeds
        self._guard_seeds, self._relaxed, self._peaks = False, True, None
        return possible
