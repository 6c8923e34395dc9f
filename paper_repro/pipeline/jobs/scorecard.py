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
    texts = [formats.get(Path(output).suffix, markdown)(rows) for output in job.outputs]
    for output, text in zip(job.outputs, texts, strict=True):
        write_text(Path(output), text)
    print(texts[0])
