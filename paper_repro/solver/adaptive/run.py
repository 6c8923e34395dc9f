"""Runs the adaptive stepper, again with a lower floor or closer checks if need be."""

import math
import warnings
from contextlib import nullcontext
from typing import Any, Protocol

import numpy as np

from paper_repro.arrays import Array
from paper_repro.checks import AccuracyWarning
from paper_repro.solver.adaptive.collocation.step import Piece
from paper_repro.solver.adaptive.edges.pulses import PulseChecks, ShortPulseError
from paper_repro.solver.adaptive.failures import CONSTRAINTS_HINT, MASS_HINT, UNEXPLAINED, StepError
from paper_repro.solver.adaptive.output.events import Events
from paper_repro.solver.adaptive.output.progress import progress_bar
from paper_repro.solver.adaptive.output.recorder import Recorder
from paper_repro.solver.adaptive.output.resets import Resets
from paper_repro.solver.adaptive.plan import Plan, make_plan
from paper_repro.solver.adaptive.stepper import Stepper
from paper_repro.solver.core.constraints import with_consistent_start
from paper_repro.solver.core.equation import Equation
from paper_repro.solver.core.result import Solution, SolverError
from paper_repro.solver.core.system import System

# The least step, as a fraction of the distance to the nearest output. Each is tried if the last one
# was too coarse. At alpha = 0.01 none resolves the start, but the first makes that harmless.
_FLOORS = (1e-15, 1e-30, 1e-60, 1e-120, 1e-240)
_LEAST_FLOOR = 1e-275  # the fastest poles would overflow below this
# fun is never called at t0, where it may be singular. Its first call is this fraction of a step
# later.
_FIRST_CALL = 1e-9


class Listener(Protocol):
    """Learns of each step before the next is tried, so that `fun` can depend on the past."""

    def start(self) -> None:
        """Prepare for a run from t0, which may be a second one."""

    def record(self, piece: Piece) -> None:
        """Take a step."""


def solve_adaptive(
    system: System,
    t_eval: Array | None,
    progress: bool,
    dense_output: bool = False,
    events: object = None,
    listener: Listener | None = None,
    **options: Any,
) -> Solution:
    """Solve `system` with the options that `make_plan` takes."""
    plan = make_plan(system, t_eval, **options)
    nearest = float(plan.breakpoints.min(initial=system.t_end)) - system.t0
    first = system.t0 + max(_FIRST_CALL * min(plan.max_step, nearest), math.ulp(system.t0))
    equation = Equation(system, first, dense_copies=8 + plan.stages * 3 // 2)
    system = with_consistent_start(system, equation)
    floors, checks = list(_FLOORS), PulseChecks(system, plan)
    while floors:
        watched = Events(() if events is None else events, system, plan, checks)
        distance = _nearest_output(system, equation, plan, dense_output or events is not None)
        stepper = recorder = None  # frees the last run first
        stepper = Stepper(system, equation, plan, checks, max(floors[0] * distance, _LEAST_FLOOR))
        recorder = Recorder(stepper.missed, system, equation.dtype, t_eval, dense_output, plan.rtol)
        listeners = [listener] if listener else []
        try:
            with progress_bar(system) if progress else nullcontext() as bar:
                _march(system, stepper, watched, recorder, listeners + ([bar] if bar else []))
            failure = None
        except ShortPulseError:
            continue
        except StepError as error:
            failure = error.with_traceback(None)
        if not (failure.at_floor if failure else stepper.missed.needs_lower_floor):
            break
        del floors[0]
    assert stepper
    assert recorder

    t, (y, *derivatives) = recorder.arrays()
    t_events, y_events = (None, None) if events is None else watched.arrays()
    solution = Solution(
        t=t,
        y=y,
        derivatives=None if system.derivatives is None else derivatives,
        nfev=equation.nfev,
        njev=equation.njev,
        nlu=equation.nlu,
        n_poles=stepper.n_poles,
        starting_terms=0,
        sol=recorder.dense_output(),
        t_events=t_events,
        y_events=y_events,
    )
    if failure:
        hint = "" if system.mass.constraints is None else f" {CONSTRAINTS_HINT}"
        if not hint and system.mass.matrix is not None and failure.cause in UNEXPLAINED:
            hint = f" {MASS_HINT}"
        raise SolverError(f"{failure}{hint}", failure.t, solution)
    _warn_of(system, *stepper.missed.worst_doubt())
    return solution


def _nearest_output(system: System, equation: Equation, plan: Plan, dense_output: bool) -> float:
    """Return the least distance from t0 or a breakpoint to a later time that matters."""
    edges = np.concatenate([[system.t0], plan.breakpoints, [system.t_end]])
    distance = float(np.diff(edges).min())
    if dense_output or not len(plan.outputs):  # then the time in which y first changes matters too
        speed = np.abs(equation.first_value / system.mass.scale).max() / np.abs(system.y0).max()
        if 0 < speed < math.inf:
            distance = float(
                np.clip(speed ** (-1 / system.alphas.min()), _FLOORS[0] * distance, distance)
            )
    later = plan.outputs[plan.outputs > system.t0]
    return float((later - edges[np.searchsorted(edges, later) - 1]).min(initial=distance))


def _march(
    system: System, stepper: Stepper, events: Events, recorder: Recorder, listeners: list[Listener]
) -> None:
    """Take steps to the end of the span or to a terminal event, or raise `StepError`."""
    resets = Resets(events, system, stepper.consistent_after)
    for listener in listeners:
        listener.start()
    while True:
        found = stepper.find_step()
        piece, reset = resets.cut(found.piece)
        if stepper.shorten_for_checks(found, piece):
            continue
        stepper.take(found, piece)
        is_last = piece.end >= system.t_end - piece.origin
        if piece.h:  # a reset at the very start leaves nothing of the step
            zeros = events.record(piece, skipped=reset.fired if reset else ())
            recorder.check(piece, [*zeros, piece.end] if reset else zeros)
            ends = events.stop, reset and reset.t, system.t_end if is_last else None
            recorder.record(piece, next((t for t in ends if t is not None), None))
            for listener in listeners:
                listener.record(piece)
        state = resets.apply(reset) if reset else None
        if is_last or events.stop is not None:
            return
        if reset and state is not None:
            stepper.jump(reset.t, state)


def _warn_of(system: System, share: float, t: float, relative: float) -> None:
    if share > 1:
        advice = "and if fun is singular at t0, shift the time so that t0 = 0"
        if system.mass.matrix is not None:
            advice = "or use a coarser mesh if mass or the Jacobian is ill-conditioned"
        warnings.warn(
            f"The tolerance could not be met in float64: at t={t:.10g} the error may be "
            f"{share:.2g} times as large. It may reach about {relative:.1e} of the solution's "
            f"size. Raise rtol or atol, {advice}.",
            AccuracyWarning,
            stacklevel=5,
        )
