"""The links at time 0, read from whatever the user holds. Simulation and theories share this."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdyn._support import checks
from netdyn.inputs import roster
from netdyn.model import Model, by_group, group_of_nodes

_PLAINLY = "To mean labels, give the graph or its .edges; to mean numbers, give the Network itself."


@dataclass(frozen=True, eq=False)
class Start:
    """A network whose nodes are numbered as its model's are: group by group, from 0."""

    model: Model
    edges: NDArray[np.int64]  # Distinct sorted pairs (i, j), i < j. The engine trusts nothing else.
    graph: Any = None  # The user's own, for its attributes alone.
    grown_by: tuple[int, int] | None = None  # The seed and the realization.

    def links_to_groups(self) -> list[NDArray[np.int64]]:
        """Return, for each group, the links [node, group] that its nodes have to each group."""
        model, count = self.model, len(self.model.groups)
        cells = self.edges * count + group_of_nodes(model)[self.edges[:, ::-1]]
        links = np.bincount(cells.ravel(), minlength=model.n * count)
        return by_group(model, links.reshape(model.n, count))

    def warn_if_repeated(self, seed: int, realizations: Any) -> None:
        """Warn if one of these runs would draw the very numbers that grew this network."""
        if self.grown_by and self.grown_by[0] == seed and self.grown_by[1] in realizations:
            checks.warn(
                f"seed={seed} also grew start, so realization {self.grown_by[1]} repeats the "
                "random numbers of its beginning. To go on under other rules, set network.model = "
                "model; for an independent run, give another seed."
            )


def read(start: Any, model: Model) -> Start | None:
    """Return what ``start=`` stands for under ``model``. The links of a Start are not copied."""
    if start is None:
        return None
    if hasattr(start, "is_directed"):
        require_simple(start, "start")
        return of_graph(start, _adopting(model, list(start), list(start), start))
    start = start._as_start() if hasattr(start, "_as_start") else start  # A Network
    if not isinstance(start, Start):
        return Start(model, checked_edges(_pairs(start, model), model.n))
    if (before := roster.labels(start.model)) is None:
        require_sizes("start", start.model, model)
        if (own := roster.labels(model)) and set(own) == set(range(model.n)) and own != sorted(own):
            roster.warn_of_numbers("start", model, "To mean labels, give start.to_networkx().")
        return replace(start, model=model)
    if (
        roster.labels(model) == before
        and model.sizes == start.model.sizes
        and not roster.borrowed(model)
    ):
        return replace(start, model=model)
    model = _adopting(model, before, roster.listed(start.model), start)
    if roster.labels(model) == before:
        return replace(start, model=model)
    numbers = roster.numbers_of("start", [before], model, "", labelled=True)[0]
    return replace(start, model=model, edges=checked_edges(numbers[start.edges], model.n))


def _adopting(model: Model, nodes: list[Any], order: Sequence[Any], start: Any) -> Model:
    """Return ``model`` with the nodes of a graph or a Start as its roster.

    Seeds depend on how these are numbered: as in the start, unless a group has values by node.
    """
    group_of = roster.groups(model)
    known = len(nodes) == model.n and group_of.keys() == set(nodes)
    if not known or roster.borrowed(model):  # Only then do the start's own groups count.
        with suppress(*[ValueError] * known):
            if isinstance(start, Start):
                require_sizes("start", start.model, model)
            theirs = (
                roster.groups(start.model) if isinstance(start, Start) else _groups(start, model)
            )
            model = roster.without(model) if known and theirs != group_of else model
            group_of = theirs
    nodes = sorted(nodes, key=lambda node: model.names.index(group_of[node]))
    return roster.adopted(
        model, roster.in_order_of_values(model, nodes), order, roster.borrowed(model)
    )


def of_graph(graph: Any, model: Model) -> Start:
    """Return a simple graph as a start, for a model whose roster holds its nodes."""
    pairs = roster.numbers_of("start", list(graph.edges), model, "", labelled=True)
    return Start(model, checked_edges(pairs, model.n), graph.copy())


