"""Where large terms cancel, the output is right or comes with an honest warning, or is refused."""

import re
import warnings

import numpy as np
import pytest
from scipy.special import erfcx

from paper_repro import AccuracyWarning, forced_response

LAG = [(1, 0)], [(1, 1), (1, 0)]


@pytest.mark.parametrize("end", [5, 15, 25])
@pytest.mark.parametrize("power", [1, 2], ids=["even", "uneven"])
@pytest.mark.parametrize(
    ("denominator", "exact"),
    [
        ([(1, 1), (-1, 0)], lambda t: 1 - erfcx(t**0.5)),
        ([(1, 1), (1, 0.5), (-2, 0)], lambda t: (1 - erfcx(2 * t**0.5)) / 2),
    ],
)
def test_an_unstable_pole_that_the_numerator_cancels(denominator, exact, power, end):
    t = end * np.linspace(0, 1, 401) ** power
    with warnings.catch_warnings(record=True, action="always") as seen:
        y = forced_response([(1, 0.5), (-1, 0)], denominator, t, np.ones(401))
    assert len(seen) == (end > 20)
    stated = float(re.search(r"about (\S+)\. ", str(seen[0].message))[1]) if seen else 1e-6
    assert np.abs(y - exact(t)).max() < stated


@pytest.mark.parametrize("end", [40, 50])
@pytest.mark.parametrize("power", [1, 2], ids=["even", "uneven"])
def test_an_output_with_no_right_digit_is_refused(power, end):
    t = end * np.linspace(0, 1, 501) ** power
    with pytest.raises(ValueError, match=r"No digit.*Cancel any unstable factor"):
        forced_response([(1, 1), (-1, 0)], [(1, 2), (-1, 0)], t, np.ones(501))
    assert forced_response(*LAG, t, np.ones(501))[-1] == pytest.approx(1)  # the advice


@pytest.mark.parametrize("width", [2.0**-20, 2.0**-40, 2.0**-50])
@pytest.mark.parametrize("area", [1, 1j])
def test_a_held_pulse_is_right_however_short(width, area):
    y = forced_response(*LAG, [0, 1, 1 + width, 4], [0, area / width, 0, 0], degree=0)
    assert y == pytest.approx(area * np.array([0, 0, 1, np.exp(-3)]), rel=1e-6)


def test_a_pulse_between_repeated_times_gets_a_warning():
    width = 2.0**-40
    t, u = [0, 1, 1, 1 + width, 1 + width, 4], [0, 0, 1 / width, 1 / width, 0, 0]
    with pytest.warns(AccuracyWarning, match="from sample 5 on, large terms cancel"):
        forced_response(*LAG, t, u)


def test_a_late_large_input_to_an_unstable_system_gets_no_warning():
    t = np.linspace(0, 60, 601)
    y = forced_response([(1, 0)], [(1, 1), (-1, 0)], t, np.where(t < 50, 1e-30, 1), degree=0)
    assert y[-1] == pytest.approx(np.expm1(10) + 1e-30 * np.exp(60))
