"""The matrix I - h^alpha W (x) J of the stage equations, and when to factorise it."""

from functools import lru_cache
from typing import Any

import numpy as np
from scipy import linalg

from paper_repro.arrays import Array
from paper_repro.solver.adaptive.collocation.rule import Rule
from paper_repro.solver.adaptive.plan import WHOLE_OPENING
from paper_repro.solver.equation import Equation
from paper_repro.solver.linear import Matrix, Solver, factorise_stages, useful_band

# Up to this many unknowns in all stages, one dense LU is the fastest.
_WHOLE = 160
# Above this size and without a band, a factorisation costs dozens of solves. It is then reused
# while h^alpha stays within this factor of the value that it was made for.
_COSTLY_SIZE, _REUSE = 64, 2.2
# After reuse has failed, this many steps get their own factorisation.
_EXACT_STEPS = 4


def can_open(s: int, alphas: Array) -> bool:
    """Return whether the equations of an opening rule with s stages are affordable.

    Its matrices W for different orders share no eigenvectors, so their stages do not fall apart.
    """
    return s * len(alphas) <= WHOLE_OPENING or bool(alphas.min() == alphas.max())


class NewtonMatrix:
    """Applies the matrices W of one rule, and keeps the factors of Newton's matrix.

    Attributes
    ----------
    whole : bool
        Whether the matrix is small enough to form, so that each stage can have its own Jacobian.
    is_costly : bool
        Whether a factorisation costs far more than a solve.
    solve : callable
        Solves for a residual of shape (s, components), once `prepare` or `factorise` has run.
    """

    def __init__(
        self,
        equation: Equation,
        rule: Rule,
        alphas: Array,
        groups: dict[float, Any],
        longest: float,
    ) -> None:
        self._equation, self._alphas, self._alpha = equation, alphas, max(groups)
        self._longest, self._opens = longest, rule.opens
        s, size = rule.s, len(alphas)
        self._powers = [(rule.integral(a), columns) for a, columns in groups.items()]
        self.whole = s * size <= (WHOLE_OPENING if rule.opens else _WHOLE)
        if self.whole:
            each = np.array([rule.integral(alpha) for alpha in alphas.tolist()])
            if len(groups) > 1:  # W and its inverse for all components, on the flattened stages
                self._flat = np.einsum("kwij,kl->wikjl", each, np.eye(size)).reshape(
                    2, s * size, -1
                )
            of_w, of_jacobian, of_own_jacobian = _indices(s, size)
            self._coupling = -each.take(of_w)
            self._entries = {2: of_jacobian, 3: of_own_jacobian}  # by the number of dimensions
            self._identity = np.eye(s * size, dtype=equation.dtype)
            self._getrf, self._getrs = linalg.get_lapack_funcs(("getrf", "getrs"), [self._identity])
        else:
            # The W of each order is a power of this one, so it has the same eigenvectors.
            order = self._alpha if rule.opens else 1.0
            self._values, self._vectors = linalg.eig(rule.integral(order)[0])
            self._exponents = alphas / order
        self.solve: Solver = np.copy
        self._exact: Solver = np.copy  # for the step that the factors belong to
        self._h = 0.0  # the step that the factors belong to, or 0
        self._jacobian: Matrix = None
        self.is_costly, self._exact_steps = False, 0

    def integral(self, slopes: Array, c: Array) -> Array:
        """Return h^alpha W times the rows of `slopes`, where c is h^alpha."""
        result = self._product(0, slopes)
        result *= c.item(0) if len(self._powers) == 1 else c  # a scalar needs no broadcasting
        return result

    def derivative(self, values: Array) -> Array:
        """Return W^-1 times the rows of `values`."""
        return self._product(1, values)

    def linear_change(self, correction: Array) -> Array:
        """Return the change of f at each stage, by the Jacobians that were factorised."""
        if self._jacobian.ndim == 2:
            return np.asarray(self._jacobian @ correction.T).T
        return np.asarray(np.matmul(self._jacobian, correction[..., None])[..., 0])

    def _product(self, which: int, rows: Array) -> Array:
        if len(self._powers) == 1:
            result: Array = self._powers[0][0][which].dot(rows)
            return result
        if self.whole:
            flat: Array = self._flat[which].dot(rows.ravel())
            return flat.reshape(rows.shape)
        result = np.empty_like(rows)
        for powers, columns in self._powers:
            result[:, columns] = powers[which].dot(rows[:, columns])
        return result

    def prepare(self, jacobian: Matrix, h: float, c: Array) -> None:
        """Make `solve` fit a step of length h, with the factors at hand if they will do.

        Those of a `whole` matrix must have this Jacobian. Others keep theirs until `discard`.
        """
        if abs(h - self._h) < 1e-11 * h and (jacobian is self._jacobian or not self.whole):
            self.solve = self._exact
            return
        self._exact_steps -= 1
        if self.is_costly and self._h and self._exact_steps < 0:
            ratio = (h / self._h) ** self._alpha
            if ratio > _REUSE and not self._opens:  # the steps grow, so factorise for a later one
                later = min(h * (0.9 * _REUSE) ** min(1 / self._alpha, 20), self._longest)
                self.factorise(jacobian, later**self._alphas)
                self._h, ratio = later, (h / later) ** self._alpha
            if 1 / _REUSE <= ratio <= _REUSE:
                self.solve = _rescaled(self._exact, (h / self._h) ** self._alphas)
                return
        self.factorise(jacobian, c)
        self._h = h

    def discard(self) -> None:
        """Free the factors, so that the next step makes its own."""
        self._h, self.solve, self._exact = 0.0, np.copy, np.copy

    def discard_after_failure(self, h: float) -> bool:
        """Discard the factors, and return whether they were made for another step length."""
        borrowed, self._h = self._h > 0 and abs(h - self._h) > 1e-11 * h, 0.0
        if borrowed:
            self._exact_steps = _EXACT_STEPS
        return borrowed

    def factorise(self, jacobian: Matrix, c: Array) -> None:
        """Factorise for the present step. If `whole`, each stage may have a dense Jacobian."""
        self.discard()
        self._jacobian = jacobian
        if not self.whole:
            real = self._equation.dtype.kind != "c"
            self.solve, count = factorise_stages(
                jacobian, self._values, self._vectors, lambda v: c * v**self._exponents, real
            )
            self._exact = self.solve
            self._equation.nlu += count
            self.is_costly = len(c) > _COSTLY_SIZE and not useful_band(jacobian)
            return
        scale = c.item(0) if len(self._powers) == 1 else c[:, None]
        matrix = self._coupling * (scale * jacobian).take(self._entries[jacobian.ndim])
        matrix = matrix + self._identity
        # LAPACK gets the transpose, which is this array in its own layout.
        lu, pivot_rows, _ = self._getrf(matrix.T, 1)
        self._equation.nlu += 1
        getrs, shape = self._getrs, (-1, len(c))
        self.solve = lambda residual: getrs(lu, pivot_rows, residual.ravel(), 1)[0].reshape(shape)
        self._exact = self.solve


@lru_cache(maxsize=8)
def _indices(s: int, size: int) -> tuple[Array, Array, Array]:
    """Return where the whole matrix finds its factors: in W, in one Jacobian, and in s Jacobians.

    Its entry in row (i, k) and column (j, l) has W_k[i, j] c_k J_j[k, l], for the stages i and j.
    W is stored beside its inverse, with the shape (size, 2, s, s).
    """
    i, k, j, column = np.indices((s, size, s, size)).reshape(4, s * size, -1)
    entry = k * size + column
    return (2 * k * s + i) * s + j, entry, entry + j * size**2


def _rescaled(solve: Solver, ratios: Array) -> Solver:
    """Return an approximate solver for I - r K, given one for I - K and each component's ratio r.

    `solve` is right for slow modes, and wrong by the factor r for stiff ones. Weighting it by
    2 / (1 + r) leaves both with the error (r - 1) / (r + 1), and a second pass squares that.
    """
    weights = 2 / (1 + ratios)
    from_residual, from_first = weights * (1 - ratios * weights), weights * (ratios - 1)

    def rescaled(residual: Array) -> Array:
        first = solve(weights * residual)
        return first + solve(from_residual * residual + from_first * first)

    return rescaled
