"""The links at time 0, read from whatever the user holds. Simulation and theories share this."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdyn._support import checks
from netdyn.model import Group, Model, by_group, group_of_nodes


@dataclass(frozen=True, eq=False)
class Start:
    """A network whose nodes are numbered as a model's are: group by group, from 0."""

    edges: NDArray[np.int64]  # Distinct sorted pairs (i, j), i < j. The engine trusts nothing else.
    # The user's own graph, if any, and its nodes in the order of their numbers.
    graph: Any = None
    labels: Sequence[Any] | None = None
    sizes: dict[str, int] | None = None  # Of the groups, unless the links came without any.

    def links_to_groups(self, model: Model) -> list[NDArray[np.int64]]:
        """Return, for each group, the links [node, group] that its nodes have to each group."""
        count = len(model.groups)
        cells = self.edges * count + group_of_nodes(model)[self.edges[:, ::-1]]
        links = np.bincount(cells.ravel(), minlength=model.n * count)
        return by_group(model, links.reshape(model.n, count))


def read(start: Any, model: Model) -> Start | None:
    """Return what ``start=`` stands for, checked against the model. A Start is never copied."""
    if start is None:
        return None
    if hasattr(start, "_as_start"):  # A Network
        start = start._as_start()
    elif hasattr(start, "is_directed"):
        require_simple(start, "start")
        return of_graph(start, _ordered(_labels_in(start, model), model), model)
    elif not isinstance(start, Start):
        return Start(checked_edges(_pairs(start, model.n), model.n))
    if start.sizes is not None:
        require_sizes("start", start.sizes, model)
    elif start.edges.max(initial=0) >= model.n:
        checked_edges(start.edges, model.n)
    if start.labels is not None and (labels := _ordered(start.labels, model)) != list(start.labels):
        place = {label: i for i, label in enumerate(labels)}
        renumbered = np.array([place[label] for label in start.labels])[start.edges]
        return replace(start, edges=checked_edges(renumbered, model.n), labels=labels)
    return start


def _names_these(group: Group, nodes: list[Any]) -> bool:
    """Return whether the group has values by node, under the labels ``nodes``."""
    if group.labels is None or not group.disordered:
        return False
    strangers = set(nodes) - set(group.labels)
    # Numbers may only count the nodes, and with no label in common the network is another one.
    if 0 < len(strangers) < len(nodes) and not isinstance(group.labels, range):
        raise ValueError(
            f"The model gives group {group.name!r} values by node, and has none for "
            f"{checks.brief(strangers)}; build it for this graph, with Network.from_networkx."
        )
    return not strangers


def _ordered(labels: Sequence[Any], model: Model) -> list[Any]:
    """Return ``labels``, which come group by group, in the order of the model's values by node."""
    pairs = zip(model.groups, by_group(model, list(labels)), strict=True)
    return [n for g, nodes in pairs for n in (g.labels or () if _names_these(g, nodes) else nodes)]


def relabelled(model: Model, labels: Sequence[Any]) -> Model:
    """Return ``model`` with these labels, and with its values by node in their order."""
    groups = []
    for group, nodes in zip(model.groups, by_group(model, list(labels)), strict=True):
        values = {"kappa": group.kappa, "sigma": group.sigma}
        if _names_these(group, nodes):
            for name in (name for name in ("kappa", "sigma") if np.ndim(values[name])):
                values[name] = dict(zip(group.labels or (), values[name], strict=True))
        groups.append(replace(group, labels=nodes, **values))
    return replace(model, groups=groups)


def of_graph(graph: Any, labels: Sequence[Any], model: Model) -> Start:
    """Return a simple graph as a start, with its nodes numbered in the order of ``labels``."""
    place = {label: i for i, label in enumerate(labels)}
    edges = checked_edges([(place[u], place[v]) for u, v in graph.edges], model.n)
    return Start(edges, graph.copy(), labels, sizes_of(model))


