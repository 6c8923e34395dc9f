"""The ledger as docs/claims.md: a short table, and then a section for each claim."""

import html
import re
from collections.abc import Sequence

from paper_repro.claims import notation
from paper_repro.claims.claim import NOT_TESTED, VERDICTS, Entry
from paper_repro.claims.tables import TALLY_NOTE, Table, evidence_tables, tally, worst_first
from paper_repro.markup import markdown_table

_HEADINGS = {
    NOT_TESTED: "What could not be tested",
    "fails": "What fails",
    "holds-with-limits": "What holds with limits",
}

_INTRODUCTION = """\
# The ledger of claims

<!-- Generated from tests/baseline/claims.json by the refresh_baseline target. -->

{tally}
{note}
`./run snakemake claims` computes them again, into `results/claims.json`. The table lists
the failure and the limits first, and each name leads to the claim's evidence.
[How to read it](#how-to-read-it) explains the verdicts and the [symbols](#symbols).
"""

_GUIDE = """\
## How to read it

| Verdict | Meaning |
|---|---|
| holds | The criterion was met wherever it was tried. |
| holds with limits | It is met in the main cases, which the criterion names, but not in every \
case that the paper's words cover. |
| fails | It is not met in the main cases. |
| not tested | Your own parameters have removed what the claim presupposes, or its control fails. |

Where a check finds fault, a *control* goes through the same code. That is another case, which
should meet the criterion, and so shows that the check is fair.

We judge the text of arXiv:1405.5011. A version titled *On the construction and properties of m-step
methods for FDEs* exists, which we have not read, and it may differ on any point below.

The statements are in our words. The criteria, with all their thresholds, are our reading of words
such as "close", and so are the ranges unless [the paper states them](figures.md). A criterion says
so if we chose it knowing the measurements. A numerical check is evidence over the range given, not
a proof. Values marked float64 are amplified rounding errors, of which only the magnitude repeats.
The [method page](method.md#rounding-in-the-printed-recursion) says when they spoil (40) and (41).
[Misprints](misprints.md) has the corrections that an implementer needs.

### Symbols

Numbers such as (8) are those of the paper's equations. The [method page](method.md) displays
(8), (12), (40) and (41). Below, Greek letters are spelled out.
"""


def _text(text: str) -> str:
    """Return text that Markdown leaves as it is, but with a link for the path of a figure."""
    text = re.sub(r"([|*\\]|_(?=\())", r"\\\1", html.escape(text, quote=False))
    return re.sub(r"figures/\w+\.png", r"[\g<0>](../\g<0>)", text)


def _evidence(table: Table) -> str:
    rows = [[*map(_text, row)] for row in table.rows]
    # Markdown has one row of headings, so those of further parameters are set in bold.
    rows[1 : table.heads] = [[f"**{text}**" for text in row] for row in rows[1 : table.heads]]
    return markdown_table(*rows) if table.heads else markdown_table(("Evidence", "Value"), *rows)


def _section(entry: Entry) -> list[str]:
    verdict = entry["verdict"].replace("-", " ").capitalize()
    return [
        f"### {entry['id']}\n",
        f"**{verdict}.** {_text(entry['where'])}: {_text(entry['statement'])}\n",
        *([f"{_text(entry['caveat'])}\n"] if entry["caveat"] else []),
        f"*Our criterion.* {_text(entry['criterion'])}\n",
        *map(_evidence, evidence_tables(entry["evidence"])),
    ]


def markdown_page(entries: Sequence[Entry]) -> str:
    """Return the page."""
    groups = {v: [e for e in entries if e["verdict"] == v] for v in (NOT_TESTED, *VERDICTS[::-1])}
    overview = [
        (f"[{e['id']}](#{e['id']})", _text(e["where"]), e["verdict"].replace("-", " "))
        for e in worst_first(entries)
    ]
    parts = [
        _INTRODUCTION.format(tally=tally(entries), note=TALLY_NOTE),
        markdown_table(("Claim", "Place in the paper", "Verdict"), *overview),
        _GUIDE,
        markdown_table(("Symbol", "Meaning"), *notation.SYMBOLS.items()),
        f"{notation.HOW_WE_RUN_IT}\n",
    ]
    for verdict, group in groups.items():
        parts += [f"## {_HEADINGS.get(verdict, 'What holds')}\n"] if group else []
        parts += [part for entry in group for part in _section(entry)]
    return "\n".join(parts)
