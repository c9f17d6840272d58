"""NetworkX graphs in and out: a model from a graph and its tables, and a graph from links."""

import numbers
from collections.abc import Hashable, Mapping
from typing import Any

from netdyn._support import checks, labelled
from netdyn.inputs import roster, starts
from netdyn.model import Group, Model, group_of_nodes
from netdyn.rules import Rule


def networkx() -> Any:
    """Import NetworkX, which is optional."""
    try:
        import networkx
    except ImportError as error:
        raise ImportError("Graphs need NetworkX; run `pip install networkx`.") from error
    return networkx


def read(
    graph: Any, group: Any, preferences: Mapping[str, Any], rule: Rule | None, homophily: float
) -> starts.Start:
    """Return the start, and with it the model, that ``Network.from_networkx`` was given."""
    starts.require_simple(graph, "graph")
    attribute = group if group is not None and isinstance(group, Hashable) else None
    group_of = _groups(graph, group, attribute)
    members: dict[Any, list[Any]] = {}
    for node, value in group_of.items():
        members.setdefault(value, []).append(node)
    own = {
        name: _per_group(graph, name, given, members, "group" if attribute is None else attribute)
        for name, given in preferences.items()
    }
    choosers = [name for name, given in preferences.items() if _by_group(name, given, members)]
    order = _order(list(members), {name: list(own[name]) for name in choosers}, group)
    groups = [
        Group(str(g), len(members[g]), own["kappa"][g], own["sigma"][g], rule=rule) for g in order
    ]
    model = Model(groups, homophily=homophily)
    nodes = sorted(graph, key=lambda node: model.names.index(str(group_of[node])))
    start = starts.of_graph(graph, roster.enrolled(model, nodes, tuple(graph), borrowed=False))
    if attribute is None and not networkx().get_node_attributes(graph, "group"):
        networkx().set_node_attributes(start.graph, group_of, "group")
    return start


def _order(met: list[Any], chosen: dict[str, list[Any]], group: Any) -> list[Any]:
    """Return the groups as kappa or sigma has ``chosen``, else as a Categorical does, or as met."""
    kind: Any = getattr(group, "dtype", None)
    ranked = [g for g in kind.categories if g in met] if getattr(kind, "ordered", False) else []
    chooser = next(iter(chosen), None)
    order = chosen[chooser] if chooser else ranked or met
    counted = all(isinstance(value, numbers.Real) for value in met)
    usual = sorted(met, key=lambda value: value if counted else str(value).casefold())
    names = list(map(str, order))
    if len(met) == 2 and order != (ranked or (order if chooser else usual)) and {*names} != {*"ab"}:
        reason = (
            f"{chooser} overrules the Categorical. Give both the same order."
            if chooser
            else "the graph lists it first. To choose, give group as an ordered Categorical, or "
            f"kappa as a mapping by group, in an order such as {list(map(str, usual))}."
        )
        checks.warn(f"Group {names[0]!r} is a in k_a, and {names[1]!r} is b, because {reason}")
    return order


def write(start: starts.Start) -> Any:
    """Return the links of ``start`` as a new graph, with the attributes of the user's own."""
    model, graph = start.model, networkx().Graph()
    source, labels = start.graph or graph.copy(), roster.labels(model) or range(model.n)
    graph.graph.update(source.graph)
    graph.add_nodes_from(source.nodes(data=True) if source else roster.listed(model))
    edges = ((labels[i], labels[j]) for i, j in start.edges.tolist())
    graph.add_edges_from((u, v, source.get_edge_data(u, v, {})) for u, v in edges)

    def held(attribute: Hashable) -> dict[Any, str]:
        return {node: str(value) for node, value in graph.nodes(data=attribute)}

    group_of = {n: model.names[g] for n, g in zip(labels, group_of_nodes(model), strict=True)}
    attributes = graph.nodes[labels[0]]
    holding = [name for name in attributes if held(name) == group_of]
    rival = "group" in attributes and set(held("group").values()) <= set(model.names)
    if not holding and (len(model.groups) > 1 or not source):
        free = "group" if rival or "group" not in attributes else "netdyn_group"
        networkx().set_node_attributes(graph, group_of, free)
    elif rival and "group" not in holding:
        checks.warn(
            f"The model's groups are in the attribute {holding[0]!r}. The graph's own attribute "
            "'group' differs, and netdyn would read that by default; rename it in your graph."
        )
    return graph


def _attribute(graph: Any, name: str, attribute: Hashable, nodes: list[Any]) -> list[Any]:
    """Return the attribute of each of ``nodes``, which the argument called ``name`` asked for."""
    if all(attribute not in data for data in graph.nodes.values()):
        node, data = next(iter(graph.nodes.items()))
        remedy = (
            " Or put all nodes in one group, with group=None and one number for kappa."
            if name == "group"
            else ""
        )
        raise ValueError(
            f"Node {node!r} has no {name}, nor has any other, in the attribute {attribute!r}; it "
            f"has the attributes {checks.brief(list(data))}. Name one of those as {name}=, or "
            "fill that one from a mapping by node with networkx.set_node_attributes(graph, "
            f"mapping, {attribute!r}).{remedy}"
        )
    return [graph.nodes[node].get(attribute) for node in nodes]


