"""The Python side of the live figure. Its pages are tested in book/test_live_figure.py."""

import numpy as np
import pytest

import netdyn
from netdyn import pictures
from netdyn_pictures.live_figure import widget

SETTINGS = {"n": "300", "delta": "0.2", "kappa_a": "20", "kappa_b": "5", "sigma": "inf"}


def test_the_kernel_answers_with_the_degree_resolved_theory(monkeypatch):
    monkeypatch.setattr(widget, "_PATIENCE_SECONDS", np.inf)
    answer = widget.finer_theory(SETTINGS | {"homophily": "0.3"}, 40)
    model = netdyn.two_populations(300, 0.2, 20, 5, np.inf, homophily=0.3)
    end = netdyn.degree_resolved(model, times=[40]).squeeze()
    assert (answer["time"][-1], answer["remark"]) == (40, "")
    np.testing.assert_allclose(answer["k"][-1], [end.k_aa, end.k_ab, end.k_bb], rtol=1e-4)


def test_a_slow_theory_stops_early_and_says_so(monkeypatch):
    monkeypatch.setattr(widget, "_PATIENCE_SECONDS", -1)
    answer = widget.finer_theory(SETTINGS, 64)
    assert answer["time"][-1] == 1
    assert "stops at t = 1." in answer["remark"]


def test_saved_outputs_hold_no_script():
    outputs = pictures.LiveFigure("rule")._repr_mimebundle_()
    assert "application/vnd.jupyter.widget-view+json" in outputs
    assert "function" not in str(outputs)


def test_an_unknown_kind_is_refused():
    with pytest.raises(ValueError, match="kind='stairs'"):
        pictures.LiveFigure("stairs")
