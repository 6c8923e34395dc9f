"""What takes part in `compare` and in `approximations`: ours, and what the user's files hold."""

import ast
import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn, TypeAlias
from urllib.parse import quote

from paper_repro.pipeline import catalogue
from paper_repro.pipeline.freshness.imports import syntax_problem
from paper_repro.pipeline.layout import FIRST_FOLDER

PAPERS_METHOD = "Gauss-Jacobi"
Keys: TypeAlias = dict[str, Any]
"""The section `compare` or `approximations` of the configuration."""
Entrants: TypeAlias = dict[str, tuple[str, str]]
"""Each name and file, by a form of the name that is safe in a path. Our own have no file."""


def solvers(keys: Keys) -> Entrants:
    """Return our solvers, and those in the user's files."""
    found = _with_files({"adaptive": "", "order 2": ""}, keys["solvers"], "compare.solvers")
    found.setdefault(PAPERS_METHOD, "")
    return {quote(name, safe=""): (name, file) for name, file in found.items()}


def problems(keys: Keys) -> Entrants:
    """Return the same for problems. In a path, a hyphen ends the name of one."""
    ours = {name: "" for name in keys["problems"] if name in catalogue.PROBLEMS}
    found = _with_files(ours, [n for n in keys["problems"] if n not in ours], "compare.problems")
    return {quote(name, safe="").replace("-", "%2D"): (name, file) for name, file in found.items()}


def rules(keys: Keys) -> Entrants:
    """Return the same for the rules that choose poles."""
    found = _with_files(dict.fromkeys(catalogue.RULES, ""), keys["rules"], "approximations.rules")
    if not (chosen := {n: file for n, file in found.items() if file or n in keys["built_in"]}):
        _refuse("approximations has no rule to run: built_in and rules are both empty")
    return {quote(name, safe=""): (name, file) for name, file in chosen.items()}


def pair_settings(keys: Keys, wildcards: Any, judge: Sequence[str]) -> Keys:
    """Return the settings of one solver on one problem. `judge` holds any reference solve."""
    values = *problems(keys)[wildcards.problem], *solvers(keys)[wildcards.solver]
    own = dict(zip(("problem", "problem_file", "solver", "file"), values, strict=True))
    if fault := fault_in(own["problem_file"]) or fault_in(own["file"]):
        sys.exit(fault)
    own |= {"judge_file": str(judge[0])} if judge else {}
    own |= keys["gauss_jacobi"] if own["solver"] == PAPERS_METHOD else {}
    shared = "tolerances", "steps", "enough_time", "time_limit", "repeat_time"
    return own | {key: keys[key] for key in shared}


def rule_settings(keys: Keys, name: str) -> Keys:
    """Return the settings of one rule. A fault in its file must not stop the other rules."""
    rule, file = rules(keys)[name]
    shared = {key: value for key, value in keys.items() if key not in ("rules", "built_in")}
    return shared | {"rule": rule, "file": file, "problem": fault_in(file)}


def fault_in(file: str) -> str:
    """Return why Python cannot read a user's file, or "" if it can or if there is no file."""
    source = Path(file).read_bytes() if file else b""
    if not (encoding := json.detect_encoding(source)).startswith("utf-8"):
        return f"{file} is saved as {encoding.upper()}, which Python cannot read. Use UTF-8"
    try:
        ast.parse(source, file)
    except SyntaxError as error:
        return syntax_problem(error)
    return ""


def _refuse(problem: str) -> NoReturn:
    sys.exit(f"Configuration error: {problem}")  # Snakemake would print a traceback for an error


def _with_files(found: dict[str, str], names: Sequence[str], key: str) -> dict[str, str]:
    """Add these files, from where the command was typed or else from the working folder."""
    kind = key.partition(".")[2].removesuffix("s")
    for name in names:
        paths = [folder / Path(name).expanduser() for folder in (FIRST_FOLDER, Path.cwd())]
        if (path := next((path for path in paths if path.is_file()), None)) is None:
            _refuse(f"{key} names {name!r}, but there is no file {paths[0]}")
        if path.stem in found:
            _refuse(f"{key} has a second {kind} called {path.stem!r}; rename it")
        found[path.stem] = str(path)
    return found
