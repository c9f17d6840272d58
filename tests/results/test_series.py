"""What the rest of the package takes for granted about ``series.variables``."""

import numpy as np
import pytest

import netdyn
from netdyn import Group, Model
from netdyn.results import series

PAPER = netdyn.two_populations(50, 0.2, 5, 2, 4)
# It has the paper's variables, and those by group too.
NAMED = Model([Group("x", 30, 5, 4), Group("y", 20, 2, 4)])
PROBABILITIES = {"c_a", "c_b", "c"}
IN_EVERY_CHECKPOINT = {"k_aa", "k_ab", "k_bb", "k_a", "k_b", "k", "k_to", "rho", *PROBABILITIES}


def test_released_checkpoints_hold_every_variable():
    new = series.dims(NAMED).keys() - IN_EVERY_CHECKPOINT
    assert not new, (
        f"The checkpoints of earlier releases lack {new}. In collection._restore, compute it from "
        "the link counts of each batch that lacks it, and then list it here."
    )


@pytest.mark.parametrize("name", sorted(series.dims(NAMED).keys() - PROBABILITIES))
def test_a_variable_is_a_weighted_sum_of_the_link_counts(name):
    def value(k_to, c):
        return series.variables(NAMED, k_to, np.full((len(k_to), 2), c))[name][1]

    # Networks with few, some or very many links of each kind.
    one, other = 10 ** np.random.default_rng(1).uniform(-3, 9, (2, 50, 2, 2))
    assert np.allclose(value(one + other, 0.3), value(one, 0.1) + value(other, 0.8)), (
        f"fluctuations and correlations would give {name} a wrong noise. Leave it out in "
        "linear_noise.link_variables, and then in this test."
    )


def add_a_variable(monkeypatch):
    released = series.variables

    def variables(model, k_to, c):
        return released(model, k_to, c) | {"total": ((), k_to.sum(axis=(-2, -1)))}

    monkeypatch.setattr(series, "variables", variables)


def run(model, realizations, **more):
    return netdyn.simulate(model, 5, realizations=realizations, seed=1, **more)


def test_a_variable_that_only_some_batches_can_have_is_never_filled_in(tmp_path, monkeypatch):
    with monkeypatch.context() as newer_version:
        add_a_variable(newer_version)
        run(PAPER, 3, checkpoint=tmp_path)
    with pytest.raises(ValueError, match=r"Only some realizations have \['total'.*new folder"):
        run(PAPER, 5, checkpoint=tmp_path)


def test_the_theories_of_noise_take_in_a_new_sum_and_no_probability(monkeypatch):
    add_a_variable(monkeypatch)
    noise = netdyn.fluctuations(NAMED, times=[3])
    with_noise = {name.removesuffix("_std") for name in noise if name.endswith("_std")}
    assert with_noise == series.dims(NAMED).keys() - PROBABILITIES


@pytest.mark.parametrize("name", ["total", "k_to", "k_ab"])
def test_an_observer_cannot_take_the_name_of_a_variable(name, monkeypatch):
    add_a_variable(monkeypatch)
    for model in PAPER, Model([Group("all", 5, 2)]):
        with pytest.raises(ValueError, match=f"observe has the name '{name}'"):
            run(model, 1, observe={name: lambda network: 0})
