"""Seeded equations M D^alpha y = b - G y from rest, judged by their modes.

The sparse ones are rods, beams, meshes and circuits, and the dense ones come from global bases.
`./run python -m tests.solver.forms.random_masses FIRST LAST` prints the outcome for each seed.
The entries of M and G are exact in float64, so that the modes are those of the problem as posed.
"""

import re
import sys
import time
import warnings
from collections import Counter
from itertools import product
from typing import NamedTuple

import numpy as np
from mpmath import mp
from pymittagleffler import mittag_leffler
from scipy import sparse

from paper_repro import AccuracyWarning, SolverError, solve_fde
from paper_repro.problems.diffusion import tridiagonal

T = np.array([0, 0.01, 0.3, 1])
# A run with more calls of fun than this crawls.
MOST_CALLS = 20_000


class Case(NamedTuple):
    """The solution is the sum of shapes[:, i] (1 - E_alpha(-t^alpha / lags[i]))."""

    mass: object
    stiffness: object
    load: np.ndarray
    shapes: np.ndarray
    lags: np.ndarray

    def exact(self, alpha):
        z = -np.outer(1 / np.where(self.lags > 0, self.lags, 1), T**alpha)
        left = mittag_leffler(z, alpha, 1.0).real * (self.lags > 0)[:, None]
        return self.shapes @ (1 - left)


def _of_sines(rng, matrices, rates, modes):
    """Return a case whose M and G are two of these matrices, which share the modes."""
    i, j = rng.integers(len(matrices), size=2)
    scale = 2.0 ** np.round(np.log2(rates[i][0] / rates[j][0]) + rng.uniform(-2, 4))
    # Each mode has a like share of the load, so that rounding the load changes none of them.
    shapes = modes * rng.normal(size=len(rates[0])) / rates[j]
    load = shapes @ (scale * rates[j])
    return Case(matrices[i], scale * matrices[j], load, shapes, rates[i] / (scale * rates[j]))


def _line(n):
    """Return a rod's mass and stiffness, some of their common modes, and their eigenvalues."""
    angles = np.pi / (n + 1) * np.unique([1, 2, n // 3 + 1])
    rates = 4 * np.sin(angles / 2) ** 2
    modes = np.sin(np.outer(np.arange(1, n + 1), angles))
    return tridiagonal(1, 4, 1, n), tridiagonal(-1, 2, -1, n), modes, 6 - rates, rates


def rod(rng):
    mass, stiffness, modes, weights, rates = _line(int(10 ** rng.uniform(0.5, 3.5)))
    matrices = mass, stiffness, stiffness @ stiffness
    return _of_sines(rng, matrices, (weights, rates, rates**2), modes)


def mesh(rng):
    mass, stiffness, modes, weights, rates = _line(int(rng.integers(3, 30)))
    matrices = sparse.kron(mass, mass), sparse.kron(mass, stiffness) + sparse.kron(stiffness, mass)
    eigenvalues = np.kron(weights, weights), np.kron(weights, rates) + np.kron(rates, weights)
    return _of_sines(rng, matrices, eigenvalues, np.kron(modes, modes))


def cantilever(n, h=1):
    """Return K for n Hermite elements of length h, a unit load at the tip, and the deflection."""
    element = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]])
    element = element * np.outer([1, h, 1, h], [1, h, 1, h]) / h**3
    index = 2 * np.arange(n)[:, None] + np.arange(4)
    where = np.repeat(index, 4, axis=1).ravel(), np.tile(index, 4).ravel()
    stiffness = sparse.csr_array((np.tile(element.ravel(), n), where))[2:, 2:]
    x = h * np.arange(1, n + 1)
    static = np.column_stack([x**2 * (3 * x[-1] - x) / 6, x * (2 * x[-1] - x) / 2]).ravel()
    return stiffness, np.eye(1, 2 * n, 2 * n - 2)[0], static


def beam(rng):
    n = int(10 ** rng.uniform(0.3, 3.2))
    stiffness, load, static = cantilever(n, 2.0 ** -np.round(np.log2(n)))
    return Case(stiffness, stiffness, load, static[:, None], np.ones(1))


def circuit(rng):
    """Capacitors over up to 14 decades, some of them floating, in up to 300 copies."""
    n, decades = int(rng.integers(2, 7)), rng.uniform(0, 46)
    nodes = np.vstack([np.eye(n), np.zeros(n)])  # the last is the ground
    wires = [nodes[i] - nodes[j] for i, j in (rng.choice(n + 1, 2, False) for _ in range(3 * n))]
    caps = wires[: rng.integers(1, 2 * n)]
    mass = sum(2.0 ** -round(rng.uniform(0, decades)) * np.outer(w, w) for w in caps)
    conductance = np.eye(n) + sum(rng.integers(4) * np.outer(w, w) for w in wires)
    load = rng.normal(size=n)
    *_, shapes, lags = _of_pair(mass, conductance, load)
    copies = sparse.eye_array(rng.choice([1, 1, 20, 300]))
    tiled = (np.tile(x.T, copies.shape[0]).T for x in (load, shapes))
    matrices = (sparse.kron(copies, matrix) for matrix in (mass, conductance))
    return Case(*matrices, *tiled, lags * (lags > 1e-30))


