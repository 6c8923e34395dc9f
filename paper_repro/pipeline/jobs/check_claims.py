"""Runs a module of `claims`."""

import json
from importlib import import_module
from pathlib import Path

from paper_repro.claims.claim import Claim
from paper_repro.pipeline import npz
from paper_repro.pipeline.atomic import write_text
from paper_repro.pipeline.freshness.recipe import Recipe


def claims_of(topic: str) -> list[Claim]:
    """Return those of a module in `claims`, in the order that it defines them."""
    members = vars(import_module(f"paper_repro.claims.{topic}")).values()
    return [claim for claim in members if isinstance(claim, Claim)]


def main(job: Recipe) -> None:
    """Judge a topic against the job's npz files, and save its entries."""
    datasets = {path.stem: npz.load(path) for path in map(Path, job.inputs)}
    entries = [claim.judge(datasets) for claim in claims_of(job.run.removeprefix("claims."))]
    write_text(Path(job.outputs[0]), json.dumps(entries, allow_nan=False))
