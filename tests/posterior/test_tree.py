from dataclasses import replace
from itertools import combinations, pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_mutual_info_score

import ndmdnd_jax as nd
from ndmdnd_jax.models.planted import nested_network, planted_network
from ndmdnd_jax.network.levels import to_levels
from ndmdnd_jax.posterior.blocks import growing, information, repeating
from ndmdnd_jax.posterior.blocks.clustering import Clustering
from ndmdnd_jax.posterior.blocks.mean_links import MeanLinks, factors_by_chain
from ndmdnd_jax.posterior.halves import halves
from tests.report.known_fit import known_fit

FIXTURES = Path(__file__).parents[1] / "fixtures"


@pytest.fixture(scope="module")
def nested():
    return nested_network((2, 3), 180, 3000)


def with_chains(network, labels_of_chains):
    """A fit in which each chain gives every end the block of its node."""
    fits = [known_fit(network, labels, len(labels_of_chains)) for labels in labels_of_chains]
    chains = [fit._sample.record.current[0] for fit in fits]
    chains = [each.widened(max(other.capacity for other in chains)) for each in chains]
    record = replace(fits[0]._sample.record, current=chains, kept=[chains])
    return nd.Fit(replace(fits[0]._sample, record=record), fits[0].settings, {})


def same_groups(first, second):
    return adjusted_mutual_info_score(first, second) == pytest.approx(1)