def _of_pair(mass, stiffness, load):
    """Return the case of two symmetric matrices, with its modes from mpmath."""
    with mp.workdps(50):
        inverse = mp.cholesky(mp.matrix(stiffness)) ** -1
        lags, vectors = mp.eigsy(inverse * mp.matrix(mass) * inverse.T)
        modes = inverse.T * vectors
        shapes = np.array((modes * mp.diag(modes.T * mp.matrix(load))).tolist(), float)
    return Case(mass, stiffness, load, shapes, np.array(list(lags), float))


def ritz(n, shift=0):
    """Return M, K and b for the powers x^(1 + shift) .. x^(n + shift). M is like Hilbert's."""
    i = np.arange(1, n + 1) + shift
    return 1 / (i[:, None] + i + 1), np.outer(i, i) / (i[:, None] + i - 1), 1 / (i + 1)


def powers(rng):
    return _of_pair(*ritz(int(rng.integers(3, 10)), rng.uniform(-0.4, 0.5)))


def gram(rng):
    """The Gram matrices of overlapping Gaussians and of their slopes, of condition up to 1e13."""
    x, centres = np.linspace(0, 1, 200)[:, None], np.linspace(0, 1, n := int(rng.integers(4, 13)))
    width = rng.uniform(1, 3.5) / n
    values = np.exp(-(((x - centres) / width) ** 2))
    slopes = 2 * (x - centres) / width**2 * values
    mass, stiffness = values.T @ values / 200, slopes.T @ slopes / 2000
    return _of_pair(mass, mass + stiffness, values.T @ np.sin(3 * x[:, 0]) / 200)


def unequal(rng):
    """Components whose sizes span up to six decades, in rows that are nearly the same."""
    n = int(rng.integers(2, 7))
    sizes, rates = 2.0 ** -rng.integers(0, 21, n), 2.0 ** rng.integers(-2, 4, n)
    mass = 1 + np.diag(2.0 ** -rng.integers(0, 21, n))
    return Case(mass, mass * rates, (mass * rates) @ sizes, np.diag(sizes), 1 / rates)


SPARSE, DENSE, UNEQUAL = (rod, beam, mesh, circuit), (powers, gram), (unequal,)


def outcome(seed, kinds=SPARSE):
    """Return "right", "warned" or what went wrong, and a description of the run."""
    rng = np.random.default_rng(seed)
    kind = kinds[seed % len(kinds)]
    case = kind(rng)
    size, alpha, rtol = (
        len(case.load),
        rng.choice([0.3, 0.5, 0.8, 1]),
        10.0 ** -rng.choice([3, 6, 9]),
    )
    rows = sparse.diags_array(2.0 ** rng.integers(-20, 21, size) ** rng.integers(2)).tocsr()
    rows = rows[rng.permutation(size)] if rng.random() < 0.5 else rows
    mass, jac, load = rows @ case.mass, -(rows @ case.stiffness), rows @ case.load
    if size < 300 and rng.random() < 0.5 and kind in SPARSE:
        mass, jac = mass.toarray(), jac.toarray()
    is_uniform, calls = rng.random() < 0.25, Counter()
    options = {"n_steps": 600, "order": 3} if is_uniform else {"rtol": rtol}
    has_jac = kind in SPARSE or rng.random() < 0.5
    about = f"{kind.__name__}, {size} unknowns, alpha {alpha}, {options}, jac {has_jac}"
    options |= {"mass": mass, "jac": jac if has_jac else None, "t_eval": T}

    def fun(t, y):
        calls["fun"] += 1
        if calls["fun"] > MOST_CALLS:
            raise TimeoutError
        return load + jac @ y

    try:
        with warnings.catch_warnings(
            record=True, action="always", category=AccuracyWarning
        ) as seen:
            y = solve_fde(fun, (0, 1), 0 * load, alpha, **options).y
    except TimeoutError:
        return "crawled", about
    except (SolverError, ValueError) as error:
        asks = not has_jac and "ive jac" in str(error)
        return "asked for jac" if asks else "refused", f"{about}: {error}"
    exact = case.exact(alpha)
    # Uniform steps have an error of their own, which is largest in the first steps.
    times, allowed = ([0, 3], 1e-3) if is_uniform else (slice(None), rtol)
    error = np.abs(y - exact)[:, times].max() / np.abs(exact).max()
    about += f": error {error:.1e} in {calls['fun']} calls"
    if not seen:
        return "right" if error <= allowed else "silently wrong", about
    stated = float(re.search(r"about (\S+) of", str(seen[0].message))[1])
    is_honest = error <= max(stated, allowed * is_uniform)
    return "warned" if is_honest else "understated", f"{about}, said to be {stated:.1e}"


if __name__ == "__main__":
    counts = Counter()
    for seed, kinds in product(range(*map(int, sys.argv[1:3])), (SPARSE, DENSE, UNEQUAL)):
        began, (verdict, about) = time.monotonic(), outcome(seed, kinds)
        counts[verdict] += 1
        print(seed, verdict, about, f"({time.monotonic() - began:.1f} s)", flush=True)
    print(dict(counts))
