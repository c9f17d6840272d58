"""The runs that the live figures offer."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

import netdyn
from netdyn.model import Model

SEED = 1
DEGREES = ["k_aa", "k_ab", "k_bb"]


@dataclass(frozen=True)
class Preset:
    """Settings of :func:`netdyn.two_populations`, and how to look at their run."""

    name: str
    note: str
    end: float  # The last time.
    n: int = 1000
    delta: float = 0
    kappa_a: float = 100
    kappa_b: float = 10
    sigma: float = 100
    homophily: float = 0
    opening: float = 0  # The time that the opening page shows before any button is pressed.
    staircase: bool = False  # Whether to mark the regimes, on a logarithmic time axis.
    top: float = 0  # The least height of the axis of k_ab.
    banded: bool = True  # Whether the laboratory shows the predicted spread of single runs.

    @property
    def settings(self) -> dict[str, Any]:
        """The arguments of ``two_populations``."""
        names = "n", "delta", "kappa_a", "kappa_b", "sigma", "homophily"
        return {name: getattr(self, name) for name in names}

    @property
    def model(self) -> Model:
        """The model that the run follows."""
        return netdyn.two_populations(**self.settings)

    def levels(self) -> list[dict[str, Any]]:
        """Return each regime's limit of θ, its span of time, and a time typical of it."""
        crossovers = netdyn.crossover_times(self.model)
        t1, t2 = crossovers.t1, crossovers.t2
        return [
            {"name": "early", "theta": 1, "from": 0, "to": t1, "typical": t1 / 2},
            {"name": "intermediate", "theta": 5, "from": t1, "to": t2, "typical": t2 // 2},
            {"name": "late", "theta": 3, "from": t2, "to": self.end, "typical": self.end // 2},
        ]

    def traced(self, count: int) -> Any:
        """Return θ of the preset's run, at so many times that are even on a logarithmic axis."""
        times = np.geomspace(0.2, self.end, count)
        run = netdyn.simulate(self.model, times=times, seed=SEED, progress=False).squeeze()
        return run.k_ab / run.k_bb

    def described(self, *, theory: bool) -> dict[str, Any]:
        """Return the preset as main.js reads it, with its predicted band if ``theory``."""
        values = self.settings | {"seed": SEED}
        finer = None
        if theory and self.banded:
            finer = tabulated(netdyn.fluctuations(self.model, times=moments(self.end, 40)))
        finished = []
        if self.staircase and not theory:
            theta = self.traced(150)
            finished = np.column_stack([theta.time, theta]).round(3).tolist()
        return {
            "name": self.name,
            "note": self.note,
            "address": "&".join(f"{name}={value:g}" for name, value in values.items()),
            "opening": self.opening,
            "end": self.end,
            "log": self.staircase,
            "top": self.top,
            "levels": self.levels() if self.staircase else [],
            "finer": finer,
            "finished": finished,
        }


def moments(end: float, count: int) -> Any:
    """Return times up to ``end`` that are close enough on both a linear and a logarithmic axis."""
    return end * np.linspace(0, 1, count + 1)[1:] ** 2.5


def tabulated(theory: xr.Dataset) -> dict[str, Any]:
    """Return a prediction as comparison.js draws it."""
    table = {"time": theory.time.values.tolist()}
    for key, names in ("k", DEGREES), ("std", [f"{name}_std" for name in DEGREES]):
        if names[0] in theory:
            table[key] = theory[names].to_dataarray().T.values.round(5).tolist()
    return table


def _extreme(name: str, delta: float, note: str) -> Preset:
    shared = (
        "Extroverts never cut and introverts never add. Here k_ab reads as the percentage of "
        "possible cross links that exist. "
    )
    return Preset(
        name, shared + note, 10_000, 200, delta, math.inf, kappa_b=0, top=100, banded=False
    )


STAIRCASE = Preset(
    "Staircase",
    "The run of the opening page: so many people that θ shows all three plateaus.",
    end=800,
    n=8000,
    kappa_a=200,
    kappa_b=6,
    opening=60,  # On the plateau.
    staircase=True,
    banded=False,  # The band would be hardly wider than the line.
)
HANDFUL = Preset("A handful", "", end=10, n=10, kappa_a=5, kappa_b=2, sigma=math.inf, opening=2.1)
LABORATORY = (
    Preset(
        "Paper’s figure 2",
        "The paper’s usual settings. Its figure 2 follows k_ab and k_bb for several values of σ.",
        end=300,
    ),
    STAIRCASE,
    Preset(
        "Unequal groups",
        "Three extroverts to each introvert, and a softer rule. Few links among introverts last.",
        end=300,
        delta=0.5,
        sigma=10,
    ),
    _extreme("Extreme, 99 : 101", -0.01, "With 99 extroverts to 101 introverts, few do."),
    _extreme("Extreme, 101 : 99", 0.01, "With 101 extroverts to 99 introverts, most do."),
    Preset(
        "Overwhelmed minority",
        "All want 6.5 links, but prefer the other group. The smaller group, b, gets far more.",
        end=400,
        n=500,
        delta=0.6,
        kappa_a=6.5,
        kappa_b=6.5,
        sigma=1000,
        homophily=-0.6,
    ),
)
