"""Why a step or a run can fail, and what may help."""

from enum import Enum

_CHECK_JAC = "If you gave jac, check it against fun."
CONSTRAINTS_HINT = "With a singular mass, the constraints may also lose their solution there."


class Cause(Enum):
    """A reason for failure. Its value is the advice that the user gets if the run ends with it."""

    INACCURATE = (
        "the steps stay tiny, because fun is not smooth. Likely causes are noise in fun, for "
        "which rtol and atol must be larger, and a jump of fun in y, such as sign(y), on which the "
        f"solution chatters: smooth it, as in tanh(y / 1e-6). {_CHECK_JAC}"
    )
    GROWTH = "the solution grows too fast for any step. It probably blows up there."
    NOT_FINITE = (
        "fun or the solution is no longer finite. The solution may blow up there, or leave the "
        "domain of fun."
    )
    UNSOLVED = (
        "the equations of even the shortest step have no solution. A likely cause is a jump of "
        "fun in y, such as sign(y), on which the solution chatters: smooth it, as in "
        f"tanh(y / 1e-6). The solution may also blow up there, or fun may be noisy. {_CHECK_JAC}"
    )
    WRONG_JAC = (
        "the steps stay tiny, because Newton's method fails with this jac. Unless fun is not "
        "smooth there, jac is wrong: check it against fun, or leave it out."
    )
    WRONG_SPARSITY = (
        "the steps stay tiny, because fun depends on components that jac_sparsity leaves out. It "
        "must be non-zero wherever the Jacobian may be: correct it, or leave it out."
    )
    STALLED = (
        "the steps stay tiny, because Newton's method keeps failing although the solution hardly "
        "moves. Likely causes are noise in fun, and a jump of fun in y, such as sign(y), where fun "
        f"is not smooth. {_CHECK_JAC}"
    )
    INCONSISTENT = "fun or the state jumps, and no state nearby meets the constraints after that."
    ENDLESS_RESETS = (
        "an event fires again at once after its reset, over and over. Let the reset move the state "
        "away from the zero of the event, or make the event terminal."
    )
    TOO_MANY_STEPS = (
        "the solution varies so fast that the rest of t_span would take over ten million steps. "
        "Shorten t_span, and check the units of time in fun."
    )


WRONG_JACOBIAN = Cause.WRONG_JAC, Cause.WRONG_SPARSITY


class StageError(Exception):
    """The stage equations of one step were not solved."""

    def __init__(self, cause: Cause) -> None:
        self.cause = cause


class StepError(Exception):
    """No further step can be taken from the time t. With `at_floor`, a lower floor may help."""

    def __init__(self, cause: Cause, t: float, at_floor: bool) -> None:
        super().__init__(
            f"The solver stopped at t={t:.10g}: {cause.value} "
            "The error's .solution holds the solution before that time."
        )
        self.t, self.at_floor = t, at_floor
