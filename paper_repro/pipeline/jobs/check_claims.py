"""Job: check_claims TOPIC OUTPUT DATA..."""

import json
from importlib import import_module
from pathlib import Path

from paper_repro.claims.claim import Claim
from paper_repro.pipeline import npz
from paper_repro.pipeline.atomic import write_text
from paper_repro.pipeline.freshness import recipes


def claims_of(topic: str) -> list[Claim]:
    """Return those of a module in `claims`, in the order that it defines them."""
    members = vars(import_module(f"paper_repro.claims.{topic}")).values()
    return [claim for claim in members if isinstance(claim, Claim)]


def main(topic: str, output: str, *data: str) -> None:
    """Judge a topic against these npz files, and save its entries."""
    with recipes.check_claims(topic, output, data).stamped():
        datasets = {Path(path).stem: npz.load(Path(path)) for path in data}
        entries = [claim.judge(datasets) for claim in claims_of(topic)]
        write_text(Path(output), json.dumps(entries, allow_nan=False))
    for entry in entries:
        print(f"{entry['id']}: {entry['verdict']}")
