"""A job as its rule states it: how to carry it out, and whether the files at hand were made so.

An npz file holds its own record. Other outputs have a stamp in results/stamps/, because a figure
must not change with a commit that leaves its picture alone. Timestamps play no part.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

from paper_repro.pipeline import npz
from paper_repro.pipeline.atomic import write_text
from paper_repro.pipeline.freshness.provenance import digest, provenance

# The module in `jobs` that runs the modules of each package. A module in `jobs` runs itself.
_RUNNERS = {"experiments": "compute", "plots": "draw", "claims": "check_claims"}


@dataclass(frozen=True)
class Recipe:
    """The module that a job runs, such as "plots.fig04_q", with its settings and its files."""

    run: str
    settings: dict[str, Any]
    inputs: Sequence[str]
    outputs: Sequence[str]

    @property
    def runner(self) -> str:
        """The module whose `main` takes this recipe."""
        name = _RUNNERS.get(self.run.partition(".")[0])
        return f"pipeline.jobs.{name}" if name else self.run

    @property
    def users_files(self) -> list[str]:
        """The user's own Python files that the job runs."""
        return [self.settings[key] for key in ("file", "problem_file") if self.settings.get(key)]

    @property
    def stamp(self) -> Path:
        """The file with the record of outputs that cannot hold their own."""
        output = Path(self.outputs[0])
        top = next((p for p in output.parents if p.name in ("figures", "results")), output)
        name = output.name if top == output else output.relative_to(top)
        return top.parent / "results" / "stamps" / f"{name}.json"

    def carry_out(self) -> None:
        """Run the job and record it. `main` returns the arrays of an npz file, or writes files."""
        record = self._record()
        data = import_module(f"paper_repro.{self.runner}").main(self)
        if data is not None:
            npz.save(Path(self.outputs[0]), data, self.settings, record)
        elif self.outputs:
            write_text(self.stamp, json.dumps(record | self._in_stamp(), indent=1))

    def is_fresh(self, compare_libraries: bool) -> bool:
        """Return whether the outputs are whole, and were made as this recipe says.

        It raises `npz.NewerFormatError`, rather than have a newer release's file replaced.
        """
        wanted = self._record()
        libraries = wanted.pop("versions")
        try:
            if self.outputs[0].endswith(".npz"):
                found = npz.record(Path(self.outputs[0]))
                wanted["parameters"] = json.loads(json.dumps(self.settings))
            else:
                found, wanted = json.loads(self.stamp.read_bytes()), wanted | self._in_stamp()
            # The digest of the code speaks for this package, whatever its version is called.
            names = libraries.keys() - {"paper-repro"} if compare_libraries else ()
            has_libraries = all(found["versions"][name] == libraries[name] for name in names)
            return has_libraries and all(found[key] == value for key, value in wanted.items())
        except npz.NewerFormatError:
            raise
        except (OSError, ValueError, KeyError, TypeError):
            return False

    def _record(self) -> dict[str, Any]:
        """Return the code, the libraries and the inputs that the job would now run with."""
        inputs: dict[str, str | None] = {}
        for index, path in enumerate(map(Path, (*self.inputs, *self.users_files))):
            inputs[f"{path.name} {index}" if path.name in inputs else path.name] = digest(path)
        return provenance(self.runner, self.run) | ({"inputs": inputs} if inputs else {})

    def _in_stamp(self) -> dict[str, Any]:
        outputs = [digest(Path(output)) for output in self.outputs]
        return {"parameters": json.loads(json.dumps(self.settings)), "outputs": outputs}
