"""Finds the times at which `fun` does something that a step has not accounted for.

The *defect* of a step at a time is `fun` on the step's polynomial, less the polynomial through the
values of f at the stages. It costs one call, and is small unless the stages have missed something.
"""

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from paper_repro.arrays import Array, largest
from paper_repro.solver.adaptive.accuracy.estimate import NO_DECAY
from paper_repro.solver.adaptive.accuracy.rounding import noise_of_fun
from paper_repro.solver.adaptive.accuracy.step_trial import Trial
from paper_repro.solver.adaptive.collocation.radau import radau
from paper_repro.solver.adaptive.collocation.step import Piece, interpolated
from paper_repro.solver.adaptive.edges.clock import Clock
from paper_repro.solver.adaptive.edges.lookout import OFF_EDGE
from paper_repro.solver.adaptive.newton.solver import StageNewton
from paper_repro.solver.core.differences import uneven
from paper_repro.solver.core.equation import Equation

# Interpolating f explains a defect of this many times its last Legendre coefficients, provided that
# they decay. They do not if a stage has hit a pulse.
_INTERPOLATION = 3.0
# A pulse must exceed the noise of fun this many times, since interpolation amplifies noise.
_NOISES = 10.0
# The times are taken in blocks of about this many values of fun, which bounds the memory.
_BLOCK = 2**16


def offer_surprises(
    trial: Trial,
    piece: Piece,
    clock: Clock,
    equation: Equation,
    newton: StageNewton,
    times: Array,
    are_outputs: bool,
    acts_on: Callable[[float, float], bool],
) -> bool:
    """Pass each of these times that a step has missed to `acts_on`. Return whether that acts.

    Its second argument is the place of the time, as a fraction of the step.
    At an output, whatever `fun` does counts. At a check, noise and NaN do not, and the defect must
    remain when y is held fixed, as that of a pulse does.
    """
    step, rows = trial.step, max(_BLOCK // piece.values.shape[1], piece.rule.s)
    noise = None if are_outputs else cache(partial(noise_of_fun, equation, step, clock))
    for start in range(0, len(times), rows):
        block = times[start : start + rows]
        elapsed = np.maximum(block - clock.origin, max(clock.elapsed, OFF_EDGE * piece.h))
        calls = clock.inside(np.maximum(block, clock.origin + elapsed[0]).tolist(), elapsed)
        theta, states = (elapsed - piece.start) / piece.h, piece(elapsed)
        values = (equation.probes if are_outputs else equation.probes_or_nan)(calls, states)
        defects, i = values - interpolated(step, trial.solved.slopes, theta), -1
        if not are_outputs:
            defects[np.isnan(defects)] = 0
        while (index := _first_surprise(trial, defects[i + 1 :], newton, noise)) is not None:
            i += 1 + index
            if not are_outputs:
                held = equation.probes_or_nan(step.times, states[[i] * len(step.times)])
                defect = values[i] - interpolated(step._replace(slope=None), held, theta[[i]])
                if _first_surprise(trial, defect, newton, noise) is None:
                    continue
            if acts_on(float(block[i]), float(theta[i])):
                return True
    return False


def _first_surprise(
    trial: Trial, defects: Array, newton: StageNewton, noise: Callable[[], Array] | None
) -> int | None:
    """Return the first row of `defects` that neither interpolation nor `noise` explains.

    Newton's matrix filters the defect, as it does the error estimate in RADAU5, since a stiff `fun`
    magnifies the error that the polynomial is allowed.
    """
    step, slopes = trial.step, trial.solved.slopes
    defects = step.c * defects
    allowed = trial.solved.allowed + trial.errors
    harmless = newton.harmless(allowed, step.c)
    if (np.abs(defects) <= harmless).all():
        return None
    coefficients = np.abs(radau(step.rule.s).stages_to_legendre[-6:].dot(slopes))
    last, earlier = coefficients[-2:].max(axis=0), coefficients[:-3].max(axis=0)
    explained = step.c * last * (last < NO_DECAY * earlier)
    bound = harmless + _INTERPOLATION * explained
    suspects = np.flatnonzero(~(abs(defects) <= bound).all(axis=1))
    index = _first_harmful(trial, defects, suspects, newton) if len(suspects) else None
    if index is None or noise is None:
        return index
    defects[abs(defects) <= _NOISES * step.c * noise()] = 0  # only now worth its calls of fun
    return _first_harmful(trial, defects, suspects, newton)


def _first_harmful(trial: Trial, defects: Array, rows: Array, newton: StageNewton) -> int | None:
    """Return the first of these rows of `defects` that would move y by more than is allowed."""
    # One solve clears all the rows. Its signs let smooth defects cancel, and not single ones.
    defect = (uneven(len(rows)) * (-1) ** np.arange(len(rows))).dot(defects[rows])
    step, allowed = trial.step, trial.solved.allowed + trial.errors
    is_finite, residual = np.isfinite(defect).all(), defect[None].repeat(step.rule.s, 0)
    if is_finite and largest(newton.response(step, residual) - allowed) <= 0:
        return None
    if len(rows) == 1:
        return int(rows[0])
    earlier, later = np.split(rows, [len(rows) // 2])
    index = _first_harmful(trial, defects, earlier, newton)
    return _first_harmful(trial, defects, later, newton) if index is None else index
