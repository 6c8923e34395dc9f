"""Each check gives its published verdict, and another one if a single case is spoiled."""

import dataclasses
from importlib import import_module
from itertools import product
from pkgutil import resolve_name
from unittest.mock import ANY

import numpy as np
import pytest

from paper_repro import GaussJacobi
from paper_repro.claims import starting_term, starting_values, tables
from paper_repro.claims.claim import Claim, Finding
from paper_repro.pipeline import catalogue
from paper_repro.pipeline.jobs import baseline, ledger
from paper_repro.pipeline.layout import BASELINE

CLAIMS = {
    claim.id: claim
    for topic in catalogue.TOPICS
    for claim in vars(import_module(f"paper_repro.claims.{topic}")).values()
    if isinstance(claim, Claim)
}
ENTRIES = ledger.read(BASELINE / "claims.json")
PUBLISHED = {entry["id"]: entry["verdict"] for entry in ENTRIES}


def result(change):
    """Return a fault that changes what a function returns."""
    return lambda function: lambda *args, **kwargs: change(function(*args, **kwargs))


def method(**changes):
    """Return a fault that changes the fields of a rational method."""
    return result(
        lambda m: dataclasses.replace(m, **{k: f(getattr(m, k)) for k, f in changes.items()})
    )


def only(fault, *wanted):
    """Return a fault that strikes only the calls whose arguments begin like these."""

    def spoiled(function):
        def call(*args, **kwargs):
            is_hit = all(w is ANY or w == arg for w, arg in zip(wanted, args, strict=False))
            return (fault(function) if is_hit else function)(*args, **kwargs)

        return call

    return spoiled


def cell(index, change):
    """Return a fault that changes one entry of an array."""

    def spoil(array):
        array = array.copy()
        array[index] = change(array[index])
        return array

    return spoil


FRACTIONS = "reference.rational.partial_fractions"
RULE = "methods.gauss_jacobi.GaussJacobi.method"
HEAVIER = method(gamma=lambda gamma: 1.001 * gamma)
MOVED_POLES = result(lambda rule: (rule[0], [1.0001 * eta for eta in rule[1]]))
NEGATIVE_POLES = result(lambda rule: (rule[0], [-eta for eta in rule[1]]))
LEAKY = result(lambda c: ([c[0][0] + 1e-30, *c[0][1:]], c[1]))


def proper_start(from_fbdf):
    """Start by (40), but leave alone the run of the FBDF over all 250 steps."""
    return lambda k, tau, short=0: (
        from_fbdf(k, tau) if k == 250 else starting_values._own(k, tau, short)
    )


