"""LU factorisations of I - diag(c) J that use the structure of J.

LAPACK is called directly: for a small system, SciPy's checking wrappers cost more than the solve.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from scipy import linalg, sparse

from paper_repro.arrays import Array, largest

Matrix: TypeAlias = Any
"""A 2-D ndarray or a CSR array."""
Solver: TypeAlias = Callable[[Array], Array]

# Up to this size, one product with the inverse is the cheapest solve.
_SMALL = 24
# A band is used if it is this narrow, or stores at most this many numbers per entry of J.
_NARROW_BAND = 12
_BAND_FILL = 4
_LEAST_SIZE = 1e-150


def factorise(jacobian: Matrix, c: Array, weights: Array | None = None) -> Solver:
    """Return a solver for I - diag(c) J, in complex arithmetic if c is complex.

    The rows are first multiplied by the `weights`, which `row_weights` gives.

    Raises
    ------
    numpy.linalg.LinAlgError
        If the matrix is singular or not finite.
    """
    return factoriser(jacobian, weights)(c)


def factoriser(jacobian: Matrix, weights: Array | None) -> Callable[[Array], Solver]:
    """Return `factorise` as a function of c, with the structure of J looked at only once."""
    is_sparse, size = sparse.issparse(jacobian), jacobian.shape[0]
    if not np.isfinite(jacobian.data if is_sparse else jacobian).all():
        raise np.linalg.LinAlgError("the Jacobian is not finite")
    w = np.ones(size) if weights is None else weights
    band = None if size <= _SMALL else useful_band(jacobian)
    if is_sparse and size > _SMALL and not band:
        return lambda c: _sparse(sparse.eye_array(size) - sparse.diags_array(c) @ jacobian, w)
    offsets = range(-band[0], band[1] + 1) if band else ()
    rows = [slice(max(-offset, 0), size - max(offset, 0)) for offset in offsets]
    parts = [-w[own] * jacobian.diagonal(k) for own, k in zip(rows, offsets, strict=True)]

    def factors(c: Array) -> Solver:
        if band:
            diagonals = [c[own] * part for own, part in zip(rows, parts, strict=True)]
            diagonals[band[0]] += w
            solve = _tridiagonal(diagonals) if band == (1, 1) else _banded(diagonals, *band)
        else:
            matrix = -(w * c)[:, None] * (jacobian.toarray() if is_sparse else jacobian)
            matrix[np.diag_indices(size)] += w
            solve = _dense(matrix)
        return solve if weights is None else lambda b: solve(w * b)

    return factors


def relative_sizes(scale: Array) -> Array:
    """Return these sizes over the largest, within a range in which products do not underflow."""
    return np.asarray(np.fmax(scale / largest(scale), _LEAST_SIZE))


def row_weights(jacobian: Matrix, c: Array, scale: Array) -> Array:
    """Return what makes the terms in all rows of I - diag(c) J alike, for unknowns of these sizes.

    Pivoting would otherwise pick the rows of large unknowns, whose rounding swamps the small ones.
    This is Skeel's scaling of a matrix A by |A| |x|.
    """
    sizes = relative_sizes(scale)
    return np.asarray(1 / (sizes + np.abs(c) * (abs(jacobian) @ sizes)))


def useful_band(jacobian: Matrix) -> tuple[int, int] | None:
    """Return the numbers of diagonals below and above the main one, if a band solver pays."""
    size = jacobian.shape[0]
    if sparse.issparse(jacobian):
        offsets = jacobian.indices - np.repeat(np.arange(size), np.diff(jacobian.indptr))
        lower, upper = -int(offsets.min(initial=0)), int(offsets.max(initial=0))
        widest = max(_NARROW_BAND, _BAND_FILL * jacobian.nnz / size)
    else:
        lower, upper = linalg.bandwidth(jacobian)
        widest = size
    return (max(lower, 1), max(upper, 1)) if lower + upper < min(widest, size / 2) else None


def factorise_stages(
    jacobian: Matrix,
    values: Array,
    vectors: Array,
    c_of: Callable[[complex], Array],
    real: bool,
    scale: Array,
) -> tuple[Solver, int]:
    """Return a solver for coupled stages, and the number of factorisations that it took.

    The stages, in rows, are coupled by a real matrix with these eigenvalues and eigenvectors. In
    its eigenbasis they fall apart into the systems I - diag(c_of(value)) J. `scale` holds the
    sizes of the unknowns.
    """
    inverse = np.linalg.inv(vectors)
    if real:  # of two conjugate systems, one gives both
        keep = values.imag >= 0
        values, inverse = values[keep], inverse[keep]
        vectors = vectors[:, keep] * np.where(values.imag > 0, 2, 1)
    plain = [real and not value.imag for value in values]
    shifts = (c_of(value).astype(complex) for value in values)
    factors = factoriser(jacobian, row_weights(jacobian, c_of(values[0]), scale))
    solvers = [factors(c.real if p else c) for c, p in zip(shifts, plain, strict=True)]

    if real:  # real and imaginary parts in rows of their own halve the work of the products
        inverse = np.concatenate([inverse.real, inverse.imag])
        vectors = np.hstack([vectors.real, -vectors.imag])

    def solve(residual: Array) -> Array:
        parts = inverse @ residual
        for k, solver in enumerate(solvers):
            if plain[k] or not real:
                parts[k] = solver(parts[k])
            else:
                part = parts[k].astype(complex)
                part.imag = parts[k + len(solvers)]
                part = solver(part)
                parts[k], parts[k + len(solvers)] = part.real, part.imag
        return np.asarray(vectors @ parts)

    return solve, len(solvers)


def _require_regular(info: int) -> None:
    if info:
        raise np.linalg.LinAlgError("the iteration matrix is singular")


def _dense(matrix: Array) -> Solver:
    getrf, getrs, getri = linalg.get_lapack_funcs(("getrf", "getrs", "getri"), (matrix,))
    lu, pivot_rows, info = getrf(matrix, overwrite_a=True)
    _require_regular(info)
    if len(matrix) <= _SMALL:
        inverse: Array = getri(lu, pivot_rows)[0]
        return inverse.dot
    return lambda b: getrs(lu, pivot_rows, b)[0]


def _tridiagonal(diagonals: list[Array]) -> Solver:
    gttrf, gttrs = linalg.get_lapack_funcs(("gttrf", "gttrs"), diagonals)
    below, main, above, second, pivot_rows, info = gttrf(*diagonals, 1, 1, 1)  # overwrites them
    _require_regular(info)
    return lambda b: gttrs(below, main, above, second, pivot_rows, b)[0]


def _banded(diagonals: list[Array], lower: int, upper: int) -> Solver:
    size, main = len(diagonals[lower]), lower + upper
    band = np.zeros((main + lower + 1, size), diagonals[0].dtype, order="F")
    for offset, diagonal in enumerate(diagonals, -lower):
        band[main - offset, max(offset, 0) : size + min(offset, 0)] = diagonal
    gbtrf, gbtrs = linalg.get_lapack_funcs(("gbtrf", "gbtrs"), (band,))
    lu, pivot_rows, info = gbtrf(band, lower, upper, overwrite_ab=True)
    _require_regular(info)
    return lambda b: gbtrs(lu, lower, upper, b, pivot_rows)[0]


def _sparse(matrix: Matrix, weights: Array) -> Solver:
    from scipy.sparse.linalg import splu  # slow to load

    try:
        # With a dominant diagonal no rows are swapped, so their weights do not matter, and a
        # symmetric ordering is safe. In three dimensions it is several times faster.
        if (2 * np.abs(matrix.diagonal()) >= abs(matrix).sum(axis=0)).all():
            options = {"SymmetricMode": True}
            solve: Solver = splu(matrix.tocsc(), permc_spec="MMD_AT_PLUS_A", options=options).solve
            return solve
        solve = splu((sparse.diags_array(weights) @ matrix).tocsc(), permc_spec="COLAMD").solve
    except RuntimeError as error:
        raise np.linalg.LinAlgError("the iteration matrix is singular") from error
    return lambda b: solve(weights * b)
