"""``Network.to_networkx``: the links as a new graph, with the attributes of the user's own."""

import copy
from collections.abc import Hashable, Mapping
from contextlib import suppress
from typing import Any

from netdyn._support import checks
from netdyn.inputs import graphs, roster
from netdyn.inputs.starts import Start
from netdyn.model import Model, group_of_nodes


def as_graph(start: Start) -> Any:
    """Return ``start`` as a ``networkx.Graph`` whose nodes are its labels."""
    own, graph = roster.or_numbers(start.model), graphs.networkx().Graph()
    pairs = [(own.labels[i], own.labels[j]) for i, j in start.edges.tolist()]
    source = start.graph
    if source is None:
        graph.add_nodes_from(own.graph_order)
        graph.add_edges_from(pairs)
    else:
        graph.graph.update(_attributes(source.graph))
        graph.add_nodes_from((node, _attributes(data)) for node, data in source.nodes(data=True))
        graph.add_edges_from((u, v, _attributes(source.get_edge_data(u, v, {}))) for u, v in pairs)
    _record_groups(graph, start.model, is_users_graph=source is not None)
    return graph


def _attributes(data: Mapping[Any, Any]) -> dict[Any, Any]:
    """Return attributes that can be changed without changing the user's graph."""
    copies = dict(data)
    for name, value in data.items():
        with suppress(RecursionError):  # A container that holds itself is shared.
            copies[name] = _copied(value)
    return copies


def _copied(value: Any) -> Any:
    """Return a copy of a container, or ``value`` itself if it cannot be copied.

    Objects that can be a key, as nodes can, stay the same objects, since a copy of one need not
    equal it.
    """
    if type(value) in (list, tuple):
        return type(value)(map(_copied, value))
    if isinstance(value, Hashable) and not isinstance(value, dict):
        return value
    items = {key: _copied(item) for key, item in value.items()} if isinstance(value, dict) else {}
    try:
        twin = copy.copy(value)  # Keeps the type, such as defaultdict.
        for key, item in items.items():
            twin[key] = item
    except Exception:  # A view such as d.keys() refuses, and a user's class may raise anything.
        return value
    return twin


def _record_groups(graph: Any, model: Model, is_users_graph: bool) -> None:
    """See that an attribute of ``graph`` holds the model's groups, so that it serves as a start."""

    def as_text(attribute: Hashable) -> dict[Any, str]:
        return {node: str(value) for node, value in graph.nodes(data=attribute)}

    labels = roster.or_numbers(model).labels
    names = [model.names[g] for g in group_of_nodes(model)]
    group_of = dict(zip(labels, names, strict=True))
    attributes = list(graph.nodes[labels[0]])
    holders = [attribute for attribute in attributes if as_text(attribute) == group_of]
    # The attribute "group" may hold another split into the same groups, or something unrelated.
    has_group = "group" in attributes
    looks_like_ours = has_group and set(as_text("group").values()) <= set(model.names)

    if not holders and (len(model.groups) > 1 or not is_users_graph):
        attribute = "netdyn_group" if has_group and not looks_like_ours else "group"
        graphs.networkx().set_node_attributes(graph, group_of, attribute)
    elif looks_like_ours and "group" not in holders:
        checks.warn(
            f"The model's groups are in the attribute {holders[0]!r}. The graph's own attribute "
            "'group' differs, and netdyn would read that by default; rename it in your graph."
        )
