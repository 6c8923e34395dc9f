"""The arrays of approximations.npz, which docs/data.md explains, and the names of the rules."""

import json
from collections.abc import Callable
from dataclasses import dataclass, fields
from pathlib import Path

import numpy as np

from paper_repro.arrays import Array, Data

# What figures and tables call each built-in entry. Both Matplotlib and LaTeX can set these.
NAMES = {
    "gauss_legendre": "Gauss-Legendre",
    "pade": r"Pade, $\tau=1$",
    "tau_hat": r"Gauss-Jacobi, $\hat{\tau}$",
    "balanced_tau": r"Gauss-Jacobi, $\tau_\mathrm{bal}$",
    "tau_star": r"Gauss-Jacobi, $\tau^*$",
    "trapezoidal": "trapezoidal",
    "aaa": "AAA",
    "balanced_truncation": "balanced truncation",
    "lower_bound": "lower bound",
}


@dataclass
class Axes:
    """What all rules share: the cases, and the FBDF's own curves in the detailed case."""

    order: Array
    alpha: Array
    n: Array
    k: Array
    fewest_n: Array
    tol: Array
    ratio: Array
    case_alpha: Array
    case_k: Array
    case_order: Array
    t: Array
    q_n: Array
    fbdf_error: Array
    fbdf_boundary: Array


@dataclass
class Results(Axes):
    """Those of one rule, or of several along a first axis."""

    rule: Array
    label: Array
    warning: Array
    error: Array
    status: Array
    distance_ratio: Array
    ratio_status: Array
    poles_used: Array
    gamma: Array
    eta: Array
    fewest: Array
    fewest_status: Array
    fewest_by_ratio: Array
    fewest_by_ratio_status: Array
    case_status: Array
    case_poles_used: Array
    weight_error: Array
    q: Array
    boundary: Array
    solution_error: Array
    distance: Array

    def names(self, as_text: Callable[[str], str]) -> list[str]:
        """Return a different name for each rule. A user's label goes through `as_text`."""
        labels = self.label.tolist()
        taken = [*labels, *NAMES.values()]
        return [
            as_text(f"{label} ({rule})" if taken.count(label) > 1 else label)
            if label
            else NAMES[rule]
            for rule, label in zip(self.rule.tolist(), labels, strict=True)
        ]


def loaded(data: Data) -> Results:
    """Return the results in a file. What an older release did not measure is left empty."""
    older = {"warning": np.full(data["rule"].shape, "")}
    if "label" not in data:
        files = [Path(file).stem for file in json.loads(str(data["parameters"]))["rules"]]
        grid, counts = data["error"], data["fewest"]
        older |= {
            "label": np.where(np.isin(data["rule"], files), data["rule"], ""),
            "poles_used": np.where(np.isnan(grid), np.nan, data["k"]),
            "case_poles_used": np.full(data["rule"].shape, data["case_k"]),
            "ratio": np.array(0.1),
            "distance_ratio": grid * np.nan,
            "ratio_status": np.full(grid.shape, "not measured"),
            "fewest_by_ratio": counts * np.nan,
            "fewest_by_ratio_status": np.full(counts.shape, "not measured"),
            **dict.fromkeys(("gamma", "eta"), np.empty((*grid.shape, 0))),
        }
    return Results(**{field.name: (older | data)[field.name] for field in fields(Results)})


def joined(parts: list[Data]) -> Data:
    """Return the arrays of several rules. A boundary with fewer points is filled up with NaN."""
    size, shared = max(len(part["boundary"]) for part in parts), [f.name for f in fields(Axes)]
    rules = [loaded(part) for part in parts]
    for each in rules:
        each.boundary = np.append(each.boundary, [np.nan] * (size - len(each.boundary)))
    return {
        name: first if name in shared else np.array([vars(each)[name] for each in rules])
        for name, first in vars(rules[0]).items()
    }
