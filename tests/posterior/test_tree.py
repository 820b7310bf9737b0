from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_mutual_info_score

import ndmdnd_jax as nd
from ndmdnd_jax.models.planted import nested_network
from ndmdnd_jax.network.levels import to_levels
from ndmdnd_jax.posterior.blocks import growing, repeating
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
    assert same_groups(fit.labels(), nested.labels)
    assert same_groups(fit.labels(num_blocks=2), nested.labels // 3)


def test_the_default_cut_stops_where_the_chains_part(nested):
    rng, truth = np.random.default_rng(0), nested.labels.to_numpy()
    # Each chain finds the two groups, and divides them in a way of its own.
    chains = [truth // 3 * 4 + rng.integers(4, size=len(truth)) for _ in range(4)]
    fit = with_chains(nested.network, chains)
    assert same_groups(fit.labels(), truth // 3)
    agreement = fit.levels().set_index("num_blocks").agreement
    assert agreement[2] == fit.diagnostics().block_agreement == 1
    assert agreement[8] < 0.6
    assert fit.blocks().stability.min() == 1
    assert fit.blocks(8).stability.max() < 0.7
    assert fit.certainty(8).mean() < fit.certainty().mean() == 1


@pytest.mark.parametrize(
    ("agreement", "two_sided", "expected"),
    [
        ([1, 0.6, 0.95, 0.7, 0.91, 0.85], False, 5),
        ([1, 0.82, 0.81, 0.75], False, 3),
        ([1, 0.5, 0.6], False, 1),
        ([1, 0.98, *[0.7] * 5, 0.84, 0.83, 0.8], False, 9),
        ([1, 0.98, 0.85, *[0.79] * 7], False, 2),
        ([1, 1, 0.9, 0.8, 0.79, 0.7], True, 5),
        ([1, 1, 0.85, 0.5], True, 3),
        ([1, 1, 0.6, 0.5], True, 2),
        ([np.nan] * 3, False, 3),
    ],
)
def test_the_default_is_the_finest_cut_that_repeats(agreement, two_sided, expected):
    assert repeating.default_cut(np.array(agreement), two_sided) == expected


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


def test_nodes_beyond_those_that_grow_the_tree_find_their_blocks(nested, monkeypatch):
    monkeypatch.setattr(repeating, "_MOST_JUDGED", 40)
    monkeypatch.setattr(growing, "_MOST_HUBS", 5)
    assert same_groups(known_fit(*nested).labels(), nested.labels)


@pytest.mark.parametrize("num_chains", [2, 3, 4, 7, 8])
def test_halves_are_disjoint_and_hold_every_chain(num_chains):
    assert halves(num_chains)
    for first, second in halves(num_chains):
        assert sorted(first + second) == list(range(num_chains))
        assert abs(len(first) - len(second)) <= 1


def test_a_saved_fit_keeps_its_tree_whatever_would_be_grown_now(planted_fit, tmp_path, monkeypatch):
    planted_fit.save(tmp_path / "fit.nc")
    monkeypatch.setattr(growing, "ChainEmbedding", None)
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
