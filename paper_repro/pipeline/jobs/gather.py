"""Joins the cells of the atlas."""

import json
from pathlib import Path

import numpy as np

from paper_repro.arrays import Data
from paper_repro.pipeline import npz
from paper_repro.pipeline.freshness.recipe import Recipe

# Axis of the arrays -> its key in the configuration.
_AXES = {"order": "order", "alpha": "alpha", "n": "n_steps", "k": "n_poles"}


def main(job: Recipe) -> Data:
    """Return the cells as arrays [order, alpha, n, k]."""
    values = job.settings
    shape = [len(values[key]) for key in _AXES.values()]
    data: Data = {}
    for path in job.inputs:
        cell = npz.load(Path(path))
        parameters = json.loads(str(cell["parameters"]))
        index = tuple(values[key].index(parameters[key]) for key in _AXES.values())
        for name in (name for name in cell if name not in npz.HEADER):
            data.setdefault(name, np.full(shape, np.nan))[index] = cell[name]
    return data | {axis: np.array(values[key]) for axis, key in _AXES.items()}
