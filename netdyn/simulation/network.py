"""One realization, step by step."""

import math
import threading
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdyn import _moved
from netdyn._support import checks
from netdyn.inputs import exporting, graphs, matching, roster, starts
from netdyn.model import (
    UNSTATED_CREATION,
    UNSTATED_HOMOPHILY,
    Model,
    Roster,
    group_of_nodes,
    require,
)
from netdyn.rules import Rule
from netdyn.simulation.engine.blueprint import Blueprint
from netdyn.simulation.engine.realization import Realization
from netdyn.simulation.running import streams

# The length of run that arrays are first sized for. They grow when a run needs more.
_PLANNED_STEPS = 100


# Stored pickles name this class. _moved.network_state reads the state of earlier releases.
class Network:
    """A single network that evolves when asked to.

    It follows one realization of :func:`simulate` with the same model, seed and start. To change
    the rules on the way, set :attr:`model`. :func:`save` and pickle keep a network exactly.

    Parameters
    ----------
    model : Model
        The groups and their rules.
    seed : int, optional
        Without one, a seed is drawn and kept in ``seed``.
    start, layout
        As in :func:`simulate`. A new network begins its seed's random numbers afresh, so do not
        give it the seed that grew ``start``.
    realization : int
        Which run of that seed to follow, such as an outlier of an ensemble.
    """

    def __init__(
        self,
        model: Model,
        seed: Any = None,
        *,
        start: Any = None,
        layout: str = "auto",
        realization: int = 0,
    ) -> None:
        require(model, "Network")
        seed, begun = streams.resolve(seed), starts.read(start, model)
        if (number := checks.whole("realization", realization)) >= 2**62:
            raise ValueError(f"realization={number} is too large; give one below 2**62.")
        if begun:
            begun.warn_if_repeated(seed, [number])
        engine = Realization(Blueprint(begun.model if begun else model, layout, _PLANNED_STEPS))
        engine.restart(streams.words(seed, number, 1)[0, 0], begun.edges if begun else None)
        self._own(engine, seed, number, begun and begun.graph)

    def _own(
        self, engine: Realization, seed: int, realization: int, graph: Any, infected: Any = ()
    ) -> None:
        """Take over ``engine``. The user's ``graph`` is kept for its attributes."""
        self._engine, self._seed, self._realization, self._graph = engine, seed, realization, graph
        self._infected, self._asked = infected, self.time
        # The kernels run without the GIL, and two at once would corrupt the rows.
        self._lock = threading.Lock()

    @classmethod
    def from_networkx(
        cls,
        graph: Any,
        group: Any = "group",
        *,
        kappa: Any,
        sigma: Any = 100,
        rule: Rule | None = None,
        homophily: float = UNSTATED_HOMOPHILY,
        seed: Any = None,
    ) -> "Network":
        """Start from your own graph, which is left as it is.

        Values *by node* need labels: give the name of a node attribute, a mapping by node, or a
        column after ``set_index("id")``. Anything else warns, since its order cannot be checked.
        A list or an array is then read in the graph's order. So is a default index 0, 1, 2, ...,
        unless it holds every node's label.

        Parameters
        ----------
        graph : networkx.Graph
            Undirected, without self-loops. Labels may be of any hashable kind. Every edge is a
            link, whatever its weight; a weight of 0, False or NaN warns.
        group : by node, or None
            Each node's group. The values, as text, name the model's groups. None puts all nodes
            in one group, "all". Groups come in the order of an ordered Categorical, and otherwise
            as the graph meets them, with a warning if that is not alphabetical for two. To order a
            column and keep its labels, use ``column.astype(pandas.CategoricalDtype(...))``.
        kappa, sigma : float, by node, or by group
            By group means a mapping or Series labelled by the groups, which then come in its
            order. A group's entry may itself be by node, for that group's nodes.
        rule, homophily, seed
            As in :class:`Group`, :class:`Model` and :class:`Network`.

        Examples
        --------
        >>> import netdyn
        >>> import networkx
        >>> club = networkx.karate_club_graph()
        >>> network = netdyn.Network.from_networkx(club, "club", kappa=club.degree, seed=1)
        >>> network.model.names
        ('Mr. Hi', 'Officer')
        >>> degrees = dict(zip(network.labels, network.degrees.tolist()))
        >>> degrees[33]
        17
        """
        start = graphs.read(graph, group, kappa, sigma, rule, homophily)
        return cls(start.model, seed, start=start)

    def to_networkx(self) -> Any:
        """Return the network as it is now, as a new ``networkx.Graph``.

        Its nodes are :attr:`labels`. A network that began as a graph keeps its attributes, and so
        does each original edge that is present now. The model's groups are in the attribute
        ``"group"``, unless another holds them, or in ``"netdyn_group"`` if that name is taken.
        Lists, dictionaries, sets and arrays among the attributes are copies. What cannot be copied
        is shared with your graph.
        """
        return exporting.as_graph(self._as_start())

    def advance(self, steps: float = 1) -> None:
        """Evolve for ``steps`` time steps of N updates. A fraction ends at the nearest update."""
        if not 0 <= checks.number("steps", steps) < math.inf:
            raise ValueError(f"steps={checks.brief(steps)} is not allowed; give a time from 0 up.")
        with self._lock:
            # Rounding the running total keeps many small advances equal to one long one.
            asked = self._asked + float(steps)
            marks = checks.updates_by([asked], self.model.n, "steps")
            try:
                self._engine.run(marks, lambda updates: None)
            finally:
                self._asked = asked if self._engine.clock == marks[0] else self.time

    @property
    def model(self) -> Model:
        """The model that the network follows.

        Set it to another with the same groups and sizes, and the links, the clock and the random
        stream go on under the new rules. ``dataclasses.replace(network.model, ...)`` changes some
        settings and keeps the rest.
        """
        return self._engine.blueprint.model

    @model.setter
    def model(self, model: Model) -> None:
        old = self.model
        matching.require_sizes("The network", old, require(model, "network.model"))
        _warn_of_dropped_settings(old, model)
        if roster.of(old) or roster.of(model):
            model = matching.to_roster(model, roster.or_numbers(old))
        with self._lock:
            self._engine.follow(Blueprint(model, self._engine.blueprint.layout, _PLANNED_STEPS))

    @property
    def seed(self) -> int:
        """The seed in force."""
        return self._seed

    @property
    def realization(self) -> int:
        """The number of the run of :func:`simulate` that this is."""
        return self._realization

    @property
    def infected(self) -> NDArray[np.bool_]:
        """Who is ill, as an observer of :func:`sis` sees it; shape (N,). Elsewhere nobody is."""
        return np.isin(np.arange(self.model.n), self._infected)

    @property
    def time(self) -> float:
        """The time steps made so far."""
        return self._engine.clock / self.model.n

    @property
    def labels(self) -> list[Any]:
        """The nodes' labels, in the order that ``degrees``, ``groups`` and ``edges`` use."""
        return list(roster.or_numbers(self.model).labels)

    @property
    def groups(self) -> NDArray[np.int64]:
        """Each node's group as an index into ``model.groups``; shape (N,)."""
        return group_of_nodes(self.model)

    @property
    def degrees(self) -> NDArray[np.int64]:
        """Each node's degree, in the order of :attr:`labels`; shape (N,)."""
        with self._lock:
            return self._engine.degrees()

    @property
    def edges(self) -> NDArray[np.int64]:
        """The links as sorted pairs of node numbers; shape (links, 2)."""
        with self._lock:
            return self._engine.edges()

    def _as_start(self) -> starts.Start:
        grown_by = (self._seed, self._realization) if self.time else None
        cases, has_labels = len(self._infected), roster.of(self.model) is not None
        return starts.Start(self.model, self.edges, self._graph, grown_by, cases, has_labels)

    def __repr__(self) -> str:
        links = self.degrees.sum() // 2
        return f"<Network of {self.model.n} nodes and {links} links at t = {self.time:g}>"

    def __getstate__(self) -> dict[str, Any]:
        """Return the network as plain data, which does not depend on the engine's arrays."""
        with self._lock:
            engine, own = self._engine, roster.of(self.model)
            return {
                "model": self.model,
                "layout": engine.blueprint.layout,
                "seed": self._seed,
                "stream": engine.state.stream.tolist(),
                "clock": engine.clock,
                "asked": self._asked,
                "degrees": engine.degrees(),
                "neighbours": engine.neighbours().astype(np.int32),
                "graph": self._graph,
                # The roster's three fields, under the names that saved networks have for them.
                "labels": list(own.labels) if own else None,
                "listed": list(own.graph_order) if own else None,
                "borrowed": roster.or_numbers(self.model).from_start,
                "realization": self._realization,
                "infected": np.array(self._infected, np.int64),
            }

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = _moved.network_state(state)
        model, degrees, ends = state["model"], state["degrees"], state["neighbours"]
        if not _is_simple_graph(degrees, ends, model.n):  # The engine would trust them.
            raise ValueError("The stored network's links are damaged; copy or save it again.")
        if state["labels"] is not None:
            stored = Roster(state["labels"], state["listed"], state["borrowed"])
            model = roster.attached(model, stored)
        clock = checks.whole("clock", state["clock"])
        if abs(checks.updates_by(state["asked"], model.n, "time") - clock) > 1 + 1e-12 * clock:
            raise ValueError("The stored network's two clocks disagree; save it again.")
        engine = Realization(Blueprint(model, state["layout"], _PLANNED_STEPS))
        engine.resume(np.array(state["stream"], np.uint64), clock, degrees, ends)
        self._own(engine, state["seed"], state["realization"], state["graph"], state["infected"])
        self._asked = state["asked"]


