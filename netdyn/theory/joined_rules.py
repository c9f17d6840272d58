"""Custom rules at mean degrees, which are fractional, and can be more than a node may have."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from netdyn.model import Model
from netdyn.rules import Rule, TabulatedRule, evaluate


class JoinedRule:
    """A custom rule at any degree: read at whole ones, and joined by straight lines.

    Past the end of the model's ``table`` it asks the ``rule`` itself. No node has such a degree, so
    a function may have no answer there. The table's last value then stands in.
    """

    def __init__(self, rule: Rule, table: TabulatedRule, kappa: float) -> None:
        if isinstance(rule, TabulatedRule) and rule.highest_degree > table.highest_degree:
            table = rule
        self._function = None if isinstance(rule, TabulatedRule) else rule
        self._kappa, self._row = kappa, table.rows[kappa]
        self.table_end = table.highest_degree

    def __call__(self, k: ArrayLike) -> NDArray[np.float64]:
        """Return c at each of the degrees ``k``."""
        degrees = np.asarray(k)
        c = np.asarray(np.interp(degrees, np.arange(self._row.size), self._row))
        for place in np.flatnonzero(degrees > self.table_end):
            degree = degrees.flat[place]
            if math.isfinite(degree):
                c.flat[place] = self._at(int(degree)) + degree % 1 * self.slope(degree)
        return c

    def slope(self, k: float) -> float:
        """Return the slope of the line on which degree ``k`` lies."""
        below = int(max(k, 0)) if math.isfinite(k) else 0
        return self._at(below + 1) - self._at(below)

    def knows(self, k: float) -> bool:
        """Return whether c at degree ``k`` is the rule's own."""
        return k <= self.table_end or self._asked(math.ceil(k)) is not None

    def _at(self, k: int) -> float:
        answer = self._asked(k) if k > self.table_end else None
        return float(self._row[min(k, self._row.size - 1)]) if answer is None else answer

    def _asked(self, k: int) -> float | None:
        """Return what the function gives at degree ``k``, if it gives a probability."""
        if self._function is None:
            return None
        try:
            with np.errstate(all="ignore"):
                return float(evaluate(self._function, [k], self._kappa)[0])
        except ValueError:
            return None


def of(model: Model) -> dict[int, JoinedRule]:
    """Return the custom rules of ``model``, by the places of their groups."""
    return {
        g: JoinedRule(group.rule, table, group.kappa)
        for g, (group, table) in enumerate(zip(model.groups, model.tables, strict=True))
        if group.rule is not None and table is not None
    }
