"""The responses of B(s) / A(s) to a unit step and to a unit ramp, at any lag, from one solve.

Let x solve A(D) x = 1 from rest. The step response S is B(D) x, and the ramp response R is its
integral.
"""

from typing import Any

import numpy as np
from numpy.polynomial import legendre

from paper_repro.arrays import EPS, Array
from paper_repro.solver.adaptive.collocation.radau import radau
from paper_repro.solver.adaptive.collocation.step import Piece
from paper_repro.solver.adaptive.output.dense import DenseOutput
from paper_repro.solver.driver import solve_multiterm
from paper_repro.solver.forms.chain import MAX_ORDER
from paper_repro.solver.response.terms import Terms, collected, remainder

# The term that passes u straight through is not split off if it is this many times the gain at the
# sampling rate, since the parts would cancel.
_CANCELS = 1e3
# S counts as known to this many times the tolerance of the solve.
_DOUBT = 10
# Differentiating R loses this factor more.
_DIFFERENTIATING = 100
# A value of R is taken to be off by this many ulp.
_ULPS = 16
# The terms of S are taken to be off by this many ulp. With cancelled poles and tall pulses, the
# errors were up to 0.7 of the estimate for one ulp.
_TERM_ULPS = 2
# Over an interval below this fraction of its lag, the difference of R has lost digits.
_SHORT = 1e-3
# Lags are evaluated in blocks of this many, which stay in the processor's cache.
_BLOCK = 2**12


def _solved(a: Terms, orders: list[float], first: float, end: float, rtol: float) -> list[Piece]:
    """Return the steps of x, each with its derivatives of these orders in columns."""
    lower = np.array([*a.values()][:-1])
    options: dict[str, Any] = {"initial_derivatives": [0] * MAX_ORDER, "derivatives": orders}
    options |= {"breakpoints": []}  # the input is constant, so there are no pulses to look for
    options |= {"jac": [*-lower] or None, "rtol": rtol, "t_eval": first, "dense_output": True}
    x = solve_multiterm(lambda t, *terms: 1 - lower.dot(terms), (0, end), 0, [*a], **options).sol
    assert isinstance(x, DenseOutput)
    return [piece._replace(values=piece.values[:, 1:]) for piece in x.steps()]


def _time_times_slope(piece: Piece, values: Array) -> Array:
    """Return t R'(t) at the nodes, from R. Unlike R', it is a polynomial in an opening too."""
    rule, nodes = piece.rule, radau(piece.rule.s).nodes
    series = legendre.legder(rule.to_legendre @ (values - values[0]), scl=2)
    start = (piece.origin + piece.start) / piece.h
    return np.asarray(rule.nu * (start + nodes) * legendre.legval(2 * nodes - 1, series))


