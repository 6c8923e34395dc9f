"""results/claims.tex: the verdicts and the misprints, as tables for another document's \\input."""

from collections.abc import Iterable, Sequence

from paper_repro.claims import misprints, tables
from paper_repro.claims.claim import Entry
from paper_repro.markup import in_tex
from paper_repro.pipeline.report.typeset import plain_tex


def _table(
    label: str, caption: str, widths: dict[str, float], rows: Iterable[Sequence[str]]
) -> str:
    """Return a table that may run over several pages. `widths` are fractions of the line."""
    columns = "".join(rf"p{{\dimexpr{width}\linewidth-2\tabcolsep}}" for width in widths.values())
    head = rf"\hline {' & '.join(widths)} \\ \hline"
    body = (" & ".join(rf"\raggedright {c}" for c in row) + r"\tabularnewline[2pt]" for row in rows)
    return (
        f"{{\\footnotesize\\renewcommand{{\\arraystretch}}{{1.25}}\n"
        f"\\begin{{longtable}}{{{columns}}}\n"
        f"\\caption{{{caption}}}\\label{{tab:{label}}}\\\\\n"
        f"{head} \\endfirsthead\n{head} \\endhead\n\\hline \\endfoot\n"
        + "\n".join([*body, "\\end{longtable}}\n"])
    )


def _row(entry: Entry) -> list[str]:
    limit = rf"\par\emph{{Caveat.}} {plain_tex(entry['caveat'])}" if entry["caveat"] else ""
    place = rf"{in_tex(entry['where'])}\par\textsf{{\scriptsize {entry['id']}}}"
    return [place, plain_tex(entry["statement"]) + limit, entry["verdict"].replace("-", " ")]


def tex(entries: Sequence[Entry], notes: Sequence[str]) -> str:
    """Return both tables. The notes say which verdicts a user's parameters have changed."""
    caption = " ".join([tables.tally(entries), tables.TALLY_NOTE, tables.ROUNDING_NOTE])
    caption += "".join(f" A {note}." for note in notes)
    claims = _table(
        "claims",
        f"The claims of arXiv:1405.5011, in our words. {in_tex(caption)}",
        {"Place": 0.22, "Statement": 0.64, "Verdict": 0.14},
        map(_row, tables.worst_first(entries)),
    )
    errata = _table(
        "misprints",
        f"Its misprints. {misprints.SCOPE}",
        {"Place": 0.15, "As printed": 0.22, "Read": 0.21, "Why": 0.42},
        misprints.MISPRINTS,
    )
    errata = errata.replace(r"\lvert", "|").replace(r"\rvert", "|")  # which would need amsmath
    return f"% For a one-column document. It needs \\usepackage{{longtable}}.\n{claims}\n{errata}"
