"""Small departures from the degree-resolved theory: how they evolve, and the noise that feeds them.

A state s is a node's group and its links to each group, and P(s) is the share of that group's nodes
in it. A move m gains or loses one link to some group, and leads from s to s + m. An event is a move
by a node of group g towards group h. It shifts that node, the actor, and also its partner, who
makes the mirror move m' towards g. The theory in ``equations`` is::

    dP(s) / dt = sum over m of [w_m(s - m) P(s - m) - w_m(s) P(s)]
    w_m(s) = own_m(s) + r_m targets_m(s)                           # Linearized.rates
    r_m = N_h <own_m'>_h / (N_g <targets_m>_g)                     for s in group g

``own`` is the rate of a node's own moves, ``targets`` counts the free places or links on which
partners can act, and <f>_g is the sum of f P over the states of group g. Both groups count
the same targets, so the denominator of r is also N_h <targets_m'>_h, which ``equations`` uses.

An observable is a column psi over the states, and stands for the sum of psi times P. Its jump is
D_m psi(s) = psi(s + m) - psi(s), and the mean jump of a partner in group g is::

    J_gm = <targets_m D_m psi>_g / <targets_m>_g                   # Linearized.partner @ psi

A small departure x from P obeys dx / dt = L x + noise. It moves with the nodes, and it changes
the rates r. So, for s in group g, with h the group towards which m goes::

    (L^T psi)(s) = sum over m of w_m(s) D_m psi(s)                 # one_node
        + sum over m of [N_g / N_h own_m(s) J_hm' - r_m targets_m(s) J_gm]       # feedback

In one time step the events add to the variance of psi the sum of three terms, ``noise_terms``::

    single = sum over g, m of <w_m (D_m psi)**2>_g / N_g
    joint = 2 sum over g, m of <own_m D_m psi>_g J_hm' / N_h
    fixed = -(sum over g, m of <w_m D_m psi>_g)**2 / N

The first counts each jump alone, the second that actor and partner jump together, and the third
that a time step has exactly N updates. For the covariance of two observables, each product takes
one factor from either. ``covariances`` and ``stationary`` add these up over time.
"""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from netdyn.model import Model
from netdyn.results import series
from netdyn.theory.degrees.equations import Array, Equations


def link_variables(model: Model) -> series.Variables:
    """Return the variables that count links, as weights [pair of groups, ...] of the basic ones.

    The basic ones are a node's mean links from group g to group h, for each pair g <= h. Every
    variable is a weighted sum of those, or else a probability of creating, which has no weights.
    """
    count, sizes = len(model.groups), np.array(model.sizes)
    g, h = np.triu_indices(count)
    units = np.zeros((g.size, count, count))
    units[range(g.size), h, g] = sizes[g] / sizes[h]
    units[range(g.size), g, h] = 1
    weighted = series.variables(model, units, np.zeros((g.size, count)))
    return {name: (dims, weights) for name, (dims, weights) in weighted.items() if weights.any()}


class Events:
    """The moves of the equations' states, as tables [move, state] over all groups' windows."""

    def __init__(self, equations: Equations) -> None:
        self.equations = equations
        windows, count = equations.windows, len(equations.windows)
        self.own = np.hstack([window.own for window in windows])
        self.targets = np.hstack([window.targets for window in windows])
        self.size = self.own.shape[1]
        self.group = np.repeat(np.arange(count), [window.size for window in windows])
        self.members = 1.0 * (self.group == np.arange(count)[:, None])
        self.sizes = np.array(equations.model.sizes, dtype=float)
        # Row r of a flattened table [group, move] describes actors. Row mirror[r] has the partners.
        self.mirror = np.arange(2 * count**2).reshape(count, 2, count).T.ravel()
        shifts = np.array([window.strides for window in windows]).T[:, self.group]
        here = np.arange(self.size)
        # A blocked move has no rate, so it does not matter where it leads.
        self.reached = np.clip(here + np.vstack([shifts, -shifts]), 0, self.size - 1)

    @property
    def links_by_group(self) -> Array:
        """The observables [state, g and h] of a node's mean links from group g to group h."""
        links = np.hstack([window.links for window in self.equations.windows])
        return (self.members[:, None] * links).reshape(-1, self.size).T

    @cached_property
    def links(self) -> Array:
        """The basic observables [state, pair of groups]; see :func:`link_variables`."""
        return self.links_by_group[:, np.flatnonzero(np.tri(len(self.sizes)).T)]

    @cached_property
    def conserved(self) -> Array:
        """The observable [state, 0] that counts the cross links from one group, less the other."""
        windows = self.equations.windows
        if len(windows) == 1:
            return np.zeros((self.size, 1))
        (a, b), (size_a, size_b) = windows, self.sizes
        return np.concatenate([size_a * a.links[1], -size_b * b.links[0]])[:, None]

    @cached_property
    def pattern(self) -> tuple[NDArray[Any], NDArray[Any]]:
        """The columns and row starts of a sparse matrix from each state to itself and onwards."""
        columns = np.vstack([self.reached, np.arange(self.size)]).T
        starts = np.arange(0, columns.size + 1, columns.shape[1])
        return columns.ravel().astype(np.int32), starts.astype(np.int32)

    def net(self, flows: Array) -> Array:
        """Return the change [group and move, state] that each of the ``flows`` brings about."""
        moves = len(flows)
        change = np.zeros((len(self.sizes), moves, self.size))
        for g, (window, part) in enumerate(self.equations.parts):
            out, flow = change[g, :, part], flows[:, part]
            out -= flow
            for up, stride in enumerate(window.strides):
                down = up + moves // 2
                out[up, stride:] += flow[up, :-stride]
                out[down, :-stride] += flow[down, stride:]
        return change.reshape(-1, self.size)


