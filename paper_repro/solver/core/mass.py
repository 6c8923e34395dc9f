"""The constant matrix M of D^alpha (M y) = f(t, y).

With it, the *rows* of the equation, in which M y and f live, are no longer the *components* of y.
"""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from paper_repro.arrays import Array
from paper_repro.solver.core.linear import Matrix, row_maxima


class Mass:
    """A matrix whose non-zero rows are independent, or the identity if `matrix` is None.

    Its methods take a vector, or several in the rows of an array.

    Attributes
    ----------
    constraints : ndarray of bool, or None
        Marks the zero rows, if there are any. Each says that f_i = 0.
    is_algebraic : ndarray of bool, or False
        Marks the components that do not appear in M y.
    scale : ndarray or float
        The largest entry of each row, or 1 for a constraint. f / scale has the units of D^alpha y.
    """

    def __init__(self, matrix: Matrix = None) -> None:
        self.matrix: Matrix = matrix
        self.constraints: Array | None = None
        self.scale: Any = 1.0
        self.is_algebraic: Any = False
        if matrix is not None:
            self.is_algebraic = row_maxima(matrix.T) == 0
            greatest = row_maxima(matrix)
            self.constraints = None if greatest.all() else greatest == 0
            self.scale = np.where(greatest > 0, greatest, 1)

    def times(self, y: Array) -> Array:
        """Return M y."""
        return y if self.matrix is None else np.asarray((self.matrix @ y.T).T)

    def terms(self, sizes: Array) -> Array:
        """Return |M| times these sizes, which is the size of the terms that may cancel in M y."""
        return sizes if self.matrix is None else np.asarray((self._magnitude @ sizes.T).T)

    def in_rows(self, sizes: Array, c: Array, jacobian: Matrix) -> Array:
        """Return how much changes of y of these sizes may change each row of M y - c f.

        f counts only in a constraint. Elsewhere, leaving it out errs on the side of caution.
        """
        rows = self.terms(sizes)
        if self.constraints is None:
            return rows
        return np.where(self.constraints, np.abs(c) * (abs(jacobian) @ sizes.T).T, rows)

    def in_components(self, rows: Array) -> Array:
        """Return for each component the largest value among the rows that may affect it."""
        if self.matrix is None:
            return rows
        return np.broadcast_to(rows.max(axis=-1, keepdims=True), rows.shape)

    def components_of(self, is_marked: Array) -> Array:
        """Return the components that appear in M y in the marked rows."""
        return is_marked if self.matrix is None else (self._magnitude.T @ is_marked.T).T > 0

    def repeated(self, count: int) -> "Mass":
        """Return the mass of this many states, one after the other in a vector."""
        if self.matrix is None:
            return self
        return Mass(sparse.csr_array(sparse.kron(sparse.eye_array(count), self.matrix, "csr")))

    @cached_property
    def _magnitude(self) -> Matrix:
        return abs(self.matrix)


IDENTITY = Mass()
