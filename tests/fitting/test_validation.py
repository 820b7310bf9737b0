import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import average_precision_score

import ndmdnd_jax as nd
from ndmdnd_jax.evaluation.splits import Split, non_edges
from ndmdnd_jax.fitting.settings import checked_settings
from ndmdnd_jax.fitting.validation import candidate_weights
from ndmdnd_jax.models.planted import planted_network
from ndmdnd_jax.network.network import EdgeList, edges_of, from_positions, with_edges
from ndmdnd_jax.posterior.links.layer import Layer

QUICK = {"num_warmup": 30, "num_samples": 10, "max_blocks": 32, "progress_bar": False}
QUICK |= {"num_chains": 4}


@pytest.fixture(scope="module")
def answered():
    """A split of a network in which every edge is returned, which blocks cannot express."""
    network = planted_network(3, 150, 600, seed=1).network
    source, target, weight = edges_of(network)
    ends = np.r_[source, target], np.r_[target, source]
    whole = from_positions(network.nodes, *ends, np.r_[weight, weight])
    # `hold_out` would hide an edge together with its reverse.
    held = np.random.default_rng(0).random(whole.num_edges) < 0.13
    held &= edges_of(whole).source != edges_of(whole).target
    train = with_edges(whole, EdgeList._make(array[~held] for array in edges_of(whole)))
    return Split(train, tuple(end[held] for end in edges_of(whole)[:2]), whole)


@pytest.fixture(scope="module")
def layered(answered):
    return nd.fit(answered.train, **QUICK)


@pytest.fixture(scope="module")
def tested(answered):
    pairs, is_link = answered.against(
        non_edges(answered.whole, "uniform", 10**6, np.random.default_rng(0))
    )
    return [answered.whole.nodes[end] for end in pairs], is_link


def test_the_layer_learns_reciprocity(layered, tested):
    names, is_link = tested
    probability = layered.predict(*names, base_rate=is_link.mean())
    alone = average_precision_score(is_link, layered.score(*names))
    assert average_precision_score(is_link, probability) > alone + 0.4
    # Most of the probability lands on the one pair in 140 that is a link.
    assert probability[is_link].sum() > 0.4 * probability.sum()
    assert "raised AUC-PR" in layered._posterior.links.note


def test_the_layer_never_falls_as_the_score_rises(layered):
    layer = Layer.from_arrays(layered._posterior.links.calibration).coefficients
    inputs = np.random.default_rng(0).normal(0, 2, (2000, len(layer.linear)))
    higher = inputs + 0.1 * np.eye(len(layer.linear))[0]
    assert (layer.log_odds(higher) > layer.log_odds(inputs)).all()


def test_a_saved_fit_predicts_the_same(layered, tested, tmp_path):
    layered.save(tmp_path / "fit.nc")
    loaded = nd.load(tmp_path / "fit.nc")
    np.testing.assert_array_equal(loaded.predict(*tested[0]), layered.predict(*tested[0]))
    assert loaded.weight_trials().equals(layered.weight_trials())
    assert layered.weights in loaded.weight_trials().index


def test_the_settings_repeat_the_fit_and_trials_leave_it_alone(layered, tested):
    names = [each[:500] for each in tested[0]]
    again = nd.fit(layered.network, **layered.settings, progress_bar=False)
    np.testing.assert_array_equal(again.predict(*names), layered.predict(*names))
    plain = nd.fit(layered.network, **layered.settings | {"calibrate": False}, progress_bar=False)
    np.testing.assert_array_equal(plain.score(*names), layered.score(*names))
    assert plain.weight_trials().empty
    assert "calibrate=False" in plain._posterior.links.note


