"""Finds the output times at which `fun` does something that a step has not accounted for.

The *defect* of a step at a time is `fun` on the step's polynomial, less the polynomial through the
values of f at the stages. It costs one call, and is small unless the stages have missed something.
"""

import numpy as np

from paper_repro.arrays import Array, largest
from paper_repro.solver.adaptive.accuracy.estimate import NO_DECAY
from paper_repro.solver.adaptive.accuracy.step_trial import Trial
from paper_repro.solver.adaptive.collocation.radau import radau
from paper_repro.solver.adaptive.collocation.step import interpolated
from paper_repro.solver.adaptive.newton.solver import StageNewton
from paper_repro.solver.core.differences import uneven

# Interpolating f explains a defect of this many times its last Legendre coefficients, provided that
# they decay. They do not if a stage has hit a pulse.
_INTERPOLATION = 3.0


def first_surprise(trial: Trial, theta: Array, values: Array, newton: StageNewton) -> int | None:
    """Return the first of the `values` of `fun`, at the shares theta of a step, that it has missed.

    Newton's matrix filters the defect, as it does the error estimate in RADAU5, since a stiff `fun`
    magnifies the error that the polynomial is allowed.
    """
    step, slopes = trial.step, trial.solved.slopes
    defects = step.c * (values - interpolated(step, slopes, theta))
    allowed = trial.solved.allowed + trial.errors
    harmless = newton.harmless(allowed, step.c)
    if (np.abs(defects) <= harmless).all():
        return None
    coefficients = np.abs(radau(step.rule.s).stages_to_legendre[-6:].dot(slopes))
    last, earlier = coefficients[-2:].max(axis=0), coefficients[:-3].max(axis=0)
    explained = step.c * last * (last < NO_DECAY * earlier)
    bound = harmless + _INTERPOLATION * explained
    suspects = np.flatnonzero(~(abs(defects) <= bound).all(axis=1))

    def first(group: Array) -> int | None:
        # One solve clears a whole group. Its signs let smooth defects cancel, and not single ones.
        defect = (uneven(len(group)) * (-1) ** np.arange(len(group))).dot(defects[group])
        is_finite, residual = np.isfinite(defect).all(), defect[None].repeat(step.rule.s, 0)
        if is_finite and largest(newton.response(step, residual) - allowed) <= 0:
            return None
        if len(group) == 1:
            return int(group[0])
        earlier = first(group[: len(group) // 2])
        return first(group[len(group) // 2 :]) if earlier is None else earlier

    return first(suspects) if len(suspects) else None
