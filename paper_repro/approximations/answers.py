"""Turns what a rule returns into a method."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np

from paper_repro.extensions.approximation_error import HasPoles
from paper_repro.extensions.given_poles import Poles
from paper_repro.methods.rational import RationalMethod

Rule = Callable[[float, int, int, int], Any]


class Status(NamedTuple):
    """The text that is stored for a case. A limit, unlike a fault, is no reason to warn."""

    text: str
    kind: Literal["result", "limit", "fault"]


OK = Status("ok", "result")


class RuleError(ValueError):
    """A rule gave no usable result. The message is the cause, in one line."""

    def __init__(self, text: str, kind: Literal["limit", "fault"] = "fault") -> None:
        super().__init__(text)
        self.status = Status(text, kind)


def _history(answer: Any) -> HasPoles | RationalMethod:
    if isinstance(answer, HasPoles | RationalMethod):
        return answer
    if not isinstance(answer, tuple | list | np.ndarray) or len(answer) not in (2, 3):
        raise RuleError("poles must return (gamma, eta), (gamma, eta, constant) or a Poles")
    return Poles(*answer)


def method_of(rule: Rule, alpha: float, k: int, n_steps: int, order: int) -> RationalMethod:
    """Return the rule's method with at most k poles, of which a constant is one."""
    answer = _history(rule(alpha, k, n_steps, order))
    if isinstance(answer, Poles) and answer.constant and np.size(answer.eta) == k:
        answer = _history(rule(alpha, k - 1, n_steps, order))
    method = answer if isinstance(answer, RationalMethod) else answer.method(alpha, order, n_steps)
    if (size := len(method.eta)) > k:
        raise RuleError(
            f"wrong number of poles: it has {size} for k = {k}, so it needs a k of {size} or more"
        )
    return RationalMethod(alpha, order, method.gamma, method.eta)
