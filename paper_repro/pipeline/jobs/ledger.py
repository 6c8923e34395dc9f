"""Joins the topics of the claims into the ledger, and finds changed verdicts."""

import json
from pathlib import Path

from paper_repro.claims import tables
from paper_repro.claims.claim import Entry
from paper_repro.pipeline.atomic import write_text
from paper_repro.pipeline.freshness.recipe import Recipe
from paper_repro.pipeline.layout import BASELINE


def read(path: Path) -> list[Entry]:
    """Return the entries of a ledger file. Those of the first release have no caveats."""
    entries: list[Entry] = json.loads(path.read_bytes())
    return [entry | {"caveat": entry.get("caveat", "")} for entry in entries]


def write(path: Path, entries: list[Entry]) -> None:
    """Save a ledger file."""
    write_text(path, json.dumps(entries, indent=2, allow_nan=False) + "\n")


def verdict_changes(published: list[Entry], entries: list[Entry]) -> list[tuple[str, str, str]]:
    """Return the name, the old verdict and the new one of each claim whose verdict has changed."""
    old, new = ({e["id"]: e["verdict"] for e in ledger} for ledger in (published, entries))
    both = ((name, old.get(name, "absent"), new.get(name, "absent")) for name in old | new)
    return [(name, was, now) for name, was, now in both if was != now]


def changed_verdicts(published: list[Entry], entries: list[Entry]) -> list[str]:
    """Return one line for each claim whose verdict is not the published one."""
    return [
        f"verdict changed: {name} is now {now}, and was {was} with the published parameters"
        for name, was, now in verdict_changes(published, entries)
    ]


def changes(entries: list[Entry]) -> list[str]:
    """Return the changes from the ledger that comes with the package."""
    return changed_verdicts(read(BASELINE / "claims.json"), entries)


def main(job: Recipe) -> None:
    """Save the ledger in its three formats."""
    from paper_repro.pipeline.report import claims_tex  # slow to load, and every run imports ledger

    entries = [entry for part in job.inputs for entry in read(Path(part))]
    as_json, as_html, as_tex = map(Path, job.outputs)
    write(as_json, entries)
    write_text(as_html, tables.html_page(entries, changes(entries)))
    write_text(as_tex, claims_tex.tex(entries, changes(entries)))
