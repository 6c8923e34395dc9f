"""The error of a step, and whether its shape points to a jump or to noise."""

from functools import cache

import numpy as np

from paper_repro.arrays import Array, largest
from paper_repro.solver.adaptive.collocation.opening import Opening
from paper_repro.solver.adaptive.collocation.radau import radau
from paper_repro.solver.adaptive.collocation.rule import Rule
from paper_repro.solver.adaptive.newton.solver import Solved, StageSolver, Step

# The last Legendre coefficient may vanish by symmetry, so the one before it counts too.
_LAST_TWO = np.array([0.25, 1.0])

# If f is like t^-beta, most of its integral may lie before the first stage of a Radau step. For
# beta from 0.5 to 0.98 and alpha = 1, the error was up to 22 beta / (1 - beta) times the estimate.
# A fall somewhat faster than 1 / t may be a power beside other terms. A far faster one is not.
_BETAS = np.append(1 - np.geomspace(0.99, 0.002, 40), 1.2)
_FACTORS = 1 + 25 * _BETAS / np.maximum(1 - _BETAS, 0.002)


def estimate(step: Step, solved: Solved, solver: StageSolver, near_jump: bool) -> Array:
    """Return the error of each component, from the last Legendre coefficients of the step."""
    rule, slopes = step.rule, solved.slopes
    errors: Array = _LAST_TWO.dot(np.abs(rule.to_legendre[-2:].dot(solved.values - step.y)))
    if isinstance(rule, Opening):
        # Its coefficients fall slowly. For a small g, its nodes also leave a wide gap in time.
        return errors * max(2, rule.s * rule.widest_gap**2)
    if step.slope is None:
        is_rounding = errors < 1e-15 * np.abs(step.y)
        return np.where(is_rounding, errors, errors * _singular_factor(slopes))
    # A jump of f before the first stage shows only against f at the end of the last step.
    jump = (radau(rule.s).to_start.dot(slopes) - step.slope) * (step.c * rule.c[0])
    if not near_jump and largest(np.abs(jump) - 0.05 * solved.allowed) <= 0:
        return errors
    return np.maximum(errors, solver.response(jump[None].repeat(rule.s, 0)))


def is_rough(rule: Rule, values: Array) -> bool:
    """Return whether the Legendre coefficients of one component fail to decay."""
    *earlier, _, before_last, last = np.abs(rule.to_legendre[-6:].dot(values)).tolist()
    return bool(max(before_last, last) >= 0.25 * max(earlier))


def jump_bracket(step: Step, slopes: Array, matters: Array) -> tuple[float, float] | None:
    """Return the two nodes between which f jumps, if it does in a component that `matters`."""
    assert step.slope is not None
    slopes = np.concatenate([step.slope[None], slopes])
    changes = np.abs(slopes[1:] - slopes[:-1])
    greatest = changes.max(axis=0)
    rounding = 1e-4 * np.abs(step.slope) + 1e-14 * np.abs(step.y) / step.c
    is_jump = matters & (greatest > np.maximum(0.75 * changes.sum(axis=0), rounding))
    if not is_jump.any():
        return None
    i = int(changes[:, is_jump].argmax(axis=0).min())
    return float(step.rule.nodes[i]), float(step.rule.nodes[i + 1])


def _fall(values: Array) -> Array:
    """Return the ratio of the first two differences, which no added constant changes."""
    return np.asarray(((values[0] - values[1]) / (values[1] - values[2])).real)


@cache
def _falls(s: int) -> Array:
    return _fall(radau(s).c[:3, None] ** -_BETAS)


def _singular_factor(slopes: Array) -> Array:
    """Return how far the estimate falls short in each component, if f is infinite at the start."""
    fall = np.nan_to_num(_fall(slopes))
    return np.asarray(np.interp(fall, _falls(len(slopes)), _FACTORS, left=1, right=1))
