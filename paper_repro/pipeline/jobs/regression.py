"""Compares with the baseline, or refreshes it. It computes all anew, and reads no results."""

import json
import multiprocessing
import re
import sys
import textwrap
import traceback
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from paper_repro.arrays import Data
from paper_repro.claims import ledger_page, misprints, tables
from paper_repro.claims.claim import Entry
from paper_repro.pipeline import catalogue, npz
from paper_repro.pipeline.atomic import write_text
from paper_repro.pipeline.freshness.recipe import Recipe
from paper_repro.pipeline.jobs import (
    baseline,
    check_claims,
    compute,
    drawn_baseline,
    ledger,
    pixel_baseline,
)
from paper_repro.pipeline.jobs.regression_summary import Comparison, Outcome
from paper_repro.pipeline.layout import BASELINE, INSTALLED, PACKAGE, PROJECT
from paper_repro.plots import style

# A figure whose pixels differ leaves its pictures here.
_PICTURES = Path("results/regression")
_LOGS = {"compare": "results/logs/regression.log", "refresh": "results/logs/refresh_baseline.log"}
_TALLY = re.compile(r"Of \d+ claims, [^.]*\.")


class _Datasets(dict[str, Data]):
    """The data sets of a configuration, each computed when it is first asked for."""

    def __init__(self, config: dict[str, Any]) -> None:
        self._config = config

    def __missing__(self, name: str) -> Data:
        parameters = catalogue.parameters(name, self._config)
        return self.setdefault(name, compute.run(catalogue.DATASETS[name], parameters))


def compare_data(name: str, data: Data, config: dict[str, Any]) -> Comparison:
    """Compare a data set."""
    path = BASELINE / f"{name}.npz"
    stored = npz.load(path) if path.exists() else {}
    accept = partial(npz.save, path, data, catalogue.parameters(name, config))
    lines = list(baseline.array_differences(name, stored, data))
    return Comparison(lines, accept, baseline.extent(stored, data) if lines else "")


def compare_figure(name: str, data: Data, config: dict[str, Any]) -> tuple[Comparison, bytes]:
    """Draw one of the paper's figures, and compare what it shows. Return its PNG file too."""
    path, lines = BASELINE / f"{name}.json", [f"{name} is missing from the baseline"]
    fresh, png = drawn_baseline.drawing(name, data, catalogue.options(name, config))
    if path.exists():
        stored, settings = json.loads(path.read_bytes()), catalogue.settings(name, config)
        lines = list(drawn_baseline.differences(name, settings, stored, fresh, data))
    accept = partial(write_text, path, drawn_baseline.as_json(fresh))
    brief = f"Figure {int(name[3:5])}, {len(lines)} of its curves or labels"
    return Comparison(lines, accept, brief if lines else ""), png


def compare_pixels(name: str, png: bytes, is_refresh: bool = False) -> Comparison:
    """Compare a saved figure. Other versions may move its text, so with those it is skipped."""
    path, picture = BASELINE / f"{name}.png", pixel_baseline.reduced(png)
    label, renderer = f"Figure {int(name[3:5])}", style.renderer()
    accept = partial(pixel_baseline.store, path, picture, renderer)
    if not path.exists():
        change = "no picture in the baseline"
    elif (stored := pixel_baseline.renderer_of(path)) == renderer:
        if not (count := pixel_baseline.difference(path, picture, _PICTURES)):
            return Comparison([], accept)
        change = f"{count} pixels"
    elif is_refresh:
        change = "drawn by other versions"
    else:
        return Comparison([], accept, f"Pixels skipped: the baseline needs {stored}.")
    return Comparison([f"{label} ({name}) changed: {change}"], accept, f"{label}, {change}")


def compare_ledger(entries: list[Entry], stored: list[Entry]) -> Comparison:
    """Compare the ledger. A claim that has not moved keeps its stored digits."""
    published = {entry["id"]: entry for entry in stored}
    olds = [published.get(new["id"], new) for new in entries]
    is_moved = [
        any(baseline.ledger_differences([a], [b])) for a, b in zip(olds, entries, strict=True)
    ]
    kept = [new if moved else old for old, new, moved in zip(olds, entries, is_moved, strict=True)]
    path, lines = BASELINE / "claims.json", list(baseline.ledger_differences(stored, entries))
    brief = f"The evidence or wording moved in {sum(is_moved)} of {len(entries)} claims."
    return Comparison(lines, partial(ledger.write, path, kept), brief)


@contextmanager
def _checking(name: str, outcome: Outcome) -> Iterator[None]:
    """Let an error end only this check. Keep its cause, with the line of ours that it came from."""
    try:
        yield
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        frame = [frame for frame in frames if Path(frame.filename).is_relative_to(PACKAGE)][-1]
        where = f"{Path(frame.filename).relative_to(PACKAGE.parent)}, line {frame.lineno}"
        cause = f"{type(error).__name__}: {textwrap.shorten(str(error), 200)} ({where})"
        outcome.errors.setdefault(cause, []).append(name)
        outcome.tracebacks.setdefault(cause, traceback.format_exc())


