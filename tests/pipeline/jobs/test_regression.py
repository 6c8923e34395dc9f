import copy
import re
import shutil

import pytest
from matplotlib.figure import Figure
from PIL import Image

from paper_repro.claims import examples
from paper_repro.experiments import nigmatullin
from paper_repro.methods import gauss_jacobi
from paper_repro.pipeline import catalogue, npz
from paper_repro.pipeline.freshness.recipe import Recipe
from paper_repro.pipeline.jobs import baseline, ledger, pixel_baseline, regression
from paper_repro.pipeline.jobs.regression_summary import Outcome
from paper_repro.pipeline.layout import BASELINE
from paper_repro.plots import fig08_nigmatullin, style
from tests.project import ROOT


def differences(name, data):
    return list(baseline.array_differences(name, npz.load(BASELINE / f"{name}.npz"), data))


@pytest.mark.parametrize("name", catalogue.DATASETS)
def test_data_agree_with_the_baseline(name, datasets):
    assert differences(name, datasets[name]) == []


@pytest.mark.parametrize(
    ("name", "tau", "array"),
    [
        ("consistency", 0.101, "q_tilde"),
        ("stability", 0.101, "boundary_by_k"),
        ("fokker_planck", 1.01 * 24 / 256, "u_rational"),
    ],
)
@pytest.mark.slow
def test_one_percent_more_tau_fails(name, tau, array, datasets_with):
    lines = differences(name, datasets_with({name: {"tau": tau}})[name])
    assert any(line.startswith(f"{name}.npz: {array} moved") for line in lines)


@pytest.mark.parametrize(
    ("name", "array"), [("nigmatullin", "error_tau_hat"), ("tau_p1", "error_hat")]
)
@pytest.mark.slow
def test_one_percent_more_tau_hat_fails(name, array, datasets_with, monkeypatch):
    right = gauss_jacobi.tau_hat
    monkeypatch.setattr(gauss_jacobi, "tau_hat", lambda *args: 1.01 * right(*args))
    lines = differences(name, datasets_with({})[name])
    assert [line.split()[1] for line in lines] == [array]


def test_message_says_which_how_much_and_where(datasets):
    data = copy.deepcopy(datasets["fokker_planck"])
    data["u_fbdf"][128, 7] += 1e-6
    data["u_rational"] = data["u_rational"][:, 1:]
    del data["difference"]
    missing, moved, shape = differences("fokker_planck", data)
    assert "difference is missing from the results" in missing
    assert "u_fbdf moved at 1 of" in moved
    assert "alpha = 0.8, k = 6, tau = 0.09375, t = 0.5, x = 0.43956" in moved
    assert "an absolute change of 1.00e-06" in moved
    assert "u_rational changed shape" in shape


def test_every_entry_of_an_array_counts(datasets):
    data = copy.deepcopy(datasets["componentwise"])
    data["truncation_error"][:, 16] = 1e-3
    (line,) = differences("componentwise", data)
    assert "truncation_error moved at 3 of 1203 points" in line
    assert "j = 16" in line


def test_nan_is_a_difference(datasets):
    data = copy.deepcopy(datasets["stability"])
    data["boundary_by_k"][1, 400] = float("nan")
    (line,) = differences("stability", data)
    assert "k = 12, theta = 3.14159" in line


def test_changed_verdict_and_evidence_are_differences():
    stored = ledger.read(BASELINE / "claims.json")
    fresh = copy.deepcopy(stored[:-1])
    fresh[0]["verdict"] = "fails"
    fresh[1]["evidence"]["largest relative difference"] = 1e-6
    verdict, absent, evidence = baseline.ledger_differences(stored, fresh)
    assert f"{stored[0]['id']} is now fails" in verdict
    assert f"{stored[-1]['id']} is now absent" in absent
    assert "to 1e-06" in evidence


@pytest.mark.parametrize(("factor", "count"), [(10, 0), (1e4, 1), (1e-4, 1)])
def test_rounding_noise_is_held_to_its_magnitude(factor, count):
    (stored,) = (e for e in ledger.read(BASELINE / "claims.json") if e["id"] == "zero-stable")
    (key,) = (key for key in stored["evidence"] if "float64" in key)
    fresh = copy.deepcopy(stored)
    fresh["evidence"][key] = [factor * value for value in stored["evidence"][key]]
    assert len(list(baseline.ledger_differences([stored], [fresh]))) == count


