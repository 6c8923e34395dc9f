"""Compiles our TeX files. Debian's texlive-latex-recommended and poppler-utils are enough."""

import re
import shutil
import subprocess

import pytest

needs_latex = pytest.mark.skipif(
    not (shutil.which("pdflatex") and shutil.which("pdftotext")), reason="needs LaTeX and Poppler"
)


def article(body, options="", preamble=""):
    return (
        rf"\documentclass[{options}]{{article}}{preamble}\begin{{document}}{body}\end{{document}}"
    )


def typeset(document, folder):
    """Return the text of the pages, which must have no error and nothing that sticks out."""
    (folder / "paper.tex").write_text(document, encoding="utf-8")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"]
    for _ in range(2):  # the second run sees the labels
        run = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
        assert run.returncode == 0, run.stdout[-2000:]
    assert not re.findall(
        "Overfull.*|.*too large.*|.*multiply defined.*|Missing char.*", run.stdout
    )
    text = subprocess.check_output(["pdftotext", "-raw", "paper.pdf", "-"], cwd=folder, text=True)
    return " ".join(text.split())
