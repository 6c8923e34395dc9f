"""Job: regression compare|refresh PARAMETERS. It computes everything anew, and reads no results."""

import json
import sys
from pathlib import Path
from typing import Any

from paper_repro.arrays import Data
from paper_repro.claims import ledger_page, misprints
from paper_repro.claims.claim import Entry
from paper_repro.pipeline import catalogue, npz
from paper_repro.pipeline.atomic import write_text
from paper_repro.pipeline.jobs import baseline, check_claims, compute, ledger
from paper_repro.pipeline.layout import BASELINE, INSTALLED, PROJECT


def recompute(parameters: dict[str, Any]) -> tuple[dict[str, Data], list[Entry]]:
    """Return every data set and the ledger, given the parameters of each data set."""
    datasets = {n: compute.run(module, parameters[n]) for n, module in catalogue.DATASETS.items()}
    return datasets, [e for topic in catalogue.TOPICS for e in check_claims.run(topic, datasets)]


def differences(datasets: dict[str, Data], entries: list[Entry], folder: Path) -> list[str]:
    """Return one line for each thing that differs from the baseline in `folder`."""
    lines: list[str] = []
    for name, data in datasets.items():
        path = folder / f"{name}.npz"
        if path.exists():
            lines += baseline.array_differences(name, npz.load(path), data)
        else:
            lines.append(f"{path.name} is missing from the baseline")
    return [*lines, *baseline.ledger_differences(ledger.read(folder / "claims.json"), entries)]


def main(action: str, parameters: str) -> None:
    """Compare with the baseline and fail if anything moved, or replace the baseline."""
    if action == "refresh" and INSTALLED:
        sys.exit("The baseline can be refreshed only in a clone of the repository.")
    values = json.loads(parameters)
    datasets, entries = recompute(values)
    lines = differences(datasets, entries, BASELINE)
    for line in lines:
        print(line)
    if action == "refresh":
        for name, data in datasets.items():
            npz.save(BASELINE / f"{name}.npz", baseline.thinned(data), values[name])
        ledger.write(BASELINE / "claims.json", entries)
        write_text(PROJECT / "docs" / "claims.md", ledger_page.markdown_page(entries))
        write_text(PROJECT / "docs" / "misprints.md", misprints.markdown_page())
        print(f"Replaced the baseline and its pages in docs/, with {len(lines)} differences.")
    elif lines:
        sys.exit(f"Regression failed: {len(lines)} differences from the baseline.")
    else:
        print(f"{len(datasets)} data sets and {len(entries)} verdicts agree with the baseline.")
