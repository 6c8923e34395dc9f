"""Compares fresh results with their stored copies."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import permutations

import numpy as np

from paper_repro.arrays import Array, Data
from paper_repro.claims.claim import Entry
from paper_repro.formats import number
from paper_repro.pipeline import catalogue, npz
from paper_repro.pipeline.jobs.ledger import changed_verdicts

# Evidence below this is round-off.
_ROUND_OFF = 1e-9
# Amplified rounding errors may differ between machines by this many powers of ten.
_NOISE_DECADES = 2

# Array -> (rtol, atol), a hundred or more times what another BLAS changes. The absolute part is
# round-off in the numbers that the array is a difference of.
_DEFAULT_TOLERANCE = (1e-10, 1e-13)
_TOLERANCES = {
    # A sum of N weights of size 1. At tau* it also inherits the 1e-6 of the minimiser.
    "error_hat": (1e-8, 1e-11),
    "error_star": (1e-5, 1e-11),
    # Near a smooth minimum, tau* moves like the square root of the round-off in E.
    "tau_star": (2e-3, 0),
    # From mpmath, but for the last digit of tau.
    "error": (1e-9, 1e-30),
    # Its sum may cancel nine digits of a float64 Mittag-Leffler function.
    "q_tilde": (0, 1e-6),
    "q_tilde_fine": (0, 1e-6),
    # Solutions are good to Newton's tolerance, 1e-11 of their size.
    "error_fbdf": (0, 1e-10),
    "error_pade": (0, 1e-10),
    "error_tau_hat": (0, 1e-10),
    "error_poles": (0, 1e-10),
    # The printed form rounds alike on every machine, but what it is compared with does not.
    "error_printed": (1e-6, 1e-10),
    "rounding": (1e-6, 1e-10),
    "root_printed": (1e-8, 0),
    "u_fbdf": (0, 4e-9),
    "u_rational": (0, 4e-9),
    "difference": (0, 4e-9),
    # Counts where an error crosses a threshold.
    "fewest": (0, 1),
    "gauss_legendre": (0, 1),
    "gauss_jacobi": (0, 1),
    **{f"fewest_{rule}": (0, 1) for rule in catalogue.RULES},
}
# The arrays that are axes of the others, and the symbols that the figures use for them.
_SYMBOLS = {name: name for name in ("alpha", "k", "j", "t", "x", "theta", "tau", "ratio")} | {
    **dict.fromkeys(("n", "n_fine", "map_n"), "N"),
    **{"order": "p", "theta_zoom": "theta"},
}


def loosest_tolerance(data: Data) -> tuple[float, float]:
    """Return an rtol and an atol that cover every array of a data set."""
    rtols, atols = zip(*(_TOLERANCES.get(name, _DEFAULT_TOLERANCE) for name in data), strict=True)
    return max(rtols), max(atols)


def _relative(old: Array, new: Array, tolerance: tuple[float, float]) -> Array:
    """Return the relative change of each value, or -1 where it is within the tolerance."""
    with np.errstate(all="ignore"):  # a value may be 0, or may have become infinite
        changes = np.nan_to_num(np.abs(new - old) / np.abs(old), nan=np.inf, posinf=np.inf)
    return np.where(np.isclose(new, old, *tolerance, equal_nan=True), -1, changes)


def extent(stored: Data, fresh: Data) -> str:
    """Return in a few words how far a data set has moved."""
    alike = [name for name in fresh if name in stored and stored[name].shape == fresh[name].shape]
    parts = [_relative(stored[n], fresh[n], _TOLERANCES.get(n, _DEFAULT_TOLERANCE)) for n in alike]
    if not len(moved := np.concatenate([[], *(part[part >= 0] for part in parts)])):
        return "the names or shapes of its arrays changed"
    median, most = (float(f"{100 * x:.2g}") for x in (np.median(moved), moved.max()))
    if median > 1000:
        return f"{len(moved)} values moved, most of them by over ten times their size"
    largest = f"at most by {most:g}%" if most <= 1000 else "some by over ten times their size"
    return f"{len(moved)} values moved, typically by {median:g}% and {largest}"


def movement(
    old: Array, new: Array, tolerance: tuple[float, float], place: Callable[[tuple[int, ...]], str]
) -> str:
    """Return how far two arrays differ, and where most, or "" if they agree."""
    changes = _relative(old, new, tolerance)
    if not (is_moved := changes >= 0).any():
        return ""
    at = tuple(map(int, np.unravel_index(changes.argmax(), old.shape)))
    change = abs(new[at].item() - old[at].item())
    return (
        f"moved at {is_moved.sum()} of {is_moved.size} points. The largest relative change is at "
        f"{place(at)}: from {old[at]:.10g} to {new[at]:.10g}, an absolute change of {change:.2e}"
    )


def _place(data: Data, name: str, at: tuple[int, ...]) -> str:
    """Return the values of alpha, N, k and so on at an index of an array.

    The axes are the first arrays of the data set whose lengths fit.
    """
    known = [key for key in data if key in _SYMBOLS]
    choices = permutations((key for key in known if data[key].ndim == 1), len(at))
    axes = next((c for c in choices if tuple(len(data[a]) for a in c) == data[name].shape), ())
    values = {_SYMBOLS[key]: data[key] for key in known if not data[key].ndim}
    values |= {_SYMBOLS[axis]: data[axis][i] for axis, i in zip(axes, at, strict=False)}
    words = [f"{symbol} = {number(float(value))}" for symbol, value in values.items()]
    return ", ".join(words if axes or not at else [*words, f"index {at}"]) or "its one value"


def array_differences(dataset: str, stored: Data, fresh: Data) -> Iterator[str]:
    """Yield one line for each array that moved: which, by how much and where."""
    for name in sorted((stored.keys() | fresh.keys()) - {*npz.HEADER}):
        label = f"{dataset}.npz: {name}"
        if name not in stored or name not in fresh:
            yield f"{label} is missing from the {'results' if name in stored else 'baseline'}"
            continue
        old, new = stored[name], fresh[name]
        if old.shape != new.shape:
            yield f"{label} changed shape: the baseline has {old.shape}, and now {new.shape}"
            continue
        tolerance = _TOLERANCES.get(name, _DEFAULT_TOLERANCE)
        if moved := movement(old, new, tolerance, partial(_place, fresh, name)):
            yield f"{label} {moved}"


def ledger_differences(stored: list[Entry], fresh: list[Entry]) -> Iterator[str]:
    """Yield one line for each verdict, wording or piece of evidence that changed."""
    yield from changed_verdicts(stored, fresh)
    published = {entry["id"]: entry for entry in stored}
    for new in fresh:
        old = published.get(new["id"], new)
        if {**old, "evidence": 0, "verdict": 0} != {**new, "evidence": 0, "verdict": 0}:
            yield f"claims.json: the wording of {new['id']} changed"
        for key in old["evidence"] | new["evidence"]:
            before, after = old["evidence"].get(key), new["evidence"].get(key)
            if not _same_evidence(before, after, is_noise="float64" in key):
                yield f"claims.json: {new['id']}: {key!r} moved from {before} to {after}"


def _same_evidence(before: object, after: object, is_noise: bool) -> bool:
    """Compare to the digits shown, or noise to its magnitude. Values at round-off count as zero."""
    old, new = np.asarray(before), np.asarray(after)
    if old.shape != new.shape or old.dtype.kind not in "if" or new.dtype.kind not in "if":
        return before == after
    if is_noise:
        decades = np.log10((np.abs(new) + _ROUND_OFF) / (np.abs(old) + _ROUND_OFF))
        return bool((np.abs(decades) <= _NOISE_DECADES).all())
    return bool(np.allclose(new, old, rtol=0.02, atol=_ROUND_OFF))
