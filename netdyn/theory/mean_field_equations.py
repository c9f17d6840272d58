"""The mean-field equations, in which every node of a group has the group's mean degree.

For two groups and large N, with f = c(k_a) and h = c(k_b), they are the paper's three::

    d k_aa / dt = (1 + delta) f              - 2 (1 - f) k_aa / k_a
    d k_ab / dt = (1 - delta**2) (f + h) / 2 - [(1 - f) / k_a + (1 - h) / k_b] k_ab
    d k_bb / dt = (1 - delta) h              - 2 (1 - h) k_bb / k_b

    k_a = k_aa + k_ab / (1 + delta)
    k_b = k_bb + k_ab / (1 - delta)

``Equations.rates`` is these three for any number of groups. In one step a node of group g changes
its links to group h by::

    own[g, h] = c[g] * target[g, h] - (1 - c[g]) * k_to[g, h] / k[g]

``creation`` gives c, and ``_targets`` the probability that a new link goes to h, which is where the
forms for finite N differ. Homophily multiplies the two terms by ``linking`` and ``cutting``.
``gain`` turns one node's change into that of k_aa, k_ab or k_bb. ``jacobian`` only serves the
solver, and ``_lasting`` only the extreme limit, where a group has no link or no free place.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdyn import rules
from netdyn.model import Model, k_to_of, places
from netdyn.theory import joined_rules

_Array = NDArray[np.float64]
# A step has no slope for a stiff solver to follow. This one is within 1e-6 kappa of a step.
_STEEPEST = 1e7


class Equations:
    """The right-hand side and its Jacobian, for any number of groups.

    The state has one entry per pair of groups g <= h, in the order of ``numpy.triu_indices``:
    the links between them, per node of the two. For two groups that is (k_aa, k_ab, k_bb).
    """

    def __init__(self, model: Model, form: str = "infinite") -> None:
        sizes = np.array(model.sizes, dtype=float)
        self.pairs = np.triu_indices(sizes.size)
        self.entry = np.empty((sizes.size, sizes.size), dtype=int)
        self.entry[self.pairs] = self.entry.T[self.pairs] = np.arange(self.pairs[0].size)
        # k_to = weight * state[entry]
        self.weight = k_to_of(model, np.ones(self.pairs[0].size))
        # What one link made by each node of g with group h adds to the pair's entry.
        self.gain = (1 + np.eye(sizes.size)) / self.weight
        self.shares = sizes / model.n
        self.places = places(model)
        self.n = model.n
        # The control rule draws among all N nodes, so the "finite" form is exact for it.
        self.form = "finite" if form == "normalized" and model.creation == "any" else form
        self.linking, self.cutting = rules.acceptance(model.homophily, sizes.size)

        self.kappa = np.array([group.kappa for group in model.groups])
        sigma = np.array([group.sigma for group in model.groups])
        self.sigma = np.minimum(sigma, _STEEPEST)
        self.custom = joined_rules.of(model)
        # A node with no link cannot cut, and one with no free place cannot create. Both rates
        # fall to zero over a thin layer, which also removes the 0/0 of the empty network.
        self.fewest_links = 1e-8 * self.kappa[self.kappa > 0].min(initial=1)
        self.fewest_places = 1e-8 * model.n
        # The groups that only cut when they have no link, and only create when they have all.
        self.cutters = self.creation(np.zeros(sizes.size)) == 0
        self.creators = self.creation(np.full(sizes.size, model.n - 1.0)) == 1
        self.creators &= self.form == "normalized"
        self.is_extreme = self.cutters.any() or self.creators.any()

    def k_to(self, state: _Array) -> _Array:
        """Return the mean number of links from a node of group g to group h, as [..., g, h]."""
        return self.weight * state.take(self.entry, axis=-1)

    def state(self, k_to: _Array) -> _Array:
        """Return the state that :meth:`k_to` turns into this table."""
        return (k_to / self.weight)[self.pairs]

    def creation(self, k: _Array) -> _Array:
        """Return each group's probability of creating, at the degrees ``k[..., g]``."""
        c = rules.fermi(np.maximum(k, 0), self.kappa, self.sigma)
        for g, rule in self.custom.items():
            c[..., g] = rule(k[..., g])
        return c

    def _creation_slope(self, k: _Array, c: _Array) -> _Array:
        slope = -self.sigma * c * (1 - c) / np.maximum(k, self.fewest_links)
        for g, rule in self.custom.items():
            slope[g] = rule.slope(k[g])
        return slope

    def _targets(self, k_to: _Array, k: _Array) -> tuple[_Array, Any]:
        """Return the probability that g's new link goes to h, and how many nodes it draws from."""
        if self.form == "infinite":
            return self.shares, np.inf
        pool: Any = self.n
        if self.form == "normalized":
            pool = np.maximum(self.n - 1 - k, self.fewest_places)[:, None]
        return (self.places - k_to) / pool, pool

    def _moves(self, k_to: _Array, k: _Array, c: _Array) -> tuple[_Array, _Array]:
        """Return the links [g, h] that a node of g makes with h in one step, and that it cuts."""
        per_link = (1 - c) / np.maximum(k, self.fewest_links)
        made = self.linking * c[:, None] * self._targets(k_to, k)[0]
        return made, self.cutting * per_link[:, None] * k_to

    def _lasting(self, k: _Array, made: _Array, cut: _Array) -> tuple[_Array, _Array]:
        """Return the shares [creation or cut, h] of moves towards h that last, and their slopes.

        A group with no link cuts each new one at once, as far as its updates suffice. One with no
        free place likewise restores each link that is cut. Such moves count as never made, so the
        group rests in the middle of its thin layer. Otherwise, in the extreme limit with equal
        groups, it would come to rest on the layer's edge, where the solver fails.
        """
        undoing = np.maximum([self.cutting, self.linking], 1e-100)
        updates_needed = self.shares @ (np.array([made, cut]) / undoing) / self.shares
        undone = np.array([self.cutters, self.creators]) / np.maximum(updates_needed, 1)
        room = np.array([k, self.n - 1 - k])
        layers = np.array([[self.fewest_links], [self.fewest_places]])
        depth = 1 - np.clip(room, -layers, layers) / layers  # 1 in the middle, and 0 outside.
        slopes = undone * (depth > 0) / layers * [[1], [-1]]
        return 1 - undone * depth, slopes

    def rates(self, state: _Array, _time: float = 0) -> NDArray[Any]:
        """Return the time derivative of the state."""
        k_to = self.k_to(state)
        k = k_to.sum(axis=1)
        made, cut = self._moves(k_to, k, self.creation(k))
        if self.is_extreme:
            lasting, _ = self._lasting(k, made, cut)
            made, cut = made * lasting[0], cut * lasting[1]
        return np.bincount(self.entry.ravel(), (self.gain * (made - cut)).ravel())

    def growth(self, k_to: _Array) -> _Array:
        """Return the time derivative of each group's degree."""
        return self.k_to(self.rates(self.state(k_to))).sum(axis=1)

    def jacobian(self, state: _Array, _time: float = 0) -> _Array:
        """Return the derivative of :meth:`rates` [i] with respect to the state [j]."""
        k_to = self.k_to(state)
        k = k_to.sum(axis=1)
        c = self.creation(k)
        slope = self._creation_slope(k, c)[:, None]
        targets, pool = self._targets(k_to, k)
        moves = self._moves(k_to, k, c)
        lasting, lasting_slope = self._lasting(k, *moves)
        linking, cutting = self.linking * lasting[0], self.cutting * lasting[1]
        c, links = c[:, None], np.maximum(k, self.fewest_links)[:, None]
        # A group's moves towards h depend on its links to h directly, and on all through k.
        direct = -linking * c / pool - cutting * (1 - c) / links
        made, cut = linking * targets, cutting * k_to / links
        through_k = slope * (made + cut)
        through_k += (links > self.fewest_links) * (1 - c) * cut / links
        if self.form == "normalized":
            through_k += (pool > self.fewest_places) * c * made / pool
        blocks = through_k[:, :, None] + direct[:, :, None] * np.eye(k.size)
        blocks *= self.gain[:, :, None] * self.weight[:, None, :]
        matrix = np.zeros((state.size, state.size))
        np.add.at(matrix, (self.entry[:, :, None], self.entry[:, None, :]), blocks)
        # The share of them that lasts depends on all the links of h.
        through_h = self.gain * (moves[0] * lasting_slope[0] - moves[1] * lasting_slope[1])
        np.add.at(matrix, (self.entry[:, :, None], self.entry), through_h[:, :, None] * self.weight)
        return matrix
