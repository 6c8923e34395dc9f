"""The tables for LaTeX compile, and fit the page."""

import re
from dataclasses import replace

import numpy as np
import pytest

from paper_repro.approximations import record, tables
from paper_repro.markup import in_tex
from paper_repro.pipeline.jobs import ledger
from paper_repro.pipeline.layout import BASELINE
from paper_repro.pipeline.report import claims_tex
from tests.latex import article, needs_latex, typeset

ENTRIES = ledger.read(BASELINE / "claims.json")
LABEL = "Doe\N{EN DASH}Roe & $1 a_very_long_name_without_a_space"


def widest(ranked_rules):
    """Return results with a user's rule, many cases, and the longest numbers that can occur."""
    results, grid = record.loaded(ranked_rules), np.ones((9, 1, 1, 8, 20))
    return replace(
        results,
        label=np.array([LABEL, *results.label[1:]]),
        n=np.arange(8) + 100,
        k=np.arange(20) + 300,
        error=1.23e-12 * grid,
        distance_ratio=np.inf * grid,
        poles_used=200 * grid,
        fewest_n=10**6 - np.arange(16),
        fewest=np.full((9, 16), 2000.0),
        fewest_by_ratio=np.full((9, 16), np.nan),
    )


def test_each_table_has_a_caption_a_label_and_the_figures_names(ranked_rules):
    text = tables.tex_input(record.loaded(ranked_rules))
    assert [text.count(part) for part in (r"\caption", r"\label", "Gauss-Legendre")] == [4] * 3
    assert "gauss" not in text


@needs_latex
@pytest.mark.parametrize("options", ["", "twocolumn", "12pt,a4paper"])
@pytest.mark.slow
def test_the_tables_of_rules_fit_an_article(ranked_rules, options, tmp_path):
    text = typeset(article(tables.tex_input(widest(ranked_rules)), options), tmp_path)
    assert "Doe\N{EN DASH}Roe & $1" in text
    assert "Table 50:" in text


@needs_latex
@pytest.mark.slow
def test_every_character_of_a_label_compiles(tmp_path):
    codes = *range(33, 0x180), *range(0x391, 0x3CA), *range(0x2010, 0x2030), *range(0x2212, 0x2266)
    text = typeset(article(r"\raggedright " + in_tex(" ".join(map(chr, codes)))), tmp_path)
    assert "(U+0119)" in text
    assert "(U+03C4)" not in text


def test_the_claims_have_their_mathematics_typeset():
    text = claims_tex.tex(ENTRIES, [])
    assert all(entry["id"] in text for entry in ENTRIES)
    for formula in (
        r"\({A_{p}^{\alpha }}\)",
        r"\({2^{3 - 2k} \sin (\alpha  \pi ) \tau ^{\alpha } \Psi (a, j, k)}\)",
        r"\({D^{\alpha } y = -1000 y}\)",
        r"\({N = 345}\)",
        "Padé",
    ):
        assert formula in text
    assert not re.search(r"\\\) ?(=|\\\(|-\{\} |/)", text)  # no formula is in pieces
    assert (
        text.index("fbdf-starting-values}") < text.index("error-bound}") < text.index("first-col")
    )
    assert text.count("exact arithmetic") == 1
    assert r"\char94" not in text  # a caret that was not understood


@needs_latex
@pytest.mark.parametrize("options", ["", "12pt,a4paper"])
@pytest.mark.slow
def test_the_claims_fit_an_article(options, tmp_path):
    body = claims_tex.tex(ENTRIES, ["verdict changed: a-b is now fails"])
    text = typeset(article(body, options, r"\usepackage{longtable}"), tmp_path)
    assert text.count("Caveat.") == sum(bool(entry["caveat"]) for entry in ENTRIES)
    assert "The matrix has no row" in text
