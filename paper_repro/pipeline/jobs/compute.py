"""Runs a module of `experiments`."""

from importlib import import_module
from typing import Any

from paper_repro.arrays import Data
from paper_repro.pipeline.freshness.recipe import Recipe


def run(experiment: str, parameters: dict[str, Any]) -> Data:
    """Return the arrays of a module in `experiments`."""
    data: Data = import_module(f"paper_repro.experiments.{experiment}").compute(**parameters)
    return data


def main(job: Recipe) -> Data:
    """Return the arrays of the job's experiment."""
    return run(job.run.removeprefix("experiments."), job.settings)
