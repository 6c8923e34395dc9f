"""Each of the ten figures against its arrays and the paper's caption, and as a file to reuse."""

import csv
import io
from importlib import import_module
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from matplotlib.text import Text

from paper_repro.pipeline import catalogue, npz
from paper_repro.pipeline.config.schema import resolve
from paper_repro.pipeline.freshness.recipe import Recipe
from paper_repro.plots import curves, style
from tests.project import ROOT

OLD_COMPARISON = ROOT / "tests/releases/format_1_cf50543/compare.npz"


def figure_of(name, data):
    options = catalogue.options(name, resolve({}))
    return import_module(f"paper_repro.plots.{name}").draw(data, **options)


def shown(name, datasets):
    """Return a figure's data, its curves by panel and name, its panels, and its legend."""
    data = datasets[catalogue.FIGURES[name]]
    with style.applied():
        figure = figure_of(name, data)
    panels = curves.panels(figure)
    named = {(panel.name, curve.name): curve for panel in panels for curve in panel.curves}
    return data, named, panels, curves.legend_entries(figure)


def check(curve, x, y, line="-"):
    np.testing.assert_array_equal(np.nan_to_num(curve.points), [x, y])
    assert f"line '{line}'" in curve.look


@pytest.mark.parametrize(("name", "p"), [("fig01_tau_p1", 1), ("fig02_tau_p3", 3)])
def test_tau_hat_is_solid_and_tau_star_is_dashed(name, p, datasets):
    data, named, _, legend = shown(name, datasets)
    for (i, alpha), (j, n) in product(enumerate(data["alpha"]), enumerate(data["n"])):
        panel = f"alpha={alpha} p={p}"
        check(named[panel, f"N={n} tau hat"], data["k"], data["error_hat"][i, j])
        check(named[panel, f"N={n} tau*"], data["k"], data["error_star"][i, j], "--")
        assert legend[j] == f"N={n}: {named[panel, f'N={n} tau hat'].look}"
    assert legend[-2].startswith("tau=tau hat: #000000 line '-'")
    assert legend[-1].startswith("tau=tau*: #000000 line '--'")


def test_figure_3(datasets):
    data, named, _, _ = shown("fig03_componentwise", datasets)
    for i, alpha in enumerate((0.3, 0.5, 0.7)):
        for j, k in enumerate((6, 9, 12)):
            check(named[f"alpha={alpha}", f"k={k}"], range(401), abs(data["error"][i, j]))
        truncated = named[f"alpha={alpha}", "truncation at 16"]
        check(truncated, range(401), data["truncation_error"][i], "--")


@pytest.mark.parametrize(
    ("name", "array", "steps"),
    [
        ("fig04_q", "q", "n"),
        ("fig05_q_tilde", "q_tilde_fine", "n_fine"),
        ("fig06_q_bar", "q_bar", "n"),
    ],
)
def test_figures_4_to_6(name, array, steps, datasets):
    data, named, (panel,), _ = shown(name, datasets)
    for k, values in zip(data["k"], data[array], strict=True):
        check(named["alpha=0.5 tau=0.1", f"k={k}"], 1 / data[steps], values)
    assert panel.y == f"{name[6:].replace('_', ' ')}_k(h)"
    assert panel.curves[-1].points[1].tolist() == [1, 1]


@pytest.mark.parametrize(
    "keys", [{}, {"alpha": 0.8, "tau": 0.01, "n_poles": [10, 20], "max_steps": 1000}]
)
def test_the_curves_are_whole_and_the_crossing_of_1_has_room(keys, datasets, datasets_with):
    data = (datasets_with({"consistency": keys}) if keys else datasets)["consistency"]
    (ax,) = figure_of("fig04_q", data).axes
    low, high = ax.get_ylim()
    assert low < data["q"].min() < data["q"].max() < high
    assert 0.15 < (ax.transScale + ax.transLimits).transform((0.01, 1))[1] < 0.8


def test_figure_7_has_6_poles_dashed_and_12_solid(datasets):
    data, named, _, _ = shown("fig07_stability", datasets)
    for k, z, line in zip((6, 12), data["boundary_by_k"], ("--", "-"), strict=True):
        check(named["p=1 alpha=0.5 tau=0.1", f"k={k}"], z.real, z.imag, line)
    right = [named["k=8 alpha=0.75 tau=0.1", f"p={p}"] for p in range(1, 5)]
    for curve, z in zip(right, data["boundary_by_order"], strict=True):
        check(curve, z.real, z.imag)
    assert (np.diff([curve.points[0].max() for curve in right]) > 0).all()  # inner to outer


