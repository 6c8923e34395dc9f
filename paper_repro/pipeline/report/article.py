"""The replication report: one HTML page that needs no other file."""

import base64
import json
import re
import shlex
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from paper_repro.claims import misprints, notation, tables
from paper_repro.claims.claim import Entry
from paper_repro.formats import number
from paper_repro.pipeline import catalogue
from paper_repro.pipeline.report import typeset
from paper_repro.pipeline.report.description import Description, as_argument

TEMPLATES = Path(__file__).parent / "templates"

# The keys, or the heads of keys, whose default values the paper states.
_STATED = {
    "tau_choice": {"order"},
    "componentwise": {"alpha", "n_steps", "n_poles", "truncation"},
    "consistency": {"alpha", "tau"},
    "stability": {"tau", "by_k", "by_order"},
    "nigmatullin": {"n_points", "n_steps", "n_poles"},
    "fokker_planck": {
        *("alpha", "n_points", "n_steps", "n_poles", "tau", "snapshots"),
        *("drift", "diffusion", "growth", "capacity"),
    },
}

# The symbol that the plots use for a key, and what it means.
_SYMBOLS = {
    "alpha": r"$\alpha$, the order of the derivative",
    "order": "$p$, the order of the BDF",
    "n_poles": "$k$, the poles",
    "n_steps": "$N$, the steps",
    "map_steps": "further values of $N$",
    "min_steps": "least $N$",
    "max_steps": "greatest $N$",
    "n_samples": "values of $N$",
    "n_points": "$s$, the points in space",
    "n_angles": "points on each curve",
    "tau": r"$\tau$",
    "truncation": "weights kept by truncation",
    "snapshots": "$t$",
    "drift": "$p(x)$, the drift",
    "diffusion": r"$K_\alpha$, the diffusion",
    "growth": "$r$, the rate of growth",
    "capacity": "$K$, the capacity",
    "tol": "error allowed",
    "max_poles": "greatest $k$",
}
_PANELS = {"by_k": "first panel: ", "by_order": "second panel: "}


def _equations(entry: Entry) -> dict[int, str]:
    """Return those of the paper's recursions that a claim speaks of."""
    text = " ".join(entry[key] for key in ("where", "statement", "criterion"))
    return {label: latex for label, latex in notation.EQUATIONS.items() if f"({label})" in text}


def _shown(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(_shown, value))
    return value if isinstance(value, str) else number(value)


def _flat(values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in values.items():
        yield from _flat(value, f"{key}.") if isinstance(value, dict) else [(prefix + key, value)]


def _figure_numbers(entry: Entry) -> list[int]:
    named = re.search(r"Figures? ([\d, and]+)", entry["where"])
    return [int(digits) for digits in re.findall(r"\d+", named[1])] if named else []


def _figure(
    name: str, image: Path, config: dict[str, Any], defaults: dict[str, Any]
) -> dict[str, Any]:
    dataset = catalogue.FIGURES[name]
    section = catalogue.DATASETS[dataset]
    values, usual = (dict(_flat(catalogue.settings(name, each))) for each in (config, defaults))
    rows = []
    for key, value in values.items():
        origin = "the paper's" if key.split(".")[0] in _STATED.get(section, ()) else "ours"
        if value != usual[key]:
            origin = f"overridden ({origin}: {json.dumps(usual[key])})"
        panel, _, own = key.rpartition(".")
        given = as_argument(section, {panel: {own: value}} if panel else {own: value})
        given = shlex.quote(given) if (panel or own) in config[section] else ""
        rows.append((_PANELS.get(panel, "") + _SYMBOLS.get(own, ""), _shown(value), origin, given))
    target = name[:5] if name in catalogue.PAPER_FIGURES else f"figures/{name}.png"
    command = ["./run", "snakemake", target]
    if changed := {k: v for k, v in config[section].items() if v != defaults[section][k]}:
        command += ["--config", as_argument(section, changed)]
    return {
        "name": name,
        "caption": " ".join((Description(name, config).caption or "").split()),
        "image": base64.b64encode(image.read_bytes()).decode(),
        "parameters": rows,
        "command": shlex.join(command),
        "data": f"results/{dataset}.npz",
    }


def page(
    config: dict[str, Any],
    defaults: dict[str, Any],
    images: dict[str, Path],
    entries: list[Entry],
    changes: list[str],
    versions: dict[str, str],
) -> str:
    """Return the page, with these PNG files in it."""
    figures = [
        _figure(name, images[name], config, defaults)
        | {
            "claims": [e for e in entries if _figure_numbers(e)[-1:] == [index]],
            "shared": [e for e in entries if index in _figure_numbers(e)[:-1]],
        }
        for index, name in enumerate(catalogue.PAPER_FIGURES, 1)
    ]
    environment = Environment(
        loader=FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "plain": typeset.plain,
        "latex": typeset.with_latex,
        "formula": typeset.formula,
        "tables": tables.evidence_tables,
        "equations": _equations,
    }
    return environment.get_template("report.html.jinja").render(
        tally=tables.tally(entries),
        tally_note=tables.TALLY_NOTE,
        entries=entries,
        worst_first=tables.worst_first(entries),
        rounding_note=tables.ROUNDING_NOTE,
        changes=changes,
        overridden=[
            s for s in dict.fromkeys(catalogue.DATASETS.values()) if config[s] != defaults[s]
        ],
        figures=figures,
        others=[entry for entry in entries if not _figure_numbers(entry)],
        misprints=misprints.MISPRINTS,
        remarks=misprints.REMARKS,
        scope=misprints.SCOPE,
        notation=notation,
        extras=[_figure(name, images[name], config, defaults) for name in catalogue.QUICK_EXTRAS],
        versions=versions,
    )
