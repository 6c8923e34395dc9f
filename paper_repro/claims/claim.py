"""A claim, and how its verdict follows from what was measured."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from paper_repro.arrays import Data

Datasets = Mapping[str, Data]
Entry = dict[str, Any]

VERDICTS = ("holds", "holds-with-limits", "fails")


@dataclass(frozen=True)
class Finding:
    """What a check measured, and where the criterion was met.

    Attributes
    ----------
    checked : str
        The range that the check ran over.
    measured : dict
        Numbers, or lists of them. A name that contains "float64" marks amplified rounding error,
        which differs between machines.
    in_setting : bool
        Whether the criterion is met in the paper's own setting.
    beyond : bool
        Whether it is also met in the other cases tried that the paper's words cover.
    """

    checked: str
    measured: Mapping[str, Any]
    in_setting: bool | np.bool_
    beyond: bool | np.bool_ = True


@dataclass(frozen=True)
class Claim:
    """A statement of the paper, in our words, with the check that decides it."""

    id: str
    where: str
    statement: str
    criterion: str
    check: Callable[[Datasets], Finding]

    def judge(self, datasets: Datasets) -> Entry:
        """Run the check, and return the ledger's entry."""
        # A user's parameters can make an error exactly zero, and a ratio infinite.
        with np.errstate(divide="ignore", invalid="ignore"):
            finding = self.check(datasets)
        holds, limited, fails = VERDICTS
        measured = {name: _plain(value) for name, value in finding.measured.items()}
        return {
            "id": self.id,
            "where": self.where,
            "statement": self.statement,
            "criterion": self.criterion,
            "evidence": {"range": finding.checked} | measured,
            "verdict": (holds if finding.beyond else limited) if finding.in_setting else fails,
        }


def claim(
    name: str, where: str, statement: str, criterion: str
) -> Callable[[Callable[[Datasets], Finding]], Claim]:
    """Turn a check into a `Claim`."""
    return lambda check: Claim(name, where, statement, criterion, check)


def listed(values: Any) -> str:
    """Return numbers as text for a range: all of a few, or the ends of many."""
    numbers = [f"{value:g}" for value in np.ravel(values)]
    return ", ".join(numbers) if len(numbers) <= 6 else f"{numbers[0]} to {numbers[-1]}"


def _plain(value: Any) -> Any:
    """Return a value for JSON: four digits of a float, and null for one that is not finite."""
    if isinstance(value, list | tuple | np.ndarray):
        return [_plain(item) for item in value]
    if isinstance(value, str):
        return value
    if isinstance(value, int | np.integer):
        return int(value)
    return float(f"{float(value):.4g}") if np.isfinite(float(value)) else None
