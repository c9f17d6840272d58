"""The stages that work ahead stay within the plan. Compiled code would not notice otherwise."""

from types import SimpleNamespace
from unittest.mock import MagicMock

import pytest

from netdyn.simulation.engine import dense, kernel, sparse
from netdyn.simulation.engine.records import BATCH, new_plan


class Slots:
    """Stands in for every array of the plan, and notes which slots are used."""

    def __init__(self):
        self.used = set()

    def __getitem__(self, slot):
        self.used.add(slot)
        return 0

    def __setitem__(self, slot, value):
        self.used.add(slot)


def slots_of_a_batch(layout, depth, monkeypatch):
    """Run the kernel's loop as plain Python, with stages that only touch their slot."""
    slots = Slots()
    plan = SimpleNamespace(**dict.fromkeys(new_plan().dtype.names, slots))
    state = MagicMock(plan=[plan], clock=[0], stream=[0, 0], nodes=MagicMock(size=1))

    def stage(*arguments):
        slots.used.add(arguments[-1])
        return True

    for module in kernel, layout:
        for name, value in list(vars(module).items()):
            code = getattr(getattr(value, "py_func", None), "__code__", None)
            if code and code.co_varnames[code.co_argcount - 1] == "slot":
                monkeypatch.setattr(module, name, stage)
        monkeypatch.setattr(module, "u", int)
    monkeypatch.setattr(layout, "prefetch", lambda *arguments: None)
    plain = {
        "layouts": SimpleNamespace(spacing=layout.spacing.py_func, select=layout.select.py_func),
        "_draw": kernel._draw.py_func,
        "_update": kernel._update.py_func,
        "rarely": bool,
        "STRIDE": 0,
        "random_word": lambda *arguments: 0,
        "scaled": lambda *arguments: 0,
    }
    for name, value in plain.items():
        monkeypatch.setattr(kernel, name, value)
    kernel.advance.py_func(state, SimpleNamespace(depth=(0,) * depth), BATCH)
    return slots.used


def fits(slots):
    return slots <= set(range(new_plan()["actor"].size))


@pytest.mark.parametrize(("layout", "depth"), [(dense, 1), (dense, 2), (dense, 3), (sparse, 0)])
def test_the_margin_covers_the_look_ahead(layout, depth, monkeypatch):
    slots = slots_of_a_batch(layout, depth, monkeypatch)
    assert len(slots) > BATCH and fits(slots)


def test_no_network_is_deeper_than_those():
    assert dense._shape(dense.MOST_NODES)[0] == 3


def test_a_longer_look_ahead_would_show(monkeypatch):
    monkeypatch.setattr(sparse, "_GAP", 10)
    assert not fits(slots_of_a_batch(sparse, 0, monkeypatch))
