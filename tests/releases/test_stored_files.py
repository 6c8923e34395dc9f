"""Files that the releases 549f838 to 23e64cb wrote, in format 1, still open whole."""

import json
from pathlib import Path

import numpy as np
import pytest

from paper_repro import FBDFDerivative, L1Derivative
from paper_repro.claims import tables
from paper_repro.pipeline import catalogue, npz
from paper_repro.pipeline.config import reading
from paper_repro.pipeline.config.schema import resolve
from paper_repro.pipeline.freshness.recipe import Recipe
from paper_repro.pipeline.jobs import compute, ledger

SAMPLES = Path(__file__).parent / "format_1"
LATER = Path(__file__).parent / "format_1_f443cad"
THIRD = Path(__file__).parent / "format_1_cf50543"
FOURTH = Path(__file__).parent / "format_1_4ff0b38"
FIFTH = Path(__file__).parent / "format_1_e20dbcb"
SIXTH = Path(__file__).parent / "format_1_23e64cb"


def run(module, data, *outputs, **settings):
    Recipe(module, settings, [str(data)], outputs).carry_out()


def test_npz_opens_and_can_be_drawn(tmp_path, monkeypatch):
    path = SAMPLES / "stability.npz"
    with np.load(path) as stored:
        np.testing.assert_equal(npz.load(path), dict(stored))
    monkeypatch.chdir(tmp_path)
    run("plots.fig07_stability", path, "old.png")
    assert (tmp_path / "old.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    "figure",
    ["fig04_q", "fig09_fokker_planck", "fig10_fokker_planck_difference", "extra_pole_count"],
)
def test_data_of_the_fourth_release_can_be_drawn(figure, tmp_path, monkeypatch):
    path = FOURTH / f"{catalogue.FIGURES[figure]}.npz"
    with np.load(path) as stored:
        np.testing.assert_equal(npz.load(path), dict(stored))
    monkeypatch.chdir(tmp_path)
    run(f"plots.{figure}", path, "old.png", **catalogue.options(figure, resolve({})))
    assert Path("old.png").read_bytes().startswith(b"\x89PNG")


def test_claims_open():
    stored, entries = (
        json.loads((SAMPLES / "claims.json").read_bytes()),
        ledger.read(SAMPLES / "claims.json"),
    )
    assert entries == [entry | {"caveat": ""} for entry in stored]
    assert stored[0]["id"] in tables.html_page(entries, [])


def test_later_files_open_with_their_records(tmp_path, monkeypatch):
    path = LATER / "recursion.npz"
    with np.load(path) as stored:
        np.testing.assert_equal(npz.load(path), dict(stored))
        assert npz.record(path)["parameters"] == json.loads(str(stored["parameters"]))
    entries = ledger.read(LATER / "claims.json")
    assert entries == json.loads((LATER / "claims.json").read_bytes())
    assert entries[-1]["id"] in tables.html_page(entries, [])

    monkeypatch.chdir(tmp_path)
    stamp = Path("results/stamps/old.png.json")
    stamp.parent.mkdir(parents=True)
    stamp.write_bytes((LATER / "stamp.json").read_bytes())
    recipe = Recipe("plots.extra_recursion", {}, [str(path)], ["old.png"])
    assert not recipe.is_fresh(compare_libraries=False)
    recipe.carry_out()
    assert recipe.is_fresh(compare_libraries=False)
    assert (
        json.loads(stamp.read_bytes()).keys()
        >= json.loads((LATER / "stamp.json").read_bytes()).keys()
    )


@pytest.mark.parametrize("folder", [SAMPLES, LATER, THIRD, FOURTH, FIFTH, SIXTH])
def test_configuration_opens(folder):
    stored = reading.read(folder / "config.yaml")
    config = resolve(stored)
    assert all(config[section].keys() >= keys.keys() for section, keys in stored.items())
    assert config["fokker_planck"]["tau"] == ("hat" if folder in (FIFTH, SIXTH) else 24 / 256)


def test_a_comparison_without_scores_is_ranked_by_its_largest_errors(tmp_path, monkeypatch):
    path = THIRD / "compare.npz"
    with np.load(path) as stored:
        np.testing.assert_equal(npz.load(path), dict(stored))
        best = stored["largest_error"][stored["solver"] == "mine"].min()
    monkeypatch.chdir(tmp_path)
    run("pipeline.jobs.scorecard", path, "old.md", "old.tex", "old.csv")
    assert f" | {best:.1e} |" in Path("old.md").read_text()
    assert "largest at a solver's own outputs" in Path("old.tex").read_text()
    run("plots.compare", path, "old.png")
    assert Path("old.png").read_bytes().startswith(b"\x89PNG")