class Linearized:
    """The equations near the probabilities ``p``, whose Jacobian is L."""

    def __init__(self, events: Events, p: Array) -> None:
        self.events, self.p = events, p
        per_target = events.equations.partners(p)
        undergone = np.empty_like(events.targets)
        for rates, (_, part) in zip(per_target, events.equations.parts, strict=True):
            np.multiply(rates[:, None], events.targets[:, part], out=undergone[:, part])
        self.rates = events.own + undergone

        # A partner is drawn in proportion to its targets. This is the mean shift of its group.
        drawn = events.targets * p
        totals = events.members @ drawn.T
        self.partner = events.net(drawn)
        self.partner /= np.maximum(totals, 1e-300).reshape(-1, 1)
        # More actors bring more events to the partners, and more targets fewer to each.
        moves, sizes = len(drawn), events.sizes
        self.feedback = np.zeros_like(self.partner)
        for row, mirror in enumerate(events.mirror):
            (h, move), (g, action) = divmod(row, moves), divmod(mirror, moves)
            actors, partners = (events.equations.parts[i][1] for i in (g, h))
            self.feedback[row, actors] = sizes[g] / sizes[h] * events.own[action, actors]
            self.feedback[row, partners] -= undergone[move, partners]

    @cached_property
    def one_node(self) -> sparse.csr_array:
        """The part of L's transpose that moves a single node, at fixed rates of its partners."""
        entries = np.empty((self.events.size, len(self.rates) + 1))
        entries[:, :-1], entries[:, -1] = self.rates.T, -self.rates.sum(axis=0)
        return sparse.csr_array((entries.ravel(), *self.events.pattern), (self.events.size,) * 2)

    def backward(self, psi: Array) -> Array:
        """Return L's transpose times the observables ``psi[state, i]``."""
        change: Array = self.one_node @ psi
        change += self.feedback.T @ (self.partner @ psi)
        return change

    def noise(self, psi: Array) -> Array:
        """Return the covariance [i, j] that the events of one time step add to the observables."""
        single, joint, fixed = self.noise_terms(psi)
        return single + joint + fixed

    def noise_terms(self, psi: Array) -> tuple[Array, Array, Array]:
        """Return the noise of lone jumps, and what joint jumps and the fixed clock change."""
        events, count = self.events, len(self.events.sizes)
        flows = self.rates * self.p
        single = np.zeros((psi.shape[1],) * 2)
        for size, (window, part) in zip(events.sizes, events.equations.parts, strict=True):
            for up, stride in enumerate(window.strides):
                both_ways = flows[up, part][:-stride] + flows[up + count, part][stride:]
                jumps = psi[part][stride:] - psi[part][:-stride]
                single += (jumps.T * both_ways) @ jumps / size

        # The actor's mean jump times the event's rate, and the partner's mean jump.
        acting = events.own * self.p
        actor = events.net(acting) @ psi
        sizes = np.repeat(events.sizes, 2 * count)
        partner = (self.partner @ psi / sizes[:, None])[events.mirror]
        joint = actor.T @ partner
        # A time step has exactly N updates, so the number of events does not vary freely.
        drift = actor.sum(axis=0) + (sizes * (events.members @ acting.T).ravel()) @ partner
        return single, joint + joint.T, -np.outer(drift, drift) / events.sizes.sum()

    def centred(self, psi: Array) -> Array:
        """Return ``psi`` less its mean in each group. No node changes group, so that is fixed."""
        shares = self.events.members * self.p
        return psi - self.events.members.T @ (shares @ psi / shares.sum(axis=1, keepdims=True))

    def overlap(self, psi: Array, other: Array) -> Array:
        """Return the covariance of centred observables if the nodes were independent."""
        return (psi.T * (self.p / self.events.sizes[self.events.group])) @ other
