"""Links that come without their graph: pairs of nodes, or an adjacency matrix."""

from collections.abc import Iterable, Mapping, Sequence, Sized
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdyn._support import checks, labelled
from netdyn.inputs import roster, weights
from netdyn.model import Model

_PLAINLY = "To mean labels, give the graph or its .edges; to mean numbers, give the Network itself."


def read(start: Any, model: Model) -> NDArray[np.int64]:
    """Return the links in ``start`` as distinct sorted pairs of node numbers."""
    start = _in_usual_form(start, model.n)
    if labelled.is_graph_view(start):
        edges = _of_edge_view(start, model)
    elif not _is_matrix(start, model.n):
        edges = checked(_of_pairs(start, model), model.n)
    elif hasattr(start, "columns"):
        edges = checked(_of_table(start, model), model.n)
    else:
        edges = checked(_of_matrix(start, model), model.n)
    if isinstance(start, Mapping) and not hasattr(start, "tocoo"):  # A sparse matrix may be a dict.
        weights.warn_of_mapping(start)
    return edges


def checked(edges: Any, n: int) -> NDArray[np.int64]:
    """Return distinct links among ``n`` nodes as sorted pairs. The engine trusts nothing else."""
    forms = (
        "give a Network, a networkx.Graph, an adjacency matrix, or pairs of node numbers with "
        "shape (links, 2). A table of names needs networkx.from_pandas_edgelist. Of a table with "
        "weights, first drop the rows whose weight is 0 or missing, since every row is a link."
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


def _in_usual_form(start: Any, n: int) -> Any:
    """Return a DataArray as a DataFrame, and a matrix written as lists as an array."""
    if getattr(start, "ndim", 0) == 2 and hasattr(start, "to_pandas"):
        return start.to_pandas()
    if isinstance(start, list) and len(start) == n and n != 2:
        is_square = all(isinstance(row, Sized) and len(row) == n for row in start)
        if is_square:
            return np.array(start)
    return start


def _is_matrix(start: Any, n: int) -> bool:
    is_sparse = hasattr(start, "tocoo")
    # With two nodes a square array is taken for two pairs.
    return is_sparse or (getattr(start, "shape", None) == (n, n) and n != 2)


def _are_pairs(rows: Any) -> bool:
    return isinstance(rows, Sequence) and all(
        isinstance(row, list | tuple | np.ndarray) and len(row) == 2 for row in rows
    )


def _numbers(reading: roster.Reading, model: Model) -> NDArray[np.int64]:
    if reading.doubtful:
        roster.warn_of_numbers("start", model, _PLAINLY)
    return reading.numbers


def _of_edge_view(view: Any, model: Model) -> NDArray[np.int64]:
    """Read ``graph.edges``, whose nodes are labels."""
    pairs: Any = list(view)
    has_roster = roster.of(model) is not None
    if has_roster and _are_pairs(pairs):
        pairs = _numbers(roster.labels_first("start", pairs, model), model)
    edges = checked(pairs, model.n)
    if not has_roster and len(model.groups) > 1:
        checks.warn(
            "start is a graph's .edges, and the model has no labels to match them to. They are "
            f"read as numbers, so the nodes from 0 to {model.sizes[0] - 1} are in group "
            f"{model.names[0]!r}. Give the graph itself, whose attributes say who is in which "
            "group."
        )
    return edges


def _of_pairs(start: Any, model: Model) -> Any:
    """Read a list or a table of links. What is neither is left for :func:`checked` to refuse."""
    is_table = hasattr(start, "shape")
    if isinstance(start, Iterable) and not isinstance(start, Sequence) and not is_table:
        start = list(start)
    if roster.of(model) is None:
        return start
    rows = np.asarray(start, object).tolist() if is_table else start
    if not _are_pairs(rows):
        return rows
    return _numbers(roster.numbers_first("start", rows, model), model)


def _of_table(table: Any, model: Model) -> NDArray[np.int64]:
    """Read an adjacency matrix whose rows and columns have an index."""
    _require_nodes_on_both_axes(table, model)
    index = list(table.index)
    table = table[index]  # Puts the columns in the order of the rows.
    if table.index.name is None and index == list(range(model.n)):
        return _of_matrix(table, model)
    pairs = [(index[i], index[j]) for i, j in _entries(table, model.n)]
    return _numbers(roster.labels_first("start", pairs, model), model)


def _require_nodes_on_both_axes(table: Any, model: Model) -> None:
    rows, columns = list(table.index), list(table.columns)
    labels = roster.or_numbers(model).labels
    if set(columns) == set(rows) and set(rows) in (set(labels), set(range(model.n))):
        return
    remedy = (
        "give networkx.from_pandas_adjacency(start), with the groups in its nodes' attribute "
        "'group'"
    )
    if kind := labelled.kind_to_convert_to(rows + columns, labels):
        remedy = (
            f"{labelled.text_and_integers('start', kind)}, so give "
            f"start.rename(index={kind}, columns={kind}).rename_axis('id')"
        )
    elif labelled.kind_to_convert_to(columns, rows):
        remedy = (
            "the ids are text on one axis and integers on the other, as after a CSV file, so "
            f"convert them with start.rename(index=int, columns=int), and then {remedy}"
        )
    raise ValueError(
        f"start is a table with the rows {checks.brief(rows)} and the columns "
        f"{checks.brief(columns)}, and the model's nodes are {checks.brief(list(labels))}; "
        f"{remedy}."
    )


def _of_matrix(matrix: Any, model: Model) -> NDArray[np.int64]:
    """Read an adjacency matrix without labels. Row i is node number i."""
    pairs = _entries(matrix, model.n)
    for labels in _other_orders_of_rows(model):
        numbers = roster.numbers_of_labels("start", [labels], model)[0]
        if roster.differ(numbers[pairs], pairs):
            roster.warn_of_numbers("start", model, _PLAINLY)
            break
    return pairs


def _other_orders_of_rows(model: Model) -> list[Sequence[Any]]:
    """Return the orders of the nodes that a user's matrix is also likely to have."""
    own = roster.of(model)
    if own is None:
        return []
    if all(isinstance(label, int | np.integer) for label in own.labels):
        return [own.graph_order, sorted(own.labels)]
    return [own.graph_order]


def _entries(start: Any, n: int) -> NDArray[Any]:
    """Return the rows and columns, as pairs, of the links in an adjacency matrix."""
    if hasattr(start, "tocoo"):
        matrix = start.tocoo(copy=True)
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        rows, columns, values = matrix.row, matrix.col, matrix.data
    else:
        matrix = np.asarray(start)
        matrix = matrix if matrix.dtype == bool else checks.array("start", start)
        rows, columns = np.nonzero(matrix)
        values = matrix[rows, columns]
    if matrix.shape != (n, n):
        raise ValueError(f"start has shape {matrix.shape}; give a matrix of n by n = {n} by {n}.")
    if not np.isfinite(values).all():
        raise ValueError("start holds NaN or inf; give a matrix of 1 for a link and 0 for none.")
    cells = rows.astype(np.int64) * n + columns
    mirrored_cells = columns.astype(np.int64) * n + rows
    lone = np.setdiff1d(cells, mirrored_cells)
    if lone.size:
        raise ValueError(
            f"start has the entry {divmod(int(lone[0]), n)} without its mirror image, and links "
            "are mutual; give start + start.T."
        )
    return np.column_stack([rows, columns])[rows <= columns]
