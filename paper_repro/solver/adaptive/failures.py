"""Why a step or a run can fail, and what may help."""

from enum import Enum

from paper_repro.arrays import Array
from paper_repro.solver.core import coarse

_CHECK_JAC = "If you gave jac, check it against fun."
CONSTRAINTS_HINT = "With a singular mass, the constraints may also lose their solution there."
MASS_HINT = "The matrix mass, together with the Jacobian, may also be singular to within rounding."


class Cause(Enum):
    """A reason for failure. Its value is the advice that the user gets if the run ends with it."""

    INACCURATE = (
        "the steps stay tiny, because fun is not smooth at the level of the tolerance. A likely "
        f"cause is noise in fun, for which rtol and atol must be larger. {_CHECK_JAC}"
    )
    CHATTERS = (
        "there is a jump of fun in y, as in sign(y), on which the solution chatters. Smooth it, as "
        "in tanh(y / 1e-6)."
    )
    GROWTH = "the solution grows too fast for any step. It probably blows up there."
    NOT_FINITE = (
        "fun or the solution is no longer finite. The solution may blow up there, or leave the "
        "domain of fun."
    )
    UNSOLVED = (
        "Newton's method finds no solution of even the shortest step. The solution may blow up or "
        f"end there, or fun may be noisy. {_CHECK_JAC}"
    )
    WRONG_JAC = (
        "the steps stay tiny, because Newton's method fails with this jac. Unless fun is not "
        "smooth there, jac is wrong: check it against fun, or leave it out."
    )
    WRONG_SPARSITY = (
        "the steps stay tiny, because fun depends on components that jac_sparsity leaves out. It "
        "must be non-zero wherever the Jacobian may be: correct it, or leave it out."
    )
    COARSE_DIFFERENCES = f"{coarse.ADVICE}."
    STALLED = (
        "the steps stay tiny, because Newton's method keeps failing although the solution hardly "
        f"moves. A likely cause is noise in fun, which is then not smooth. {_CHECK_JAC}"
    )
    INCONSISTENT = "fun or the state jumps, and no state nearby meets the constraints after that."
    ENDLESS_RESETS = (
        "an event fires again at once after its reset, over and over. Let the reset move the state "
        "away from the zero of the event, or make the event terminal."
    )
    SHORT_PULSES = (
        "fun has several pulses that are shorter than about 1/50,000 of t_span, and a search could "
        "miss others like them. Give the start and the end of each in breakpoints, or shorten "
        "t_span."
    )
    TOO_MANY_STEPS = (
        "the solution varies so fast that the rest of t_span would take over ten million steps. "
        "Shorten t_span, and check the units of time in fun."
    )


# A jump of fun in y would explain any of these.
UNEXPLAINED = Cause.INACCURATE, Cause.UNSOLVED, Cause.STALLED
WRONG_JACOBIAN = Cause.WRONG_JAC, Cause.WRONG_SPARSITY


class StageError(Exception):
    """The stage equations of one step were not solved. `values` are the last that were tried."""

    def __init__(self, cause: Cause, values: Array | None = None) -> None:
        self.cause, self.values = cause, values


class StepError(Exception):
    """No further step can be taken from the time t. With `at_floor`, a lower floor may help."""

    def __init__(self, cause: Cause, t: float, at_floor: bool) -> None:
        super().__init__(
            f"The solver stopped at t={t:.10g}: {cause.value} "
            "The error's .solution holds the solution before that time."
        )
        self.cause, self.t, self.at_floor = cause, t, at_floor
