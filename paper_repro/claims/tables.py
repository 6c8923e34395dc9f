"""The ledger as a tally, as tables of evidence, and as a table in HTML."""

import html
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from paper_repro.claims.claim import NOT_TESTED, VERDICTS, Entry

_HEADINGS = ("Claim", "Verdict", "Statement and criterion", "Evidence")

_STYLE = (
    "body{font:14px sans-serif;margin:1em}table{border-collapse:collapse;margin:.3em 0}"
    "td,th{border:1px solid #bbb;padding:.4em;text-align:left;vertical-align:top}"
    ".holds-with-limits{background:#fff3cd}.fails{background:#f8d7da}"
)


# What a reader of the tally must also know.
TALLY_NOTE = (
    "Among those with limits are Theorem 2 and an inequality behind it. Both are false as printed, "
    "but the theorem holds at the paper's own parameters, and the inequality has only a misprint. "
    "The criteria are ours, and we chose some of them after measuring."
)
ROUNDING_NOTE = (
    "The verdicts on the method are for exact arithmetic. In float64, rounding ruins the printed "
    "recursion (40) and (41) on long runs, and advancing each pole by itself avoids that."
)


def worst_first(entries: Sequence[Entry]) -> list[Entry]:
    """Return what was not tested, what fails, what has limits, and then what holds."""
    return sorted(entries, key=lambda entry: -(*VERDICTS, NOT_TESTED).index(entry["verdict"]))


class Table(NamedTuple):
    """Rows of text. The first `heads` rows each give one parameter, with a column for each case."""

    heads: int
    rows: list[list[str]]


def tally(entries: Sequence[Entry]) -> str:
    """Return one sentence that counts the verdicts."""
    holds, limited, fails = (sum(e["verdict"] == v for e in entries) for v in VERDICTS)
    untested = sum(entry["verdict"] == NOT_TESTED for entry in entries)
    hold, are_limited, fail = ("s" * (count == 1) for count in (holds, limited, fails))
    return (
        f"Of {len(entries)} claims, {holds} hold{hold}, {limited} hold{are_limited} with limits "
        f"and {fails} fail{fail}."
    ) + (f" {untested} could not be tested." if untested else "")


def evidence_text(value: Any) -> str:
    """Return a measurement, or a list of them, to three digits."""
    if isinstance(value, list):
        return ", ".join(map(evidence_text, value))
    if isinstance(value, float):
        return f"{float(f'{value:.3g}'):.4g}"  # 1150, not 1.15e+03
    return "none" if value is None else str(value)


def evidence_tables(evidence: Mapping[str, Any]) -> list[Table]:
    """Return a table of the single values, and one for the lists that share each set of cases.

    >>> evidence_tables({"error, at (k, N) = (6, 50), (12, 90)": [0.5, 0.25]})
    [Table(heads=2, rows=[['k', '6', '12'], ['N', '50', '90'], ['error', '0.5', '0.25']])]
    """
    found: dict[str, Table] = {}
    for name, value in evidence.items():
        named = re.fullmatch(r"(.*?),? at ((\w+|\([\w, ]+\)) = ([-+.,()\de ]+))", name)
        cases = re.findall(r"\(.*?\)|[^, ]+", named[4]) if named else []
        if named and isinstance(value, list) and len(cases) == len(value):
            columns = [text.strip("()").split(", ") for text in (named[3], *cases)]
            heads = [list(row) for row in zip(*columns, strict=True)]
            table = found.setdefault(named[2], Table(len(heads), heads))
            table.rows.append([named[1], *map(evidence_text, value)])
        else:
            found.setdefault("", Table(0, [])).rows.append([name, evidence_text(value)])
    return list(found.values())


def _html_table(table: Table) -> str:
    tags = ["th"] * table.heads + ["td"] * (len(table.rows) - table.heads)
    rows = (
        "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in row)
        for tag, row in zip(tags, table.rows, strict=True)
    )
    return f"<table><tr>{'</tr><tr>'.join(rows)}</tr></table>"


def _cells(entry: Entry) -> list[str]:
    escape = html.escape
    return [
        f"<code>{escape(entry['id'])}</code><br>{escape(entry['where'])}",
        f"<b>{escape(entry['verdict'])}</b>",
        f"{escape(entry['statement'])}<br><i>Criterion:</i> {escape(entry['criterion'])}"
        + (f"<br><i>Caveat:</i> {escape(entry['caveat'])}" if entry["caveat"] else ""),
        "".join(map(_html_table, evidence_tables(entry["evidence"]))),
    ]


def html_page(entries: Sequence[Entry], notes: Sequence[str]) -> str:
    """Return a page that needs no other file."""
    paragraphs = "".join(
        f"<p>{html.escape(note)}</p>" for note in (tally(entries), TALLY_NOTE, *notes)
    )
    rows = "".join(
        f'<tr class="{html.escape(e["verdict"])}"><td>{"</td><td>".join(_cells(e))}</td></tr>\n'
        for e in entries
    )
    return (
        '<!doctype html><html lang="en"><meta charset="utf-8"><title>The ledger of claims</title>'
        f"<style>{_STYLE}</style><h1>The ledger of claims</h1>{paragraphs}\n"
        f"<table><tr><th>{'</th><th>'.join(_HEADINGS)}</th></tr>\n{rows}</table></html>\n"
    )