WRONG_CODE = {
    "first-column": (
        "claims.approximation.fbdf_weights",
        only(result(cell(7, lambda w: w + 1e-8)), 0.5, 29, 3),
    ),
    "integral-representation": (
        "claims.approximation._real_integral",
        only(result(np.transpose), ANY, 0.5),
    ),
    "gauss-jacobi-converges": (RULE, only(HEAVIER, GaussJacobi(80, 0.5), 0.5, 3)),
    "resolvent-components": (
        "claims.approximation._resolvent_powers",
        only(result(lambda r: r[-1:]), 5),
    ),
    "pade-at-one": (FRACTIONS, only(MOVED_POLES, 0.5, 6)),
    "pade-elsewhere": (FRACTIONS, only(MOVED_POLES, 0.5, 6, 0.1)),
    "quadrature-constant": (
        "methods.bounds.log_error_constant",
        only(result(lambda c: c + 1e-6), 6, -0.5),
    ),
    "constant-asymptotics": (
        "methods.bounds.log_error_constant",
        only(result(lambda c: c + 0.02), 100, -0.5),
    ),
    "derivative-bound": (
        "methods.bounds.log_circle_bound",
        only(result(lambda b: b - 20), 3, 10, 3),
    ),
    "derivative-bound-large-j": (
        "methods.bounds.log_pointwise_bound",
        only(result(lambda b: b - 20), 3, 30, 3, 0),
    ),
    "tau-one-optimal": ("methods.bounds.tau_one", only(result(lambda tau: tau / 2), 125, 6)),
    "error-bound": ("methods.bounds.log_psi", only(result(lambda b: b - 50), ANY, 200, 9)),
    "error-indices": (
        "claims.weight_errors._quadrature_errors",
        only(result(lambda r: 0.9 * r), 0.5, 9),
    ),
    "small-tau-spreads-error": (
        "claims.weight_errors._errors",
        only(lambda errors: lambda alpha, k, tau, n: errors(alpha, k, 1.0, n), 0.5, 6),
    ),
    "few-poles-suffice": (RULE, only(HEAVIER, ANY, 0.5, 3, 1000)),
    "exact-for-constants": ("reference.rational.coefficients", only(LEAKY, 0.5, 6, 0.1)),
    "recursion-equals-matrix-form": ("reference.rational.coefficients", only(LEAKY, 0.5, 6, 0.1)),
    # This one fails as published, so every case must be mended.
    "fbdf-starting-values": ("claims.starting_values._from_fbdf", proper_start),
    "lower-degree-starting-values": (
        "claims.starting_values._from_truncations",
        only(result(lambda y: [*y[:-1], y[-1] + 1e-3]), 6),
    ),
    "jacobi-form": (RULE, only(HEAVIER, GaussJacobi(6, 0.1), 0.5)),
    "root-formulas": (FRACTIONS, only(MOVED_POLES, 0.5, 6, 0.1)),
    "zero-stable": (FRACTIONS, only(NEGATIVE_POLES, 0.5, 6, 0.1)),
    "zero-stable-higher-orders": (FRACTIONS, only(NEGATIVE_POLES, 0.5, 6, 0.1)),
    "fixed-k-inconsistent": (
        "claims.consistency_and_stability.GaussJacobi",
        result(lambda rule: dataclasses.replace(rule, k=60, tau=None)),
    ),
    "stability-unbounded": (RULE, only(method(eta=np.negative), GaussJacobi(6, 0.1), 0.5)),
    "stability-preserved": (RULE, only(method(gamma=np.negative), GaussJacobi(8, 0.1), 0.75, 2)),
    "sine-is-eigenvector": ("claims.examples.nigmatullin_eigenvalue", result(round)),
    "memory-saving": (RULE, only(method(gamma=lambda gamma: 1.01 * gamma), ANY, 0.8, 1, 1024)),
    "time-saving": (RULE, only(method(gamma=lambda gamma: 1.01 * gamma), ANY, 0.5, 1, 1000)),
    "consistency-higher-orders": (
        "claims.consistency_and_stability.q",
        only(result(lambda q: np.multiply(q, 0)), 0.5, 12, 0.1, ANY, 3),
    ),
    "starting-term-can-do-harm": (
        "claims.starting_term._textbook_error",
        only(result(lambda error: 1.0), 0.5, 4, 1000, starting_term._exponents(0.5, 4)),
    ),
    "fbdf-order": (
        "solver.uniform.older_steps.bdf_power",
        only(result(lambda kappa: 1.001 * kappa), 0.5, ANY, 3),
    ),
    "no-starting-term": (
        FRACTIONS,
        only(result(lambda rule: (rule[0], [1.1 * eta for eta in rule[1]])), 0.5, 46),
    ),
    "starting-weights-ill-conditioned": (
        "claims.starting_term._condition",
        only(result(lambda x: x**0.25), 0.7),
    ),
    "adams-extension": (FRACTIONS, only(MOVED_POLES, 0.8, 20, 80 / 128)),
}

WRONG_DATA = {
    "tau-hat-near-optimal": ("tau_p3", "error_hat", cell((1, 1, 3), lambda e: 10 * e)),
    "tau-star-ignores-alpha": ("tau_p1", "tau_star", cell((1, 1, 3), lambda tau: 3 * tau)),
    "error-grows-with-n": ("tau_p1", "error_star", cell((1, 1, 3), lambda e: e / 100)),
    "rational-beats-truncation": ("componentwise", "error", cell((1, 1, 200), lambda e: 1e-3)),
    "consistency-q": ("consistency", "q", cell((2, 0), lambda q: 0.9)),
    "consistency-q-tilde": ("consistency", "q_tilde", cell((2, 0), lambda q: 0.9)),
    "consistency-q-bar": ("consistency", "q_bar", cell((2, 0), lambda q: 0.9)),
    # One point cannot extend the range of h that a curve allows, so this spoils one curve.
    "figures-choose-k": ("consistency", "q", cell(0, lambda q: q + 0.5)),
    "stability-close-to-fbdf": ("stability", "boundary_by_k", cell((1, 400), lambda z: 1.02 * z)),
    "pade-good-at-first": ("nigmatullin", "error_pade", cell((1, 0, 15), lambda e: 1.2 * e)),
    "tau-hat-beats-pade": ("nigmatullin", "error_tau_hat", cell((1, 1, -1), lambda e: 1e3 * e)),
    "six-steps-suffice": ("nigmatullin", "error_tau_hat", cell((1, 0, 99), lambda e: 1.2 * e)),
    "fokker-planck-agreement": ("fokker_planck", "difference", cell(99, lambda d: 0.5)),
}

