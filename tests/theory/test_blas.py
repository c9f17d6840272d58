"""While a theory runs, BLAS keeps to the cores of the process, and afterwards it is as it was."""

import threading
from concurrent.futures import ThreadPoolExecutor

import patience
import pytest
import scipy.linalg  # noqa: F401  SciPy has a BLAS of its own, which must be loaded to be set.
from threadpoolctl import threadpool_info, threadpool_limits

import netdyn
from netdyn._support import machine
from netdyn.results import provenance
from netdyn.theory import blas

SMALL = netdyn.two_populations(60, 0, 12, 6, 5)
TINY = netdyn.two_populations(4, 0, 2, 1, 3)
CALLS = {
    "mean_field": lambda: netdyn.mean_field(SMALL, 1),
    "degree_resolved": lambda: netdyn.degree_resolved(SMALL, 1),
    "fluctuations": lambda: netdyn.fluctuations(SMALL, 1),
    "correlations": lambda: netdyn.correlations(netdyn.two_populations(60, 0, 3, 2, 5)),
    "drift": lambda: netdyn.drift(netdyn.two_populations(), 1),
    "master_equation": lambda: netdyn.master_equation(TINY, 1),
    "reduced_master_equation": lambda: netdyn.reduced_master_equation(TINY, 1),
}


def threads():
    return {found["num_threads"] for found in threadpool_info() if found["user_api"] == "blas"}


def set_threads(count):
    """Do so from a thread that then ends. While it lives, threadpoolctl lets no other set them."""
    with ThreadPoolExecutor(1) as pool:
        pool.submit(threadpool_limits, count, "blas").result()


@pytest.fixture(autouse=True)
def large_host(monkeypatch):
    """BLAS has counted three cores, and the process may use one."""
    monkeypatch.setattr(machine, "cores", lambda: 1)
    before = max(threads(), default=None)
    set_threads(3)
    if threads() != {3}:
        pytest.skip("The threads of this BLAS cannot be set.")
    yield
    set_threads(before)


@pytest.mark.parametrize("name", CALLS)
def test_each_theory_keeps_to_the_quota(name, monkeypatch):
    seen, describe = [], provenance.attributes

    def watched(*arguments, **options):
        seen.append(threads())
        return describe(*arguments, **options)

    monkeypatch.setattr(provenance, "attributes", watched)
    CALLS[name]()
    assert seen == [{1}] and threads() == {3}


def test_a_lower_setting_is_not_raised(monkeypatch):
    monkeypatch.setattr(machine, "cores", lambda: 64)
    assert blas.within_quota(threads)() == {3}


def test_an_error_puts_the_setting_back():
    with pytest.raises(ValueError, match="form"):
        netdyn.mean_field(SMALL, 1, form="other")
    assert threads() == {3}


def test_two_theories_that_overlap_leave_the_setting_as_it_was():
    first_began, second_began = threading.Event(), threading.Event()

    @blas.within_quota
    def first():
        first_began.set()
        assert second_began.wait(patience.SECONDS)

    @blas.within_quota
    def second(earlier):
        seen = threads()
        second_began.set()
        earlier.result()
        return seen

    with ThreadPoolExecutor(1) as pool:
        earlier = pool.submit(first)
        assert first_began.wait(patience.SECONDS)
        assert second(earlier) == {1}
    assert threads() == {3}


def test_a_warning_still_points_at_the_users_call():
    with pytest.warns(netdyn.NetdynWarning, match="too few") as caught:
        netdyn.degree_resolved(TINY, 1)
    assert caught[0].filename == __file__