def _warn_of_dropped_settings(old: Model, new: Model) -> None:
    """Warn where the ``new`` model would switch a setting off without having been told to."""
    for name, default in ("creation", UNSTATED_CREATION), ("homophily", UNSTATED_HOMOPHILY):
        was_in_use = getattr(old, name) != default
        is_unstated = getattr(new, name) is default
        if was_in_use and is_unstated:
            checks.warn(
                f"The network had {name}={getattr(old, name)!r}, which the new model does not "
                f"mention. To keep it, give dataclasses.replace(network.model, groups=...); to "
                f"drop it, give the model {name}={default!r}."
            )


def _is_simple_graph(degrees: NDArray[Any], ends: NDArray[Any], n: int) -> bool:
    """Return whether ``ends``, cut into lists of these lengths, are the neighbours of n nodes."""
    if degrees.dtype.kind != "i" or ends.dtype.kind != "i" or degrees.shape != (n,):
        return False
    if degrees.min() < 0 or degrees.max() >= n or ends.shape != (degrees.sum(),):
        return False
    owners = np.repeat(np.arange(n), degrees)
    if not ((ends >= 0) & (ends < n) & (ends != owners)).all():
        return False
    cells = np.sort(owners * n + ends)
    mirrored_cells = np.sort(ends.astype(np.int64) * n + owners)
    none_repeats = bool(np.diff(cells).all())
    return none_repeats and np.array_equal(cells, mirrored_cells)
