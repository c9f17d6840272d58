"""However people and links are presented, each node is who it was, or the user is told."""

import copy
import itertools
import pickle
import tempfile
from dataclasses import replace
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import netdyn
from netdyn import Network

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
STILL = {"times": [0], "transmission": 0, "recovery": 0, "seed": 1}


def through_a_file(network):
    with tempfile.TemporaryDirectory() as folder:
        netdyn.save(network, Path(folder, "network.nc"))
        return netdyn.load(Path(folder, "network.nc"))


def pickled(thing):
    return pickle.loads(pickle.dumps(thing))


def people_in(network):
    """Return each node's group, kappa, degree and health."""
    groups = network.model.groups
    kappa = np.concatenate([np.broadcast_to(group.kappa, group.size) for group in groups])
    columns = [groups[g].name for g in network.groups], kappa, network.degrees, network.infected
    return dict(zip(network.labels, zip(*columns, strict=True), strict=True))


def seen_by(method, model, **arguments):
    kept = []
    method(model, observe={"n": lambda network: kept.append(network) or 0}, **arguments)
    return people_in(kept[0])


def right_or_told(plain, expected, call):
    """A ``plain`` input must be right in silence. Any other may warn or be refused instead."""
    try:
        assert call() == expected
    except (UserWarning, ValueError):
        if plain:
            raise


@settings(derandomize=True, deadline=None, max_examples=100, database=None, phases=[Phase.generate])
@given(st.randoms(use_true_random=True), st.integers(4, 8), st.booleans())
def test_every_presentation_of_the_same_people(random, n, own_kappa):
    def shuffled(items):
        return random.sample(list(items), len(items))

    labels = random.choice([range(n), range(1, n + 1), [f"p{i}" for i in range(n)]])
    labels = random.choice([list, shuffled])(labels)
    table = pd.DataFrame(
        {
            "id": labels,
            "side": shuffled(["x", "y", *random.choices("xy", k=n - 2)]),
            "wish": np.arange(n) * own_kappa + 2.5,
            "ill": shuffled([True, False, *random.choices([True, False], k=n - 2)]),
        }
    )
    people = table.set_index("id")
    links = random.sample(list(itertools.combinations(labels, 2)), random.randint(1, n))

    def graph_of(stale):
        graph = nx.Graph()
        graph.add_nodes_from(shuffled(labels))
        graph.add_edges_from(shuffled(link) for link in shuffled(links))
        nx.set_node_attributes(graph, dict(zip(labels, shuffled(table.side), strict=True)), stale)
        return graph

    graph = graph_of(random.choice(["group", "club"]))
    if set(labels) == set(range(n)):
        # In a third order, a bare column would not hold what it takes to tell who is who.
        table = people.loc[random.choice([list(graph), range(n)])].rename_axis("id").reset_index()
    degree = {node: sum(node in link for link in links) for node in labels}
    ill = {i: (row.side, row.wish, degree[i], row.ill) for i, row in people.iterrows()}
    well = {node: (*facts[:3], False) for node, facts in ill.items()}

    def columns(name):
        rows = people[name].loc[shuffled(labels)]
        in_order = people[name].loc[list(graph)].to_numpy()
        return [(True, rows), (True, rows.to_dict()), (True, in_order), (False, table[name])]

    def built(group, kappa, sigma):
        return Network.from_networkx(graph, group, kappa=kappa, sigma=sigma, seed=0)

    chosen = {"x": 9, "y": 9}
    for (plain, group), (also, kappa) in zip(
        columns("side"), shuffled(columns("wish")), strict=True
    ):
        right_or_told(plain and also, well, lambda g=group, k=kappa: people_in(built(g, k, chosen)))
    ranked = people.side.astype(pd.CategoricalDtype(["y", "x"], ordered=True))
    right_or_told(True, ("y", "x"), lambda: built(ranked, 2, 9).model.names)
    alphabetical = people.side[next(iter(graph))] == "x"
    right_or_told(alphabetical, ("x", "y"), lambda: built(people.side, 2, 9).model.names)

    network = built(people.side, people.wish if own_kappa else 2.5, chosen)
    copies = [lambda same: same, copy.copy, copy.deepcopy, pickled]
    network = random.choice([*copies, through_a_file])(network)
    model = random.choice(copies)(network.model)
    assert people_in(network) == well
    exported = network.to_networkx()
    assert {node: facts[0] for node, facts in well.items()} in [
        dict(exported.nodes(data=name))
        for name in ("group", "club")
        if name in graph.nodes[labels[0]]
    ] + [dict(exported.nodes(data="group"))]

    text, other = isinstance(labels[0], str), graph_of("group")
    starts = [
        *((True, start) for start in (network, graph, other, exported, other.edges)),
        (True, Network.from_networkx(other, "group", kappa=1, sigma=chosen)),
        (True, nx.to_pandas_adjacency(other).rename_axis("id")),
        (list(other) != list(range(n)), nx.to_pandas_adjacency(other)),
        (text, nx.to_pandas_edgelist(other)),
        (text, links),
        (text, network.edges),
        (list(graph) == network.labels and text, nx.to_numpy_array(graph)),
        (False, nx.to_scipy_sparse_array(graph)),
    ]
    for plain, start in starts:
        right_or_told(plain, well, lambda s=start: people_in(Network(model, start=s)))

    plain, start = random.choice(starts)
    right_or_told(plain, well, lambda: seen_by(netdyn.simulate, model, start=start, times=[0]))
    swept = {"grid": {"homophily": [0.5]}, "start": start, "times": [0]}
    right_or_told(plain, well, lambda: seen_by(netdyn.sweep, model, **swept))
    sick = table.id[table.ill].tolist()
    as_graph = isinstance(start, nx.Graph | Network)
    for also, nodes in *columns("ill")[:2], (False, table.ill), (text or as_graph, sick):
        options = STILL | {"start": start, "infected_nodes": nodes}
        right_or_told(plain and also, ill, lambda o=options: seen_by(netdyn.sis, model, **o))

    if not own_kappa:
        theory = random.choice([netdyn.mean_field, netdyn.degree_resolved, netdyn.fluctuations])
        across = sum(well[u][0] != well[v][0] for u, v in links)
        counted = pytest.approx(2 * across / n)
        right_or_told(plain, counted, lambda: theory(model, times=[0], start=start).k_ab.item())