def test_an_undirected_network_is_the_same_both_ways():
    rng = np.random.default_rng(0)
    # Triangles, which the layer can use and blocks cannot.
    corners = rng.integers(200, size=(300, 3))
    rows = zip(corners.ravel().tolist(), np.roll(corners, 1, 1).ravel().tolist(), strict=True)
    fit = nd.fit(nd.read_network(list(rows), directed=False), weights="binary", **QUICK)
    assert "raised AUC-PR" in fit._posterior.links.note
    first, second = rng.choice(fit.network.nodes, (2, 300))
    np.testing.assert_array_equal(fit.score(first, second), fit.score(second, first))
    np.testing.assert_allclose(fit.predict(first, second), fit.predict(second, first), rtol=1e-9)
    assert (fit.top_links(5, source=first[0]).source == first[0]).all()
    assert (fit.top_links(5, target=first[0]).target == first[0]).all()


def test_unknown_weights_pass_and_a_node_with_no_edge_ranks_below_a_leaf():
    # Small enough to share its compiled code with other fits of levels.
    one_way = planted_network(3, 110, 500, seed=1).network.to_frame()
    edges = pd.concat([one_way, one_way.rename(columns={"source": "target", "target": "source"})])
    edges = edges.reset_index(drop=True)
    for number in range(10):
        edges.loc[len(edges)] = f"leaf {number}", f"n{number + 1}", 1.0
    network = nd.read_network(edges, nodes=["idle"])
    weight = np.resize([1, np.nan, 5], network.num_edges)
    fit = nd.fit(with_edges(network, edges_of(network)._replace(weight=weight)), **QUICK)
    assert "raised AUC-PR" in fit._posterior.links.note
    others = network.nodes.intersection([f"n{number}" for number in range(20, 100)])
    leaves = [f"leaf {n}" for n in range(10)]
    assert 0 < fit.score("idle", others).mean() < min(fit.score(n, others).mean() for n in leaves)
    # Under `predict` it need not rank below every leaf. The layer knows whom a leaf links to, which
    # may be evidence against these links, and of a node with no edge it has no such evidence.
    usual = np.median([fit.predict(leaf, others).mean() for leaf in leaves])
    assert 0 < fit.predict("idle", others).mean() < usual
    top = fit.top_links(300)
    assert top.notna().all(axis=None)
    assert "idle" not in {*top.source, *top.target}


def test_a_small_network_falls_back_to_the_score_and_says_so():
    fit = nd.fit(planted_network(2, 30, 120).network, **QUICK)
    with pytest.warns(nd.NdmdndWarning, match="too few edges"):
        fit.predict("n1", "n2")
    assert fit.top_links(50).score.is_monotonic_decreasing


@pytest.mark.parametrize(
    ("weights", "expected"),
    [
        ([1], ["binary"]),
        ([3], ["binary"]),
        ([1, 2], ["binary", "log"]),
        ([1, 1, 9], ["binary", "log", "count"]),
        ([1, 1e12], ["binary", "log"]),
    ],
)
def test_only_distinct_and_affordable_schemes_are_tried(layered, weights, expected):
    source, target, _ = edges_of(layered.network)
    weight = np.resize(weights, len(source))
    network = from_positions(layered.network.nodes, source, target, weight)
    auto = layered.settings | {"weights": "auto"}
    mdnd = checked_settings(auto | {"model": "mdnd", "node_prior": None})
    assert candidate_weights(network, mdnd) == expected
    with_levels = ["levels", "binary"] if len(weights) > 1 else ["binary"]
    assert candidate_weights(network, checked_settings(auto)) == with_levels


@pytest.mark.parametrize("unit", [1, 0.01])
def test_rare_repeats_are_not_levels_in_any_unit(layered, unit):
    source, target, _ = edges_of(layered.network)
    auto = checked_settings(layered.settings | {"weights": "auto"})

    def tried(weights):
        weight = unit * np.resize(weights, len(source))
        return candidate_weights(
            from_positions(layered.network.nodes, source, target, weight), auto
        )

    assert "levels" not in tried([1] * 9 + [3])
    assert "levels" in tried([1] * 9 + [3.5])
    assert "levels" in tried([3] * 9 + [1])


def test_a_complete_network_keeps_its_weights():
    flows = np.random.default_rng(0).lognormal(size=(25, 25))
    fit = nd.fit(flows, **QUICK)
    assert fit.weights == "levels"
    assert fit.top_links().empty
