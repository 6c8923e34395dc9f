"""Runs the adaptive stepper, again with a lower floor if need be, and collects its result."""

import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Any, Protocol

import numpy as np

from paper_repro.arrays import Array
from paper_repro.solver.adaptive.accuracy.missed_steps import Account
from paper_repro.solver.adaptive.failures import StepError
from paper_repro.solver.adaptive.output.dense import Piece
from paper_repro.solver.adaptive.output.events import Events
from paper_repro.solver.adaptive.output.recorder import Output
from paper_repro.solver.adaptive.output.resets import Resets
from paper_repro.solver.adaptive.plan import Plan, make_plan
from paper_repro.solver.adaptive.stepper import Stepper
from paper_repro.solver.equation import Equation
from paper_repro.solver.result import AccuracyWarning, Solution, SolverError
from paper_repro.solver.system import System

# The least step, as a share of the distance to the nearest output. Each is tried if the last one
# was too coarse. At alpha = 0.01 none resolves the start, but the first makes that harmless.
_FLOORS = (1e-15, 1e-30, 1e-60, 1e-120, 1e-240)
_LEAST_FLOOR = 1e-275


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
    # fun is never called at t0, where a forcing may be singular.
    nearest = float(plan.breakpoints.min(initial=system.t_end)) - system.t0
    first = system.t0 + max(1e-9 * min(plan.max_step, nearest), math.ulp(system.t0))
    equation = Equation(system, first, dense_copies=8 + plan.stages * 3 // 2)
    floors = list(_FLOORS)
    while True:
        watched = None if events is None else Events(events, system)
        distance = _nearest_output(system, equation, plan, t_eval, dense_output or bool(watched))
        if listener:
            listener.start()
        stepper = Stepper(system, equation, plan, max(floors[0] * distance, _LEAST_FLOOR))
        account = stepper.account
        output = Output(account, system, equation.dtype, t_eval, dense_output, plan.rtol)
        failure = _run(system, stepper, output, watched, listener, progress)
        if len(floors) == 1 or not (failure.at_floor if failure else account.needs_lower_floor):
            break
        floors.pop(0)
        del stepper, output, account

    t, (y, *derivatives) = output.arrays()
    t_events, y_events = watched.arrays() if watched else (None, None)
    solution = Solution(
        t=t,
        y=y,
        derivatives=None if system.derivatives is None else derivatives,
        nfev=equation.nfev,
        njev=equation.njev,
        nlu=equation.nlu,
        n_poles=stepper.n_poles,
        starting_terms=0,
        sol=output.dense_output(),
        t_events=t_events,
        y_events=y_events,
    )
    if failure:
        raise SolverError(str(failure), failure.t, solution)
    _warn_of(*account.worst_doubt())
    return solution


def _nearest_output(
    system: System, equation: Equation, plan: Plan, t_eval: Array | None, dense_output: bool
) -> float:
    """Return the least distance from t0 or a breakpoint to a later time that matters."""
    edges = np.concatenate([[system.t0], plan.breakpoints, [system.t_end]])
    distance = float(np.diff(edges).min())
    if t_eval is None or dense_output:  # then the time in which y first changes matters too
        speed = np.abs(equation.first_value).max() / np.abs(system.y0).max()
        if 0 < speed < math.inf:
            distance = float(
                np.clip(speed ** (-1 / system.alphas.min()), 1e-15 * distance, distance)
            )
    if t_eval is not None:
        later = t_eval[t_eval > system.t0]
        distance = float((later - edges[np.searchsorted(edges, later) - 1]).min(initial=distance))
    return distance


def _run(
    system: System,
    stepper: Stepper,
    output: Output,
    events: Events | None,
    listener: Listener | None,
    progress: bool,
) -> StepError | None:
    """Pass each step to those who need it, and return the failure if there is one."""
    has_resets = events and any(event.reset for event in events.each)
    resets = Resets(events, stepper, system) if events and has_resets else None
    with _progress_bar(system) if progress else nullcontext() as show:
        try:
            while piece := stepper.advance():
                if show:
                    show(piece.origin + piece.end)
                # The time at which the step must end exactly, if there is one
                end = system.t_end if piece.end >= system.t_end - piece.origin else None
                if cut := resets and resets.cut(piece):
                    piece, end = cut
                    _judge_at(np.array([piece.end]), piece, stepper.account)
                elif events:
                    _judge_at(events.record(piece), piece, stepper.account)
                stop = events.stop if events else None
                if piece.h:  # a reset at the very start leaves nothing of the step
                    if listener:
                        listener.record(piece)
                    output.record(piece, end if stop is None else stop)
                if resets and cut:
                    resets.apply(cut[1])
                if end == system.t_end or (events and events.stop is not None):
                    break
        except StepError as failure:
            return failure.with_traceback(None)
    return None


def _judge_at(zeros: Array, piece: Piece, account: Account) -> None:
    """Hold the states at events to the tolerance, like any output."""
    if piece.h and len(zeros := zeros[zeros > 0]):
        account.judge(piece, piece.origin + zeros, piece(zeros))


@contextmanager
def _progress_bar(system: System) -> Iterator[Callable[[float], None]]:
    """Yield a function that moves the bar to a time."""
    from tqdm.auto import tqdm  # slow to load

    with tqdm(total=1000, bar_format="{l_bar}{bar}| {elapsed}{postfix}") as bar:

        def show(t: float) -> None:
            bar.set_postfix_str(f"t={t:.6g}", refresh=False)
            bar.update(round(1000 * (t - system.t0) / (system.t_end - system.t0)) - bar.n)

        yield show


def _warn_of(share: float, t: float) -> None:
    if share > 1:
        warnings.warn(
            f"The tolerance could not be met in float64: at t={t:.10g} the error may be "
            f"{share:.2g} times as large. Raise rtol or atol, and if fun is singular at t0, "
            "shift the time so that t0 = 0.",
            AccuracyWarning,
            stacklevel=5,
        )