def _sizes(model: Model) -> dict[str, int]:
    return dict(zip(model.names, model.sizes, strict=True))


def require_sizes(name: str, own: Model, model: Model) -> None:
    """Refuse a network, called ``name``, whose ``own`` groups are not those of ``model``."""
    if (own.names, own.sizes) != (model.names, model.sizes):
        raise ValueError(
            f"{name} has the groups {_sizes(own)} and the model {_sizes(model)}; give both the "
            "same names and sizes, in the same order."
        )


def require_simple(graph: Any, name: str) -> None:
    """Refuse anything but an undirected graph with nodes, single edges and no self-loops."""
    if not hasattr(graph, "is_directed") or not hasattr(graph, "adj"):
        raise TypeError(
            f"{name}={checks.brief(graph)} is not a networkx.Graph; make one first, for instance "
            "with networkx.from_pandas_edgelist or networkx.read_graphml."
        )
    if graph.is_directed():
        example = next((f", with edges such as {edge!r}" for edge in graph.edges()), "")
        raise ValueError(
            f"{name} is directed{example}, and links are mutual; give "
            + (f"networkx.Graph({name})." if graph.is_multigraph() else f"{name}.to_undirected().")
        )
    if graph.is_multigraph():
        repeated = (edge for edge in graph.edges() if graph.number_of_edges(*edge) > 1)
        example = next((f" that repeats the edge {edge!r}" for edge in repeated), "")
        raise ValueError(
            f"{name} is a multigraph{example}, and a pair has one link at most; give "
            f"networkx.Graph({name})."
        )
    for node, neighbours in graph.adj.items():
        if node in neighbours:
            raise ValueError(
                f"{name} has a self-loop at node {node!r}; remove them all with "
                f"{name}.remove_edges_from(list(networkx.selfloop_edges({name})))."
            )
    if not len(graph):
        raise ValueError(f"{name} has no nodes; give a graph with at least one.")


def _groups(graph: Any, model: Model) -> dict[Any, str]:
    """Return each node's group, from the attribute "group" or the one that fits the model."""
    if len(graph) != model.n:
        raise ValueError(
            f"start has {len(graph)} nodes and the model n={model.n}; give both the same groups "
            "and sizes, as Network.from_networkx(start, ...).model has."
        )

    def names(attribute: Hashable) -> tuple[str, ...]:
        return tuple(str(value) for _, value in graph.nodes(data=attribute))

    attributes = list(next(iter(graph.nodes.values())))
    fitting = {a: names(a) for a in attributes if Counter(names(a)) == _sizes(model)}
    readings = {fitting["group"]} if "group" in fitting else set(fitting.values())
    if len(readings) == 1:
        return dict(zip(graph, *readings, strict=True))
    if len(model.groups) == 1:
        return dict.fromkeys(graph, *model.names)
    if readings:
        found = f"has groups that fit in each of the attributes {list(fitting)}"
    elif "group" in attributes:
        found = f"has the groups {checks.brief(dict(Counter(names('group'))))}"
    else:
        found = f"has no group in its nodes' attributes {checks.brief(attributes)}"
    raise ValueError(
        f"start {found}, and the model has {_sizes(model)}; give each node its group's name in "
        "the attribute 'group'. To fill the groups in the graph's order, run "
        "networkx.set_node_attributes(start, dict(zip(start, numpy.repeat(model.names, "
        "model.sizes).tolist())), 'group')."
    )


