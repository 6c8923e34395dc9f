"""What a regression has found, and the one screen that says so."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from paper_repro.claims.claim import Entry

# A list of names or of errors is cut off after this many.
_SHOWN = 3


class Comparison(NamedTuple):
    """How the fresh results differ from a file of the baseline, and how to accept them.

    `brief` says in a few words how much has moved, or why it could not be compared.
    """

    lines: list[str]
    accept: Callable[[], None]
    brief: str = ""


@dataclass
class Outcome:
    """The comparisons of each data set with its figures, that of the ledger, and the errors.

    `errors` gives for each cause what it kept from being checked.
    """

    by_dataset: dict[str, list[Comparison]] = field(default_factory=dict)
    ledger: list[Comparison] = field(default_factory=list)
    verdicts: list[str] = field(default_factory=list)
    errors: dict[str, list[str]] = field(default_factory=dict)
    tracebacks: dict[str, str] = field(default_factory=dict)
    entries: list[Entry] = field(default_factory=list)

    def add(self, part: "Outcome") -> None:
        """Take what another process has found."""
        self.by_dataset |= part.by_dataset
        self.tracebacks |= part.tracebacks
        self.entries += part.entries
        for cause, names in part.errors.items():
            self.errors.setdefault(cause, []).extend(names)

    def full_list(self) -> Iterator[str]:
        """Yield every error and every difference."""
        for cause, names in self.errors.items():
            yield f"Could not check {', '.join(names)}: {cause}\n{self.tracebacks[cause]}"
        yield from (line for each in self.moved for line in each.lines)

    @property
    def moved(self) -> list[Comparison]:
        """The comparisons that found a difference."""
        return [c for group in (*self.by_dataset.values(), self.ledger) for c in group if c.lines]

    def summary(self) -> Iterator[str]:
        """Yield a line for each data set that moved, and a few on the claims and the errors."""
        for name, group in self.by_dataset.items():
            if briefs := [each.brief for each in group if each.lines and each.brief]:
                yield f"{name}: {'; '.join(briefs)}."
        unmoved = (c for group in self.by_dataset.values() for c in group if not c.lines)
        yield from {each.brief for each in unmoved if each.brief}
        if self.verdicts:
            yield f"Verdicts changed: {_few(self.verdicts)}."
        elif self.moved or self.errors:
            yield "No verdict changed."
        yield from (each.brief for each in self.ledger if each.lines)
        for cause, names in list(self.errors.items())[:_SHOWN]:
            yield f"Could not check {_few(names)}: {cause}"
        if len(self.errors) > _SHOWN:
            yield f"The log has {len(self.errors) - _SHOWN} more errors."


def _few(names: list[str]) -> str:
    return ", ".join(names[:_SHOWN]) + f" and {len(names) - _SHOWN} more" * (len(names) > _SHOWN)
