"""The help of `paper-repro`, and its advice on a mistyped target."""

import difflib
import re
import sys
from collections.abc import Collection
from typing import Any

from paper_repro.pipeline import catalogue

HELP = """\
usage: paper-repro [TARGET...] [-d FOLDER] [--config 'SECTION={KEY: VALUE}'] [OPTION...]

Reproduces arXiv:1405.5011 into figures/ and results/. Only what is out of date is made again.

Targets:
  (none)          figures, extras and claims, and the report results/report.html
  figures         the paper's ten figures; fig01 to fig10 make one each
  extras, claims  quick figures beyond the paper; the verdicts, in results/claims.json and .tex
  savings         the memory and time that the method saves (1 to 3 minutes)
  atlas           two heat maps on the choice of tau (some minutes)
  benchmark       the solver against its peers (15 minutes; needs the benchmark extra)
  compare         your solver beside ours, with convergence tables:
                  --config 'compare={solvers: [mine.py], problems: [kink, my_problem.py]}'
  approximations  your poles beside the paper's: --config 'approximations={rules: [mine.py]}'
  regression      a comparison of fresh results with the stored baseline

To redraw a figure with your own parameters, name the target first:
  paper-repro fig08 -d mine --config 'nigmatullin={alpha: [0.2, 0.9]}'

Options:
  --cores N       use N cores; the default is all
  --configfile F  read overrides from a YAML or JSON file
  -n, --verbose   show the plan and run nothing; print all that Snakemake says
  --version, --help-snakemake  print the versions; list Snakemake's options, which all work"""


def refuse_unknown(target: str, known: Collection[Any]) -> None:
    """Stop with one line if `target` is neither one of Snakemake's `known` rules nor a file."""
    rules = [rule.name for rule in known]
    if "/" in target or target in rules or any(rule.is_producer(target) for rule in known):
        return
    number = re.fullmatch(r"(?:fig[a-z]*)?[ _.-]*(\d{1,2})(?:\D.*)?", target.lower())
    if number:
        guesses = [name for name in rules if name == f"fig{int(number[1]):02}"]
    elif target in catalogue.FIGURES:
        guesses = [f"figures/{target}.png"]
    else:
        guesses = difflib.get_close_matches(target.lower(), rules, 1)
    advice = f"Did you mean {guesses[0]}?" if guesses else "--help lists the targets."
    sys.exit(f"There is no target {target!r}. {advice}")