def drawn_differences(figure, datasets, **arrays):
    data = datasets[catalogue.FIGURES[figure]] | arrays
    return regression.compare_figure(figure, data, datasets.config)[0].lines


@pytest.mark.parametrize("figure", catalogue.PAPER_FIGURES)
def test_what_is_drawn_agrees_with_the_baseline(figure, datasets):
    assert drawn_differences(figure, datasets) == []


def pixel_differences(figure, datasets):
    if pixel_baseline.renderer_of(BASELINE / f"{figure}.png") != style.renderer():
        pytest.skip("needs the locked Matplotlib")
    _, png = regression.compare_figure(figure, datasets[catalogue.FIGURES[figure]], datasets.config)
    return regression.compare_pixels(figure, png).lines


@pytest.mark.parametrize("figure", catalogue.PAPER_FIGURES)
@pytest.mark.slow
def test_the_pixels_agree_with_the_baseline(figure, datasets):
    (locked,) = re.findall(r"matplotlib==(\S+)", (ROOT / "requirements.lock").read_text())
    assert f"Matplotlib {locked} " in pixel_baseline.renderer_of(BASELINE / f"{figure}.png")
    assert pixel_differences(figure, datasets) == []


MISTAKES = {
    "one word": ("fig07_stability", lambda f: f.axes[0].set_xlabel("Im")),
    "shading": ("fig07_stability", lambda f: f.axes[1].fill([0, 1, 1], [0, 0, 1], "0.92")),
    "invisible": ("fig08_nigmatullin", lambda f: f.axes[4].lines[-1].set_visible(False)),
    "width 0": ("fig01_tau_p1", lambda f: f.axes[0].lines[0].set_linewidth(0)),
    "limits": ("fig04_q", lambda f: f.axes[0].set_ylim(1.1, 4)),
    "inverted": ("fig06_q_bar", lambda f: f.axes[0].invert_xaxis()),
    "units": ("fig09_fokker_planck", lambda f: f.axes[0].xaxis.set_major_formatter("{x:.0f}0")),
    "title": ("fig02_tau_p3", lambda f: f.suptitle("p = 1")),
    "scale": ("fig10_fokker_planck_difference", lambda f: f.axes[0].set_yscale("linear")),
    "size": ("fig05_q_tilde", lambda f: f.set_figheight(3)),
}


@pytest.mark.parametrize(("figure", "spoil"), MISTAKES.values(), ids=MISTAKES)
@pytest.mark.slow
def test_a_mistake_in_a_picture_fails(figure, spoil, datasets, monkeypatch, tmp_path):
    save = Figure.savefig
    monkeypatch.setattr(Figure, "savefig", lambda f, *a, **k: (spoil(f), save(f, *a, **k)))
    monkeypatch.chdir(tmp_path)
    (line,) = pixel_differences(figure, datasets)
    assert re.match(rf"Figure \d+ \({figure}\) changed: \d+ pixels", line)
    for kind in ("old", "new", "difference"):
        with Image.open(f"results/regression/{figure}.{kind}.png") as picture:
            assert picture.width > 400


def test_another_matplotlib_skips_the_pixels_and_a_refresh_takes_it_up(monkeypatch):
    monkeypatch.setattr(style, "renderer", lambda: "Matplotlib 9")
    png = (ROOT / "figures/fig05_q_tilde.png").read_bytes()
    outcome = Outcome({"consistency": [regression.compare_pixels("fig04_q", png)] * 3})
    (line,) = outcome.summary()
    assert line.startswith("Pixels skipped")
    assert not outcome.moved
    assert regression.compare_pixels("fig04_q", png, is_refresh=True).lines


def test_swapped_curves_fail(datasets):
    data = datasets["tau_p1"]
    swapped = {"error_hat": data["error_star"], "error_star": data["error_hat"]}
    lines = drawn_differences("fig01_tau_p1", datasets, **swapped)
    assert len(lines) == 18
    assert lines[0].startswith(
        "Figure 1 (fig01_tau_p1): panel 'alpha=0.3 p=1', curve 'N=250 tau hat'"
    )
    assert f"at k = 16: from {data['error_hat'][0, 0, -1]:.3g}"[:-6] in lines[0]


