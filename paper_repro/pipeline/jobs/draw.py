"""Runs a module of `plots`."""

import json
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

import numpy as np

from paper_repro.formats import csv_text
from paper_repro.pipeline import npz
from paper_repro.pipeline.atomic import replacing, write_text
from paper_repro.pipeline.freshness.recipe import Recipe
from paper_repro.plots import curves, style


def _rows(panels: list[curves.Panel]) -> Iterator[list[object]]:
    """Yield the heading, and a row for each point that is drawn."""
    width = max((len(curve.points) for panel in panels for curve in panel.curves), default=2)
    yield ["panel", "curve", *"xyz"[:width]]
    for panel in panels:
        for curve in panel.curves:
            for point in curve.points.T[np.isfinite(curve.points).all(axis=0)].tolist():
                yield [panel.name, curve.name, *point, *[""] * (width - len(point))]


def main(job: Recipe) -> None:
    """Draw a figure from an npz file, in the format of each output's suffix."""
    choices = dict(job.settings)
    with style.applied(**choices.pop("style", {})):
        arrays = npz.load(Path(job.inputs[0]))
        figure = import_module(f"paper_repro.{job.run}").draw(arrays, **choices)
        parameters = json.dumps(json.loads(str(arrays["parameters"])) | choices, sort_keys=True)
        for output in map(Path, job.outputs):
            if output.suffix == ".csv":
                write_text(output, csv_text(_rows(curves.panels(figure))))
            else:
                with replacing(output) as file:
                    style.save(figure, file, output.suffix[1:], parameters)
