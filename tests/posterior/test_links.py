import numpy as np
import pandas as pd
import pytest

import ndmdnd_jax as nd
from ndmdnd_jax.network.lookup import positions
from ndmdnd_jax.network.network import from_positions
from ndmdnd_jax.posterior.links import shortlist, tables
from ndmdnd_jax.posterior.links.edge_set import all_pairs


@pytest.fixture(scope="module")
def absent(planted_fit):
    """Every absent pair, the likeliest first."""
    nodes = np.arange(planted_fit.network.num_nodes)
    pairs = planted_fit._posterior.links.edge_set.distinct_absent(*all_pairs(nodes, nodes))
    source, target = (planted_fit.network.nodes[end] for end in pairs)
    table = pd.DataFrame({"source": source, "target": target})
    table["probability"] = planted_fit.predict(source, target)
    return table.sort_values("probability", ascending=False)


def pairs_of(table):
    return set(zip(table.source, table.target, strict=True))


def test_one_name_pairs_with_all_on_the_other_side(planted_fit):
    both = planted_fit.score(["n1", "n1"], iter(["n2", "n3"]))
    assert planted_fit.score("n1", pd.Series(["n2", "n3"])).tolist() == both.tolist()
    assert planted_fit.score("n1", "n3").tolist() == both[1:].tolist()
    assert planted_fit.score([], []).shape == planted_fit.predict("n1", []).shape == (0,)


def test_an_unknown_name_is_a_new_node_and_gets_a_suggestion(planted_fit):
    with pytest.warns(nd.NdmdndWarning, match=r"'N17 ' \(did you mean 'n17'.*'zebra'\."):
        first, second = planted_fit.predict(["N17 ", "zebra"], "n2")
    assert 0 < first < 1
    assert first == pytest.approx(second)


@pytest.mark.parametrize("nodes", [pd.Index([7, 30]), pd.Index(["7", "30"])])
def test_integer_ids_match_however_they_are_given(nodes):
    network = from_positions(nodes, [0], [1])
    found, unknown = positions(network, [30, "30", 7.0, np.int8(7), "007", 8], "sources")
    assert (found.tolist(), unknown) == ([1, 1, 0, 0, 2, 2], ["007", "8"])
    assert positions(network, np.array([30, 7]), "sources")[0].tolist() == [1, 0]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda fit: fit.score(["n1", "n2"], ["n3"]), "2 sources and 1 target"),
        (lambda fit: fit.score(["n1", None], "n3"), "Entry 2 of sources is empty"),
        (lambda fit: fit.score("n1", fit.network.to_frame()), "not a table"),
        (lambda fit: fit.score([["n1"]], "n3"), "must be one name"),
        (lambda fit: fit.predict("n1", "n2", base_rate=1), "base_rate must be"),
        (lambda fit: fit.top_links(source="N5"), "did you mean 'n5'"),
        (lambda fit: fit.top_links(0), "n must be"),
    ],
)
def test_bad_requests_are_refused(planted_fit, call, message):
    with pytest.raises(nd.InputError, match=message):
        call(planted_fit)


def test_probabilities_average_to_the_base_rate_and_move_with_it(planted_fit, absent):
    assert absent.probability.mean() == pytest.approx(planted_fit.base_rate)
    rate, first = planted_fit.base_rate, absent.iloc[0]
    (moved,) = planted_fit.predict(first.source, first.target, base_rate=0.5)
    odds = first.probability / (1 - first.probability) * (1 - rate) / rate
    assert moved / (1 - moved) == pytest.approx(odds)


def test_an_observed_edge_is_certain(planted_fit):
    edges = planted_fit.network.to_frame()
    assert (planted_fit.predict(edges.source, edges.target) == 1).all()


def test_top_links_are_the_best_absent_pairs(planted_fit, absent):
    assert pairs_of(planted_fit.top_links(15)) == pairs_of(absent.head(15))
    into = planted_fit.top_links(500, target="n3")
    assert pairs_of(into) == pairs_of(absent[absent.target == "n3"])
    assert into.probability.is_monotonic_decreasing
    np.testing.assert_allclose(into.score, planted_fit.score(into.source, "n3"), rtol=1e-6)
    among = absent[absent.source.isin(["n1", "n2"]) & (absent.target == "n4")]
    assert pairs_of(planted_fit.top_links(5, ["n1", "n2"], "n4")) == pairs_of(among)


def test_a_shortlist_finds_nearly_all_the_top_links(planted_fit, absent, monkeypatch):
    monkeypatch.setattr(tables, "_SHORTLIST", 2000)
    monkeypatch.setattr(shortlist, "_MOST_RATED", 5000)
    assert len(pairs_of(planted_fit.top_links(20)) & pairs_of(absent.head(20))) >= 18


def test_a_link_is_explained_by_the_blocks_of_its_nodes(planted_fit):
    top, labels = planted_fit.top_links(30), planted_fit.labels()
    assert (top.sender_block == labels[top.source].to_numpy()).mean() > 0.8
    assert (top.receiver_block == labels[top.target].to_numpy()).mean() > 0.8


def test_every_node_gets_its_best_links_each_way(planted_fit, absent):
    best = pd.concat([absent.groupby(end).head(2) for end in ("source", "target")])
    links = planted_fit._posterior.links
    found = links.named(links.top_per_node(2))
    assert len(found) == len(pairs_of(found))
    assert found.probability.sum() == pytest.approx(best.drop_duplicates().probability.sum())


def test_surprising_links_join_blocks_that_seldom_meet(planted, planted_fit):
    network, labels = planted
    edges, found = network.to_frame(), planted_fit.surprising_links(5)
    counts = pd.crosstab(labels[edges.source].to_numpy(), labels[edges.target].to_numpy())
    assert found.score.is_monotonic_increasing
    assert len(found.merge(edges)) == 5
    assert np.median(counts.to_numpy()[labels[found.source], labels[found.target]]) < 10
