"""The rule and the length of the first step after an edge, where the solution is singular."""

import numpy as np

from paper_repro.arrays import Array, largest
from paper_repro.solver.adaptive.collocation.opening import Opening, opening
from paper_repro.solver.adaptive.edges.clock import Clock
from paper_repro.solver.adaptive.plan import MAX_RTOL, Plan
from paper_repro.solver.linear import Matrix
from paper_repro.solver.system import System

# From a state of zero, y may start like a high power of t. A rule chosen for this share of rtol
# follows that, and saves up to 60% of the calls.
_FROM_ZERO = 1e-3
# The manual promises that no two stages are further apart than this share of max_step.
_WIDEST_GAP = 0.25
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


def first_length(system: System, plan: Plan, rule: Opening | None, clock: Clock, y: Array) -> float:
    """Return the length to try first."""
    if rule is None:
        share: float = min(_RADAU_CHANGE * plan.rtol, MAX_RTOL) ** (1 / system.least_order)
        return min(clock.end, plan.max_step) * share
    h = plan.max_step * min(_WIDEST_GAP / rule.widest_gap, 1)
    if not system.shown(y).all():
        # The error of a component that rises from zero is relative to its value at the end of the
        # step. So no output, at which it may be far smaller, must lie inside.
        later = plan.outputs[np.searchsorted(plan.outputs, clock.origin, side="right") :]
        h = min(h, later[0] - clock.origin) if len(later) else h
    return float(h)


def layer_width(jacobian: Matrix, slope: Array, alphas: Array) -> float:
    """Return the longest opening step that resolves the decay which starts with this slope."""
    rates = np.fmin(abs(jacobian.diagonal()), largest(abs(jacobian @ slope)) / abs(slope).max())
    return float(np.fmin.reduce((_RESOLVED_RATE / rates) ** (1 / alphas), initial=np.inf))