@pytest.fixture
def square():
    """Nodes 0 to 3 in the groups a, b, a, b, with no link across."""
    graph = nx.empty_graph(4)
    graph.add_edges_from([(0, 2), (1, 3)])
    return graph, Network.from_networkx(graph, list("abab"), kappa=2)


def k_ab(model, start):
    return netdyn.simulate(model, 0, start=start).k_ab.item()


@pytest.mark.parametrize("form", [nx.to_pandas_edgelist, nx.to_numpy_array, nx.to_pandas_adjacency])
def test_numbers_that_may_be_labels_warn_and_the_remedies_work(square, form):
    graph, network = square
    with pytest.warns(UserWarning, match=r"the graph or its \.edges.*the Network"):
        assert k_ab(network.model, form(graph)) == 1
    assert [k_ab(network.model, start) for start in (graph, graph.edges, network)] == [0, 0, 0]


def test_readings_that_agree_are_silent(square):
    _, network = square
    assert k_ab(network.model, [(0, 3)]) == 0.5
    assert k_ab(network.model, nx.to_numpy_array(nx.complete_graph(4))) == 2
    column = pd.Series(list("aabb"))
    assert Network.from_networkx(nx.path_graph(4), column, kappa=2).labels == [0, 1, 2, 3]


def test_infected_numbers_that_may_be_labels_warn_and_the_remedies_work(square):
    def ill(nodes):
        seen = seen_by(netdyn.sis, square[1].model, infected_nodes=nodes, **STILL)
        return [node for node, facts in seen.items() if facts[-1]]

    with pytest.warns(UserWarning, match="dict.fromkeys.*'numbers'"):
        assert ill([1]) == ill({"numbers": [1]}) == [2]
    assert ill(dict.fromkeys([1], True)) == [1]


def test_shuffled_factions_overrule_the_graphs_own():
    club = nx.karate_club_graph()
    sides = np.random.default_rng(0).permutation([side for _, side in club.nodes(data="club")])
    network = Network.from_networkx(club, sides, kappa={"Mr. Hi": 4, "Officer": 4})
    across = sum(sides[u] != sides[v] for u, v in club.edges)
    plain = netdyn.Model.from_json(network.model.to_json())
    assert k_ab(network.model, club) == k_ab(plain, network.to_networkx()) == across / 17
    assert k_ab(plain, club) == 11 / 17 != across / 17


def test_a_table_without_set_index_warns_and_the_remedies_work():
    graph = nx.path_graph([3, 1, 2])
    table = pd.DataFrame({"id": [1, 2, 3], "who": list("abb"), "sick": [False, True, False]})
    with pytest.warns(UserWarning, match="group has the default index.*set_index.*plain array"):
        guessed = Network.from_networkx(graph, table.who, kappa=1)
    assert guessed.labels == Network.from_networkx(graph, table.who.to_numpy(), kappa=1).labels
    people = table.set_index("id")
    network = Network.from_networkx(graph, people.who, kappa=1)
    with pytest.warns(UserWarning, match="infected_nodes has the default index.*set_index"):
        netdyn.sis(network.model, start=network, infected_nodes=table.sick, **STILL)
    seen = seen_by(netdyn.sis, network.model, start=network, infected_nodes=people.sick, **STILL)
    assert seen == {1: ("a", 1, 2, False), 2: ("b", 1, 1, True), 3: ("b", 1, 1, False)}