def test_the_tree_has_the_planted_levels(nested):
    fit = known_fit(*nested)
    assert fit.levels().num_blocks.tolist() == [2, 3, 4, 5, 6]
    assert fit.levels().default.tolist() == [False] * 4 + [True]
    assert fit.levels().information.is_monotonic_increasing
    assert 0 < fit.levels().information.iloc[0] < fit.levels().information.iloc[-1] == 1
    assert same_groups(fit.labels(), nested.labels)
    assert same_groups(fit.labels(num_blocks=2), nested.labels // 3)


def test_the_default_cut_stops_where_a_further_block_adds_little():
    rng, (network, truth) = np.random.default_rng(0), planted_network(2, 180, 3000)
    # Each chain finds the two groups, and divides them in a way of its own.
    chains = [truth.to_numpy() * 4 + rng.integers(4, size=len(truth)) for _ in range(4)]
    fit = with_chains(network, chains)
    assert same_groups(fit.labels(), truth)
    assert fit.diagnostics().block_agreement == fit.blocks().stability.min() == 1


def test_a_block_that_the_chains_place_apart_is_unstable(nested):
    truth = nested.labels.to_numpy()
    # Odd chains join blocks 0 and 1, and even ones blocks 1 and 2. All find the other group's.
    chains = [np.where(truth == 1, 2 * (chain % 2), truth) for chain in range(2)]
    fit = with_chains(nested.network, chains)
    assert same_groups(fit.labels(), truth)
    assert 0.7 < fit.diagnostics().block_agreement < 0.95
    stability = fit.blocks().stability[fit.labels()].to_numpy()
    assert stability[truth == 1].max() < 0.7
    assert stability[truth > 2].min() == 1


def test_each_half_searches_with_random_numbers_of_its_own(nested, monkeypatch):
    firsts, first_labels = [], growing.Search._first_labels

    def noting(search):
        firsts.append(search._rng.bit_generator.state["state"]["state"])
        return first_labels(search)

    monkeypatch.setattr(growing.Search, "_first_labels", noting)
    known_fit(*nested).labels()
    assert len(set(firsts)) == len(firsts) == 3


def test_many_equal_blocks_are_all_kept():
    network, truth = planted_network(60, 1800, 30_000)
    assert same_groups(known_fit(network, truth).labels(), truth)


def test_senders_and_receivers_stay_apart_though_that_adds_no_information():
    rows = [(f"{a}{i}", f"{b}{j}") for a, b in ("ab", "bc") for i in range(9) for j in range(9)]
    network = nd.read_network(rows)
    truth = [name[0] for name in network.nodes]
    assert same_groups(known_fit(network, truth).labels(), truth)


@pytest.mark.parametrize("directed", [True, False])
def test_the_mean_links_are_those_of_the_formula(nested, directed):
    rng, network = np.random.default_rng(0), nd.read_network(nested.network, directed=directed)
    chains, label = rng.integers(5, size=(2, network.num_nodes)), nested.labels.to_numpy()
    sample, expected = with_chains(network, chains)._sample, 0
    edges = np.zeros((network.num_nodes,) * 2)
    np.add.at(edges, tuple(sample.ends.T), 1)
    edges = edges if directed else (edges + edges.T) / 2
    for block in np.eye(5)[chains]:
        sent, received = (block * edges.sum(axis)[:, None] for axis in (1, 0))
        expected += (sent / sent.sum(0)) @ block.T @ edges @ block @ (received / received.sum(0)).T
    found = MeanLinks(factors_by_chain(sample)).by_partition(label, 6).matrix[0]
    np.testing.assert_allclose(found, np.eye(6)[label].T @ expected @ np.eye(6)[label] / 2, 1e-4)


def test_each_merge_is_the_one_that_loses_least():
    matrix = np.random.default_rng(0).gamma(0.5, 50, (3, 8, 8))
    merges = information.merge_greedily(matrix)

    def kept(cut):
        return information.information(np.eye(8)[cut].T @ matrix @ np.eye(8)[cut])

    np.testing.assert_allclose(merges.information, [*map(kept, merges.cuts)], atol=1e-6)
    for finer, found in zip(merges.cuts[1:], merges.information, strict=False):
        pairs = combinations(range(finer.max() + 1), 2)
        best = max(kept(np.where(finer == b, a, finer)) for a, b in pairs)
        assert found == pytest.approx(best, abs=1e-6)


def test_agreement_is_the_adjusted_mutual_information():
    rng = np.random.default_rng(0)
    first = rng.integers(20, size=500)
    second = np.where(rng.random(500) < 0.6, first, rng.integers(20, size=500))
    cuts = np.minimum(np.arange(20), np.arange(20)[:, None])
    pair = Clustering(first, cuts), Clustering(second, cuts)
    expected = [adjusted_mutual_info_score(cut[first], cut[second]) for cut in cuts]
    found = repeating.agreement_of_cuts([pair], np.arange(500), 20)
    np.testing.assert_allclose(found, expected, atol=0.01)


def test_blocks_that_differ_only_in_their_weights_are_kept_apart():
    rows = [(f"h{h}", f"c{c}", 1 + 30 * (h % 2)) for h in range(8) for c in range(6)]
    network = nd.read_network(rows)
    truth = [2 if name[0] == "c" else int(name[1:]) % 2 for name in network.nodes]
    fit = known_fit(network, truth)
    sample = replace(fit._sample, level=to_levels(network.to_frame().weight.to_numpy()))
    assert same_groups(nd.Fit(sample, fit.settings, {}).labels(), truth)


def test_every_cut_divides_the_one_before_and_its_tables_agree(planted_fit):
    fit, numbers = planted_fit, [1, *planted_fit.levels().num_blocks]
    for coarse, fine in pairwise(numbers):
        assert (fit.labels(coarse).groupby(fit.labels(fine)).nunique() == 1).all()
        blocks, matrix = fit.blocks(fine), fit.block_matrix(fine)
        assert blocks.share.is_monotonic_decreasing
        assert blocks.num_nodes.tolist() == np.bincount(fit.labels(fine) + 1)[1:].tolist()
        ends = fit._sample.degree @ fit.memberships(fine)
        assert np.allclose(ends, matrix.sum(axis=0) + matrix.sum(axis=1))
        assert set(fit.top_nodes(2, fine).block) == set(range(fine))


@pytest.mark.parametrize("number", [0, 2.5, "two", 500])
def test_a_cut_that_does_not_exist_is_refused(planted_fit, number):
    with pytest.raises(nd.InputError, match=r"num_blocks|no cut into 500"):
        planted_fit.labels(num_blocks=number)


def test_the_matrix_by_weight_sums_the_weights(nested):
    fit = known_fit(*nested)
    edges, label = fit.network.to_frame(), fit.labels()
    sums = edges.groupby([edges.source.map(label), edges.target.map(label)]).weight.sum()
    assert np.allclose(fit.block_matrix(by="weight"), sums.unstack(fill_value=0))
    assert fit.block_matrix().to_numpy().sum() == len(edges) < edges.weight.sum()
    with pytest.raises(nd.InputError, match="'edges' or 'weight'"):
        fit.block_matrix(by="stake")


def test_nodes_moved_in_parts_find_the_same_blocks(nested, monkeypatch):
    monkeypatch.setattr("ndmdnd_jax.posterior.links.chunks.CELLS", 500)
    assert same_groups(known_fit(*nested).labels(), nested.labels)


@pytest.mark.parametrize("num_chains", [2, 3, 4, 7, 16])
def test_halves_are_disjoint_and_hold_every_chain(num_chains):
    assert halves(num_chains)
    for first, second in halves(num_chains):
        assert sorted(first + second) == list(range(num_chains))
        assert abs(len(first) - len(second)) <= 1


def test_a_saved_fit_keeps_its_tree_whatever_would_be_grown_now(planted_fit, tmp_path, monkeypatch):
    planted_fit.save(tmp_path / "fit.nc")
    monkeypatch.setattr(growing, "Search", None)
    loaded = nd.load(tmp_path)
    pd.testing.assert_frame_equal(loaded.levels(), planted_fit.levels())
    for number in loaded.levels().num_blocks:
        assert loaded.labels(number).equals(planted_fit.labels(number))
        assert loaded.blocks(number).equals(planted_fit.blocks(number))
        assert loaded.memberships(number).equals(planted_fit.memberships(number))


def test_a_version_1_file_keeps_the_blocks_that_release_1_gave_it(tmp_path):
    labels = (
        "-220322131332022211021331010231110231002032331320030231112001"
        "303123103312300220131003323031231202010023332311000201211122"
    )
    nd.load(FIXTURES / "version1-arviz0.nc").save(tmp_path / "fit.nc")
    for fit in nd.load(FIXTURES / "version1-arviz0.nc"), nd.load(tmp_path):
        assert "".join(fit.labels().astype(str).str[0]) == labels
        assert fit.blocks().stability.round(4).tolist() == [0.9817, 0.9831, 0.9807, 0.9837]
        assert fit.levels().num_blocks.tolist() == [2, 3, 4]
        assert fit.levels().information.is_monotonic_increasing
