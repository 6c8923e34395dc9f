"""Joins the cells of the atlas."""

import json
from pathlib import Path

import numpy as np

from paper_repro.arrays import Data
from paper_repro.pipeline import npz
from paper_repro.pipeline.freshness.recipe import Recipe

# Axis of the arrays -> its key in the configuration.
_AXES = {"order": "order", "alpha": "alpha", "n": "n_steps", "k": "n_poles"}
_VALUES = (
    "tau_star",
    "tau_hat",
    "error_star",
    "error_hat",
    "tau_balanced",
    "error_balanced",
    "round_off",
)


def main(job: Recipe) -> Data:
    """Return the cells as arrays [order, alpha, n, k]."""
    values = job.settings
    shape = [len(values[key]) for key in _AXES.values()]
    data = {name: np.full(shape, np.nan) for name in _VALUES}
    for path in job.inputs:
        cell = npz.load(Path(path))
        parameters = json.loads(str(cell["parameters"]))
        index = tuple(values[key].index(parameters[key]) for key in _AXES.values())
        for name in _VALUES:
            data[name][index] = cell[name]
    return data | {axis: np.array(values[key]) for axis, key in _AXES.items()}
