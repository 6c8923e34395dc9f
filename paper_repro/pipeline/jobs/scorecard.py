"""Saves the tables of the benchmark or of `compare`, and prints the first."""

from pathlib import Path

from paper_repro.benchmark import comparison, convergence, scorecard
from paper_repro.pipeline import npz
from paper_repro.pipeline.atomic import write_text
from paper_repro.pipeline.freshness.recipe import Recipe


def main(job: Recipe) -> None:
    """Save the tables in the format that each output's suffix names."""
    rows = npz.load(data := Path(job.inputs[0]))
    markdown = comparison.comparison if data.stem == "compare" else scorecard.markdown
    formats = {".tex": convergence.tex, ".csv": comparison.spreadsheet}
    for output in map(Path, job.outputs):
        write_text(output, formats.get(output.suffix, markdown)(rows))
    print(markdown(rows))
