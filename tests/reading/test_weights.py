import numpy as np
import pandas as pd
import pytest

import ndmdnd_jax as nd
from ndmdnd_jax.network.network import from_positions
from ndmdnd_jax.network.weights import repeated_ends, to_counts


def test_each_scheme():
    weight = np.array([1.0, 3.0, 7.4])
    assert to_counts(weight, "binary").tolist() == [1, 1, 1]
    assert to_counts(weight, "log").tolist() == [1, 2, 3]
    assert to_counts(weight, "count").tolist() == [1, 3, 7]


@pytest.mark.parametrize("unit", [1e-9, 0.01, 1e9])
def test_log_does_not_depend_on_the_unit(unit):
    weight = np.array([0.5, 1.4, 7.0, 33.0, 1e6])
    assert to_counts(weight * unit, "log").tolist() == to_counts(weight, "log").tolist()


@pytest.mark.parametrize("scheme", ["log", "count"])
def test_no_edge_is_lost_to_rounding(scheme):
    assert to_counts(np.array([1e-300, 0.2, 900.0]), scheme).min() == 1


def test_dollars_as_counts_are_refused_with_the_way_out():
    with pytest.raises(nd.InputError, match=r"too many.*'log' or 'binary'"):
        to_counts(np.array([1.6e11, 4e7]), "count")


def test_undirected_repeats_point_both_ways():
    network = nd.read_network([("a", "b", 1.0)], directed=False)
    ends = repeated_ends(network, np.array([200]), seed=0)
    assert {tuple(row) for row in ends.tolist()} == {(0, 1), (1, 0)}


def test_an_unknown_weight_keeps_its_edge_and_stays_out_of_the_figures():
    network = from_positions(pd.Index(list("abc")), [0, 0, 1], [1, 2, 2], [8, np.nan, 2])
    assert repr(network).endswith("3 edges, total weight 10 and 1 unknown weight>")
    assert (network.summary()["min_weight"], network.summary()["num_unknown_weights"]) == (2, 1)
    assert to_counts(network.to_frame().weight.to_numpy(), "count").tolist() == [8, 5, 2]
    assert to_counts(np.full(2, np.nan), "log").tolist() == [1, 1]


def test_a_total_in_dollars_has_no_exponent():
    network = from_positions(pd.Index(list("abc")), [0, 0], [1, 2], [3.2e12, 525.25])
    assert repr(network).endswith("total weight 3,200,000,000,525>")
