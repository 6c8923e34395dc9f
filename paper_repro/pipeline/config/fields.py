"""The kinds of value that the configuration holds. Each says in words what it allows."""

import re
import reprlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from pydantic import BeforeValidator


class AmbiguousError(ValueError):
    """The text of a number has two readings."""


@dataclass(frozen=True)
class Kind:
    """Numbers that pass `test`, described by `words`. With `int_if_whole`, 5.0 becomes 5."""

    words: str
    test: Callable[[float], bool]
    whole: bool = False
    int_if_whole: bool = False

    def convert(self, value: object) -> float:
        """Return `value`, which may be text such as 1e-3 or 24/256, or raise ValueError."""
        if self.whole and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", str(value)):
            thousands = int(str(value).replace(".", ""))
            if self.test(thousands):
                raise AmbiguousError(
                    f"is ambiguous: the point in {value} may mark thousands or decimals. Write a "
                    f"plain integer, such as {thousands}"
                )
        try:
            numerator, slash, denominator = str(value).partition("/")
            number = float(numerator) / (float(denominator) if slash else 1)
        except (ValueError, ZeroDivisionError):
            hint = ""
            if isinstance(value, str) and re.fullmatch(r"[\d\s.,;+-]*\d[,; ][\d\s.,;+-]*", value):
                hint = " (write a decimal as 0.5, a thousand as 1000 and a list as [1, 2])"
            elif "\N{REPLACEMENT CHARACTER}" in str(value):
                hint = " (the file is not in UTF-8)"
            raise ValueError(f"must be {self.words}; got {reprlib.repr(value)}{hint}") from None
        if not self.test(number) or (self.whole and not number.is_integer()):
            raise ValueError(f"must be {self.words}; got {number:.10g}")
        return int(number) if (self.whole or self.int_if_whole) and number.is_integer() else number


def whole(low: int, high: int) -> Kind:
    """Return the kind of the integers from `low` to `high`."""
    return Kind(f"an integer from {low} to {high}", lambda x: low <= x <= high, whole=True)


def real(low: float, high: float) -> Kind:
    """Return the kind of the numbers from `low` to `high`."""
    return Kind(f"a number from {low:g} to {high:g}", lambda x: low <= x <= high)


def _unlisted(value: object) -> object:
    if isinstance(value, list) and len(value) != 1:
        raise ValueError(f"takes one value; got a list of {len(value)}")
    return value[0] if isinstance(value, list) else value


def one(kind: Kind) -> BeforeValidator:
    """Validate one number. A list of one counts."""
    return BeforeValidator(lambda value: kind.convert(_unlisted(value)))


def several(kind: Kind, most: int) -> BeforeValidator:
    """Validate a list, sorting it and dropping repeats. One number counts."""

    def convert(value: object) -> list[float]:
        items = value if isinstance(value, list) else [value]
        if not 1 <= len(items) <= most:
            raise ValueError(f"must list 1 to {most} values, each {kind.words}; got {len(items)}")
        return sorted({kind.convert(item) for item in items})

    return BeforeValidator(convert)


def names(what: str, allowed: Sequence[str] | None = None) -> BeforeValidator:
    """Validate a list of names, dropping repeats. One name counts as a list.

    With `allowed` names, "all" or an empty value stands for every one, and Python files count too.
    """

    def convert(value: object) -> list[str]:
        items = value if isinstance(value, list) else [] if value in (None, "") else [value]
        if allowed:
            items = [x for item in items or ["all"] for x in (allowed if item == "all" else [item])]
        for item in items:
            if not isinstance(item, str) or (
                allowed and item not in allowed and item[-3:] != ".py"
            ):
                among = f" among {', '.join(allowed)}, or all, or .py files" if allowed else ""
                raise ValueError(f"must list {what}{among}; got {reprlib.repr(item)}")
        return list(dict.fromkeys(map(str, items)))

    return BeforeValidator(convert)


def choices(allowed: Sequence[str]) -> BeforeValidator:
    """Validate a list of these names, and put it in their order. "all" stands for every one."""

    def convert(value: object) -> list[str]:
        items = value if isinstance(value, list) else [] if value in (None, "") else [value]
        for item in items:
            if item not in (*allowed, "all"):
                among = f"{', '.join(allowed)}, or all"
                raise ValueError(f"must list names among {among}; got {reprlib.repr(item)}")
        return [name for name in allowed if name in items or "all" in items]

    return BeforeValidator(convert)


def word_or(word: str, kind: Kind) -> BeforeValidator:
    """Validate one number, or a word in any case. An empty value stands for the word too."""
    either = Kind(f"{word}, or {kind.words}", kind.test)

    def convert(value: object) -> float | str:
        value = _unlisted(value)
        is_word = value is None or str(value).lower() in (word, "")
        return word if is_word else either.convert(value)

    return BeforeValidator(convert)
