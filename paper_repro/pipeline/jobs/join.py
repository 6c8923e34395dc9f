"""Joins the tables of the benchmark, or of `compare`."""

import json
from pathlib import Path

import numpy as np

from paper_repro.arrays import Data
from paper_repro.pipeline import npz
from paper_repro.pipeline.freshness.recipe import Recipe


def main(job: Recipe) -> Data:
    """Return the rows of all parts. If these ran on several machines, all are named."""
    tables = [npz.load(Path(path)) for path in job.inputs]
    columns = [name for name, array in tables[0].items() if array.ndim]
    data = {name: np.concatenate([table[name] for table in tables]) for name in columns}
    for name in ("machine", "versions"):
        data[name] = np.array("; ".join(dict.fromkeys(str(table[name]) for table in tables)))
    for name in ("titles", "problem_notes", "solver_notes"):
        texts = (json.loads(str(table.get(name, "{}"))) for table in tables)
        data[name] = np.array(json.dumps({k: v for text in texts for k, v in text.items()}))
    return data | {"time_limit": tables[0]["time_limit"]}
