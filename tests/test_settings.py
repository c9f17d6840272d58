"""Every setting of a group or a model counts everywhere. A new one fails here until it does."""

import pickle
from dataclasses import fields, replace

import pytest
import xarray as xr

import netdyn
from netdyn import Group, Model
from netdyn.inputs import grids
from netdyn.studies import sweeps

# In a network small enough for the master equations, the other theories doubt their answers.
pytestmark = pytest.mark.filterwarnings("ignore::netdyn.NetdynWarning")

MODEL = netdyn.two_populations(4, 0, 2.5, 0.5, 3)
# For each setting, another value than MODEL has. That of a group is given to the second.
OTHER_VALUES = {
    "size": 3,
    "kappa": 0.7,
    "sigma": 6,
    "rule": lambda k, kappa: 1 / (1 + k),
    "creation": "any",
    "homophily": 0.3,
}
# These name or hold things, and change no number.
NOT_SETTINGS = {"name", "labels", "_by_row_numbers", "groups", "_delta", "tables"}
# The settings that no grid takes.
NOT_SWEPT = {"rule", "creation"}
# The settings that rightly leave a method's answer as it is.
WITHOUT_EFFECT = {
    "early_slopes": {"kappa", "sigma", "rule", "creation"},
    "crossover_times": {"sigma", "creation"},
    "plateau": {"creation"},
    "fixed_point": {"creation"},
    "stability": {"creation"},
}
RUNS = {"times": [2], "realizations": 20, "seed": 1}
ARGUMENTS = {
    "simulate": RUNS,
    "sis": RUNS | {"transmission": 0.5, "recovery": 0.5, "infected": 0.5},
    "mean_field": {"times": [2], "form": "normalized"},
    "reduced_master_equation": {"times": [2], "form": "normalized"},
    "drift": {"times": [0.1]},
    "correlations": {"lags": [1]},
    **{closed_form: {} for closed_form in WITHOUT_EFFECT},
}
OF_MODEL = [setting for setting in OTHER_VALUES if not hasattr(MODEL.groups[1], setting)]
each_setting = pytest.mark.parametrize("setting", OTHER_VALUES)


def changed(setting):
    change, (first, second) = {setting: OTHER_VALUES[setting]}, MODEL.groups
    if hasattr(second, setting):
        return replace(MODEL, groups=[first, replace(second, **change)])
    return replace(MODEL, **change)


def answer(method, model):
    found = getattr(netdyn, method)(model, **ARGUMENTS.get(method, {"times": [2]}))
    return str(found.drop_attrs().to_dict() if isinstance(found, xr.Dataset) else found)


def test_every_setting_is_tried_here():
    settings = {field.name for kind in (Group, Model) for field in fields(kind)} - NOT_SETTINGS
    assert not settings - OTHER_VALUES.keys(), "Give each new setting a value in OTHER_VALUES."


@each_setting
def test_a_setting_counts_in_equality_and_survives_json_and_pickles(setting):
    model = changed(setting)
    if hasattr(MODEL.groups[1], setting):
        assert model.groups != MODEL.groups, f"Group._key leaves out {setting}."
    assert model != MODEL, f"Model._json leaves out {setting}."
    for copy in Model.from_json(model.to_json()), pickle.loads(pickle.dumps(model)):
        assert copy == model, f"_decode or Model.from_json leaves out {setting}."


@each_setting
def test_a_checkpoint_of_another_setting_is_refused(setting, tmp_path):
    netdyn.simulate(MODEL, 0, seed=1, checkpoint=tmp_path)
    with pytest.raises(ValueError, match=f"another job.*{setting}"):
        netdyn.simulate(changed(setting), 0, seed=1, checkpoint=tmp_path)


@pytest.mark.parametrize("method", [*sweeps.SIMULATIONS, *sweeps.THEORIES])
def test_a_method_follows_each_setting_or_refuses_it(method):
    usual, ignored = answer(method, MODEL), set()
    for setting in OTHER_VALUES:
        try:
            if answer(method, changed(setting)) == usual:
                ignored.add(setting)
        except ValueError as refusal:
            assert setting in str(refusal)
    ignored -= WITHOUT_EFFECT.get(method, set())
    assert not ignored, f"{method} ignores {ignored}; follow it there, or refuse it with require."


@pytest.mark.parametrize("setting", [name for name in OTHER_VALUES if name not in NOT_SWEPT])
def test_a_swept_point_is_the_direct_call(setting):
    key = setting if setting in OF_MODEL else f"{setting}_b"
    assert key in grids.settings(MODEL), f"Add {setting} to grids.settings, or to NOT_SWEPT here."
    swept = netdyn.sweep(MODEL, {key: [OTHER_VALUES[setting]]}, **RUNS)
    xr.testing.assert_equal(
        swept.isel({key: 0}, drop=True), netdyn.simulate(changed(setting), **RUNS)
    )


@pytest.mark.parametrize("setting", OF_MODEL)
def test_a_setting_of_the_model_is_swept_once_it_is_listed(setting, monkeypatch):
    monkeypatch.setattr(grids, "settings", lambda model: {setting: grids.Setting(setting, [])})
    grid = {setting: [getattr(MODEL, setting), OTHER_VALUES[setting]]}
    swept = netdyn.sweep(MODEL, grid, **RUNS)
    for place, model in enumerate([MODEL, changed(setting)]):
        xr.testing.assert_equal(
            swept.isel({setting: place}, drop=True), netdyn.simulate(model, **RUNS)
        )


@pytest.mark.parametrize("setting", OF_MODEL)
def test_a_network_does_not_lose_a_setting_in_silence(setting, recwarn):
    netdyn.Network(changed(setting)).model = MODEL
    said = " ".join(str(warning.message) for warning in recwarn)
    assert f"had {setting}=" in said, f"_warn_of_dropped_settings leaves out {setting}."
