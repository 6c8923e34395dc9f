"""Turns text into HTML whose mathematics is MathML, or into LaTeX. All other text is escaped."""

import re
from collections.abc import Callable
from functools import cache

from latex2mathml.converter import convert
from markupsafe import Markup, escape

from paper_repro.markup import in_tex

_LATEX = {
    **dict.fromkeys(("tau hat", "Tau hat"), r"\hat{\tau}"),
    **{"tau*": r"\tau^*", "q tilde": r"\tilde{q}", "q bar": r"\bar{q}"},
    **{name: f"\\{name} " for name in ("alpha", "beta", "delta", "lambda", "pi", "Psi", "tau")},
    **{name: f"\\{name} " for name in ("xi", "zeta", "sin", "cos", "exp")},
    "arg": r"\mathrm{arg}\,",
}
_NAME = "|".join(map(re.escape, _LATEX))
_LATEX |= {"<=": r"\le ", ">=": r"\ge ", "+-": r"\pm ", "..": r",\ldots,"}

# The ledger and the captions write mathematics as plain text, in this grammar. A lone "a", or an
# "A" that starts a sentence, is a word.
_SCRIPT = rf"[_^](?:\([A-Za-z\d +-]*\)|{_NAME}|\w)"
_LETTER = r"[b-zB-Z]|[aA\d](?=[_^(])|(?<=\()a(?=,)|(?<=[a-z] )A"
_SYMBOL = rf"(?<![\w'])\d*(?:{_NAME}|{_LETTER})(?:{_SCRIPT})*(?!\w)"
_POWER_OF_TEN = r"(?<![\w.])(\d+(?:\.\d+)?)e([+-]?\d+)"
_NUMBER = r"(?<![\w.])\d++(?:\.\d+|(?:,\d{3})+)?(?![\w^]|-[a-z])"
# Two terms are joined by a sign, or stand side by side. A number or a label "(8)" never does.
_JOINT = rf" (?:[<>]=?|=|\+-?|-|/|\.\.) |/| ?(?!-|{_NUMBER}|{_POWER_OF_TEN}|(?<= )\(\d+\))"


def _expression(depth: int) -> str:
    """Return the pattern of a formula whose brackets are nested at most so deeply."""
    terms = [_POWER_OF_TEN, _SYMBOL, _NUMBER]
    if depth:
        inner = _expression(depth - 1)
        terms += [rf"\({inner}(?:, {inner})*\)(?:{_SCRIPT})?!?", rf"\|{inner}\|"]
    term = rf"(?:(?<![\w)])-)?(?>{'|'.join(terms)})"
    return rf"{term}(?:(?:{_JOINT}){term})*+"


_FORMULA = re.compile(_expression(2))


@cache
def formula(latex: str, display: str = "inline") -> Markup:
    """Return our own LaTeX as MathML."""
    return Markup(re.sub(r' xmlns="[^"]*"', "", convert(latex, display=display)))


def with_latex(text: str) -> Markup:
    """Return our own text, which has LaTeX between dollar signs."""
    parts = text.split("$")
    return Markup("").join(formula(part) if i % 2 else part for i, part in enumerate(parts))


def _script(match: re.Match[str]) -> str:
    # Brackets only group, but in tau^(1) they belong to the paper's notation.
    return f"{match[0][0]}{{{match[0][1:] if match[0] == '^(1)' else match[0][1:].strip('()')}}}"


def _power_of_ten(match: re.Match[str]) -> str:
    return ("" if match[1] == "1" else rf"{match[1]}\times ") + f"10^{{{int(match[2])}}}"


def _latex(plain: str) -> str:
    latex = re.sub(_POWER_OF_TEN, _power_of_ten, re.sub(_SCRIPT, _script, plain))
    latex = re.sub(r",(?=\d)", "{,}", latex)  # a thousands mark takes no space
    return re.sub("|".join(map(re.escape, _LATEX)), lambda match: _LATEX[match[0]], latex)


def _set(text: str, words: Callable[[str], str], mathematics: Callable[[str], str]) -> str:
    """Return any text, with each formula of the plain notation set as one piece of mathematics."""
    parts, done = [], 0
    for match in _FORMULA.finditer(text):
        if re.search("[A-Za-z^=<>-]", match[0]):  # a plain number, or a label, stays text
            parts += [words(text[done : match.start()]), mathematics(_latex(match[0]))]
            done = match.end()
    return "".join([*parts, words(text[done:])])


def plain(text: str) -> Markup:
    """Return any text as HTML."""
    return Markup(_set(text, escape, formula))


def plain_tex(text: str) -> str:
    """Return any text as LaTeX. The braces keep a formula on one line."""
    return _set(text, in_tex, r"\({{{}}}\)".format)
