"""Writes the replication report."""

import platform
from pathlib import Path

from paper_repro.pipeline import npz
from paper_repro.pipeline.atomic import write_text
from paper_repro.pipeline.config.schema import resolve
from paper_repro.pipeline.freshness.provenance import version
from paper_repro.pipeline.freshness.recipe import Recipe
from paper_repro.pipeline.jobs import ledger
from paper_repro.pipeline.report.article import page


def main(job: Recipe) -> None:
    """Save the page. The inputs are the ledger, the figures and the npz files."""
    claims, *files = map(Path, job.inputs)
    entries, versions = ledger.read(claims), {"Python": platform.python_version()}
    for path in (path for path in files if path.suffix == ".npz"):
        versions |= npz.record(path)["versions"]
    versions |= {name: version(name) for name in ("matplotlib", "snakemake")}
    images = {path.stem: path for path in files if path.suffix == ".png"}
    text = page(job.settings, resolve({}), images, entries, ledger.changes(entries), versions)
    write_text(Path(job.outputs[0]), text)
