"""The examples in the docstrings print what they say."""

import doctest

import pytest

import netdyn


@pytest.mark.parametrize(
    "function", [netdyn.simulate, netdyn.sweep, netdyn.sis, netdyn.Network.from_networkx]
)
def test_the_example_runs(function):
    example = doctest.DocTestParser().get_doctest(function.__doc__, {}, function.__name__, None, 0)
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted and not outcome.failed