def _pairs(start: Any, model: Model) -> Any:
    """Return the pairs of node numbers in a list of links or an adjacency matrix."""
    n, labels = model.n, roster.labels(model)
    if getattr(start, "ndim", 0) == 2 and hasattr(start, "to_pandas"):  # xarray, with its labels.
        start = start.to_pandas()
    elif isinstance(start, list) and len(start) == n and all(np.size(row) == n for row in start):
        start = np.array(start)
    if not hasattr(start, "tocoo") and (n == 2 or getattr(start, "shape", None) != (n, n)):
        view = type(start).__module__ == "networkx.classes.reportviews"  # graph.edges
        if hasattr(start, "shape"):
            start = np.asarray(start, object).tolist() if labels else start
        elif isinstance(start, Iterable) and not isinstance(start, Sequence):
            start = list(start)
        if labels and isinstance(start, Sequence) and all(map(_is_pair, start)):
            return roster.numbers_of("start", start, model, _PLAINLY, labelled=view)
        return start
    if hasattr(start, "columns"):
        index = list(start.index)
        if set(start.columns) != set(index) or set(index) not in (set(range(n)), set(labels or ())):
            raise ValueError(
                f"start is a table with the labels {checks.brief(index)}, and the model's nodes "
                f"are {checks.brief(labels or range(n))}; give networkx.from_pandas_adjacency"
                "(start), with the groups in its nodes' attribute 'group'."
            )
        start = start[index]
        if start.index.name is not None or index != list(range(n)):
            named = [(index[i], index[j]) for i, j in _entries(start, n)]
            return roster.numbers_of("start", named, model, _PLAINLY, labelled=True)
    pairs = _entries(start, n)
    if labels:
        # Row i may as well be the graph's i-th node, or the one with the i-th number as its label.
        counted = all(isinstance(label, int | np.integer) for label in labels)
        for rows in roster.listed(model), sorted(labels) if counted else labels:
            numbers = roster.numbers_of("start", [rows], model, "", labelled=True)[0]
            if roster.differ(numbers[pairs], pairs):
                roster.warn_of_numbers("start", model, _PLAINLY)
                break
    return pairs


def _is_pair(row: Any) -> bool:
    return isinstance(row, list | tuple | np.ndarray) and len(row) == 2


def _entries(start: Any, n: int) -> NDArray[Any]:
    """Return the rows and columns, as pairs, of the links in an adjacency matrix."""
    if hasattr(start, "tocoo"):
        matrix = start.tocoo(copy=True)
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        rows, columns, weights = matrix.row, matrix.col, matrix.data
    else:
        matrix = np.asarray(start)
        matrix = matrix if matrix.dtype == bool else checks.array("start", start)
        rows, columns = np.nonzero(matrix)
        weights = matrix[rows, columns]
    if matrix.shape != (n, n):
        raise ValueError(f"start has shape {matrix.shape}; give a matrix of n by n = {n} by {n}.")
    if not np.isfinite(weights).all():
        raise ValueError("start holds NaN or inf; give a matrix of 1 for a link and 0 for none.")
    cells = rows.astype(np.int64) * n + columns
    lone = np.setdiff1d(cells, columns.astype(np.int64) * n + rows)
    if lone.size:
        raise ValueError(
            f"start has the entry {divmod(int(lone[0]), n)} without its mirror image, and links "
            "are mutual; give start + start.T."
        )
    return np.column_stack([rows, columns])[rows <= columns]


def checked_edges(edges: Any, n: int) -> NDArray[np.int64]:
    """Return distinct links among ``n`` nodes as sorted pairs."""
    forms = (
        "give a Network, a networkx.Graph, an adjacency matrix, or pairs of node numbers with "
        "shape (links, 2). A table of names needs networkx.from_pandas_edgelist."
    )
    try:
        pairs = checks.array("start", edges)
    except TypeError:
        raise TypeError(f"start={checks.brief(edges)} is not numeric; {forms}") from None
    if not pairs.size:
        return np.empty((0, 2), np.int64)
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise ValueError(f"start has shape {pairs.shape}; {forms}")
    pairs.sort(axis=1)
    pairs = pairs[np.lexsort(pairs.T[::-1])]
    low, high = pairs.T
    good = (low >= 0) & (low < high) & (high < n) & (pairs == pairs.round()).all(axis=1)
    good[1:] &= (pairs[1:] != pairs[:-1]).any(axis=1)
    if not good.all():
        bad = np.argmin(good)
        raise ValueError(
            f"start has the link ({low[bad]:g}, {high[bad]:g}); give each link once, between "
            f"two different nodes numbered from 0 to {n - 1}."
        )
    return pairs.astype(np.int64)