# Where a criterion has two parts, these spoil only the part that the faults above do not isolate.
OTHER_HALVES_IN_CODE = [
    ("jacobi-form", ("claims.recursion.mp.jacobi", only(result(lambda x: 1.001 * x), 5))),
    ("sine-is-eigenvector", ("claims.examples.np.linalg.eigvalsh", result(lambda x: x + 1e-6))),
]
OTHER_HALVES_IN_DATA = [
    ("stability-close-to-fbdf", ("stability", "boundary_by_order", cell((1, 400), np.negative))),
    ("tau-star-ignores-alpha", ("tau_p3", "tau_star", cell((1, 1, 3), lambda tau: 3 * tau))),
    ("error-grows-with-n", ("tau_p3", "error_star", cell((1, 1, 3), lambda e: e / 100))),
]


@pytest.mark.parametrize("entry", ENTRIES, ids=PUBLISHED)
def test_an_unmodified_claim_gives_its_published_verdict_and_evidence(entry, datasets):
    assert list(baseline.ledger_differences([entry], [CLAIMS[entry["id"]].judge(datasets)])) == []


def test_every_claim_has_a_fault():
    assert WRONG_CODE.keys() | WRONG_DATA.keys() == CLAIMS.keys() == PUBLISHED.keys()


def test_every_check_that_finds_fault_has_a_control_that_passes():
    for entry in ENTRIES:
        usual = "yes" if entry["verdict"] == "holds" else None
        assert entry["evidence"].get("the control passes", usual) == "yes", entry["id"]


def test_no_control_is_a_case_under_test():
    for entry in ENTRIES:
        evidence = entry["evidence"]
        controls = [np.ravel(value) for name, value in evidence.items() if name[:8] == "control:"]
        assert len(controls) == ("the control passes" in evidence), entry["id"]
        # A value in float64 is reported and not judged. FBDF1's own error is the yardstick.
        others = [
            np.ravel(value)
            for name, value in evidence.items()
            if not name.startswith(("control:", "FBDF1's own")) and "float64" not in name
        ]
        for control, other in product(controls, others):
            assert control[0] != other[0] or not control.any(), entry["id"]


@pytest.mark.slow
def test_a_start_of_lower_degree_fails_if_the_method_is_worse_than_fbdf1(monkeypatch):
    monkeypatch.setattr(starting_values, "tau_hat", lambda k, n: 1.0)
    assert CLAIMS["lower-degree-starting-values"].judge({})["verdict"] == "fails"


def test_every_list_is_a_row_of_a_table_under_its_labels():
    for entry in ENTRIES:
        for name, value in entry["evidence"].items():
            if isinstance(value, list):
                (table,) = tables.evidence_tables({name: value})
                assert table.heads > 0, name
                assert {len(row) for row in table.rows} == {1 + len(value)}, name


@pytest.mark.slow
def test_a_wrong_starting_term_is_not_taken_for_rounding(monkeypatch):
    right = starting_term._exact_derivatives
    monkeypatch.setattr(starting_term, "_exact_derivatives", lambda a, *rest: right(1 - a, *rest))
    entry = CLAIMS["starting-term-can-do-harm"].judge({})
    assert (entry["verdict"], entry["evidence"]["the control passes"]) == ("not-tested", "no")