def test_figure_8_has_tau_1_above_tau_hat(datasets):
    data, named, panels, _ = shown("fig08_nigmatullin", datasets)
    rows = enumerate((("1", "error_pade"), ("tau hat", "error_tau_hat")))
    for (row, (tau, array)), (i, alpha) in product(rows, enumerate(data["alpha"])):
        panel = panels[3 * row + i]
        assert panel.name == f"alpha={alpha} tau={tau}"
        assert panel.frame == f"row {row + 1}, column {i + 1}, linear x, log y"
        check(named[panel.name, "FBDF1"], data["t"], data["error_fbdf"][i], "--")
        check(named[panel.name, "k=6"], data["t"], data[array][i, 0], "-")
        check(named[panel.name, "k=12"], data["t"], data[array][i, 1], "-.")


def test_figure_9_reaches_the_boundary_values(datasets):
    data, named, _, _ = shown("fig09_fokker_planck", datasets)
    names = {"FBDF1": "u_fbdf", "6-step method tau=0.09375": "u_rational"}
    for (t, n), name in product(((0.125, 32), (0.5, 128), (1, 256)), names):
        x, u = named[f"t={t} alpha=0.8", name].points
        assert x == pytest.approx(np.linspace(0, 5, 92))
        assert u.tolist() == [0, *data[names[name]][n], 0]


def test_figure_10_is_logarithmic(datasets):
    data, _, (panel,), _ = shown("fig10_fokker_planck_difference", datasets)
    check(panel.curves[0], data["t"], abs(data["u_fbdf"] - data["u_rational"]).max(axis=1))
    assert (panel.name, panel.frame[-5:]) == ("alpha=0.8 k=6 tau=0.09375", "log y")


def table(name, data):
    npz.save(Path("data.npz"), data, {})
    Recipe(f"plots.{name}", {}, ["data.npz"], ["points.csv"]).carry_out()
    with Path("points.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_the_csv_file_has_each_point_at_full_precision(datasets, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    data = datasets["nigmatullin"]
    rows = table("fig08_nigmatullin", data)
    assert list(rows[0]) == ["panel", "curve", "x", "y"]
    assert len(rows) == 18 * 250  # the error at t = 0 is 0, and is not drawn
    chosen = (r for r in rows if (r["panel"], r["curve"]) == ("alpha=0.5 tau=1", "k=12"))
    assert [float(row["y"]) for row in chosen] == data["error_pade"][1, 1, 1:].tolist()
    assert not {'"', "$", "\\"} & set(Path("points.csv").read_text())


def test_a_colour_map_adds_z(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    data = npz.load(ROOT / "results/atlas.npz")
    rows = table("extra_atlas_error", data)
    cell = ("tau hat p=1 alpha=0.9", "24.0", "100000.0")
    (row,) = (row for row in rows if (row["panel"], row["x"], row["y"]) == cell)
    assert float(row["z"]) == (data["error_hat"] / data["error_star"])[0, 2, 3, 2]


def test_a_users_name_stays_text(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    data = npz.load(OLD_COMPARISON)
    data["solver"] = np.where(data["solver"] == "mine", '=1+$a$,"b"', data["solver"])
    data["titles"] = np.array('{"fast_relaxation": "Fast, or 1,5"}')
    names = {row[column] for row in table("compare", data) for column in ("panel", "curve")}
    assert {'\'=1+$a$;"b"', "uniform order 2", "Fast or 1;5"} <= names
    assert "," not in "".join(names)


@pytest.mark.parametrize(
    ("name", "width"),
    [*product(catalogue.FIGURES, [3.4]), *product(catalogue.PAPER_FIGURES, [3]), ("fig04_q", 20)],
)
@pytest.mark.slow
def test_any_figure_fits_the_width(name, width, datasets, request):
    dataset = catalogue.FIGURES[name]
    path = OLD_COMPARISON if name == "compare" else ROOT / f"results/{dataset}.npz"
    if dataset == "approximations":
        data = request.getfixturevalue("ranked_rules")
    else:
        data = datasets[dataset] if dataset in catalogue.DATASETS else npz.load(path)
    if dataset == "atlas":  # one order is enough
        data = {key: v[:1] if v.ndim == 4 or key == "order" else v for key, v in data.items()}
    pdf = io.BytesIO()
    with style.applied(width):
        figure = figure_of(name, data)
        style.save(figure, pdf, "pdf")
        box = figure.get_tightbbox()
    assert figure.get_figwidth() == width
    assert min(box.x0, box.y0, width - box.x1, figure.get_figheight() - box.y1) > -0.01
    assert min(text.get_fontsize() for text in figure.findobj(Text) if text.get_text()) >= 7
    assert b"/Type3" not in pdf.getvalue()
    assert b"/FontFile2" in pdf.getvalue()
