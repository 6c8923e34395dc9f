"""Figures and claims must follow a user's parameters, without a warning."""

import io
from importlib import import_module

import numpy as np
import pytest

from paper_repro.claims.claim import NOT_TESTED, VERDICTS
from paper_repro.experiments import atlas_cell
from paper_repro.pipeline import catalogue
from paper_repro.pipeline.jobs import check_claims
from paper_repro.plots import style

FEWEST = {
    "tau_choice": {"alpha": 0.99, "n_steps": 2, "n_poles": 48},
    "componentwise": {"alpha": 0.01, "n_steps": 2, "n_poles": 1},
    "consistency": {"alpha": 0.9, "n_poles": 1, "min_steps": 2, "max_steps": 3, "tau": 100},
    "stability": {"n_angles": 9, "by_k": {"n_poles": 1, "order": 6}, "by_order": {"order": 6}},
    "nigmatullin": {"alpha": 0.99, "n_points": 1, "n_steps": 2, "n_poles": 48},
    "fokker_planck": {"n_points": 1, "n_steps": 2, "n_poles": 1, "snapshots": 0},
    "error_bound": {"n_steps": 5, "n_poles": 1},
    "recursion": {"n_steps": 2, "n_poles": 1, "map_steps": 2},
    "poles_needed": {"alpha": 0.99, "n_steps": 2},
    "pole_count": {"alpha": 0.99, "n_steps": 2, "max_poles": 1},
}
FIGURES = [f for f, data in catalogue.FIGURES.items() if catalogue.DATASETS.get(data) in FEWEST]
ALPHAS, POLES = [0.1, 0.2, 0.4, 0.6, 0.9], [1, 2, 3, 4, 5, 6, 7, 20]
MORE = {
    "tau_choice": {"alpha": ALPHAS, "n_steps": [20, 40], "n_poles": [3, 5]},
    "componentwise": {"alpha": ALPHAS, "n_steps": 50, "n_poles": POLES},
    "consistency": {"alpha": 0.2, "n_poles": POLES, "max_steps": 50, "n_samples": 5},
    "stability": {"by_k": {"n_poles": POLES}, "by_order": {"order": [1, 2, 3, 4, 5, 6]}},
    "nigmatullin": {"alpha": ALPHAS, "n_steps": 20, "n_poles": POLES},
    "fokker_planck": {"n_steps": 20, "snapshots": ALPHAS},
    "error_bound": {"n_steps": 100, "n_poles": POLES},
    "recursion": {"n_steps": 5000, "n_poles": [2, 48], "map_steps": 100},
    "poles_needed": {"alpha": ALPHAS, "n_steps": [10, 100]},
    "pole_count": {"alpha": ALPHAS, "n_steps": [10, 100], "max_poles": 60},
}


@pytest.fixture(scope="module", params=[FEWEST, MORE], ids=["fewest", "more"])
def overridden(request, datasets_with):
    return datasets_with(request.param)


def drawn(name, data, **options):
    with style.applied():
        figure = import_module(f"paper_repro.plots.{name}").draw(data, **options)
        style.save(figure, io.BytesIO(), "png")
    return figure


@pytest.mark.parametrize("name", FIGURES)
@pytest.mark.slow
def test_figure_adapts(name, overridden):
    data = overridden[catalogue.FIGURES[name]]
    figure = drawn(name, data, **catalogue.options(name, overridden.config))
    assert all(ax.lines for ax in figure.axes if ax.get_label() != "<colorbar>")
    titles = " ".join(ax.get_title() for ax in figure.axes)
    for alpha in np.ravel(data.get("alpha", data.get("alpha_by_k"))):
        assert rf"\alpha={alpha:g}" in titles


@pytest.mark.parametrize("topic", [topic for topic, data in catalogue.TOPICS.items() if data])
@pytest.mark.slow
def test_claims_adapt(topic, overridden):
    entries = [claim.judge(overridden) for claim in check_claims.claims_of(topic)]
    assert {entry["verdict"] for entry in entries} <= {*VERDICTS, NOT_TESTED}
    assert all(entry["evidence"]["range"] for entry in entries)


