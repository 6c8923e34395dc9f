"""Tables in Markdown and TeX, and names that stay text in both."""

import re
from collections.abc import Iterable, Iterator, Sequence

_TEX = {
    **{character: f"\\{character}" for character in "#$%&_{}"},
    **{character: f"\\texttt{{\\char{ord(character)}}}" for character in '\\^~"<>|`'},
    "-": "-{}",
}
# Plain LaTeX can set these. Any other is named by its Unicode number.
_SETTABLE = re.compile("[ -~À-ÏÑ-ÖØ-Ýß-ïñ-öø-ýÿ]")


def table(head: Iterable[str], *lines: Iterable[str]) -> Iterator[str]:
    """Yield the lines of a Markdown table, and an empty one."""
    head = list(head)
    for cells in (head, ["---"] * len(head), *lines):
        yield f"| {' | '.join(cells)} |"
    yield ""


def in_markdown(text: str) -> str:
    """Return text that Markdown shows as it is."""
    return re.sub(r"[\\`*_{}\[\]<>#!|$&~]", r"\\\g<0>", " ".join(text.splitlines()))


def in_tex(text: str) -> str:
    """Return text that LaTeX shows as it is, without any package."""
    return "".join(_TEX.get(c, c) if _SETTABLE.match(c) else f"(U+{ord(c):04X})" for c in text)


def tex_number(cell: str) -> str:
    """Return a number such as 1.5e-03 as a formula, and any other text as it is."""
    mantissa, e, exponent = cell.partition("e")
    if not cell[-1:].isdigit():
        return cell
    return f"${mantissa} \\times 10^{{{int(exponent)}}}$" if e else f"${cell}$"


def tex_table(heading: str, head: Sequence[str], lines: Iterable[Sequence[str]], first: str) -> str:
    """Return a table under its heading, from cells that are TeX. `first` aligns column one."""
    top, *rows = (" & ".join(cells) + r" \\" for cells in (head, *lines))
    return "\n".join(
        [
            *(r"\bigskip", r"\noindent\begin{minipage}{\linewidth}", rf"{heading}\par\smallskip"),
            r"\renewcommand{\arraystretch}{1.25}",
            rf"\begin{{tabular}}{{{first}{'r' * (len(head) - 1)}}}",
            *(r"\hline", top, r"\hline", *rows, r"\hline", r"\end{tabular}", r"\end{minipage}", ""),
        ]
    )


def tex_document(preface: str, tables: Iterable[str]) -> str:
    """Return a whole document that needs no package, from parts that are TeX."""
    start = r"\documentclass{article}", r"\setlength{\parindent}{0pt}", r"\begin{document}\small"
    return "\n".join([*start, preface, "", *tables, r"\end{document}", ""])