def test_a_solver_file_keeps_its_errors():
    stored = npz.load(THIRD / "compare.npz")
    keys = resolve(reading.read(THIRD / "config.yaml"))["compare"]
    del keys["solvers"], keys["problems"], keys["gauss_jacobi"], keys["reference_time_limit"]
    keys |= {"solver": "mine", "file": str(THIRD / "mine.py"), "problem": "fast_relaxation"}
    data = compute.run("compare", keys | {"steps": [30, 480, 1920], "enough_time": 60})
    is_mine = stored["solver"] == "mine"
    assert data["largest_error"] == pytest.approx(stored["largest_error"][is_mine])
    assert data["status"].tolist() == stored["status"][is_mine].tolist()


@pytest.mark.slow
def test_approximations_without_the_ratio_can_be_drawn_and_tabulated(tmp_path, monkeypatch):
    path = FIFTH / "approximations.npz"
    with np.load(path) as stored:
        np.testing.assert_equal(npz.load(path), dict(stored))
        error = stored["error"][-1].item(-1)
    monkeypatch.chdir(tmp_path)
    for figure in catalogue.APPROXIMATION_FIGURES:
        run(f"plots.{figure}", path, "old.png", "old.csv")
        assert (",mine," in Path("old.csv").read_text()) == (figure != "approximations_ratio")
    run("pipeline.jobs.rank_rules", path, "a.csv", "a.tex", "b.tex", "b.csv")
    assert Path("a.csv").read_text().endswith(f"mine,1,0.5,12,6,{error},ok,,6\n")
    assert r" mine\strut} & " in Path("a.tex").read_text()


@pytest.mark.parametrize(
    ("figure", "curve"),
    [
        ("extra_savings", "bare script"),
        ("extra_poles_needed", "formula"),
        *((figure, "Doe & Roe") for figure in catalogue.APPROXIMATION_FIGURES),
    ],
)
@pytest.mark.slow
def test_data_of_the_sixth_release_can_be_drawn(figure, curve, tmp_path, monkeypatch):
    path = SIXTH / f"{catalogue.FIGURES[figure]}.npz"
    with np.load(path) as stored:
        np.testing.assert_equal(npz.load(path), dict(stored))
    monkeypatch.chdir(tmp_path)
    run(f"plots.{figure}", path, "old.png", "old.csv")
    assert curve in Path("old.csv").read_text()


def test_a_rule_of_the_sixth_release_keeps_its_results(one_rule):
    stored, fewest = npz.load(SIXTH / "approximations.npz"), {"n_steps": [10, 50], "tol": 1e-3}
    data = one_rule("mine", SIXTH / "mine.py", n_steps=12, n_poles=[2, 3], fewest=fewest)
    for name in ("error", "distance_ratio", "eta", "fewest_by_ratio"):
        assert data[name] == pytest.approx(stored[name][-1], nan_ok=True)
    assert data["fewest_status"].tolist() == stored["fewest_status"][-1].tolist()


def test_a_rules_file_keeps_its_errors(one_rule):
    stored = npz.load(FIFTH / "approximations.npz")
    data = one_rule(
        "mine", FIFTH / "mine.py", n_steps=12, fewest={"n_steps": [10, 50], "tol": 1e-3}
    )
    assert data["error"] == pytest.approx(stored["error"][-1])
    assert data["fewest"].tolist() == stored["fewest"][-1].tolist()


@pytest.mark.parametrize(
    ("name", "kind", "step", "end"),
    [
        ("order_1", FBDFDerivative, (), 0.4278746854),
        ("order_2", FBDFDerivative, (), 0.4275826737),
        ("l1", L1Derivative, (1 / 250,), 0.427864024),
    ],
)
def test_a_checkpoint_after_100_of_250_steps_continues(name, kind, step, end):
    with np.load(Path(__file__).parent / "format_1_checkpoints" / f"{name}.npz") as stored:
        derivative = kind.from_state(stored)
    for _ in range(150):
        weight, offset = derivative.terms(*step)
        derivative.advance(y := offset / (weight + 1), *step)
    assert y == pytest.approx([end, 1j * end], abs=1e-9)


def test_a_checkpoint_of_order_two_from_before_the_first_step_keeps_its_starting_term():
    with np.load(Path(__file__).parent / "format_1_checkpoints" / "order_2.npz") as stored:
        start = {"last_values": np.ones((2, 2)), "pole_states": np.zeros((2, 18, 2))}
        derivative = FBDFDerivative.from_state(dict(stored) | start | {"steps_taken": 0})
    for _ in range(250):
        weight, offset = derivative.terms()
        derivative.advance(y := offset / (weight + 1))
    assert y == pytest.approx([0.4275826737] * 2, abs=1e-9)
