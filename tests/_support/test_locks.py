"""A forked child does not wait for a lock that one of its parent's threads held."""

import multiprocessing
import threading
from concurrent.futures import ThreadPoolExecutor

import patience
import pytest
from threadpoolctl import ThreadpoolController

import netdyn
from netdyn._support import locks
from netdyn.theory.mean_field_equations import Equations


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
@pytest.mark.filterwarnings(
    "ignore:.*fork:DeprecationWarning"
)  # Python warns if there are threads.
@pytest.mark.parametrize(("owner", "name"), [(Equations, "rates"), (ThreadpoolController, "info")])
def test_a_child_solves_while_a_thread_of_its_parent_is_solving(owner, name, monkeypatch):
    arguments, under_a_lock = (netdyn.two_populations(), 1), getattr(owner, name)
    inside, forked = threading.Event(), threading.Event()

    def paused(*given):
        if not inside.is_set():
            inside.set()
            forked.wait(patience.SECONDS)
        return under_a_lock(*given)

    monkeypatch.setattr(owner, name, paused)
    child = multiprocessing.get_context("fork").Process(target=netdyn.mean_field, args=arguments)
    with ThreadPoolExecutor(1) as pool:
        pool.submit(netdyn.mean_field, *arguments)
        assert inside.wait(patience.SECONDS)
        child.start()
        forked.set()
    child.join(patience.SECONDS)
    child.kill()
    assert child.exitcode == 0


def test_a_process_has_one_lock_of_each_name():
    assert locks.of("odeint") is locks.of("odeint") is not locks.of("blas")
