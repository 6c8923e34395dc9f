"""Job: rank_rules data PARAMETERS OUTPUT PART..., or rank_rules tables DATA OUTPUT..."""

import json
from pathlib import Path

from paper_repro.approximations import record, tables
from paper_repro.pipeline import npz
from paper_repro.pipeline.atomic import write_text
from paper_repro.pipeline.freshness import recipes


def _data(parameters: str, output: str, *parts: str) -> None:
    made_by = recipes.join_rules(parameters, output, parts).record()
    data = record.joined([npz.load(Path(part)) for part in parts])
    npz.save(Path(output), data, json.loads(parameters), made_by)


def _tables(path: str, *outputs: str) -> None:
    """Write the files of `catalogue.RULE_TABLES`, in that order."""
    writers = tables.spreadsheet, tables.tex, tables.tex_input, tables.poles
    with recipes.rule_tables(path, outputs).stamped():
        results = record.loaded(npz.load(Path(path)))
        for output, writer in zip(outputs, writers, strict=False):
            write_text(Path(output), writer(results))
    print(*filter(None, results.warning), sep="\n")


def main(action: str, *arguments: str) -> None:
    """Join the rules' files, or write the tables of the joined file."""
    (_data if action == "data" else _tables)(*arguments)
