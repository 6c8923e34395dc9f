"""Asks a rule for its poles, in a process of its own and under a time limit."""

import traceback
from collections.abc import Iterator
from functools import cache
from typing import Any

from paper_repro.approximations import rules
from paper_repro.approximations.answers import Rule, RuleError, method_of
from paper_repro.methods.rational import RationalMethod
from paper_repro.user_files import cause_of, executed
from paper_repro.worker import Worker

Question = tuple[float, int, int, int]
"""The arguments of a rule: alpha, k, N and p."""


@cache
def _loaded(name: str, file: str) -> tuple[Rule, str]:
    """Return a rule, and its label. A built-in rule has none, since the plots name those."""
    if not file:
        return getattr(rules, name), ""
    names = vars(executed(file, "user_rule"))
    if not callable(names.get("poles")):
        raise RuleError("the file must define poles(alpha, k, n_steps, order)")
    if not isinstance(label := names.get("label", name), str):
        raise RuleError(f"label must be text; got {type(label).__name__}")
    return names["poles"], " ".join(label.split()) or name


def _answer(name: str, file: str, question: Question | None) -> Iterator[Any]:
    """Yield the rule's method, or with no question its label, or else the `RuleError`."""
    try:
        rule, label = _loaded(name, file)
        yield method_of(rule, *question) if question else label
    except RuleError as error:
        yield error
    except (Exception, SystemExit, KeyboardInterrupt) as error:  # a user's code may call sys.exit
        traceback.print_exc()
        yield RuleError(cause_of(error))


class Trial:
    """A built-in rule, or the one in a user's file. Call `close` at the end.

    `problem` is what is already known to be wrong with that file, if anything.
    """

    def __init__(self, name: str, file: str, time_limit: float, problem: str = "") -> None:
        self._problem = problem
        self._name, self.file, self.time_limit = name, file, time_limit
        self._worker: Worker | None = None
        self._too_slow: list[tuple[int, int]] = []
        self._answers: dict[Question, RationalMethod | RuleError] = {}

    def label(self) -> str:
        """Return the label of a user's rule, which is its name unless the file gives one."""
        try:
            return str(self._asked(None))
        except RuleError as error:  # the file cannot even be run
            self._problem = str(error)
            return self._name

    def method(self, alpha: float, k: int, n_steps: int, order: int) -> RationalMethod:
        """Return the rule's method, or raise `RuleError`. No question is asked twice."""
        question = alpha, k, n_steps, order
        if question not in self._answers:
            try:
                self._answers[question] = self._asked(question)
            except RuleError as error:
                self._answers[question] = error
        if isinstance(answer := self._answers[question], RuleError):
            raise answer
        return answer

    def _asked(self, question: Question | None) -> Any:
        if self._problem:
            raise RuleError(self._problem)
        _, k, n_steps, _ = question or (0, 0, 0, 0)
        late = f"it passed the time limit of {self.time_limit:g} s"
        for slow_k, slow_n in self._too_slow:
            if k >= slow_k and n_steps >= slow_n:
                raise RuleError(f"not tried, since {late} at k = {slow_k} and N = {slow_n}")
        self._worker = self._worker or Worker()
        asked = self._name, self.file, question
        answers, ending = self._worker.collect(_answer, asked, self.time_limit)
        if ending != "done":
            self.close()
            self._too_slow += [(k, n_steps)] if ending == "late" else []
            raise RuleError(late if ending == "late" else "its process crashed")
        if isinstance(answers[0], RuleError):
            raise answers[0]
        return answers[0]

    def close(self) -> None:
        """Stop the rule's process, and any that it has started."""
        if self._worker is not None:
            self._worker.close()
            self._worker = None
