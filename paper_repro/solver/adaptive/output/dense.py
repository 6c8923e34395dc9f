"""The solution between the steps."""

import warnings
from typing import Any

import numpy as np

from paper_repro.arrays import Array
from paper_repro.checks import AccuracyWarning
from paper_repro.solver.adaptive.collocation.step import Piece
from paper_repro.solver.core import arguments


class DenseOutput:
    """The solution as a function of time: ``sol(t)`` has the shape of y0, then that of t.

    Attributes
    ----------
    t_min, t_max : float
        The times that it covers.
    """

    def __init__(
        self, pieces: list[Piece], trusted: list[bool], t0: float, t_max: float, y0: Array
    ) -> None:
        self.t_min, self.t_max = t0, t_max
        self._pieces, self._trusted, self._y0 = pieces, trusted, y0
        self._ends = np.array([piece.last_time for piece in pieces])

    def steps(self) -> list[Piece]:
        """Return the polynomials of the steps, with any `derivatives` after the state."""
        return self._pieces

    def __call__(self, t: Any) -> Array:
        """Return the solution at one time or at many, in any order."""
        given = arguments.numeric("t", t, real=True)
        times = arguments.onto_ends(t, given.ravel(), self.t_min, self.t_max)
        times = arguments.within("t", times, self.t_min, self.t_max)
        states = np.tile(self._y0.ravel(), (len(times), 1))
        later = np.flatnonzero(times > self.t_min)
        owners = np.minimum(np.searchsorted(self._ends, times[later]), len(self._ends) - 1)
        by_owner = np.argsort(owners, kind="stable")
        indices, firsts = np.unique(owners[by_owner], return_index=True)
        doubtful = None
        for index, rows in zip(indices, np.split(later[by_owner], firsts[1:]), strict=False):
            piece = self._pieces[index]
            with np.errstate(under="ignore"):
                own = piece._replace(values=piece.values[:, : self._y0.size])
                states[rows] = own(times[rows] - piece.origin)
            doubtful = doubtful if self._trusted[index] else times[rows[0]]
        if doubtful is not None:
            warnings.warn(
                f"The solution at t={doubtful:.17g} may miss the tolerance: no step resolved it. "
                "Put such times in t_eval.",
                AccuracyWarning,
                stacklevel=2,
            )
        return states.T.reshape(self._y0.shape + given.shape)
