"""What each job's outputs are made from, and whether the files at hand were made so.

An npz file holds its own record. Other outputs have a stamp in results/stamps/, because a figure
must not change with a commit that leaves its picture alone. Timestamps play no part.
"""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from paper_repro.pipeline import npz
from paper_repro.pipeline.atomic import write_text
from paper_repro.pipeline.freshness.provenance import digest, provenance
from paper_repro.pipeline.layout import BASELINE, DEFAULT_CONFIG, PACKAGE

# The folders in results/ that hold outputs with stamps.
_FOLDERS = ("claims", "compare")


@dataclass(frozen=True)
class Recipe:
    """A job: the modules that it runs, its parameters as JSON, and its files."""

    modules: tuple[str, ...]
    parameters: str
    inputs: Sequence[str | Path]
    outputs: Sequence[str]

    def record(self) -> dict[str, Any]:
        """Return what the outputs would be made from now."""
        inputs: dict[str, str | None] = {}
        for index, path in enumerate(map(Path, self.inputs)):
            inputs[f"{path.name} {index}" if path.name in inputs else path.name] = digest(path)
        return provenance(*self.modules) | ({"inputs": inputs} if inputs else {})

    @contextmanager
    def stamped(self) -> Iterator[dict[str, Any]]:
        """Stamp the outputs that are written inside this block, which may add to the record."""
        record = self.record() | {"parameters": json.loads(self.parameters)}
        yield record
        write_text(self.stamp, json.dumps(record | {"outputs": self._digests()}, indent=1))

    def is_fresh(self, compare_libraries: bool, compare_reads: bool = True) -> bool:
        """Return whether the outputs are whole, and were made as this recipe says.

        With `compare_reads`, the files that a user's code read must be unchanged too.

        Raises
        ------
        npz.NewerFormatError
            Rather than have a newer release's file replaced.
        """
        wanted = self.record() | {"parameters": json.loads(self.parameters)}
        try:
            if self.outputs[0].endswith(".npz"):
                found = npz.record(Path(self.outputs[0]))
            else:
                found = json.loads(self.stamp.read_bytes())
                wanted["outputs"] = self._digests()
            libraries = wanted.pop("versions")
            if any(found[key] != value for key, value in wanted.items()):
                return False
            reads = found.get("reads", {}) if compare_reads else {}
            if any(digest(Path(path)) != was for path, was in reads.items()):
                return False
            # The digest of the code speaks for this package, whatever its version is called.
            names = libraries.keys() - {"paper-repro"} if compare_libraries else ()
            return all(found["versions"][name] == libraries[name] for name in names)
        except npz.NewerFormatError:
            raise
        except (OSError, ValueError, KeyError, TypeError):
            return False

    @property
    def stamp(self) -> Path:
        output = Path(self.outputs[0])
        folder = output.parent.parent if output.parent.name in _FOLDERS else output.parent
        root = folder.parent if folder.name in ("figures", "results") else output.parent
        return root / "results" / "stamps" / f"{output.name}.json"

    def _digests(self) -> list[str | None]:
        return [digest(Path(output)) for output in self.outputs]


def compute(
    experiment: str, parameters: str, output: str, files: Sequence[str | Path] = ()
) -> Recipe:
    modules = "pipeline.jobs.compute", f"experiments.{experiment}"
    return Recipe(modules, parameters, files, [output])


def join(parameters: str, output: str, parts: Sequence[str]) -> Recipe:
    return Recipe(("pipeline.jobs.join",), parameters, parts, [output])


def gather(grid: str, output: str, cells: Sequence[str]) -> Recipe:
    return Recipe(("pipeline.jobs.gather", "experiments.atlas_cell"), grid, cells, [output])


def draw(figure: str, options: str, data: str, outputs: Sequence[str]) -> Recipe:
    return Recipe(("pipeline.jobs.draw", f"plots.{figure}"), options, [data], outputs)


def check_claims(topic: str, output: str, data: Sequence[str]) -> Recipe:
    return Recipe(("pipeline.jobs.check_claims", f"claims.{topic}"), "{}", data, [output])


def ledger(outputs: Sequence[str], parts: Sequence[str]) -> Recipe:
    return Recipe(("pipeline.jobs.ledger",), "{}", [BASELINE / "claims.json", *parts], outputs)


def report(config: str, output: str, inputs: Sequence[str]) -> Recipe:
    templates = sorted((PACKAGE / "pipeline" / "report" / "templates").glob("report.*"))
    return Recipe(
        ("pipeline.jobs.article",), config, [*inputs, *templates, DEFAULT_CONFIG], [output]
    )


def scorecard(data: str, outputs: Sequence[str]) -> Recipe:
    return Recipe(("pipeline.jobs.scorecard",), "{}", [data], outputs)


def join_rules(parameters: str, output: str, parts: Sequence[str]) -> Recipe:
    return Recipe(("pipeline.jobs.rank_rules",), parameters, parts, [output])


def rule_tables(data: str, outputs: Sequence[str]) -> Recipe:
    return Recipe(("pipeline.jobs.rank_rules",), "{}", [data], outputs)


def judge(parameters: str, output: str, files: Sequence[str]) -> Recipe:
    return Recipe(("pipeline.jobs.solve_reference",), parameters, [*map(Path, files)], [output])
