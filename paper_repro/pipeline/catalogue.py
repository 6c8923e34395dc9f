"""The names of the data sets, figures, topics and problems, for the wildcard rules and the report.

A test holds the paper's part of it to the rules in workflow/rules/paper.smk.
"""

from collections.abc import Mapping
from typing import Any

from paper_repro.pipeline.layout import PACKAGE

# Data set -> its module in `experiments`, which is also its section of the configuration.
PAPER_DATASETS = {
    "tau_p1": "tau_choice",
    "tau_p3": "tau_choice",
    "componentwise": "componentwise",
    "consistency": "consistency",
    "stability": "stability",
    "nigmatullin": "nigmatullin",
    "fokker_planck": "fokker_planck",
}
# A quick extra figure is any plots/extra_NAME.py that has an experiments/NAME.py, and is not timed.
_EXTRAS = sorted(
    path.stem
    for path in PACKAGE.glob("experiments/*.py")
    if (PACKAGE / "plots" / f"extra_{path.name}").exists() and path.stem != "savings"
)
DATASETS = PAPER_DATASETS | {name: name for name in _EXTRAS}
_FIXED_PARAMETERS = {"tau_p1": {"order": 1}, "tau_p3": {"order": 3}}

# Figure, which is also its module in `plots` -> data set.
PAPER_FIGURES = {
    "fig01_tau_p1": "tau_p1",
    "fig02_tau_p3": "tau_p3",
    "fig03_componentwise": "componentwise",
    "fig04_q": "consistency",
    "fig05_q_tilde": "consistency",
    "fig06_q_bar": "consistency",
    "fig07_stability": "stability",
    "fig08_nigmatullin": "nigmatullin",
    "fig09_fokker_planck": "fokker_planck",
    "fig10_fokker_planck_difference": "fokker_planck",
}
QUICK_EXTRAS = {f"extra_{name}": name for name in _EXTRAS}
ATLAS_FIGURES = dict.fromkeys(("extra_atlas_tau", "extra_atlas_error"), "atlas")
BENCHMARK_FIGURES = {
    f"extra_benchmark_{name}": "benchmark"
    for name in ("precision", "tolerance", "error", "time", "memory")
}
APPROXIMATION_FIGURES = {
    f"approximations_{name}": "approximations"
    for name in ("error", "ratio", "weights", "consistency", "stability", "nigmatullin", "poles")
}
FIGURES = PAPER_FIGURES | QUICK_EXTRAS | ATLAS_FIGURES | BENCHMARK_FIGURES | {"compare": "compare"}
FIGURES |= APPROXIMATION_FIGURES | {"extra_savings": "savings"}

# The functions in approximations/rules.py, which is slow to import, and the bound that none beats.
RULES = (
    *("gauss_legendre", "pade", "tau_hat", "balanced_tau", "tau_star", "trapezoidal", "aaa"),
    *("balanced_truncation", "lower_bound"),
)

# The names in the test set, which is slow to import, and the jobs of the benchmark.
PROBLEMS = (
    *("fast_relaxation", "stiff_pair", "diethelm", "six_powers", "kink", "pulse", "sampled_input"),
    *("neuron", "delayed_decay", "oscillator", "exponential", "distributed_order", "bagley_torvik"),
    *("six_terms", "three_orders", "brusselator", "mixed_brusselator", "two_towns", "robertson"),
    *("nigmatullin", "fokker_planck", "finite_elements", "circuit"),
)
BENCHMARK_PARTS = (
    *(*PROBLEMS, "large", "space", "elements", "allen_cahn", "recordings"),
    *("sweep_relaxation", "sweep_brusselator", "sweep_fokker_planck", "sweep_subdiffusion"),
)

# Keys that only a drawing reads, so that changing them recomputes nothing.
_DRAWING_KEYS = {"fig09_fokker_planck": ("snapshots",)}

# Module in `claims` -> the data sets that it judges. The order is the ledger's.
TOPICS: dict[str, tuple[str, ...]] = {
    "approximation": (),
    "error_analysis": (),
    "weight_errors": (),
    "choice_of_tau": ("tau_p1", "tau_p3", "componentwise"),
    "recursion": (),
    "consistency_and_stability": ("consistency", "stability"),
    "examples": ("nigmatullin", "fokker_planck"),
    "order": (),
    "starting_term": (),
    "starting_values": (),
}


def parameters(dataset: str, config: Mapping[str, Any]) -> dict[str, Any]:
    """Return the arguments of the experiment that makes `dataset`."""
    drawing = {k for f, keys in _DRAWING_KEYS.items() if FIGURES[f] == dataset for k in keys}
    section = config[DATASETS.get(dataset, dataset)]
    computing = {key: value for key, value in section.items() if key not in drawing}
    return computing | _FIXED_PARAMETERS.get(dataset, {})


def options(figure: str, config: Mapping[str, Any]) -> dict[str, Any]:
    """Return the arguments that drawing `figure` takes besides its data."""
    return {key: config[FIGURES[figure]][key] for key in _DRAWING_KEYS.get(figure, ())}


def settings(figure: str, config: Mapping[str, Any]) -> dict[str, Any]:
    """Return all the parameters of `figure`: those of its data and of its drawing."""
    return parameters(FIGURES[figure], config) | options(figure, config)
