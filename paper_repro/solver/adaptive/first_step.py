"""The rule and the length of the first step after an edge, where the solution is singular."""

import numpy as np

from paper_repro.arrays import Array, largest
from paper_repro.solver.adaptive.accuracy.tolerance import Tolerance
from paper_repro.solver.adaptive.collocation.opening import Opening, opening
from paper_repro.solver.adaptive.collocation.step import Piece
from paper_repro.solver.adaptive.edges.clock import Clock
from paper_repro.solver.adaptive.edges.lookout import OFF_EDGE
from paper_repro.solver.adaptive.plan import MAX_RTOL, WIDEST_GAP, Plan
from paper_repro.solver.core.linear import Matrix
from paper_repro.solver.core.system import System

# From a state of zero, y may start like a high power of t. A rule chosen for this fraction of rtol
# follows that, and saves up to 60% of the calls.
_FROM_ZERO = 1e-3
# A Radau step follows the t^alpha of an edge while that changes y by about this many rtol.
_RADAU_CHANGE = 30
# An opening step resolves a decay at the rate lambda while h^alpha lambda is at most about this.
_RESOLVED_RATE = 2.0


def first_rule(system: System, plan: Plan, y: Array) -> Opening | None:
    """Return the opening rule from the state y, if the plan has one."""
    if not plan.opening_stages:
        return None
    rtol = plan.rtol if y.any() else _FROM_ZERO * plan.rtol
    return opening(system.least_order, rtol, plan.opening_stages)


def first_length(system: System, plan: Plan, rule: Opening | None, clock: Clock) -> float:
    """Return the length to try first."""
    if rule is None:
        share: float = min(_RADAU_CHANGE * plan.rtol, MAX_RTOL) ** (1 / system.least_order)
        return min(clock.end, plan.max_step) * share
    return plan.max_step * min(WIDEST_GAP / rule.widest_gap, 1)


def first_drowned(piece: Piece, elapsed: Array, tolerance: Tolerance) -> float | None:
    """Return the time to the first of these outputs that the error of an opening step drowns.

    That error is relative to the end of the step. A component that rises from zero may be many
    decades smaller at an early output, so the step must end there instead.
    """
    if not piece.rule.opens or piece.values[0].all() or not len(elapsed):
        return None
    states = piece(np.maximum(elapsed, OFF_EDGE * piece.h))
    is_drowned = tolerance.drowns(piece, states) & (elapsed > 0) & (2 * elapsed < piece.h)
    return float(elapsed[is_drowned][0]) if is_drowned.any() else None


def layer_width(system: System, jacobian: Matrix, slope: Array) -> float:
    """Return the longest opening step that resolves the decay which starts with this slope."""
    scale = system.mass.scale
    along = largest(abs(jacobian @ (slope / scale)) / scale) / abs(slope / scale).max()
    rates = np.fmin(abs(jacobian.diagonal()) / scale, along)
    return float(np.fmin.reduce((_RESOLVED_RATE / rates) ** (1 / system.alphas), initial=np.inf))
