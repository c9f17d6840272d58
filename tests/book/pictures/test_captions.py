"""A caption names the settings of the model that it is given."""

from math import inf

import pytest

from netdyn import two_populations
from netdyn_pictures import captions


@pytest.mark.parametrize(
    ("changed", "named"),
    [
        ({"n": 32_000}, r"$N = 32\,000$"),
        ({"delta": -0.5}, r"$\Delta = -0.5$"),
        ({"kappa_a": inf}, r"$\kappa_a = \infty$"),
        ({"kappa_b": 6.5}, r"$\kappa_b = 6.5$"),
        ({"rule": lambda k, kappa: 0.5}, "a custom $c(k)$"),
        ({"creation": "any"}, '`creation="any"`'),
        ({"n": 500, "sigma": 2, "homophily": 0.1}, r"$N = 500$, $\sigma = 2$ and $J = 0.1$"),
    ],
)
def test_each_change_from_the_papers_settings_is_named(changed, named):
    model = two_populations(**changed)
    assert captions.settings(model) == f"the paper's settings (but {named})"
    assert captions.values(model) == named


def test_settings_that_are_as_stated_go_by_their_name_alone():
    assert captions.settings(two_populations()) == "the paper's settings"
    assert captions.settings(two_populations(sigma=10), "figure 3", sigma=10) == "figure 3"
    changed = captions.settings(two_populations(), "figure 3", sigma=10)
    assert changed == r"figure 3 (but $\sigma = 100$)"


def test_values_are_those_asked_for_and_those_changed_but_not_those_varied():
    model = two_populations(kappa_b=20, sigma=2)
    named = captions.values(model, "delta", varied=["sigma"])
    assert named == r"$\Delta = 0$ and $\kappa_b = 20$"