def _part(
    config: dict[str, Any], is_refresh: bool, names: Sequence[str], topic: str | None
) -> Outcome:
    """Check these data sets with their figures, and any topic of claims that rests on them."""
    datasets, outcome = _Datasets(config), Outcome()
    for name in names:
        group = outcome.by_dataset[name] = []
        with _checking(f"{name}.npz", outcome):
            group.append(compare_data(name, datasets[name], config))
        for figure in (f for f, source in catalogue.PAPER_FIGURES.items() if source == name):
            with _checking(figure, outcome):
                shown, png = compare_figure(figure, datasets[name], config)
                pixels = compare_pixels(figure, png, is_refresh)
                # The summary names a figure once.
                group += [shown._replace(brief="") if pixels.lines else shown, pixels]
    with _checking(f"the claims in {topic}.py", outcome):
        for claim in check_claims.claims_of(topic) if topic else ():
            with _checking(f"the claim {claim.id}", outcome):
                outcome.entries.append(claim.judge(datasets))
    return outcome


def _outcome(config: dict[str, Any], is_refresh: bool, cores: int) -> Outcome:
    judged_data = {name for names in catalogue.TOPICS.values() for name in names}
    parts: list[Any] = [((name,), None) for name in catalogue.DATASETS if name not in judged_data]
    parts += [(names, topic) for topic, names in catalogue.TOPICS.items()]
    outcome = Outcome()
    with ProcessPoolExecutor(cores, multiprocessing.get_context("fork")) as pool:
        for part in [pool.submit(_part, config, is_refresh, *part) for part in parts]:
            outcome.add(part.result())
    entries = outcome.entries
    stored, judged = ledger.read(BASELINE / "claims.json"), {entry["id"] for entry in entries}
    if outcome.errors:  # a claim that could not be judged has not lost its verdict
        stored = [entry for entry in stored if entry["id"] in judged]
    changes = ledger.verdict_changes(stored, entries)
    outcome.verdicts = [f"{name} (now {now})" for name, _, now in changes]
    outcome.ledger = [compare_ledger(entries, stored)]
    return outcome


def _refresh_pages() -> Iterator[Path]:
    """Rewrite and yield those of the pages made from the ledger that are out of date."""
    entries, readme = ledger.read(BASELINE / "claims.json"), PROJECT / "README.md"
    for path, text in {
        PROJECT / "docs" / "claims.md": ledger_page.markdown_page(entries),
        PROJECT / "docs" / "misprints.md": misprints.markdown_page(),
        readme: _TALLY.sub(tables.tally(entries), readme.read_text(encoding="utf-8")),
    }.items():
        if not path.exists() or path.read_text(encoding="utf-8") != text:
            write_text(path, text)
            yield path


def _refresh(moved: list[Comparison]) -> Iterator[str]:
    """Accept the changes, and yield what was done and what is left to do."""
    for comparison in moved:
        comparison.accept()
    pages = [str(path.relative_to(PROJECT)) for path in _refresh_pages()]
    yield ", ".join([f"Rewrote {len(moved)} of the baseline's files", *pages]) + "."
    if moved:
        yield "Next: ./run snakemake all atlas, to redraw the committed figures."
        yield (
            "Next: ./run pytest. The docs' examples and the tests of known values state their own "
            "numbers, so it shows which of them to correct by hand."
        )


def main(job: Recipe) -> None:
    """Compare with the baseline and fail if anything moved, or accept what has moved."""
    action, config = job.settings["action"], job.settings["config"]
    if action == "refresh" and INSTALLED:
        sys.exit("The baseline can be refreshed only in a clone of the repository.")
    pictures = [
        p for name in catalogue.PAPER_FIGURES for p in pixel_baseline.pictures(name, _PICTURES)
    ]
    for path in pictures:
        path.unlink(missing_ok=True)
    outcome = _outcome(config, action == "refresh", job.settings["cores"])
    write_text(log := Path(_LOGS[action]), "".join(f"{line}\n" for line in outcome.full_list()))
    lines = list(outcome.summary())
    if any(path.exists() for path in pictures):
        lines.append(f"Old and new pictures, and their differences, are in {_PICTURES.resolve()}")
    if outcome.moved or outcome.errors:
        lines.append(f"The full list is in {log.resolve()}")
    if outcome.errors:
        lines.append("Mend those errors first. Until then, refresh_baseline stores nothing.")
    elif action == "refresh":
        lines += _refresh(outcome.moved)
    elif outcome.moved:
        lines.append("If you meant this change, accept it with ./run snakemake refresh_baseline")
    else:
        lines.append("The paper's figures, the data sets and the verdicts agree with the baseline.")
    print(*lines, sep="\n")
    if outcome.errors or (outcome.moved and action == "compare"):
        sys.exit(1)
