"""The histories that use the FBDF's own Taylor series, whole or cut short."""

from dataclasses import dataclass

from paper_repro import checks


@dataclass(frozen=True)
class FullHistory:
    """Keep every past step: the FBDF itself, in O(N) memory and O(N^2) time."""


@dataclass(frozen=True)
class ShortMemory:
    """Keep the weights omega_0 .. omega_length and replace the rest by zero.

    This is the short memory principle that the paper compares with. It does not converge as the
    step shrinks.
    """

    length: int

    def __post_init__(self) -> None:
        length = checks.integer("length", self.length, 1, checks.MAX_STEPS)
        object.__setattr__(self, "length", length)