def sizes_of(model: Model) -> dict[str, int]:
    """Return the size of each group, by its name."""
    return dict(zip(model.names, model.sizes, strict=True))


def require_sizes(name: str, sizes: dict[str, int], model: Model) -> None:
    """Refuse a network, called ``name``, whose groups are not those of ``model``."""
    if list(sizes.items()) != list(sizes_of(model).items()):
        raise ValueError(
            f"{name} has the groups {sizes} and the model {sizes_of(model)}; give both the same "
            "names and sizes, in the same order."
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


def _labels_in(graph: Any, model: Model) -> list[Any]:
    """Return the nodes of a starting graph in the model's order.

    The groups are those of the model's own labels, unless the graph's attributes say otherwise.
    Then they are in the attribute "group", or else in the one attribute that fits the model.
    """
    if len(graph) != model.n:
        raise ValueError(
            f"start has {len(graph)} nodes and the model n={model.n}; give both the same groups "
            "and sizes, as Network.from_networkx(start, ...).model has."
        )

    def names(attribute: Hashable) -> tuple[str, ...]:
        return tuple(str(value) for _, value in graph.nodes(data=attribute))

    attributes = list(next(iter(graph.nodes.values())))
    fitting = {a: names(a) for a in attributes if Counter(names(a)) == sizes_of(model)}
    readings = {fitting["group"]} if "group" in fitting else set(fitting.values())
    known = {n: g.name for g in model.groups if isinstance(g.labels, tuple) for n in g.labels}
    if known.keys() == set(graph):
        own = tuple(known[node] for node in graph)
        readings = {own} if not fitting or own in fitting.values() else readings
    if len(readings) == 1:
        rank, name_of = model.names.index, dict(zip(graph, *readings, strict=True))
        return sorted(graph, key=lambda node: rank(name_of[node]))
    if len(model.groups) == 1:
        return list(graph)
    if readings:
        found = f"has groups that fit in each of the attributes {list(fitting)}"
    elif "group" in attributes:
        found = f"has the groups {checks.brief(dict(Counter(names('group'))))}"
    else:
        found = f"has no group in its nodes' attributes {checks.brief(attributes)}"
    raise ValueError(
        f"start {found}, and the model has {sizes_of(model)}; give each node its group's name in "
        "the attribute 'group'. To fill the groups in the graph's order, run "
        "networkx.set_node_attributes(start, dict(zip(start, numpy.repeat(model.names, "
        "model.sizes).tolist())), 'group')."
    )


def _pairs(start: Any, n: int) -> Any:
    """Return the pairs of nodes in a list of links or an adjacency matrix."""
    if getattr(start, "ndim", 0) == 2 and hasattr(start, "to_pandas"):  # xarray, with its labels.
        start = start.to_pandas()
    elif isinstance(start, list) and len(start) == n and all(np.size(row) == n for row in start):
        start = np.array(start)
    if hasattr(start, "tocoo"):
        matrix = start.tocoo(copy=True)
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        rows, columns, weights = matrix.row, matrix.col, matrix.data
    elif n != 2 and getattr(start, "shape", None) == (n, n):
        if hasattr(start, "columns"):
            if not set(start.index) == set(start.columns) == set(range(n)):
                raise ValueError(
                    f"start is a table with the labels {checks.brief(list(start.index))}, and the "
                    f"model's nodes are 0 to {n - 1}; give networkx.from_pandas_adjacency(start), "
                    "with the groups in its nodes' attribute 'group'."
                )
            start = start.loc[range(n), range(n)]
        matrix = np.asarray(start)
        matrix = matrix if matrix.dtype == bool else checks.array("start", start)
        rows, columns = np.nonzero(matrix)
        weights = matrix[rows, columns]
    else:
        unsized = isinstance(start, Iterable) and not isinstance(start, Sequence)
        return list(start) if unsized and not hasattr(start, "shape") else start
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
