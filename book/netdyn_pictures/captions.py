"""Name the settings of a model of two groups, so that a caption follows the reader's changes."""

import math
from collections.abc import Collection, Iterable
from typing import Any

import netdyn


def number(value: float) -> str:
    """Return a setting's value as LaTeX, for use inside a formula."""
    if math.isinf(value):
        return r"\infty"
    if abs(value) >= 10_000:
        return f"{value:,.0f}".replace(",", r"\,")
    return f"{value:.4g}"


def listed(items: Iterable[Any]) -> str:
    """Return the items as a sentence lists them: "a, b and c"."""
    *first, last = map(str, items)
    return f"{', '.join(first)} and {last}" if first else last


def _phrases(model: netdyn.Model) -> dict[str, str]:
    """Return each setting in words, by the name that ``two_populations`` gives it."""
    has_own_rule = any(group.rule for group in model.groups)
    return {
        "n": f"$N = {number(model.n)}$",
        "delta": rf"$\Delta = {number(model.delta)}$",
        "kappa_a": rf"$\kappa_a = {number(model.kappa_a)}$",
        "kappa_b": rf"$\kappa_b = {number(model.kappa_b)}$",
        "sigma": rf"$\sigma = {number(model.sigma)}$",
        "rule": "a custom $c(k)$" if has_own_rule else "the paper's $c(k)$",
        "creation": f'`creation="{model.creation}"`',
        "homophily": f"$J = {number(model.homophily)}$",
    }


def _differences(model: netdyn.Model, reference: netdyn.Model) -> list[str]:
    """Return the names of the settings in which ``model`` differs from ``reference``."""
    expected = _phrases(reference)
    return [name for name, phrase in _phrases(model).items() if phrase != expected[name]]


def settings(model: netdyn.Model, name: str = "the paper's settings", **stated: Any) -> str:
    """Return "the paper's settings", or "the paper's settings (but κ_b = 20)" if they are not.

    Another ``name`` stands for ``two_populations(**stated)``, as in
    ``settings(model, "the settings of the paper's figure 3", delta=0.5, sigma=10)``.
    """
    changed = _differences(model, netdyn.two_populations(**stated))
    if not changed:
        return name
    phrases = _phrases(model)
    return f"{name} (but {listed(phrases[setting] for setting in changed)})"


def values(model: netdyn.Model, *names: str, varied: Collection[str] = ()) -> str:
    """Return the named settings and any other that is not the paper's: "Δ = 0.5 and σ = 10".

    The settings that a figure has ``varied`` are left out, since its axes or its legend give them.
    """
    shown = {*names, *_differences(model, netdyn.two_populations())} - set(varied)
    return listed(phrase for name, phrase in _phrases(model).items() if name in shown)
