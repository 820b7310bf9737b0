import numpy as np
import pytest
from sklearn.metrics import average_precision_score

import ndmdnd_jax as nd
from ndmdnd_jax.evaluation.figures import Tested as Pairs
from ndmdnd_jax.evaluation.inner import inner_pairs
from ndmdnd_jax.evaluation.metrics import Labelled
from ndmdnd_jax.evaluation.splits import hold_out, non_edges
from ndmdnd_jax.network.network import edges_of
from ndmdnd_jax.posterior.links.edge_set import EdgeSet


@pytest.fixture(params=[True, False], ids=["directed", "undirected"])
def network(request, planted):
    return nd.read_network(planted[0], directed=request.param)


def test_no_test_pair_has_a_copy_or_a_reverse_in_training(network):
    train, (source, target), _ = hold_out(network, 200, np.random.default_rng(0))
    kept = set(zip(*edges_of(train)[:2], strict=True))
    assert not kept & set(zip(source, target, strict=True))
    assert network.directed or not kept & set(zip(target, source, strict=True))
    assert (source != target).all()
    assert (train.num_edges, train.num_nodes) == (network.num_edges - 200, network.num_nodes)


def test_nodes_with_no_edge_are_learned_from_only_on_the_users_word():
    leaves = nd.read_network([(f"holder {i}", f"company {i % 20}") for i in range(600)])
    rng = np.random.default_rng(0)
    split = hold_out(leaves, 100, rng)
    pairs, is_seen = inner_pairs(split, rng, all_linked=True), EdgeSet(split.train).both_seen
    is_link, seen = pairs.labelled.is_link, is_seen(pairs.source, pairs.target)
    assert is_link.sum() == 100
    assert not seen[is_link].any()
    assert 0 < seen[~is_link].mean() < 1


def test_a_symmetric_network_hides_an_edge_with_its_reverse(planted):
    rows = planted[0].to_frame()[["source", "target"]].to_numpy().tolist()
    network = nd.read_network(rows + [row[::-1] for row in rows])
    assert EdgeSet(network).looks_undirected
    assert not EdgeSet(planted[0]).looks_undirected
    split = hold_out(network, 200, np.random.default_rng(0))
    assert len(split.links[0]) == 200
    assert not EdgeSet(split.train).has(*split.links[::-1]).any()


def test_the_layer_is_never_shown_a_node_without_a_training_edge(planted):
    rng, rows = np.random.default_rng(0), planted[0].to_frame().to_numpy()[:, :2].tolist()
    leaves = [[f"leaf {n}", f"n{n % 9 + 1}"] for n in range(500)]
    split = hold_out(nd.read_network(rows + leaves), 300, rng)
    seen, pairs = EdgeSet(split.train).both_seen, inner_pairs(split, rng)
    assert seen(pairs.source, pairs.target).all()
    assert pairs.labelled.is_link.sum() == seen(*split.links).sum() < 250
    assert inner_pairs(hold_out(nd.read_network(leaves), 100, rng), rng) is None


def test_a_cue_from_unseen_ends_stays_out_of_the_seen_figures():
    is_link, seen = np.array([[1, 1, 0, 1, 0], [0, 0, 1, 1, 1]], bool)
    found = Pairs(is_link, seen).figures(np.array([5.0, 4, 3, 2, 1]))
    assert (found["auc_pr_seen"], found["auc_pr"]) == pytest.approx((0.5, 11 / 12))
    assert (found["num_links_seen"], found["num_links_unseen"]) == (1, 2)
    assert np.isnan(found["auc_pr_unseen"])


@pytest.mark.parametrize("most", [300, 10**6])
def test_non_edges_are_distinct_and_absent(network, most):
    edges = EdgeSet(network)
    pairs = non_edges(network, "uniform", most, np.random.default_rng(0))
    assert len(pairs[0]) == len(edges.distinct_absent(*pairs)[0]) == min(most, edges.num_absent)


def test_hard_non_edges_join_a_sender_to_a_receiver():
    network = nd.read_network([("fund", "x"), ("fund", "y"), ("bank", "x")], nodes=["idle"])
    source, target = non_edges(network, "hard", 10, np.random.default_rng(0))
    assert [*network.nodes[source], *network.nodes[target]] == ["bank", "y"]
    with pytest.raises(nd.InputError, match="no absent link"):
        non_edges(nd.read_network([("fund", "x")]), "hard", 10, np.random.default_rng(0))


def test_precisions_average_to_auc_pr_with_ties_and_weights():
    rng = np.random.default_rng(0)
    is_link = rng.random(400) < 0.2
    score, weight = (
        rng.integers(10, size=400) + 3.0 * is_link,
        np.where(is_link, 1, rng.random(400)),
    )
    expected = average_precision_score(is_link, score, sample_weight=weight)
    assert Labelled(is_link, weight).precisions(score).mean() == pytest.approx(expected)


def test_the_curve_has_the_precision_where_each_recall_is_reached():
    curve = Labelled(np.array([True, False, False, True])).curve(np.array([4.0, 3, 2, 1]))
    assert curve.tolist() == [1] * 50 + [0.5] * 50
