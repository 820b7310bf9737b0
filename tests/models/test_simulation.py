from collections import Counter

import numpy as np
import pandas as pd
import pytest
from scipy.special import poch
from scipy.stats import chisquare

import ndmdnd_jax as nd
from ndmdnd_jax.models.restaurants import seat, seat_with_discount

MODELS = ["ndmdnd", "mdnd", "sparse_block"]


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("num_edges", [1, 500])
def test_the_network_is_the_edges_added_up(model, num_edges):
    drawn = nd.simulate(model, num_edges=num_edges)
    assert list(drawn.edges) == ["source", "target", "sender_block", "receiver_block"]
    repeats = drawn.edges.groupby(["source", "target"]).size()
    weights = drawn.network.to_frame().set_index(["source", "target"])["weight"]
    assert weights.to_dict() == repeats.to_dict()
    assert drawn.network.total_weight == num_edges


@pytest.mark.parametrize("model", MODELS)
def test_the_seed_decides_the_draw(model):
    first, again, other = (nd.simulate(model, seed=seed).edges for seed in (1, 1, 2))
    assert first.equals(again)
    assert not first.equals(other)


def test_mdnd_is_diagonal_and_takes_alpha():
    drawn = nd.simulate("mdnd", alpha=3)
    assert (drawn.edges["sender_block"] == drawn.edges["receiver_block"]).all()
    assert drawn.concentrations["gamma_block"] == 3


def test_sparse_block_keeps_to_its_pairs_and_declares_all_nodes():
    pairs = {(0, 1), (2, 2)}
    drawn = nd.simulate("sparse_block", 50, num_blocks=3, num_nodes=400, allowed_pairs=pairs)
    assert (
        set(zip(drawn.edges["sender_block"], drawn.edges["receiver_block"], strict=True)) == pairs
    )
    assert drawn.network.num_nodes == 400


def test_fitted_values_give_thousands_of_nodes_each_with_an_edge():
    drawn = nd.simulate(num_edges=50_000, gamma_node=20_000, tau_node=500, gamma_block=15)
    ends = drawn.edges[["source", "target"]].to_numpy().ravel()
    np.testing.assert_array_equal(pd.unique(ends), drawn.network.nodes)
    assert drawn.network.num_nodes > 5000


def test_each_restaurant_opens_the_expected_number_of_tables():
    rng, num_restaurants, size, concentration = np.random.default_rng(0), 2000, 30, 2.5
    restaurant = rng.permutation(num_restaurants * size) % num_restaurants
    table = seat(rng, restaurant, concentration)
    assert len(np.unique(table * num_restaurants + restaurant)) == table.max() + 1
    opens = concentration / (concentration + np.arange(size))
    error = np.sqrt((opens * (1 - opens)).sum() / num_restaurants)
    assert abs((table.max() + 1) / num_restaurants - opens.sum()) < 4 * error


@pytest.mark.parametrize(("discount", "strength"), [(0.9, 0.2), (0.0, 2.0), (-3.0, 12.0)])
def test_a_discount_gives_the_partitions_of_pitman_and_yor(discount, strength):
    rng, number = np.random.default_rng(0), 3000
    drawn = Counter(tuple(seat_with_discount(rng, 4, discount, strength)) for _ in range(number))
    assert len(drawn) == 15
    expected = [
        np.prod(strength + discount * np.arange(max(tables) + 1))
        * poch(1 - discount, np.bincount(tables) - 1).prod()
        / poch(strength, 4)
        for tables in drawn
    ]
    assert chisquare(list(drawn.values()), number * np.array(expected)).pvalue > 1e-4


def test_separate_roles_share_no_node_and_no_block():
    gamma_node = nd.models.GammaPrior(9, 1)
    drawn = nd.simulate(node_prior="adaptive", separate_roles=True, gamma_node=gamma_node)
    edges, values = drawn.edges, drawn.concentrations
    assert set(edges["source"]).isdisjoint(edges["target"])
    assert set(edges["sender_block"]).isdisjoint(edges["receiver_block"])
    assert drawn.network.num_nodes == edges["source"].nunique() + edges["target"].nunique()
    assert all(values[name] != values[f"{name}_receivers"] for name in ("gamma_node", "discount"))


def test_levels_are_a_column_of_the_edges():
    edges = nd.simulate(level_shares=[0.5, 0.3, 0.2]).edges
    assert set(edges["weight_level"]) == {0, 1, 2}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"node_prior": "even"}, "Unknown node_prior"),
        ({"model": "mdnd", "node_prior": "adaptive"}, "'ndmdnd' alone"),
        ({"model": "mdnd", "level_shares": [0.5, 0.5]}, "'ndmdnd' alone"),
        ({"discount": 0.5}, "node_prior='adaptive'"),
        ({"node_prior": "adaptive", "discount": 1}, "below 1"),
        ({"node_prior": "adaptive", "discount": float("nan")}, "below 1"),
        ({"level_shares": [0.5, 0.6]}, "sum to 1"),
        ({"level_shares": 3}, "level_shares"),
        ({"model": "sbm"}, "Unknown model"),
        ({"num_edges": 0}, "num_edges"),
        ({"num_edges": 2.5}, "num_edges"),
        ({"num_edges": 10**14}, "memory"),
        ({"seed": -1}, "seed"),
        ({"tau_node": -1}, "tau_node"),
        ({"tau_nodes": 1}, "tau_nodes"),
        ({"num_nodes": 10}, "gamma_node"),
        ({"model": "sparse_block", "num_nodes": 0}, "num_nodes"),
        ({"model": "sparse_block", "num_nodes": 10**14}, "memory"),
        ({"model": "sparse_block", "num_blocks": 10**7}, "memory"),
    ],
)
def test_bad_options_name_their_cause(options, cause):
    with pytest.raises(nd.InputError, match=cause):
        nd.simulate(**options)


def test_a_prior_that_draws_zero_still_gives_edges():
    drawn = nd.simulate(tau_node=nd.models.GammaPrior(1e-9, 1))
    assert drawn.concentrations["tau_node"] == 0
    assert (drawn.edges.groupby("sender_block")["source"].nunique() == 1).all()
