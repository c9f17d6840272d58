"""The links at time 0, read from whatever the user holds. Simulation and theories share this."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdyn._support import checks
from netdyn.inputs import links, matching, roster, weights
from netdyn.model import Model, by_group, group_of_nodes

# For a checkpoint that is refused because its start has other links.
SUBGRAPH_ADVICE = (
    "If start came from graph.subgraph with text ids, its nodes are in another order in each "
    "Python process; make it with graph.copy() and remove_nodes_from, which keep the order"
)
# What a blank cell becomes in a column that is read as text, or is converted to it.
_BLANK_AS_TEXT = "", "nan", "<NA>"


@dataclass(frozen=True, eq=False)
class Start:
    """A network whose nodes are numbered as its model's are: group by group, from 0."""

    model: Model
    edges: NDArray[np.int64]  # Distinct sorted pairs (i, j), i < j. The engine trusts nothing else.
    graph: Any = None  # The user's own, for its attributes alone.
    grown_by: tuple[int, int] | None = None  # The seed and the realization.
    cases: int = 0  # How many were ill in the Network that this came from.
    had_labels: bool = False  # Whether that Network had a roster of its own.

    def links_to_groups(self) -> list[NDArray[np.int64]]:
        """Return, for each group, the links [node, group] that its nodes have to each group."""
        model, count = self.model, len(self.model.groups)
        cells = self.edges * count + group_of_nodes(model)[self.edges[:, ::-1]]
        counts = np.bincount(cells.ravel(), minlength=model.n * count)
        return by_group(model, counts.reshape(model.n, count))

    def warn_if_repeated(self, seed: int, realizations: Any) -> None:
        """Warn if one of these runs would draw the very numbers that grew this network."""
        if self.grown_by is None:
            return
        own_seed, own_realization = self.grown_by
        if own_seed == seed and own_realization in realizations:
            checks.warn(
                f"seed={seed} also grew start, so realization {own_realization} repeats the "
                "random numbers of its beginning. To go on under other rules, set network.model = "
                "model; for an independent run, give another seed."
            )


def read(start: Any, model: Model) -> Start | None:
    """Return what ``start=`` stands for under ``model``. The links of a Start are not copied.

    If the start has labels, the model in the result has taken them on.
    """
    if start is None:
        return None
    if hasattr(start, "is_directed"):  # A NetworkX graph
        check_graph(start, "start")
        return of_graph(start, matching.to_start(model, start))
    if hasattr(start, "_as_start"):  # A Network
        start = start._as_start()
    if not isinstance(start, Start):
        return Start(model, links.read(start, model))
    if roster.of(start.model) is None:
        return _of_unlabelled_network(start, model)
    return _of_labelled_network(start, model)


def of_graph(graph: Any, model: Model) -> Start:
    """Return a simple graph as a start, for a model whose roster holds its nodes."""
    pairs = roster.numbers_of_labels("start", list(graph.edges), model)
    return Start(model, links.checked(pairs, model.n), graph.copy())


def _of_unlabelled_network(start: Start, model: Model) -> Start:
    """Return ``start`` under ``model``, with every node at the number that it had."""
    matching.require_sizes("start", start.model, model)
    # Such a network shows its numbers as its labels, and the model may use the same ones.
    own = roster.of(model)
    same_labels = own is not None and set(own.labels) == set(range(model.n))
    if same_labels and not roster.labels_are_numbers(model):
        roster.warn_of_numbers("start", model, "To mean labels, give start.to_networkx().")
    return replace(start, model=model)


def _of_labelled_network(start: Start, model: Model) -> Start:
    """Return ``start`` under ``model``, with every link between the labels that it joined."""
    labels, own = roster.or_numbers(start.model).labels, roster.or_numbers(model)
    same_roster = own.labels == labels and model.sizes == start.model.sizes
    if own.from_start or not same_roster:
        model = matching.to_start(model, start.model)
    if roster.or_numbers(model).labels == labels:
        return replace(start, model=model)
    new_numbers = roster.numbers_of_labels("start", [labels], model)[0]
    return replace(start, model=model, edges=links.checked(new_numbers[start.edges], model.n))


def check_graph(graph: Any, name: str) -> None:
    """Refuse what is not a simple graph with nodes, and warn of the traces of a table's gaps."""
    if not hasattr(graph, "is_directed") or not hasattr(graph, "adj"):
        raise TypeError(
            f"{name}={checks.brief(graph)} is not a networkx.Graph; make one first, for instance "
            "with networkx.from_pandas_edgelist or networkx.read_graphml."
        )
    if flaw := _flaw(graph, name):
        problem, remedy = flaw
        # The usual remedy would leave the false links, or let one overwrite a true link.
        if complaints := weights.complaints(name, graph):
            raise ValueError(
                f"{problem}. Its weights need mending first. {complaints[0]} If that does not "
                f"settle it, or they are links after all, {remedy}."
            )
        raise ValueError(f"{problem}; {remedy}.")
    if not len(graph):
        raise ValueError(f"{name} has no nodes; give a graph with at least one.")
    weights.warn_of_graph(name, graph)
    _warn_of_blank_nodes(graph, name)


def _flaw(graph: Any, name: str) -> tuple[str, str] | None:
    """Return why ``graph`` is not simple, and the remedy. A simple graph gives None."""
    if graph.is_directed():
        example = next((f", with edges such as {edge!r}" for edge in graph.edges()), "")
        mended = f"networkx.Graph({name})" if graph.is_multigraph() else f"{name}.to_undirected()"
        return f"{name} is directed{example}, and links are mutual", f"give {mended}"
    if graph.is_multigraph():
        repeated = (edge for edge in graph.edges() if graph.number_of_edges(*edge) > 1)
        example = next((f" that repeats the edge {edge!r}" for edge in repeated), "")
        return (
            f"{name} is a multigraph{example}, and a pair has one link at most",
            f"give networkx.Graph({name})",
        )
    for node, neighbours in graph.adj.items():
        if node in neighbours:
            return (
                f"{name} has a self-loop at node {node!r}",
                "remove all self-loops with "
                f"{name}.remove_edges_from(list(networkx.selfloop_edges({name})))",
            )
    return None


def _warn_of_blank_nodes(graph: Any, name: str) -> None:
    """Warn of the nodes that NetworkX makes from blank cells in a list of links."""
    blanks = [node for node in graph if checks.missing(node) or node in _BLANK_AS_TEXT]
    if blanks:
        checks.warn(
            f"{name} has the node {checks.brief(blanks[0])}, as a blank cell in a list of links "
            f"gives, and it counts as a person ({len(blanks)} in all). Remove such nodes with "
            f"{name}.remove_nodes_from([node for node in {name} if pandas.isna(node) or node in "
            f"{_BLANK_AS_TEXT}]). If it is a person, rename it with networkx.relabel_nodes."
        )
