"""The theories flag their own failures. benchmarks/fluctuations.py has the full scan."""

from math import inf

import numpy as np
import pytest

import netdyn
from netdyn import Group, Model, two_populations

pytestmark = pytest.mark.filterwarnings("error")

DEGREES = ["k_aa", "k_ab", "k_bb"]
UNRELIABLE = r"degree-resolved theory is unreliable.*netdyn\.simulate"


def errors(model, theory, count):
    """Return whether each time is clearly off, and whether it is within 0.5 % or the noise."""
    data = netdyn.summarize(netdyn.simulate(model, times=theory.time, realizations=count, seed=1))
    means, gap = data[DEGREES].to_array().values, abs(theory - data)[DEGREES].to_array().values
    noise = 3 * data[[f"{k}_sem" for k in DEGREES]].to_array().values
    off = (gap > 0.015 * means) & (gap > noise) & (gap > 0.02)
    return off.any(axis=0), (gap <= np.maximum(0.005 * means, noise)).all(axis=0)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "times", "count"),
    [
        (two_populations(52, 0, inf, 0.5, 6.7), [16, 312], 2000),
        (two_populations(50, 0, 48.3, 1.9, 70.9), [15, 290], 4000),
        (two_populations(10, -0.4, 7.5, 2.9, 4.4), [0, 1], 4000),
    ],
)
def test_just_the_wrong_prediction_is_flagged(model, times, count):
    with pytest.warns(UserWarning, match=UNRELIABLE) as caught:
        theory = netdyn.degree_resolved(model, times=times)
    assert [warning.filename for warning in caught] == [__file__]
    off, _ = errors(model, theory, count)
    assert off.tolist() == [False, True]
    assert theory.valid.values.tolist() == [True, False]
    assert not (theory - theory).k_ab.any()


@pytest.mark.slow
@pytest.mark.parametrize(
    "model",
    [
        two_populations(60, 0, 40, 5),
        two_populations(60, -0.27, 58, 0, 19),
        two_populations(36, -0.5, 10.6, 6.7, 2.9),
    ],
)
def test_right_predictions_near_the_hard_cases_pass(model):
    theory = netdyn.degree_resolved(model, times=[10, 60, 200])
    assert errors(model, theory, 1000)[1].all()
    assert theory.valid.all()


@pytest.mark.slow
def test_all_three_theories_warn_and_the_flag_is_saved(tmp_path):
    model = two_populations(40, 0, 36, 3)
    with pytest.warns(UserWarning, match=UNRELIABLE):
        means = netdyn.degree_resolved(model, 150)
    with pytest.warns(UserWarning, match="first at t=150"):
        spread = netdyn.fluctuations(model, times=[10, 150])
    with pytest.warns(UserWarning, match="unreliable in the stationary state"):
        assert not netdyn.correlations(model).valid
    np.testing.assert_array_equal(spread.valid, means.valid.sel(time=[10, 150]))
    netdyn.save(spread, tmp_path / "spread.nc")
    assert netdyn.load(tmp_path / "spread.nc").valid.identical(spread.valid)


@pytest.mark.parametrize(
    "model",
    [
        two_populations(100, 0, 0, 0),
        two_populations(100, 0.3, inf, inf),
        two_populations(100, 0, 6.5, 2.5, inf, homophily=1),
        two_populations(200, -0.99, 15, 2),
        Model([Group("all", 10**6, 20.5, inf)]),
    ],
)
def test_degenerate_states_raise_no_false_alarm(model):
    assert netdyn.degree_resolved(model, times=[0, 1, 50, 1e15]).valid.all()
