"""The ledger as a tally, as lines of evidence, and as a table in HTML."""

import html
import re
from collections.abc import Sequence
from typing import Any

from paper_repro.claims.claim import VERDICTS, Entry

_HEADINGS = ("Claim", "Verdict", "Statement and criterion", "Evidence")

_STYLE = (
    "body{font:14px sans-serif;margin:1em}table{border-collapse:collapse}"
    "td,th{border:1px solid #bbb;padding:.4em;text-align:left;vertical-align:top}"
    ".holds-with-limits{background:#fff3cd}.fails{background:#f8d7da}"
)


def tally(entries: Sequence[Entry]) -> str:
    """Return one sentence that counts the verdicts."""
    holds, limited, fails = (sum(e["verdict"] == v for e in entries) for v in VERDICTS)
    hold, are_limited, fail = ("s" * (count == 1) for count in (holds, limited, fails))
    return (
        f"Of {len(entries)} claims, {holds} hold{hold}, {limited} hold{are_limited} with limits "
        f"and {fails} fail{fail}."
    )


def evidence_text(value: Any) -> str:
    """Return a measurement, or a list of them, to three digits."""
    if isinstance(value, list):
        return ", ".join(map(evidence_text, value))
    if isinstance(value, float):
        return f"{float(f'{value:.3g}'):.4g}"  # 1150, not 1.15e+03
    return "none" if value is None else str(value)


def evidence_line(name: str, value: Any) -> tuple[str, str]:
    """Return the name and the text of a measurement, with each entry of a list beside its label.

    >>> evidence_line("error, at k = 6, 12", [0.5, 0.25])
    ('error', '0.5 at k = 6; 0.25 at k = 12')
    """
    named = re.fullmatch(r"(.*?),? at (\w+|\([\w, ]+\)) = ([-+.,()\de ]+)", name)
    labels = re.findall(r"\(.*?\)|[^, ]+", named[3]) if named else []
    if not (named and isinstance(value, list) and len(labels) == len(value)):
        return name, evidence_text(value)
    pairs = zip(map(evidence_text, value), labels, strict=True)
    return named[1], "; ".join(f"{text} at {named[2]} = {label}" for text, label in pairs)


def _cells(entry: Entry) -> list[str]:
    escape = html.escape
    evidence = (": ".join(evidence_line(*item)) for item in entry["evidence"].items())
    return [
        f"<code>{escape(entry['id'])}</code><br>{escape(entry['where'])}",
        f"<b>{escape(entry['verdict'])}</b>",
        f"{escape(entry['statement'])}<br><i>Criterion:</i> {escape(entry['criterion'])}"
        + (f"<br><i>Caveat:</i> {escape(entry['caveat'])}" if entry["caveat"] else ""),
        "<br>".join(map(escape, evidence)),
    ]


def html_page(entries: Sequence[Entry], notes: Sequence[str]) -> str:
    """Return a page that needs no other file."""
    paragraphs = "".join(f"<p>{html.escape(note)}</p>" for note in (tally(entries), *notes))
    rows = "".join(
        f'<tr class="{html.escape(e["verdict"])}"><td>{"</td><td>".join(_cells(e))}</td></tr>\n'
        for e in entries
    )
    return (
        '<!doctype html><html lang="en"><meta charset="utf-8"><title>The ledger of claims</title>'
        f"<style>{_STYLE}</style><h1>The ledger of claims</h1>{paragraphs}\n"
        f"<table><tr><th>{'</th><th>'.join(_HEADINGS)}</th></tr>\n{rows}</table></html>\n"
    )
