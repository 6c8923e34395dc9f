"""The argument `mass`: its checks, its place in a chain, and its constraints as rows of zeros.

If a combination of the rows of M vanishes, the same combination of the values of `fun` must be
zero. One of those equations is replaced by that constraint. Left as they are, the rounding errors
of M y would reach the algebraic unknowns divided by h^alpha, and no short step would be right.
A combination that only nearly vanishes replaces an equation too, and keeps what remains of it, but
only if little cancels in `fun`. Otherwise the new row would hide the rounding of its terms.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from paper_repro.arrays import Array
from paper_repro.solver.core import arguments
from paper_repro.solver.core.linear import Matrix, row_maxima
from paper_repro.solver.core.mass import Mass
from paper_repro.solver.core.system import System
from paper_repro.solver.forms.array_states import flat_value
from paper_repro.solver.forms.chain import Chain
from paper_repro.solver.forms.dependent_rows import Combinations, dependent_rows
from paper_repro.solver.forms.hidden_constraints import Probe, classify

# Up to this size M is kept dense.
_DENSE_SIZE = 64
# A larger one is kept sparse if at most this share of it is non-zero.
_SPARSE_SHARE = 0.1


def with_mass(system: System, chain: Chain, mass: object) -> System:
    """Return the system of `chain`, with the user's `mass` on the highest derivative."""
    size = len(system.y0)
    # The order of the derivative of y that each component of the system is.
    levels = np.zeros(size)
    if system.hidden is not None:
        levels[math.prod(system.shape) :] = system.hidden.orders
    matrix = _embedded(_checked(mass, math.prod(system.shape)), chain.last_links, levels)
    system = replace(system, y0=system.y0.astype(np.result_type(system.y0, matrix.dtype)))
    is_constraint = row_maxima(matrix) == 0
    if found := dependent_rows(matrix):
        probe = Probe(system, matrix)
        is_hidden, is_useful = classify(found, probe)
        is_constraint[found.rows[is_hidden]] = True
        system = replace(system, earlier_calls=probe.calls)
        if (combine := _combination(system.alphas, found, is_hidden, is_useful)) is not None:
            system = _combined(system, combine)
            matrix = _stored(sparse.diags_array(1.0 - is_constraint) @ (combine @ matrix))
    if levels[is_constraint].any():
        raise ValueError(
            "mass is singular, which is allowed only in a row whose one derivative has an order "
            "of at most 1. It does not go with a higher order, or with a further positive order "
            "in orders or derivatives. Make each such derivative an unknown of its own"
        )
    # The order of a constraint means nothing, so it must not add to the work.
    alphas = np.where(is_constraint, system.alphas[~is_constraint].min(initial=1), system.alphas)
    return replace(system, alphas=alphas, mass=Mass(matrix))


def _checked(mass: object, size: int) -> Matrix:
    if callable(mass):
        raise TypeError(
            "mass must be a constant matrix, dense or sparse; got a callable. A mass that depends "
            "on t or y is not supported"
        )
    matrix = arguments.matrix("mass", mass, (size, size))
    arguments.finite("mass", matrix.data if sparse.issparse(matrix) else matrix)
    return matrix


def _embedded(matrix: Matrix, last_links: Array, levels: Array) -> Matrix:
    """Return the identity on all links but the last of each component, and M on those."""
    entries, size = sparse.coo_array(matrix), len(levels)
    entries.eliminate_zeros()
    rows, columns = last_links[entries.row], last_links[entries.col]
    if len(wrong := np.flatnonzero(levels[rows] != levels[columns])):
        raise ValueError(
            f"mass couples components {entries.row[wrong[0]]} and {entries.col[wrong[0]]}, whose "
            "orders lie on different sides of a whole number. That is not supported"
        )
    links = np.setdiff1d(np.arange(size), last_links)
    where = np.concatenate([links, rows]), np.concatenate([links, columns])
    values = np.concatenate([np.ones(len(links)), entries.data])
    return _stored(sparse.csr_array((values, where), (size, size)))


def _stored(matrix: Matrix) -> Matrix:
    """Return the matrix in the form that is faster."""
    matrix, size = sparse.csr_array(matrix), matrix.shape[0]
    matrix.eliminate_zeros()
    is_dense = size <= _DENSE_SIZE or matrix.nnz > _SPARSE_SHARE * size**2
    return matrix.toarray() if is_dense else matrix


def _combination(alphas: Array, found: Combinations, is_hidden: Array, is_useful: Array) -> Matrix:
    """Return the matrix that puts in the hidden constraints and other useful rows, or None."""
    size, entries = len(alphas), sparse.coo_array(found.weights)
    own = found.rows[entries.row]
    is_mixed = alphas[own] != alphas[entries.col]
    if len(wrong := np.flatnonzero(is_mixed & is_hidden[entries.row])):
        raise ValueError(
            f"mass is singular through its rows {own[wrong[0]]} and {entries.col[wrong[0]]}, which "
            "have different orders in alpha. Write each constraint as a row of zeros in mass"
        )
    # A long combination would fill a sparse matrix.
    is_used = is_useful & (np.diff(found.weights.indptr) <= _DENSE_SIZE)
    is_used[entries.row[is_mixed]] = False
    if not (is_taken := (is_used | is_hidden)[entries.row] & (own != entries.col)).any():
        return None
    where = own[is_taken], entries.col[is_taken]
    return _stored(
        sparse.eye_array(size) + sparse.csr_array((entries.data[is_taken], where), (size,) * 2)
    )


def _combined(system: System, combine: Matrix) -> System:
    """Return the system whose f is multiplied by this matrix."""
    size, fun, jac = len(system.y0), system.fun, system.jac

    def combined_fun(t: float, y: Array, *args: object) -> Any:
        return combine @ flat_value("fun", fun(t, y, *args), (size,), t)

    def product(name: str, value: object) -> Matrix:
        matrix = arguments.matrix(name, value, (size, size))
        if name == "jac_sparsity":
            return abs(sparse.csr_array(combine)) @ abs(matrix)
        return (sparse.csr_array(combine) if sparse.issparse(matrix) else combine) @ matrix

    def combined_jac(t: float, y: Array, *args: object) -> Matrix:
        return product("the value of jac", jac(t, y, *args))

    pattern = system.jac_sparsity
    return replace(
        system,
        fun=combined_fun,
        fun_of_rows=None,
        jac=combined_jac if callable(jac) else None if jac is None else product("jac", jac),
        jac_sparsity=None if pattern is None else product("jac_sparsity", pattern),
    )
