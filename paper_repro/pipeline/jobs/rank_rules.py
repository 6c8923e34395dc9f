"""Joins the results of the rules for the poles, or writes their tables."""

from pathlib import Path

from paper_repro.approximations import record, tables
from paper_repro.arrays import Data
from paper_repro.pipeline import npz
from paper_repro.pipeline.atomic import write_text
from paper_repro.pipeline.freshness.recipe import Recipe


def main(job: Recipe) -> Data | None:
    """Return the joined arrays for an npz file, or else write the four tables."""
    parts = [npz.load(Path(path)) for path in job.inputs]
    if job.outputs[0].endswith(".npz"):
        return record.joined(parts)
    results = record.loaded(*parts)
    writers = tables.spreadsheet, tables.tex, tables.tex_input, tables.poles
    for output, writer in zip(job.outputs, writers, strict=True):
        write_text(Path(output), writer(results))
    print(*filter(None, results.warning), sep="\n")
    return None
