"""Turns text into HTML whose mathematics is MathML, or into LaTeX. All other text is escaped."""

import re
from collections.abc import Callable
from functools import cache

from latex2mathml.converter import convert
from markupsafe import Markup, escape

from paper_repro.markup import in_tex

_NAMES = {
    "tau hat": r"\hat{\tau}",
    "tau*": r"\tau^*",
    "q tilde": r"\tilde{q}",
    "q bar": r"\bar{q}",
    **{name: f"\\{name}" for name in ("alpha", "beta", "delta", "lambda", "pi", "Psi", "tau")},
    **{name: f"\\{name}" for name in ("xi", "zeta", "sin", "cos", "exp")},
    "arg": r"\mathrm{arg}",
}
_NAME = r"tau hat|tau\*|q tilde|q bar|" + "|".join(name for name in _NAMES if name.isalpha())
_SCRIPT = rf"(?:\([A-Za-z\d +\N{{MINUS SIGN}}-]*\)|{_NAME}|\w)"
_SIGNS = {
    "<=": "\N{LESS-THAN OR EQUAL TO}",
    ">=": "\N{GREATER-THAN OR EQUAL TO}",
    "+-": "\N{PLUS-MINUS SIGN}",
    " - ": " \N{MINUS SIGN} ",
}
# The ledger and the captions write mathematics as plain text: a power of ten, or a symbol with
# perhaps a factor before it and scripts after it. A lone "a" or "A" is a word.
_PLAIN = re.compile(
    r"(?<![\w.])(?P<digits>\d+(?:\.\d+)?)e(?P<power>[+-]?\d+)"
    rf"|(?<![\w'])(?P<base>\d*(?:{_NAME}|[b-zB-Z])|[aA\d)](?=[_^]))"
    rf"(?P<below>_{_SCRIPT})?(?P<above>\^{_SCRIPT})?(?![\w])"
    r"|(?<=[a-z\d])(?P<closing>\))\^"
    rf"(?P<exponent>{_SCRIPT})"
)


@cache
def formula(latex: str, display: str = "inline") -> Markup:
    """Return our own LaTeX as MathML."""
    return Markup(re.sub(r' xmlns="[^"]*"', "", convert(latex, display=display)))


def with_latex(text: str) -> Markup:
    """Return our own text, which has LaTeX between dollar signs."""
    parts = text.split("$")
    return Markup("").join(formula(part) if i % 2 else part for i, part in enumerate(parts))


def _latex(plain: str) -> str:
    return re.sub(_NAME, lambda match: _NAMES[match[0]] + " ", plain.replace("\N{MINUS SIGN}", "-"))


def _script(script: str | None) -> str:
    if not script:
        return ""
    # Brackets only group, but in tau^(1) they belong to the paper's notation.
    inner = script[1:] if script == "^(1)" else script[1:].removeprefix("(").removesuffix(")")
    return f"{script[0]}{{{_latex(inner)}}}"


def _token(match: re.Match[str]) -> str:
    if match["digits"]:
        factor = "" if match["digits"] == "1" else match["digits"] + r"\times "
        return f"{factor}10^{{{int(match['power'])}}}"
    if match["closing"]:
        return "{)}" + _script("^" + match["exponent"])
    return _latex(match["base"]) + _script(match["below"]) + _script(match["above"])


def _set(text: str, words: Callable[[str], str], mathematics: Callable[[str], str]) -> str:
    """Return any text, with the symbols of the ledger's plain notation set as mathematics."""
    for sign, character in _SIGNS.items():
        text = text.replace(sign, character)
    parts, done = [], 0
    for match in _PLAIN.finditer(text):
        parts += [words(text[done : match.start()]), mathematics(_token(match))]
        done = match.end()
    return "".join([*parts, words(text[done:])])


def plain(text: str) -> Markup:
    """Return any text as HTML."""
    return Markup(_set(text, escape, formula))


def plain_tex(text: str) -> str:
    """Return any text as LaTeX."""
    return _set(text, in_tex, r"\({}\)".format)
