"""The first M steps, which the starting term couples into one system."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg, sparse

from paper_repro.arrays import Array, lower_toeplitz
from paper_repro.methods.bdf import bdf_power
from paper_repro.solver.core.capacity import require_memory
from paper_repro.solver.core.equation import Equation
from paper_repro.solver.core.linear import Matrix, factorise, factorise_stages, row_weights
from paper_repro.solver.core.mass import Mass
from paper_repro.solver.core.root import (
    FactorisedJacobian,
    NewtonError,
    ResidualNewton,
    sizes_of,
    trusted,
)
from paper_repro.solver.uniform.grid import Grid
from paper_repro.solver.uniform.plan import Plan
from paper_repro.solver.uniform.scheme import PowerDefect, Scheme
from paper_repro.solver.uniform.starting_term import StartingTerm, trusted_exponents, vandermonde

# Up to this size, each component of a system chooses its own exponents.
_SEPARATE = 24


class _Group(NamedTuple):
    """Components that share a scheme and the exponents of its starting term."""

    scheme: Scheme
    columns: Any
    exponents: Array


def dense_copies(plan: Plan) -> int:
    """Return how many matrices of the size of a dense Jacobian a run holds at its peak.

    The first steps set the peak. The counts are measured, and a test keeps them true.
    """
    return 6 + 3 * max(map(len, plan.exponents.values()))


def corrected_first_steps(
    equation: Equation, mass: Mass, plan: Plan, y0: Array, uncorrected: Sequence[Array]
) -> tuple[Sequence[Array], list[StartingTerm]]:
    """Return the first states and the starting terms, given those states without correction."""
    groups = [_Group(s, columns, plan.exponents[s]) for s, columns in plan.schemes.items()]
    while count := max(len(group.exponents) for group in groups):
        guess = np.array(uncorrected[:count])
        try:
            states = _solve_together(equation, mass, plan.grid, y0, guess, groups)
        except NewtonError as error:
            if not plan.adapt:
                raise NewtonError(f"{error} (in the {count} steps of starting_terms)") from None
            groups = [group._replace(exponents=group.exponents[: count // 2]) for group in groups]
            continue
        x0, x, plain = map(mass.times, (y0, states, guess))
        if plan.adapt and (fewer := _reconsidered(groups, x0, x, plain, plan.grid.n_steps)):
            groups = fewer
            continue
        v = x - x0
        return list(states), [StartingTerm(*g, v[:, g.columns]) for g in groups if len(g.exponents)]
    return uncorrected, []


def terms_of_states(
    mass: Mass, terms: list[StartingTerm], states: Sequence[Array], y0: Array
) -> list[StartingTerm]:
    """Return the expansion of y itself. Through M, each component has the powers of every row."""
    if mass.matrix is None or not terms:
        return terms
    term = min(terms, key=lambda term: (term.scheme.alpha, -len(term.exponents)))
    return [StartingTerm(term.scheme, slice(None), term.exponents, np.array(states) - y0)]


def _reconsidered(
    groups: list[_Group], y0: Array, states: Array, uncorrected: Array, n_steps: int
) -> list[_Group]:
    """Return new groups if the first steps speak against some exponents, and otherwise none.

    Each component is measured in its own size, so that its units do not matter.
    """
    size = np.maximum(np.abs(states).max(axis=0), np.abs(y0)) + 1e-300
    v, plain = (states - y0) / size, (uncorrected - y0) / size
    verdicts: dict[tuple[Scheme, tuple[float, ...]], list[int]] = {}
    changed = False
    for scheme, columns, offered in groups:
        members = np.arange(len(y0))[columns]
        for part in members[:, None] if len(y0) <= _SEPARATE else [members]:
            kept = trusted_exponents(scheme, offered, v[:, part], plain[:, part], n_steps)
            verdicts.setdefault((scheme, tuple(kept)), []).extend(part.tolist())
            changed |= len(kept) < len(offered)
    return [
        _Group(scheme, slice(None) if len(verdicts) == 1 else np.sort(members), np.array(kept))
        for (scheme, kept), members in verdicts.items()
        if changed
    ]


def _integration_matrix(scheme: Scheme, exponents: Array, count: int, h: float) -> Array:
    """Return C with y_n - y0 = sum_j C_nj g_j for n <= count: (6) solved for y.

    It uses the FBDF's own weights whatever the history, because the starting weights would
    magnify the error of an approximation.
    """
    left = lower_toeplitz(bdf_power(scheme.alpha, count - 1, scheme.bdf_order))
    if len(exponents):
        defects = PowerDefect(scheme, exponents)(1, count)
        left[:, : len(exponents)] += np.linalg.solve(vandermonde(exponents).T, defects.T).T
    right = (1 - scheme.lag) * np.eye(count) + scheme.lag * np.eye(count, k=-1)
    return np.asarray(h**scheme.alpha * np.linalg.solve(left, right))


def _solve_together(
    equation: Equation,
    mass: Mass,
    grid: Grid,
    y0: Array,
    guess: Array,
    groups: list[_Group],
) -> Array:
    """Solve for the first states as for the stages of an implicit Runge-Kutta method."""
    count, size = guess.shape
    times = grid.times(1, count).tolist()
    blocks = [
        (_integration_matrix(scheme, exponents, count, grid.h), columns)
        for scheme, columns, exponents in groups
    ]

    stacked = mass.repeated(count)

    def integrated(values: Array, entrywise: Callable[[Array], Array] = np.asarray) -> Array:
        for matrix, columns in blocks:
            values[:, columns] = entrywise(matrix) @ values[:, columns]
        return values.ravel()

    def fun(_: float, states: Array) -> Array:
        return integrated(equation.stages(times, states.reshape(count, size)))

    def linearise(_: float, states: Array) -> FactorisedJacobian:
        middle, c = count // 2, np.full(size, blocks[0][0][0, 0])
        t, y = times[middle], states.reshape(count, size)[middle]
        jacobian = equation.jacobian(t, y, c)
        magnitude = abs(trusted(equation, jacobian, t, y, c / mass.scale))
        if len(blocks) == 1:
            solve = _diagonalised_solver(equation, blocks[0][0], jacobian, sizes_of(y), mass.matrix)
        else:
            solve = _assembled_solver(equation, blocks, jacobian, sizes_of(y), stacked.matrix)
        return FactorisedJacobian(
            solve,
            lambda v: integrated((magnitude @ v.reshape(count, size).T).T, np.abs),
            lambda v: mass.in_rows(v.reshape(count, size), c, magnitude).ravel(),
            grows=lambda: False,  # the uncorrected steps have vouched for the branch
            revision=equation.revision,
        )

    newton = ResidualNewton(equation, fun, np.ones(guess.size), linearise, 1e-14, stacked)
    start = guess.ravel()
    return newton.solve(times[-1], np.tile(mass.times(y0), count), start, start).reshape(
        count, size
    )


def _diagonalised_solver(
    equation: Equation, matrix: Array, jacobian: Matrix, scale: Array, mass: Matrix
) -> Callable[[Array], Array]:
    """Return a solver for I (x) M - C (x) J that factorises only systems of the size of J."""
    size, real = jacobian.shape[0], equation.dtype.kind != "c"
    values, vectors = linalg.eig(matrix)
    solve, count = factorise_stages(
        jacobian, values, vectors.astype(complex), partial(np.full, size), real, scale, mass
    )
    equation.nlu += count
    return lambda residual: solve(residual.reshape(-1, size)).ravel()


def _assembled_solver(
    equation: Equation,
    blocks: list[tuple[Array, Any]],
    jacobian: Matrix,
    scale: Array,
    mass: Matrix,
) -> Callable[[Array], Array]:
    """Return a solver for the whole system, for components with different matrices C."""
    count, size = len(blocks[0][0]), jacobian.shape[0]
    entries = np.empty((count, count, size))
    for matrix, columns in blocks:
        entries[:, :, columns] = matrix[:, :, None]
    jacobian = sparse.coo_array(jacobian)
    what = f"Solving the first {count} steps together"
    require_memory(7 * count**2 * jacobian.data.nbytes, what, "Use fewer starting_terms")
    values = entries[:, :, jacobian.row] * jacobian.data
    offsets = size * np.arange(count, dtype=np.int32 if count * size < 2**31 else int)[:, None]
    rows, columns = np.broadcast_arrays(offsets[:, None] + jacobian.row, offsets + jacobian.col)
    whole = sparse.csr_array((values.ravel(), (rows.ravel(), columns.ravel())), (count * size,) * 2)
    del values
    whole.eliminate_zeros()
    equation.nlu += 1
    c = np.ones(count * size, equation.dtype)
    return factorise(whole, c, row_weights(whole, c, np.tile(scale, count), mass), mass)
