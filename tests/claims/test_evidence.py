"""A number in the ledger is what its label says."""

import numpy as np
import pytest

from paper_repro.experiments import consistency
from paper_repro.pipeline.jobs import ledger
from paper_repro.pipeline.layout import BASELINE

EVIDENCE = {entry["id"]: entry["evidence"] for entry in ledger.read(BASELINE / "claims.json")}


def measured(claim, words):
    (value,) = (value for label, value in EVIDENCE[claim].items() if words in label)
    return value


@pytest.mark.parametrize("name", ["q", "q_tilde", "q_bar"])
@pytest.mark.slow
def test_a_crossing_is_that_among_all_n(name):
    assert measured("consistency-q", "last N") == [66, 174, 317, 491, 694]
    crossings = measured(f"consistency-{name.replace('_', '-')}", "last N")
    for k, n in zip((3, 6, 9, 12, 15), crossings, strict=True):
        errors = consistency._errors_by_n(0.5, k, 0.1, n + 1)
        function = {
            "q": lambda n, k=k: consistency.q(0.5, k, 0.1, [n])[0],
            "q_tilde": lambda n, errors=errors: consistency.q_tilde(0.5, errors(n))[0],
            "q_bar": lambda n, errors=errors: consistency.q_bar(0.5, errors(n)),
        }[name]
        values = np.array([function(each) for each in range(10, n + 2)])
        assert (values[:-1] > 1).all()
        assert not n or values[-1] <= 1


def test_the_fbdfs_start_is_harmless_with_one_state_for_each_pole():
    assert measured("fbdf-starting-values", "one state")[0] == pytest.approx(2.75e-4, rel=0.005)
