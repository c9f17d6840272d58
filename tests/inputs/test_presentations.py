"""However people and links are presented, each node is who it was, or the user is told."""

import copy
import itertools
from dataclasses import dataclass

import networkx as nx
import pandas as pd
import people
import pytest
import xarray as xr
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from people import BY_NUMBER, NO_LABELS, allowing

import netdyn
from netdyn import Network

pytestmark = pytest.mark.filterwarnings("error")
quick = settings(
    derandomize=True,
    deadline=None,
    max_examples=25,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
X_FIRST = {"x": 9, "y": 9}  # As sigma, it settles the order of the groups.

# Each takes a table, whose rows are in any order, and the name of a column.
LABELLED = {
    "set_index": lambda table, name: table.set_index("id")[name],
    "mapping": lambda table, name: dict(zip(table["id"], table[name], strict=True)),
    "DataArray": lambda table, name: xr.DataArray(table.set_index("id")[name]),
}
NUMBERED_ROWS = {
    "default index": lambda table, name: table[name],
    "sorted rows": lambda table, name: table.sort_values("wish")[name],
    "DataArray of rows": lambda table, name: xr.DataArray(table[name]),
    "to_xarray": lambda table, name: table[name].to_xarray(),
}
NO_INDEX = {
    "list": lambda table, name: table[name].tolist(),
    "tuple": lambda table, name: tuple(table[name]),
    "array": lambda table, name: table[name].to_numpy(),
    "Categorical": lambda table, name: pd.Categorical(table[name]),
    "Index": lambda table, name: pd.Index(table[name]),
    "polars": lambda table, name: people.PolarsLike(table[name]),
}


@dataclass
class Society:
    """A table, and two graphs of the same links. All three list the people in their own orders."""

    table: pd.DataFrame
    graph: nx.Graph
    other: nx.Graph

    def truth(self, name):
        return LABELLED["mapping"](self.table, name)

    def links(self):
        return set(map(frozenset, self.graph.edges))

    def network(self, group=None, kappa=None):
        group = self.truth("side") if group is None else group
        kappa = self.truth("wish") if kappa is None else kappa
        return Network.from_networkx(self.graph, group, kappa=kappa, sigma=X_FIRST, seed=0)

    def check(self, network):
        assert people.groups_in(network) == self.truth("side")
        assert people.values_in(network) == self.truth("wish")
        assert people.links_in(network) == self.links()


@st.composite
def societies(draw, text=True):
    n = draw(st.integers(4, 7))
    kinds = [range(n), range(1, n + 1)] + ([[f"p{i}" for i in range(n)]] if text else [])
    ids = list(draw(st.sampled_from(kinds)))

    def with_both(one, other):
        rest = draw(st.lists(st.sampled_from([one, other]), min_size=n - 2, max_size=n - 2))
        return draw(st.permutations([one, other, *rest]))

    table = pd.DataFrame(
        {
            "id": draw(st.permutations(ids)),
            "side": with_both("x", "y"),
            "wish": draw(st.permutations([i + 0.5 for i in range(n)])),
            "ill": with_both(True, False),
        }
    )
    pairs = st.sampled_from(list(itertools.combinations(ids, 2)))
    links = draw(st.lists(pairs, min_size=1, max_size=n, unique=True))

    def graph():
        made = nx.empty_graph(draw(st.permutations(ids)))
        made.add_edges_from(draw(st.permutations(links)))
        # An attribute that fits the sizes of the groups, and must not be taken for them.
        stale = dict(zip(ids, draw(st.permutations(list(table.side))), strict=True))
        nx.set_node_attributes(made, stale, draw(st.sampled_from(["group", "club"])))
        return made

    return Society(table, graph(), graph())


@quick
@given(societies())
def test_labelled_columns_are_right_in_silence(society):
    for form in LABELLED.values():
        table = society.table
        society.check(society.network(form(table, "side"), form(table, "wish")))


@quick
@given(societies())
def test_a_column_without_an_index_warns_and_goes_in_the_graphs_order(society):
    table, nodes = society.table, list(society.graph)
    for form in NO_INDEX.values():
        with allowing(f"group {NO_LABELS}") as caught:
            network = society.network(group=form(table, "side"))
        assert len(caught) == 1
        assert people.groups_in(network) == dict(zip(nodes, table.side, strict=True))
        with allowing(f"kappa {NO_LABELS}") as caught:
            network = society.network(kappa=form(table, "wish"))
        assert len(caught) == 1
        assert people.values_in(network) == dict(zip(nodes, table.wish, strict=True))


@quick
@given(societies())
def test_row_numbers_warn_and_count_as_labels_if_they_name_every_node(society):
    table = society.table
    for kind, form in NUMBERED_ROWS.items():
        column = form(table, "wish")
        if set(society.graph) == set(table.index):
            expected = table.wish.to_dict()
        elif kind in ("default index", "DataArray of rows"):
            expected = dict(zip(society.graph, table.wish, strict=True))
        else:
            continue  # Mostly refused, as test_columns.py shows.
        with allowing(f"kappa {NO_LABELS}") as caught:
            assert people.values_in(society.network(kappa=column)) == expected
        assert len(caught) == 1


@quick
@given(societies())
def test_the_entries_of_a_mapping_by_group_follow_the_same_rule(society):
    parts = {side: part.reset_index(drop=True) for side, part in society.table.groupby("side")}
    for form in LABELLED.values():
        society.check(society.network(kappa={side: form(parts[side], "wish") for side in parts}))
    for form in *NO_INDEX.values(), NUMBERED_ROWS["default index"]:
        with allowing(f"kappa {NO_LABELS}") as caught:
            society.network(kappa={side: form(parts[side], "wish") for side in parts})
        assert len(caught) == len(parts)


@quick
@given(societies(), st.sampled_from([copy.copy, copy.deepcopy, people.pickled]))
def test_the_roster_goes_with_every_copy(society, duplicate):
    network = society.network()
    society.check(duplicate(network))
    society.check(people.through_a_file(network))
    for model in duplicate(network.model), netdyn.Model(duplicate(network.model.groups)):
        society.check(Network(model, start=society.other))
        exported = Network(model).to_networkx()
        assert list(exported) == list(society.graph)
        assert dict(exported.nodes(data="group")) == society.truth("side")


def labelled_starts(society):
    regrouped = dict(zip(society.other, society.table.side, strict=True))
    return [
        society.network(),
        society.graph,
        society.other,
        society.other.edges,
        society.network().to_networkx(),
        Network.from_networkx(society.other, regrouped, kappa=1, sigma=X_FIRST),
        nx.to_pandas_adjacency(society.other).rename_axis("id"),
    ]


@quick
@given(societies())
def test_a_labelled_start_is_matched_to_the_roster(society):
    model = society.network().model
    for start in labelled_starts(society):
        society.check(Network(model, start=start))


@quick
@given(societies(), st.data())
def test_every_method_reads_a_start_alike(society, data):
    start = data.draw(st.sampled_from(labelled_starts(society)))
    model, at_first = society.network().model, {"start": start, "times": [0]}
    society.check(people.seen_by(netdyn.simulate, model, **at_first))
    society.check(people.seen_by(netdyn.sweep, model, grid={"homophily": [0.5]}, **at_first))

    theory = data.draw(st.sampled_from(["mean_field", "degree_resolved", "fluctuations"]))
    side = society.truth("side")
    across = sum(side[u] != side[v] for u, v in society.graph.edges)
    found = getattr(netdyn, theory)(society.network(kappa=2.5).model, **at_first)
    assert found.k_ab.item() == pytest.approx(2 * across / model.n)


@quick
@given(societies())
def test_links_without_their_graph_are_right_or_warn(society):
    network, graph = society.network(), society.graph
    starts = [nx.to_numpy_array(graph), nx.to_scipy_sparse_array(graph), network.edges]
    for each in graph, society.other:
        starts += [list(each.edges), nx.to_pandas_edgelist(each), nx.to_pandas_adjacency(each)]
    for start in starts:
        with allowing(f"start {BY_NUMBER}") as caught:
            begun = Network(network.model, start=start)
        assert caught or people.links_in(begun) == society.links()


@quick
@given(societies(), st.booleans())
def test_labelled_first_cases_are_right_in_silence(society, with_start):
    network, table = society.network(), society.table
    ill = set(table.id[table.ill].tolist())
    forms = [form(table, "ill") for form in LABELLED.values()]
    for form in forms + ([ill, list(ill)] if with_start else []):
        assert people.first_cases(network.model, form, network if with_start else None) == ill


@quick
@given(societies(text=False))
def test_first_cases_from_row_numbers_or_from_numpy_warn(society):
    network, table = society.network(), society.table
    doubtful = [table.ill, xr.DataArray(table.ill)]
    if network.labels != list(range(len(table))):
        ids = table.id[table.ill]
        doubtful += [ids, ids.to_numpy(), list(ids.to_numpy()), ids.to_numpy()[0]]
    for form in doubtful:
        with allowing(f"infected_nodes( {NO_LABELS}|.*are read as nodes)") as caught:
            people.first_cases(network.model, form, network)
        assert len(caught) == 1
