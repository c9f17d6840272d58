"""What a progress bar puts among a cell's outputs, with ipywidgets and without."""

import importlib.util
from types import SimpleNamespace

import pytest

from netdyn._support import machine
from netdyn.simulation.running import execution, notebook_bars


@pytest.fixture(params=["ipywidgets", "text"])
def outputs(request, monkeypatch):
    """The outputs of a made-up cell, each as the list of what it has shown."""
    made = []

    def display(content, raw, display_id):
        history = [content]
        made.append(history)
        return SimpleNamespace(update=lambda content, raw: history.append(content))

    monkeypatch.setattr(notebook_bars, "display", display)
    monkeypatch.setattr(machine, "in_notebook", lambda: True)
    monkeypatch.delenv("NETDYN_PROGRESS", raising=False)
    if request.param == "text":
        monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    return made


@pytest.mark.parametrize("progress", [True, None])
@pytest.mark.parametrize("done", [10, 4], ids=["finished", "interrupted"])
def test_long_work_shows_a_bar_and_erases_it(progress, done, outputs, capsys):
    with execution.bar(10, progress) as bar:
        bar.n = done
        bar.refresh()  # As tqdm does once the delay has passed.
        (history,) = outputs
        assert f"{10 * done}%" in str(history[-1])
    assert outputs == [history] and history[-1] == {}
    assert capsys.readouterr() == ("", "")


def test_short_work_makes_no_output(outputs, monkeypatch, capsys):
    monkeypatch.setattr(execution, "_QUIET_SECONDS", 1e9)
    with execution.bar(10, None) as bar:
        bar.update(10)
    assert not outputs
    assert capsys.readouterr() == ("", "")
