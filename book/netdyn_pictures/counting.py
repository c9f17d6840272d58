"""The counting argument of the ratios chapter, drawn as SVG on a sheet 400 units wide.

The introvert whom we follow stands on the sheet's middle line. Its links with extroverts are on the
left, and those with introverts on the right.
"""

import math
from dataclasses import dataclass

from netdyn_pictures.palette import COLOURS

_MIDDLE = 200
_LINKS_DRAWN = 12
# The heights at which the introvert stands in the three parts of the drawing.
_GAINING, _CUTTING, _HOLDING = 101, 230, 372


@dataclass(frozen=True)
class Links:
    """One kind of an introvert's links.

    Attributes
    ----------
    received, made : float
        New links per time step, made by others and by the introvert itself.
    cutters : int
        How many of a link's two ends are likely to cut it.
    """

    received: float
    made: float
    cutters: int

    @property
    def gain(self) -> float:
        """New links per time step."""
        return self.received + self.made

    @property
    def held(self) -> float:
        """The number of links in a steady state, up to a factor that all kinds share."""
        return self.gain / self.cutters


def _text(x: float, y: float, words: str, size: int = 15, weight: str = "normal") -> str:
    return f'<text x="{x}" y="{y}" font-size="{size}" font-weight="{weight}">{words}</text>'


def _heading(y: float, words: str) -> str:
    band = f'<rect y="{y}" width="400" height="24" rx="4" fill="#eee"/>'
    return band + _text(_MIDDLE, y + 17, words, weight="bold")


def _node(x: float, y: float, colour: str, radius: float = 9, opacity: float = 1) -> str:
    paint = f'fill="{colour}" opacity="{opacity:.1f}"'
    return f'<circle cx="{x:.0f}" cy="{y:.0f}" r="{radius}" {paint}/>'


def _our_introvert(y: float) -> str:
    ring = f'<circle cx="{_MIDDLE}" cy="{y}" r="17" fill="white" stroke="#222" stroke-width="2"/>'
    return ring + _node(_MIDDLE, y, COLOURS["k_bb"], radius=13)


def _link(y: float, x_end: float, y_end: float, colour: str, opacity: float = 1) -> str:
    paint = f'stroke="{colour}" stroke-width="2" opacity="{opacity:.1f}"'
    return f'<path d="M{_MIDDLE} {y}L{x_end:.0f} {y_end:.0f}" {paint}/>'


def _arrow(tail: float, tip: float, y: float, rate: float, colour: str) -> str:
    """Return a level arrow whose thickness is in proportion to ``rate``."""
    half_width = 14 * rate
    neck = tip + math.copysign(13, tail - tip)
    upper = [(tail, -half_width), (neck, -half_width), (neck, -half_width - 4)]
    lower = [(x, -rise) for x, rise in reversed(upper)]
    points = " ".join(f"{x:g},{y + rise:.1f}" for x, rise in [*upper, (tip, 0), *lower])
    return f'<polygon points="{points}" fill="{colour}"/>'


def _scissors(x: float, y: float, opacity: float = 1) -> str:
    return (
        f'<g transform="translate({x} {y})" fill="none" stroke="#222" stroke-width="1.8" '
        f'opacity="{opacity}"><path d="M-6 -11L4 10M6 -11L-4 10"/>'
        '<circle cx="-6" cy="13" r="3.5"/><circle cx="6" cy="13" r="3.5"/></g>'
    )


@dataclass(frozen=True)
class _Side:
    """The half of the drawing that shows one kind of link."""

    links: Links
    direction: int  # -1 for the left, and 1 for the right.
    link_colour: str
    partner_colour: str

    def x(self, distance: float) -> float:
        """Return the place at this distance from the middle line."""
        return _MIDDLE + self.direction * distance

    def gains(self) -> list[str]:
        """Return an arrow in for the links received, and one out for those made."""
        near, centre, far, partner = self.x(24), self.x(96), self.x(166), self.x(182)
        upper, lower = _GAINING - 12, _GAINING + 12
        return [
            _node(partner, upper, self.partner_colour),
            _arrow(far, near, upper, self.links.received, self.link_colour),
            _text(centre, upper - 18, f"receives {self.links.received:.3f}"),
            _node(partner, lower, self.partner_colour),
            _arrow(near, far, lower, self.links.made, self.link_colour),
            _text(centre, lower + 22, f"makes {self.links.made:.3f}"),
            _text(centre, lower + 44, f"gain {self.links.gain:.3f}", weight="bold"),
        ]

    def cutters(self) -> list[str]:
        """Return one link, with scissors at each end. An unlikely cutter's are pale."""
        both = self.links.cutters == 2
        return [
            _link(_CUTTING, self.x(182), _CUTTING, self.link_colour),
            _node(self.x(182), _CUTTING, self.partner_colour),
            _scissors(self.x(40), _CUTTING),
            _scissors(self.x(152), _CUTTING, opacity=1 if both else 0.2),
            _text(self.x(96), _CUTTING + 38, "2 cutters" if both else "1 cutter", weight="bold"),
        ]

    def holdings(self, count: float) -> list[str]:
        """Return a fan of ``count`` links. A fraction of a link is pale."""
        spokes = math.ceil(round(count, 9))
        parts = []
        for spoke in range(spokes):
            angle = 0.105 * (spoke - (spokes - 1) / 2)
            x, y = self.x(130 * math.cos(angle) ** 2), _HOLDING + 105 * math.sin(angle)
            opacity = min(1, count - spoke)
            parts.append(_link(_HOLDING, x, y, self.link_colour, opacity))
            parts.append(_node(x, y, self.partner_colour, 5.5, opacity))
        parts.append(_text(self.x(130), 456, f"{self.links.gain:.3f} ÷ {self.links.cutters}"))
        return parts


def draw(cross: Links, inner: Links, remark: str) -> str:
    """Return the SVG for an introvert's cross links and its links to other introverts."""
    parts = [
        _text(104, 16, "with extroverts", weight="bold"),
        _text(296, 16, "with introverts", weight="bold"),
        _heading(26, "1. What it gains: new links per time step"),
        _heading(170, "2. Who can cut such a link"),
        _text(74, 212, "rarely picks this one", size=13),
        _heading(280, "3. What it holds: gain ÷ cutters"),
    ]
    left = _Side(cross, -1, COLOURS["k_ab"], COLOURS["k_aa"])
    right = _Side(inner, 1, COLOURS["k_bb"], COLOURS["k_bb"])
    for side in left, right:
        share = side.links.held / (cross.held + inner.held)
        parts += side.gains() + side.cutters() + side.holdings(_LINKS_DRAWN * share)
    parts += [_our_introvert(y) for y in (_GAINING, _CUTTING, _HOLDING)]
    parts.append(_text(_MIDDLE, 458, f"{cross.held / inner.held:.3g} to 1", 24, "bold"))
    parts.append(_text(_MIDDLE, 484, remark))
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 400 494" fill="#222" '
        f'font-family="sans-serif" text-anchor="middle">{"".join(parts)}</svg>'
    )
