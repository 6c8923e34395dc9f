"""Checks the options of adaptive steps."""

import math
from dataclasses import dataclass

import numpy as np

from paper_repro import checks
from paper_repro.arrays import Array
from paper_repro.solver.core import arguments
from paper_repro.solver.core.system import System

DEFAULT_RTOL = 1e-6
MIN_RTOL = 1e-13
MAX_RTOL = 0.1
MAX_STEPS = 10**7
MAX_BREAKPOINTS = 10**5
# No two stages are further apart than this fraction of max_step.
WIDEST_GAP = 0.25
# Up to this many components, Python's overhead costs more than stages and poles do.
SMALL_SYSTEM = 64
# The stages of a Radau and of an opening step that were fastest on the test set, by the most
# components and then by the least rtol. In a tiny system even the LU of all stages is cheap.
_STAGES: dict[float, dict[float, tuple[int, int]]] = {
    8: {3e-4: (9, 12), 3e-8: (11, 16), 0: (13, 24)},
    SMALL_SYSTEM: {1e-4: (9, 12), 1e-7: (9, 16), 1e-8: (11, 16), 1e-9: (11, 24), 0: (13, 24)},
    math.inf: {1e-4: (7, 12), 0: (9, 12)},
}
# The poles of a large system are right to this fraction of rtol.
_POLE_SHARE = 1e-3
# The least and the greatest error that the poles may have.
_POLE_ERRORS = (1e-14, 1e-6)
# Up to this many unknowns in all its stages, an opening step is solved by one dense LU.
WHOLE_OPENING = 400
# Beyond, the eigenvectors of W decouple the stages. With more stages they are ill-conditioned.
_DECOUPLED_OPENING = 12
# The same for a Radau step, whose stages decouple well, so that this is only a matter of time.
WHOLE_RADAU = 160


@dataclass(frozen=True)
class Plan:
    """What to run.

    Attributes
    ----------
    atol : ndarray or None
        One for each component, or None to follow the size of the solution.
    breakpoints, delays, outputs : ndarray
        Each may be empty. The breakpoints ascend inside the span, and `outputs` is `t_eval`.
    stages, opening_stages : int
        Those of a Radau step, and of an opening step. The latter is 0 if there is none.
    pole_error : float
        The relative error of the exponential sum that holds the past.
    seeks_pulses : bool
        Whether the user has left out `breakpoints`, so that `fun` may hold pulses at unknown times.
    """

    rtol: float
    atol: Array | None
    max_step: float
    breakpoints: Array
    delays: Array
    outputs: Array
    stages: int
    opening_stages: int
    pole_error: float
    seeks_pulses: bool


def make_plan(
    system: System,
    t_eval: Array | None,
    *,
    rtol: object = DEFAULT_RTOL,
    atol: Array | None = None,
    max_step: object = None,
    breakpoints: object = None,
    delays: Array | None = None,
) -> Plan:
    """Return the plan for these options of `solve_fde`."""
    rtol = checks.between("rtol", rtol, MIN_RTOL, MAX_RTOL)
    t0, t_end = system.t0, system.t_end
    if t_end - t0 < max(64 * arguments.resolution(t0, t_end), 1e-250):
        raise ValueError(
            f"t_span={(t0, t_end)} is too short: float64 cannot tell its times apart. "
            "Shift the time origin, or change the unit of time"
        )
    delays = np.empty(0) if delays is None else delays
    longest = float(delays.min(initial=_longest_step(max_step, t_end - t0)))
    seeks = breakpoints is None
    given = arguments.vector("breakpoints", () if seeks else breakpoints, real=True, empty=True)
    inside = np.unique(given[(given > t0) & (given < t_end)])
    if len(inside) > MAX_BREAKPOINTS:
        raise ValueError(
            f"breakpoints may hold {MAX_BREAKPOINTS:,} times; got {len(inside):,}. Leave them out, "
            "and the solver finds those that matter"
        )
    size, outputs = len(system.y0), np.empty(0) if t_eval is None else t_eval
    stages, opening = _stages(rtol, size)
    # The opening's matrices W for different orders share no eigenvectors, so they cannot decouple.
    if opening * size > WHOLE_OPENING and system.least_order < system.alphas.max():
        opening = 0
    pole_error = _pole_error(rtol, size)
    return Plan(rtol, atol, longest, inside, delays, outputs, stages, opening, pole_error, seeks)


def _longest_step(max_step: object, span: float) -> float:
    """Return `max_step`, by default a tenth of the span so that a broad pulse is not missed."""
    if max_step is None:
        return span / 10
    if isinstance(max_step, float | np.floating) and max_step == math.inf:
        return span
    value = checks.real("max_step", max_step)
    if not value >= span / MAX_STEPS:
        raise ValueError(
            f"max_step must be positive and allow at most {MAX_STEPS:,} steps; got {value:g}"
        )
    return min(value, span)


def _stages(rtol: float, size: int) -> tuple[int, int]:
    """Return the stages of a Radau and of an opening step."""
    table = next(table for most, table in _STAGES.items() if size <= most)
    radau, opening = next(stages for least, stages in table.items() if rtol >= least)
    return radau, opening if opening * size <= WHOLE_OPENING else _DECOUPLED_OPENING


def _pole_error(rtol: float, size: int) -> float:
    """Return the least error that is cheap, since y0 + sum gamma_j z_j may cancel to a small y."""
    least, greatest = _POLE_ERRORS
    return least if size <= SMALL_SYSTEM else min(max(_POLE_SHARE * rtol, least), greatest)