def test_an_order_of_groups_that_nothing_chose_warns_and_the_remedy_works():
    graph, sides = nx.path_graph(3), list("yxx")
    with pytest.warns(UserWarning, match="'y' is a.*Categorical.*mapping by group"):
        assert Network.from_networkx(graph, sides, kappa=1).model.names == ("y", "x")
    for order in "xy", "yx":
        model = Network.from_networkx(graph, sides, kappa=dict.fromkeys(order, 1)).model
        assert model.names == tuple(order)
    assert Network.from_networkx(graph, [9, 10, 10], kappa=1).model.names == ("9", "10")
    with pytest.warns(UserWarning, match="kappa overrules the Categorical"):
        Network.from_networkx(graph, pd.Categorical(sides, ordered=True), kappa={"y": 1, "x": 2})


def test_a_model_of_other_people_warns(square):
    graph, network = square
    with pytest.warns(UserWarning, match=r"\[2, 1\] in another group"):
        network.model = Network.from_networkx(graph, list("aabb"), kappa=3).model
    assert network.labels == [0, 2, 1, 3]
    model = Network.from_networkx(graph, None, kappa=[1, 2, 3, 4]).model
    with pytest.warns(UserWarning, match="made for other nodes"):
        Network(model, start=nx.path_graph("wxyz"))


def test_a_deep_copy_keeps_a_custom_rule_sweepable():
    model = netdyn.two_populations(10, 0, 4, 2, rule=lambda k, kappa: kappa / (kappa + k))
    one, other = (
        netdyn.sweep(each, {"kappa_b": [1, 3]}, 2, seed=1) for each in (model, copy.deepcopy(model))
    )
    assert one.identical(other)


@pytest.mark.parametrize("setting", [{"homophily": 0.5}, {"creation": "any"}])
def test_a_quench_does_not_drop_a_setting_in_silence(setting):
    network = Network(netdyn.two_populations(10, **setting))
    groups, (name,) = [replace(g, kappa=2) for g in network.model.groups], setting
    network.model = kept = replace(network.model, groups=groups)
    assert getattr(network.model, name) == setting[name]
    with pytest.warns(UserWarning, match=rf"{name}=.*dataclasses\.replace"):
        network.model = netdyn.Model(groups)
    network.model = kept
    network.model = netdyn.Model(groups, homophily=0.0, creation="non-neighbour")


def test_a_start_does_not_call_a_custom_rule_again():
    chance = [1]
    model = netdyn.two_populations(4, rule=lambda k, kappa: chance[0])
    chance[0] = 0
    assert Network(model, start=Network(model).to_networkx()).model == model


def test_a_plain_model_is_not_bound_to_the_groups_of_its_first_start(square):
    graph, network = square
    plain = Network(netdyn.two_populations(4), start=network.to_networkx())
    nx.set_node_attributes(graph, dict(enumerate("aabb")), "group")
    for each in plain, through_a_file(plain):
        assert k_ab(each.model, graph) == 1 and k_ab(each.model, graph.edges) == 0


def test_other_ways_to_mistake_the_nodes_warn(square):
    graph, network = square
    unlabelled = Network(netdyn.two_populations(4), start=[(0, 2)])
    as_text = nx.relabel_nodes(graph, str)
    nx.set_node_attributes(as_text, dict(zip("0123", "aabb", strict=True)), "group")
    from_one = nx.Graph([(1, 3), (2, 4)])
    counted = Network.from_networkx(from_one, list("aabb"), kappa=2)
    longer = {"start": counted, "infected_nodes": pd.Series([False, True, *[False] * 3])} | STILL
    for call in (
        lambda: k_ab(network.model, unlabelled),
        lambda: setattr(unlabelled, "model", network.model),
        lambda: k_ab(network.model, as_text),
        lambda: k_ab(counted.model, nx.to_numpy_array(from_one, sorted(from_one))),
        lambda: netdyn.sis(counted.model, **longer),
    ):
        with pytest.warns(UserWarning, match="numbers|another group|default index"):
            call()
    assert unlabelled.labels == [0, 1, 2, 3]


def test_an_export_holds_the_groups_and_loses_no_other_attribute(square):
    graph, _ = square
    nx.set_node_attributes(graph, "adult", "group")
    exported = Network.from_networkx(graph, list("abab"), kappa=2).to_networkx()
    assert exported.nodes[1] == {"group": "adult", "netdyn_group": "b"}
    for name, sides in ("group", "aabb"), ("null", "abab"):
        nx.set_node_attributes(graph, dict(enumerate(sides)), name)
    with pytest.warns(UserWarning, match="in the attribute 'null'.*rename"):
        Network.from_networkx(graph, "null", kappa=2).to_networkx()
