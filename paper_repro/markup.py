"""Tables in Markdown and TeX, and names that stay text in both."""

import re
import unicodedata
from collections.abc import Iterable, Sequence


def _spelled(letter: str) -> str:
    """Return LaTeX's name for a Greek letter."""
    word = unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")
    return word.title() if letter.isupper() else word.lower()


_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
_SIGNS = zip("<>|−≤≥≈∞", ("<", ">", "|", "-", r"\le", r"\ge", r"\approx", r"\infty"), strict=True)  # noqa: RUF001
_TEX = {
    **{character: f"\\{character}" for character in "#$%&_{}"},
    **{character: f"\\texttt{{\\char{ord(character)}}}" for character in '\\^~"`'},
    **{character: rf"\({symbol}\)" for character, symbol in _SIGNS},
    **{letter: rf"\(\{_spelled(letter)}\)" for letter in _GREEK},
    "-": "-{}",
    "\N{ZERO WIDTH SPACE}": r"\allowbreak{}",
}
# LaTeX sets these by itself. Any other character is named by its Unicode number.
_SETTABLE = re.compile("[ -~°±²³µ·¹À-ÏÑ-Ýß-ïñ-ýÿ-ăĆ-ďĒ-ėĚ-ĥĨ-ĭİıĹ-ľŁ-ňŌ-ťŨ-űŴ-ž–—‘’“”…]")  # noqa: RUF001
# A word with more letters than this may be broken, so that it cannot overflow its column.
_LONGEST_WORD = 16
# LaTeX runs out of room at 52 tables that wait for a place.
_MOST_WAITING = 40


def markdown_table(head: Iterable[str], *rows: Iterable[str]) -> str:
    """Return a Markdown table."""
    head = list(head)
    return "".join(f"| {' | '.join(cells)} |\n" for cells in (head, ["---"] * len(head), *rows))


def in_markdown(text: str) -> str:
    """Return text that Markdown shows as it is."""
    return re.sub(r"[\\`*_{}\[\]<>#!|$&~]", r"\\\g<0>", " ".join(text.splitlines()))


def in_tex(text: str) -> str:
    """Return text that LaTeX shows as it is, without any package."""
    text = unicodedata.normalize("NFC", text)
    text = re.sub(rf"\S{{{_LONGEST_WORD}}}(?=\S)", "\\g<0>\N{ZERO WIDTH SPACE}", text)
    return "".join(_TEX.get(c) or (c if _SETTABLE.match(c) else f"(U+{ord(c):04X})") for c in text)


def tex_number(cell: str) -> str:
    """Return a number such as 1.5e-03 as a formula, and any other text as it is."""
    mantissa, e, exponent = cell.partition("e")
    if not cell[-1:].isdigit():
        return cell
    return f"${mantissa}{{\\times}}10^{{{int(exponent)}}}$" if e else f"${cell}$"


def tex_table(label: str, caption: str, *blocks: Sequence[Sequence[str]]) -> str:
    """Return a table that may span two columns, from TeX. Each block starts with its head."""
    lines = [r"\begin{table*}[htbp]\centering", rf"\caption{{{caption}}}\label{{tab:{label}}}"]
    lines += [r"\footnotesize\setlength{\tabcolsep}{3pt}\renewcommand{\arraystretch}{1.25}"]
    lines += [rf"\begin{{tabular}}{{l{'r' * (len(blocks[0][0]) - 1)}}}\hline"]
    for block in blocks:
        head, *rows = (" & ".join(cells) + r" \\" for cells in block)
        lines += [head, r"\hline", *rows, r"\hline"]
    return "\n".join([*lines, r"\end{tabular}", r"\end{table*}", ""])


def tex_tables(tables: Iterable[str]) -> str:
    """Return tables for a document's \\input. They fit one column or two, and need no package."""
    return "\n".join(
        table + "\\clearpage\n" * (i % _MOST_WAITING == 0) for i, table in enumerate(tables, 1)
    )


def tex_document(preface: str, tables: str) -> str:
    """Return a whole document, from parts that are TeX."""
    start = r"\documentclass{article}", r"\begin{document}"
    return "\n".join([*start, preface, "", tables, r"\end{document}", ""])