class Kernel:
    """S and R up to the lag `end`, for samples that are these `gaps` apart.

    Attributes
    ----------
    leaves_direct_term : bool
        Whether S and R leave out the multiple of u that passes straight to the output. In any
        case, `step` gives 0 at the lag 0.
    """

    def __init__(self, b: Terms, a: Terms, gaps: Array, end: float, rtol: float) -> None:
        gap, lead, excess = float(np.median(gaps)), b[max(b)], max(b) - max(a)
        top, bottom = (sum(abs(c) * gap**-q for q, c in terms.items()) for terms in (b, a))
        # Then S is not among the derivatives of x, or would lose its digits. It is taken as R'.
        self._from_ramp = excess > 0 or (excess == 0 and abs(lead) * bottom >= _CANCELS * top)
        self.leaves_direct_term, self.end, self._rtol = not self._from_ramp, end, rtol

        own = b if self._from_ramp else remainder(b, a)
        both = {} if self._from_ramp else own, collected(((c, q) for q, c in own.items()), shift=-1)
        orders = sorted(both[0] | both[1])
        weights = np.array([[terms.get(order, 0) for terms in both] for order in orders])
        # Each step has the columns S and R. If S is taken as R', the first holds t S instead.
        steps = _solved(a, orders, min(gaps.min(), end), end, rtol)
        terms = np.abs(np.vstack([piece.values for piece in steps])) @ np.abs(weights)
        self._pieces = [piece._replace(values=piece.values @ weights) for piece in steps]
        if self._from_ramp:
            for piece in self._pieces:
                piece.values[:, 0] = _time_times_slope(piece, piece.values[:, 1])
        self._values = np.vstack([piece.values for piece in self._pieces]).T
        self._ends = np.array([piece.origin + piece.end for piece in self._pieces])
        self._nodes = np.hstack([p.origin + p.start + p.h * p.rule.nodes for p in self._pieces])
        peaks = np.maximum.accumulate(terms[:, int(self._from_ramp)])
        self._terms = peaks / np.maximum(self._nodes, gaps.min()) if self._from_ramp else peaks

    def both(self, lags: Array) -> Array:
        """Return S and R at lags from 0 to `end`, along a new first axis."""
        flat = lags.ravel()
        owners = self._ends[:-1].searchsorted(flat)
        order = owners.argsort(kind="stable")
        edges = np.append(0, np.bincount(owners, minlength=len(self._ends)).cumsum())
        result = np.empty((2, len(flat)))
        for i in np.flatnonzero(np.diff(edges)):
            piece = self._pieces[i]
            for first in range(edges[i], edges[i + 1], _BLOCK):
                rows = order[first : min(first + _BLOCK, edges[i + 1])]
                result[:, rows] = piece(flat[rows] - piece.origin).T
        if self._from_ramp:
            np.divide(result[0], flat, out=result[0], where=flat > 0)
        result[:, flat <= 0] = 0
        return result.reshape(2, *lags.shape)

    def step(self, lags: Array) -> Array:
        """Return S."""
        return np.asarray(self.both(lags)[0])

    def mean(self, near: Array, far: Array) -> Array:
        """Return the mean of S between these lags, which may coincide."""
        (step, _), (before, after) = self.both(np.array([near, far]))
        lengths = far - near
        means = np.divide(after - before, lengths, out=step, where=lengths > 0)
        short = np.flatnonzero((lengths > 0) & (lengths < _SHORT * near))
        gauss = self.step(near[short] + np.outer(0.5 + np.array([-1, 1]) / 12**0.5, lengths[short]))
        means[short] = where_they_agree(gauss.mean(0), means[short], after[short], lengths[short])
        return np.asarray(means)

    def doubt(self, lags: Array) -> Array:
        """Return the error that S may have at these positive lags."""
        sizes = np.abs(self._values)
        peaks = np.maximum.accumulate(sizes.max(axis=0) if self._from_ramp else sizes[0])
        doubt = _DOUBT * self._rtol * np.interp(lags, self._nodes, peaks)
        return np.asarray(_DIFFERENTIATING * doubt / lags if self._from_ramp else doubt)

    def rounding(self) -> tuple[Array, Array]:
        """Return ascending lags, and the error that rounding may leave in S at each.

        It follows the terms that S is summed from. They can be far larger than S, as when the
        numerator cancels an unstable pole.
        """
        return self._nodes, _TERM_ULPS * EPS * self._terms

    def variation(self, lags: Array) -> Array:
        """Return how far S moves up and down to each of these ascending, positive lags.

        Its mean stands for it before the first.
        """
        is_later = self._nodes > lags[0]
        nodes, values = self._nodes[is_later], self._values[0, is_later]
        step, ramp = self.both(lags[:1])[:, 0]
        path = np.hstack([0, ramp / lags[0], step, values / nodes if self._from_ramp else values])
        return np.asarray(
            np.interp(lags, np.append(lags[0], nodes), abs(np.diff(path)).cumsum()[1:])
        )


def where_they_agree(by_rule: Array, by_ramp: Array, ramp: Array, length: Array | float) -> Array:
    """Return the better of two values for the mean of S over an interval of this length.

    The difference of R is always right, but loses digits at a long lag. A quadrature rule on S
    loses none, and is taken wherever it agrees within that loss.
    """
    return np.where(abs(by_rule - by_ramp) <= _ULPS * EPS * abs(ramp) / length, by_rule, by_ramp)