@pytest.mark.parametrize(
    ("name", "config"),
    [
        ("rational-beats-truncation", {"componentwise": {"n_poles": 1, "truncation": 400}}),
        ("error-grows-with-n", {"tau_choice": {"alpha": 0.5, "n_steps": 50, "n_poles": 2}}),
        ("consistency-q", {"consistency": {"n_poles": 3, "max_steps": 50, "n_samples": 3}}),
        ("six-steps-suffice", {"nigmatullin": {"alpha": 0.5, "n_poles": 12}}),
        ("tau-hat-beats-pade", {"nigmatullin": {"alpha": 0.5, "n_steps": 20}}),
        ("pade-good-at-first", {"nigmatullin": {"alpha": 0.5, "n_steps": 10}}),
        ("fokker-planck-agreement", {"fokker_planck": {"n_steps": 20, "n_poles": 12}}),
    ],
)
@pytest.mark.slow
def test_a_claim_without_its_premise_has_no_verdict(name, config, datasets_with):
    entry = CLAIMS[name].judge(datasets_with(config))
    assert entry["verdict"] == "not-tested"
    assert "needs" in entry["caveat"]
    assert tables.tally([entry]).endswith("1 could not be tested.")


def verdict_with(name, target, fault, datasets, monkeypatch):
    path, last = target.rsplit(".", 1)
    owner = resolve_name(f"paper_repro.{path}")
    monkeypatch.setattr(owner, last, fault(getattr(owner, last)))
    return CLAIMS[name].judge(datasets)["verdict"]


@pytest.mark.parametrize(("name", "fault"), [*WRONG_CODE.items(), *OTHER_HALVES_IN_CODE])
def test_wrong_code_changes_the_verdict(name, fault, monkeypatch):
    expected = "holds" if PUBLISHED[name] == "fails" else "fails"
    assert verdict_with(name, *fault, {}, monkeypatch) == expected


def test_one_wrong_case_of_a_control_leaves_no_verdict(datasets, monkeypatch):
    fault = "claims.choice_of_tau.tau_balanced", only(result(lambda tau: 9 * tau), 0.5)
    assert verdict_with("tau-hat-near-optimal", *fault, datasets, monkeypatch) == "not-tested"


@pytest.mark.parametrize(("name", "fault"), [*WRONG_DATA.items(), *OTHER_HALVES_IN_DATA])
def test_wrong_data_changes_the_verdict(name, fault, datasets):
    dataset, array, spoil = fault
    wrong = {key: datasets[key] for key in catalogue.PAPER_DATASETS}
    wrong[dataset] = wrong[dataset] | {array: spoil(wrong[dataset][array])}
    assert CLAIMS[name].judge(wrong)["verdict"] == "fails" != PUBLISHED[name]


@pytest.mark.parametrize(
    ("met", "beyond", "verdict"),
    [(True, True, "holds"), (True, False, "holds-with-limits"), (False, True, "fails")],
)
def test_verdict_follows_from_the_finding(met, beyond, verdict):
    finding = Finding("k 1 to 3", {"ratio": np.array([1 / 3, np.inf])}, met, beyond)
    assert Claim("a", "b", "c", "d", lambda _: finding).judge({}) == {
        "id": "a",
        "where": "b",
        "statement": "c",
        "criterion": "d",
        "evidence": {"range": "k 1 to 3", "ratio": [0.3333, None]},
        "verdict": verdict,
        "caveat": ANY,
    }
    assert bool(Claim("a", "b", "c", "d", lambda _: finding).judge({})["caveat"]) == (
        verdict != "holds"
    )


@pytest.mark.parametrize("name", ["q", "q_tilde", "q_bar"])
def test_consistency_fails_if_k_has_no_effect(name, datasets):
    data = datasets["consistency"]
    same = {"consistency": data | {key: data[key][[-1] * len(data["k"])] for key in (name, "k")}}
    assert CLAIMS[f"consistency-{name.replace('_', '-')}"].judge(same)["verdict"] == "fails"


def test_pade_must_outlast_its_exact_weights(datasets):
    data = datasets["nigmatullin"]
    late = np.arange(len(data["t"])) > 2 * data["k"][:, None]
    wrong = {"nigmatullin": data | {"error_pade": data["error_pade"] + late}}
    assert CLAIMS["pade-good-at-first"].judge(wrong)["verdict"] == "fails"


@pytest.mark.parametrize("name", ["first-column", "integral-representation"])
@pytest.mark.slow
def test_evidence_does_not_depend_on_the_global_random_state(name):
    entries = []
    for seed in range(4):
        np.random.seed(seed)  # noqa: NPY002
        entries.append(CLAIMS[name].judge({}))
    assert entries == entries[:1] * 4