def test_swapped_rows_fail(datasets, monkeypatch):
    monkeypatch.setattr(fig08_nigmatullin, "_ROWS", fig08_nigmatullin._ROWS[::-1])
    line, *_ = drawn_differences("fig08_nigmatullin", datasets)
    assert line.startswith('Figure 8 (fig08_nigmatullin, N = 250): panel 1 was "alpha=0.3 tau=1;')


def test_swapped_legend_entries_fail(datasets, monkeypatch):
    key = style.key
    monkeypatch.setattr(
        style, "key", lambda text, ls="-": key(text, ls="-" if ls == "--" else "--")
    )
    lines = drawn_differences("fig02_tau_p3", datasets)
    assert [line.split(" was ")[0] for line in lines] == [
        f"Figure 2 (fig02_tau_p3): legend entry {index}" for index in (4, 5)
    ]


def run(action, config):
    regression.main(Recipe("", {"action": action, "config": config, "cores": 2}, [], []))


@pytest.fixture
def small_baseline(tmp_path, monkeypatch):
    """Make the regression check only the paper's two examples, against a copy of the baseline."""
    folder = shutil.copytree(BASELINE, tmp_path / "tests" / "baseline")
    own = {claim.id for claim in regression.check_claims.claims_of("examples")}
    entries = ledger.read(folder / "claims.json")
    ledger.write(folder / "claims.json", [entry for entry in entries if entry["id"] in own])
    monkeypatch.setattr(catalogue, "DATASETS", {n: n for n in catalogue.TOPICS["examples"]})
    monkeypatch.setattr(catalogue, "TOPICS", {"examples": catalogue.TOPICS["examples"]})
    monkeypatch.setattr(regression, "BASELINE", folder)
    monkeypatch.setattr(regression, "PROJECT", tmp_path)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "README.md").write_text("Yes. Of 2 claims, 2 hold. More.")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    return lambda: {path.stem for path, old in before.items() if path.read_bytes() != old}


@pytest.mark.slow
def test_a_refresh_rewrites_only_what_moved(small_baseline, datasets, tmp_path, capsys):
    config = copy.deepcopy(datasets.config)
    config["nigmatullin"]["n_poles"] = [2, 12]
    with pytest.raises(SystemExit):
        run("compare", config)
    assert "six-steps-suffice (now fails)" in capsys.readouterr().out
    assert not small_baseline()
    run("refresh", config)
    run("compare", config)
    assert {"nigmatullin", "fig08_nigmatullin", "claims"} <= small_baseline()
    assert "fokker_planck" not in small_baseline()
    assert "Of 7 claims" in (tmp_path / "README.md").read_text()


@pytest.mark.parametrize(
    ("owner", "name", "lost"),
    [
        (examples, "nigmatullin_eigenvalue", "the claim sine-is-eigenvector"),
        (nigmatullin, "compute", "nigmatullin.npz, fig08_nigmatullin, the claim"),
        (fig08_nigmatullin, "draw", "fig08_nigmatullin"),
    ],
)
@pytest.mark.parametrize("action", ["compare", "refresh"])
@pytest.mark.slow
def test_an_error_is_named_beside_all_that_moved_and_is_never_stored(
    action, owner, name, lost, small_baseline, datasets, monkeypatch, capsys
):
    config = copy.deepcopy(datasets.config)
    config["fokker_planck"]["tau"] = 0.1
    monkeypatch.setattr(owner, name, lambda *_, **__: 1 / 0)
    with pytest.raises(SystemExit):
        run(action, config)
    output = capsys.readouterr().out
    assert re.search(f"Could not check {lost}.*ZeroDivisionError.*paper_repro/", output)
    assert re.search("fokker_planck: .* moved, typically by .*Figure 10", output)
    assert "No verdict changed" in output
    assert not small_baseline()


@pytest.mark.slow
def test_only_our_own_old_pictures_are_deleted(small_baseline, datasets, tmp_path, capsys):
    (folder := tmp_path / "results/regression").mkdir(parents=True)
    for name in ("my_fit.csv", "my_fit.old.png", "fig04_q.old.png"):
        (folder / name).touch()
    run("compare", datasets.config)
    assert {path.name for path in folder.iterdir()} == {"my_fit.csv", "my_fit.old.png"}
    assert "pictures" not in capsys.readouterr().out
