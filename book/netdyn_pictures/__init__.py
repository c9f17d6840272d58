"""The book's figures, computed prose and explorers."""

from netdyn_pictures.experiments import experiment, laboratory
from netdyn_pictures.explorer import Explorer
from netdyn_pictures.explorer.views import Curve, Panel, Slider, View
from netdyn_pictures.figures import figure, predicted, shade_regimes, show, simulated
from netdyn_pictures.live_figure import LiveFigure
from netdyn_pictures.palette import COLOURS, CYCLE, LABELS
from netdyn_pictures.prose import say, table

__all__ = [
    "COLOURS",
    "CYCLE",
    "LABELS",
    "Curve",
    "Explorer",
    "LiveFigure",
    "Panel",
    "Slider",
    "View",
    "experiment",
    "figure",
    "laboratory",
    "predicted",
    "say",
    "shade_regimes",
    "show",
    "simulated",
    "table",
]