@pytest.mark.parametrize("name", catalogue.ATLAS_FIGURES)
@pytest.mark.parametrize("points", [[4, 40], [40]])
@pytest.mark.slow
def test_atlas_hatches_cells_at_round_off(name, points):
    cells = [atlas_cell.compute(0.5, k, 20, 1) for k in points]
    data = {key: np.array([[[[cell[key] for cell in cells]]]]) for key in cells[0]}
    axes = {"order": [1], "alpha": [0.5], "n": [20], "k": points}
    ax = drawn(name, data | {key: np.array(values) for key, values in axes.items()}).axes[0]
    assert (len(ax.patches), len(ax.texts)) == (1, len(points) - 1)


def test_a_zigzag_is_drawn_whole_and_flagged(datasets_with, capsys):
    data = datasets_with({"fokker_planck": {"drift": -10, "diffusion": 0.01}})["fokker_planck"]
    assert "Warning: the grid is too coarse" in capsys.readouterr().out
    figure = drawn("fig09_fokker_planck", data, snapshots=[1])
    assert "too coarse" in figure.get_supxlabel()
    assert [(line.get_linestyle(), len(line.get_xdata())) for line in figure.axes[0].lines] == [
        ("-", 92)
    ] * 2


@pytest.mark.slow
def test_a_short_logarithmic_axis_has_ticks(datasets_with):
    data = datasets_with({"consistency": {"min_steps": 20, "max_steps": 80}})["consistency"]
    (ax,) = drawn("fig04_q", data).axes
    assert sum(1 / 80 <= tick <= 1 / 20 for tick in ax.get_xticks()) >= 3


@pytest.mark.slow
def test_an_overflow_stays_on_the_map(datasets_with):
    data = datasets_with({"recursion": MORE["recursion"]})["recursion"]
    assert data["error_printed"][1] == np.inf
    (cells,) = drawn("extra_recursion", data).axes[0].collections
    assert cells.get_array().filled(0)[-1, -1] > 1


@pytest.mark.parametrize(("alpha", "title"), [(1e-300, "10^{-300}"), (0.9999999, "0.9999999")])
@pytest.mark.parametrize("name", FIGURES)
@pytest.mark.slow
def test_alpha_at_the_ends_of_its_range(name, alpha, title, datasets_with):
    small = {"n_poles": 3, "n_steps": 20}
    sections = {section: small | {"alpha": alpha} for section in FEWEST} | {
        "consistency": {"alpha": alpha, "n_poles": 3, "max_steps": 20, "n_samples": 3},
        "stability": {"by_k": {"alpha": alpha}},
        "recursion": small | {"alpha": alpha, "map_steps": 10},
        "poles_needed": {"alpha": alpha, "n_steps": 10},
        "pole_count": {"alpha": alpha, "n_steps": 10, "max_poles": 20},
    }
    datasets = datasets_with(sections)
    options = catalogue.options(name, datasets.config)
    figure = drawn(name, datasets[catalogue.FIGURES[name]], **options)
    assert rf"\alpha={title}$" in figure.axes[0].get_title()


@pytest.mark.parametrize("tau", [1, "hat"])
@pytest.mark.parametrize("poles", [1, [1, 12]])
@pytest.mark.slow
def test_the_pade_case_and_tau_hat(tau, poles, datasets_with):
    keys = {"tau": tau, "n_poles": poles, "min_steps": 2, "max_steps": 40, "n_samples": 9}
    datasets = datasets_with({"consistency": keys, "stability": {"tau": tau}})
    for name in ("fig04_q", "fig06_q_bar", "fig07_stability", "fig05_q_tilde"):
        lines = drawn(name, datasets[catalogue.FIGURES[name]]).axes[0].lines
    h, q = lines[-2].get_data()
    k = np.max(poles)
    assert tau == "hat" or (np.isnan(q) == (h >= 1 / (2 * k))).all()
    entries = [
        claim.judge(datasets) for claim in check_claims.claims_of("consistency_and_stability")
    ]
    assert tau == 1 or entries[0]["verdict"] == NOT_TESTED


@pytest.mark.parametrize(
    ("name", "config"),
    [
        ("fig01_tau_p1", {"tau_choice": {"alpha": 0.5, "n_steps": 20, "n_poles": [2, 40]}}),
        ("fig10_fokker_planck_difference", {"fokker_planck": {"n_steps": 20, "n_poles": 40}}),
    ],
)
@pytest.mark.slow
def test_rounding_is_not_drawn(name, config, datasets_with):
    lines = drawn(name, datasets_with(config)[catalogue.FIGURES[name]]).axes[0].lines
    (floor,) = (line.get_ydata()[0] for line in lines if "rounding" in line.get_label())
    assert not any((np.array(line.get_ydata()) < floor).any() for line in lines)
