"""predict_weight, on stakes that follow their holder, their company and their pair of blocks."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import ndmdnd_jax as nd
from ndmdnd_jax.fitting.result import posterior_of
from ndmdnd_jax.network.network import Network, edges_of
from ndmdnd_jax.posterior.answers import on_weights
from ndmdnd_jax.posterior.links.held_out import WeightCheck

NOISE = 0.3


def reweighted(fit, weight, unit=None):
    """The draws of a binary fit hold whatever the weights are."""
    sample, network = posterior_of(fit).sample, fit.network
    edges = edges_of(network)._replace(weight=weight)
    network = Network(network.nodes, edges, network.directed, unit=unit)
    return nd.Fit(replace(sample, network=network), fit.settings, {})


@pytest.fixture(scope="module")
def binary_fit(planted):
    lengths = {"num_warmup": 100, "num_samples": 20, "max_blocks": 32, "progress_bar": False}
    return nd.fit(planted[0], weights="binary", calibrate=False, num_chains=4, **lengths)


@pytest.fixture(scope="module")
def stakes(planted):
    """Every edge with its weight, and whether the fit is to be told it."""
    rng, (network, labels) = np.random.default_rng(0), planted
    source, target, _ = edges_of(network)
    block = labels[network.nodes].to_numpy()
    sent, received = rng.normal(0, 0.5, (2, network.num_nodes))
    value = sent[source] + received[target] + rng.normal(0, 1, (4, 4))[block[source], block[target]]
    weight = np.exp(rng.normal(value, NOISE))
    return network.to_frame().assign(weight=weight, hidden=rng.random(len(weight)) < 0.3)


@pytest.fixture(scope="module")
def fit(binary_fit, stakes):
    return reweighted(binary_fit, stakes.weight.mask(stakes.hidden).to_numpy())


def test_unknown_weights_are_predicted_with_honest_intervals(fit, stakes):
    hidden = stakes[stakes.hidden].reset_index()
    found = fit.predict_weight(hidden.source, hidden.target)
    assert list(found) == ["median", "lower", "upper"]
    error = np.log(found["median"] / hidden.weight)
    assert np.sqrt((error**2).mean()) < 0.6 * np.log(hidden.weight).std()
    covered = hidden.weight.between(found.lower, found.upper).mean()
    assert covered == pytest.approx(0.8, abs=3.5 * np.sqrt(0.8 * 0.2 / len(hidden)))


def test_the_unit_changes_nothing(fit, binary_fit):
    millions = reweighted(binary_fit, 1e6 * edges_of(fit.network).weight)
    pairs = "n1", fit.network.nodes
    expected = 1e6 * fit.predict_weight(*pairs)
    pd.testing.assert_frame_equal(millions.predict_weight(*pairs), expected, rtol=0.02)


def test_a_stake_never_passes_the_whole(fit, binary_fit):
    percent = reweighted(binary_fit, 50 * edges_of(fit.network).weight, "percent")
    assert percent.predict_weight("n1", fit.network.nodes).upper.max() == 100


def test_top_links_have_their_likely_weight(fit):
    top = fit.top_links(5)
    expected = fit.predict_weight(top.source, top.target).add_prefix("weight_")
    pd.testing.assert_frame_equal(top[list(expected)], expected)


def test_an_edge_of_surprising_size_is_found_and_does_not_explain_itself(binary_fit, stakes):
    usual = reweighted(binary_fit, stakes.weight.to_numpy()).surprising_links()
    by_chance = stats.poisson(2 * stats.norm.sf(3) * len(stakes))
    assert (usual.surprise == "weight").sum() <= by_chance.isf(0.001) < len(usual) // 2
    odd, weight = stakes.iloc[500], stakes.weight.to_numpy(copy=True)
    weight[500] *= 300
    found = reweighted(binary_fit, weight).surprising_links(10)
    row = found.loc[(found.weight / found.weight_median).idxmax()]
    assert (row.source, row.target, row.surprise, len(found)) == (
        odd.source,
        odd.target,
        "weight",
        10,
    )
    assert abs(np.log(row.weight_median / odd.weight)) < 4 * NOISE
    assert found.score.is_monotonic_increasing


def test_the_verdict_goes_by_held_out_weights(fit, binary_fit, stakes):
    def answer(weight):
        network = reweighted(binary_fit, weight).network
        settings = binary_fit.settings | {"calibrate": True}
        return nd.fit(network, **settings, progress_bar=False).diagnostics().answers["Weights"]

    assert fit.diagnostics().answers["Weights"].grade == "unchecked"
    assert answer(stakes.weight.to_numpy()).grade == "reliable"
    noise = answer(np.random.default_rng(0).lognormal(size=fit.network.num_edges))
    assert noise.grade == "rough"
    assert "add little" in noise.text


@pytest.mark.parametrize(
    ("coverage", "lead", "grade"),
    [(0.78, 5, "reliable"), (0.72, 5, "rough"), (0.6, 5, "unreliable"), (0.8, -3, "unreliable")],
)
def test_narrow_intervals_and_poor_medians_lower_the_grade(coverage, lead, grade):
    assert on_weights(WeightCheck(5000, coverage, 1.0, 1.1, lead)).grade == grade


def test_a_new_node_gets_a_wide_interval(fit, stakes):
    with pytest.warns(nd.NdmdndWarning, match="newcomer"):
        new = fit.predict_weight("newcomer", stakes.target)
    known = fit.predict_weight(stakes.source, stakes.target)
    assert (new.upper / new.lower).median() > (known.upper / known.lower).median()
    assert fit.predict_weight([], []).shape == (0, 3)


def test_weights_that_are_equal_or_few_or_all_unknown(binary_fit):
    weight = np.full(binary_fit.network.num_edges, np.nan)
    unknown = reweighted(binary_fit, weight.copy())
    with pytest.raises(nd.InputError, match="No edge has a known weight"):
        unknown.predict_weight("n1", "n2")
    assert "weight_median" not in unknown.top_links(1)
    weight[0] = 7
    assert (reweighted(binary_fit, weight.copy()).predict_weight("n1", "n2") == 7).all(axis=None)
    weight[1] = 9
    assert reweighted(binary_fit, weight).predict_weight("n1", "n2").isin([7, 9]).all(axis=None)


def test_a_version_1_fit_predicts_weights():
    fit = nd.load(Path(__file__).parents[1] / "fixtures" / "version1-arviz1.nc")
    edges = fit.network.to_frame()
    found = fit.predict_weight(edges.source, edges.target)
    assert ((found.lower <= found["median"]) & (found["median"] <= found.upper)).all()
    assert 0.7 < edges.weight.between(found.lower, found.upper).mean() < 1
