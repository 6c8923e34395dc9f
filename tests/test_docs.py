"""The docs' examples run, and what they say of the project is current."""

import inspect
import math
import re

import matplotlib.pyplot as plt
import numpy as np
import pytest
import yaml

import paper_repro
from paper_repro.claims import ledger_page, misprints, tables
from paper_repro.methods.bdf import bdf_symbol
from paper_repro.pipeline import catalogue, npz
from paper_repro.pipeline.config.schema import resolve
from paper_repro.pipeline.jobs import ledger
from paper_repro.pipeline.layout import BASELINE, PACKAGE
from tests import performance_tables
from tests.examples import examples
from tests.project import ROOT

PAGES = {path.name: path for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/[!.]*.md"))]}
TEXT = {name: path.read_text(encoding="utf-8") for name, path in PAGES.items()}
EXAMPLES = [
    pytest.param(code, printed, id=f"{name}-{index}")
    for name, text in TEXT.items()
    for index, (code, printed) in enumerate(examples(text))
]
ENTRIES = ledger.read(BASELINE / "claims.json")


def test_every_example_states_its_output():
    assert len(EXAMPLES) == sum(text.count("```python") for text in TEXT.values()) > 0


@pytest.mark.parametrize(("code", "printed"), EXAMPLES)
@pytest.mark.slow
def test_example(code, printed, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")
    exec(code, {})
    plt.close("all")
    assert capsys.readouterr().out == printed
    plots = [path.name for path in tmp_path.glob("*.png")]
    assert len(plots) == (code in TEXT["examples.md"])
    assert all(f"(images/{name})" in TEXT["examples.md"] for name in plots)


@pytest.mark.parametrize("module", [paper_repro, paper_repro.reference])
def test_the_reference_has_every_public_name_and_argument(module):
    words = set(re.findall(r"\w+", " ".join(re.findall(r"`(.*?)`", TEXT["reference.md"]))))
    for name in module.__all__:
        assert name in words
        if name not in ("reference", "AccuracyWarning"):
            assert set(inspect.signature(getattr(module, name)).parameters) - words <= {"options"}


@pytest.mark.parametrize("solver", [paper_repro.solve_fde, paper_repro.solve_multiterm])
def test_help_shows_a_short_signature(solver):
    assert len(str(inspect.signature(solver))) < 400


def test_configuration_example():
    (text,) = re.findall(r"```yaml\n(.*?)```", TEXT["configuration.md"], re.DOTALL)
    assert resolve(yaml.safe_load(text))["nigmatullin"]["n_poles"] == [4]


def test_ledger_and_tally_are_current():
    assert TEXT["claims.md"] == ledger_page.markdown_page(ENTRIES)
    assert TEXT["misprints.md"] == misprints.markdown_page()
    assert f"{tables.tally(ENTRIES)} {tables.TALLY_NOTE}" in " ".join(TEXT["README.md"].split())


def test_every_claim_can_be_linked_to():
    assert {entry["id"] for entry in ENTRIES} <= anchors(PAGES["claims.md"])


def anchors(path):
    headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_to_their_headings(name):
    for page, anchor in re.findall(r"\]\((?!http)([^)#]*)#([^)]+)", TEXT[name]):
        assert anchor in anchors(PAGES[name].parent / (page or name)), (page, anchor)


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere(name):
    links = re.findall(r"\]\((?!http)([^)#]+)", TEXT[name])
    assert [link for link in links if not (PAGES[name].parent / link).exists()] == []
    assert name == "README.md" or f"docs/{name}" in TEXT["README.md"]


def test_every_figure_array_and_subpackage_is_documented():
    for figure in catalogue.FIGURES:
        assert f"{figure}.png" in "".join(
            TEXT[f"{n}.md"] for n in ("figures", "performance", "compare", "approximations")
        )
    for path in BASELINE.glob("[!.]*.npz"):
        (row,) = (line for line in TEXT["data.md"].splitlines() if f"`{path.name}`" in line)
        assert npz.load(path).keys() - re.findall(r"`(\w+)`", row) == {
            "format_version",
            "parameters",
        }
    documented = re.findall(r"^\| `paper_repro/(\w+)/`", TEXT["architecture.md"], re.MULTILINE)
    assert set(documented) == {path.parent.name for path in PACKAGE.glob("*/__init__.py")}


def test_every_test_problem_is_stated():
    assert re.findall(r"^### .*`(\w+)`", TEXT["problems.md"], re.MULTILINE) == [*catalogue.PROBLEMS]


def test_the_tables_of_performance_are_those_of_the_committed_benchmark():
    _advice, *measured, _settings = re.findall(
        r"(?:^\|.*\n)+", TEXT["performance.md"], re.MULTILINE
    )
    assert measured == performance_tables.tables()
    assert [*performance_tables.TITLES] == [*catalogue.PROBLEMS]


def test_stability_angles():
    zeta = np.exp(1j * np.linspace(1e-3, np.pi, 20_000))
    angles = [math.ceil(np.abs(np.angle(bdf_symbol(zeta, p), deg=True)).max()) for p in range(1, 7)]
    assert " | ".join(map(str, angles)) in TEXT["uniform.md"]
