"""Weights that mean "no link": 0, False or a missing value.

Every edge is a link, whatever its weight. But NetworkX makes an edge of each NaN in a matrix, and
of each row in a table of all pairs, so such a weight brings a warning.
"""

import numbers
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from netdyn._support import checks, labelled

# The attributes of each edge, as ``graph.edges`` has them.
Edges = Mapping[tuple[Any, ...], Mapping[Hashable, Any]]

# A column with a value for this share of all pairs says who is linked, whatever it is called.
_NEARLY_ALL = 0.9
_IF_LINKS = (
    "If they are links after all, call warnings.filterwarnings('ignore', '.*Weights are ignored')."
)


def complaints(name: str, graph: Any) -> list[str]:
    """Return what is wrong and how to mend it, for each attribute that says "no link"."""
    keeps_every_entry = graph.is_directed() or graph.is_multigraph()
    remedy = _removal if keeps_every_entry else _rebuilding
    findings = _findings(name, graph.edges)
    return [f"{finding} {remedy(name, attribute)}" for attribute, finding in findings.items()]


def warn_of_graph(name: str, graph: Any) -> None:
    """Warn of the edges of ``graph`` whose weight says "no link"."""
    for complaint in complaints(name, graph):
        checks.warn(f"{complaint} {_IF_LINKS}")


def warn_of_mapping(start: Mapping[Any, Any]) -> None:
    """Do the same for ``graph.edges``, or for a mapping from pairs to weights or to attributes."""
    if all(value is None for value in start.values()):  # dict.fromkeys(pairs) has no weights.
        return
    edges = {
        pair: value if isinstance(value, Mapping) else {"weight": value}
        for pair, value in start.items()
    }
    for attribute, finding in _findings("start", edges).items():
        if labelled.is_graph_view(start):
            remedy = _rebuilding("graph", attribute)
        else:
            remedy = "Give only the pairs that are linked."
        checks.warn(f"{finding} {remedy} {_IF_LINKS}")


def _findings(name: str, edges: Edges) -> dict[Hashable, str]:
    """Return, for each attribute that says "no link" somewhere, the sentences that tell so."""
    findings = {}
    for attribute, weights in _weights(edges).items():
        void = [edge for edge, weight in weights.items() if _means_no_link(weight)]
        if void:
            findings[attribute] = (
                f"In {name}, {len(void)} of the {len(edges)} edges have a {attribute!r} that means "
                f"no link, such as {checks.brief(weights[void[0]])} at {checks.brief(void[0])}. "
                "Weights are ignored, so each of these counts as a link."
            )
    return findings


def _weights(edges: Edges) -> dict[Hashable, dict[Any, Any]]:
    """Return the values by edge of each attribute that is a weight.

    That is one called "weight", or one that nearly all pairs have. Elsewhere a 0 or a False only
    describes a link, as in an attribute "married".
    """
    columns: dict[Hashable, dict[Any, Any]] = {}
    for edge, data in edges.items():
        for attribute, value in data.items():
            columns.setdefault(attribute, {})[edge] = value
    n = len({node for edge in edges for node in edge[:2]})
    all_pairs = n * (n - 1) / 2
    return {
        attribute: column
        for attribute, column in columns.items()
        if str(attribute).casefold() == "weight" or len(column) >= _NEARLY_ALL * all_pairs
    }


def _means_no_link(weight: Any) -> bool:
    if checks.missing(weight):
        return True
    return isinstance(weight, numbers.Number | np.bool_) and bool(weight == 0)


def _removal(name: str, attribute: Hashable) -> str:
    weights = f"networkx.get_edge_attributes({name}, {attribute!r})"
    return (
        f"Remove them with {name}.remove_edges_from([edge for edge, w in {weights}.items() "
        "if pandas.isna(w) or w == 0])."
    )


def _rebuilding(name: str, attribute: Hashable) -> str:
    """Return the remedy for a simple graph, where a "no link" may have overwritten a link."""
    column = f"table[{attribute!r}]"
    return (
        "The graph keeps only one entry for each pair, so go back to the data. After a matrix, run "
        f"{name}.clear_edges(); "
        f"{name}.update(networkx.from_pandas_adjacency(pandas.DataFrame(matrix).fillna(0))). "
        f"After a table of pairs, run {name}.clear_edges(); "
        f"{name}.update(networkx.from_pandas_edgelist(table[{column}.notna() & ({column} != 0)], "
        f"'source', 'target', edge_attr=True)). Did the data list each pair only once? "
        + _removal(name, attribute)
    )
