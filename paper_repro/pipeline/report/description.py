"""What the report says about a figure."""

import ast
import math
from dataclasses import dataclass
from typing import Any

import yaml

from paper_repro.pipeline import catalogue
from paper_repro.pipeline.freshness.imports import source_of, sources
from paper_repro.pipeline.layout import PACKAGE


def as_argument(section: str, values: dict[str, Any]) -> str:
    """Return some keys of a section in the form that --config takes."""
    flow = yaml.safe_dump(values, default_flow_style=True, sort_keys=False, width=math.inf)
    return f"{section}={flow.strip()}"


@dataclass(frozen=True, repr=False)
class Description:
    """The fields of workflow/report/figure.rst, each worked out only when a report asks."""

    figure: str
    config: dict[str, Any]

    def __repr__(self) -> str:
        return self.figure

    @property
    def caption(self) -> str | None:
        """The docstring of the figure's module."""
        source = source_of(f"plots.{self.figure}")
        return ast.get_docstring(ast.parse(source.read_bytes())) if source else None

    @property
    def parameters(self) -> str:
        """Its section of the configuration, as an argument of --config."""
        dataset = catalogue.FIGURES[self.figure]
        section = catalogue.DATASETS.get(dataset, dataset)
        return as_argument(section, self.config[section])

    @property
    def sources(self) -> dict[str, str]:
        """The experiments and plots that made it, by file name."""
        dataset = catalogue.FIGURES[self.figure]
        experiment = (catalogue.DATASETS | {"atlas": "atlas_cell"}).get(dataset, dataset)
        return {
            str(path.relative_to(PACKAGE)): path.read_text(encoding="utf-8")
            for path in sources(f"plots.{self.figure}", f"experiments.{experiment}")
            if path.parent.name in ("experiments", "plots") and path.stem != "__init__"
        }