def _per_node(graph: Any, name: str, given: Any, nodes: list[Any]) -> Any:
    """Return the values of ``nodes`` in their order, or ``given`` as it is if it has no labels."""
    if isinstance(given, str):
        values = _attribute(graph, name, given, nodes)
    elif (found := labelled.by_label(name, given)) is None:
        return given
    else:
        values = labelled.in_order(name, given, nodes, "node")
        strangers = [label for label in found if label not in graph]
        if strangers and all(node in found for node in nodes):
            checks.warn(
                f"{name} also has values for {checks.brief(strangers)}, which are not in the graph "
                "and are left out. An edge list omits nodes without links; to keep them, first "
                "call graph.add_nodes_from with their labels."
            )
    for node, value in zip(nodes, values, strict=False):
        if checks.missing(value):
            raise ValueError(
                f"Node {node!r} has no {name} (found {checks.brief(value)}); give it one."
            )
    return values


def _groups(graph: Any, group: Any, attribute: Hashable) -> dict[Any, Any]:
    """Return each node's group."""
    nodes = list(graph)
    if group is None:
        return dict.fromkeys(nodes, "all")
    if isinstance(group, bool):
        raise TypeError(f"group={group} is not allowed; name a node attribute.")
    if attribute is None:
        values = _per_node(graph, "group", group, nodes)
    else:
        values = _attribute(graph, "group", attribute, nodes)
    flat = hasattr(values, "__getitem__") and getattr(values, "ndim", 1) == 1
    if not flat or len(values) != len(nodes):
        raise ValueError(
            f"group={checks.brief(group)} is not one group for each of the {len(nodes)} nodes; "
            "name a node attribute, or give a mapping or one column by node."
        )
    for node, value in zip(nodes, values, strict=True):
        if checks.missing(value) or not isinstance(value, Hashable):
            raise ValueError(
                f"Node {node!r} has no group in group={checks.brief(group)} (found "
                f"{checks.brief(value)}); give it one."
            )
    return dict(zip(nodes, values, strict=True))


def _by_group(name: str, given: Any, members: Mapping[Any, Any]) -> dict[Any, Any]:
    """Return the labelled entries of ``given``, if its labels are the groups or their names."""
    found = labelled.by_label(name, given) or {}
    groups = {str(value): value for value in members} | {value: value for value in members}
    entries = {groups[label]: value for label, value in found.items() if label in groups}
    return entries if len(entries) == len(found) == len(members) else {}


def _per_group(
    graph: Any, name: str, given: Any, members: Mapping[Any, list[Any]], attribute: Hashable
) -> dict[Any, Any]:
    """Return, for each group, its one value or those of its nodes in order."""
    found = labelled.by_label(name, given) or {}
    names_nodes = all(node in found for node in graph)
    if entries := _by_group(name, given, members):
        if names_nodes and any(members[value] != [value] for value in entries):
            raise ValueError(
                f"{name} has the labels {checks.brief(list(found))}, which name both the nodes and "
                "the groups; put the values in a node attribute, and give its name."
            )
        return {g: _per_node(graph, name, entry, members[g]) for g, entry in entries.items()}
    if found and not names_nodes and not labelled.only_counts(given, found):
        _refuse_near_groups(graph, name, found, members, attribute)
    values = _per_node(graph, name, given, list(graph))
    array = checks.array(name, values)
    # Equal groups may share one array.
    if all(array.shape in ((), (len(nodes),)) for nodes in members.values()):
        return dict.fromkeys(members, array)
    if array.shape != (len(graph),):
        raise ValueError(
            f"{name} has shape {array.shape}; give one number, one for each of the graph's "
            f"{len(graph)} nodes, or a mapping with the groups {checks.brief(list(members))}."
        )
    of_node = dict(zip(graph, array, strict=True))
    return {value: [of_node[node] for node in nodes] for value, nodes in members.items()}


def _refuse_near_groups(
    graph: Any, name: str, found: Mapping[Any, Any], members: Mapping[Any, Any], attribute: Hashable
) -> None:
    """Say what is amiss with labels that were meant as groups rather than as nodes."""
    if sum(label in members for label in found) < sum(label in graph for label in found):
        return
    for value, (node, *_) in members.items():
        if value not in found:
            raise ValueError(
                f"Node {node!r} has {attribute}={value!r}, which is not among the labels of "
                f"{name}, {checks.brief(list(found))}; give {name} an entry for each group, or "
                "for each node."
            )
    spare = next(label for label in found if label not in members)
    raise ValueError(
        f"{name} has an entry for {spare!r}, and no node has {attribute}={spare!r}; remove the "
        "entry or correct its spelling."
    )
