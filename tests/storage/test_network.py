import numpy as np
import pandas as pd
import pytest

import ndmdnd_jax as nd
from ndmdnd_jax.evaluation.splits import hold_out
from ndmdnd_jax.network.network import attributes_of, edges_of, from_positions, unit_of
from ndmdnd_jax.storage.checkpoints import fingerprint
from ndmdnd_jax.storage.netcdf import reading_groups, write_groups
from ndmdnd_jax.storage.network import network_group, read_network_group

BARE = from_positions(pd.Index(list("abc")), [0, 0, 1], [1, 2, 2], [12.5, np.nan, 3])
ATTRIBUTES = pd.DataFrame(
    {
        "sector": ["Énergie", None, "NA"],
        "size": [1.5, np.nan, 2],
        "staff": pd.array([3, None, 4], "Int64"),
    }
)
DESCRIBED = nd.Network(BARE.nodes, edges_of(BARE), True, ["A note."], ATTRIBUTES, "percent")


def test_attributes_unit_and_unknown_weights_are_saved(tmp_path):
    for network in (BARE, DESCRIBED):
        write_groups(tmp_path / "saved.nc", "fit", {"network": network_group(network)})
        with reading_groups(tmp_path / "saved.nc", "fit") as groups:
            back = read_network_group(groups["network"])
        pd.testing.assert_frame_equal(back.to_frame(), network.to_frame())
        pd.testing.assert_frame_equal(attributes_of(back), attributes_of(network))
        assert unit_of(back) == unit_of(network)


def test_attributes_follow_a_subnetwork_and_leave_the_fingerprint_alone():
    train = hold_out(DESCRIBED, 1, np.random.default_rng(0)).train
    assert (list(attributes_of(train)), unit_of(train)) == (list(ATTRIBUTES), "percent")
    assert fingerprint(DESCRIBED) == fingerprint(BARE)


@pytest.mark.filterwarnings("ignore::ndmdnd_jax.NdmdndWarning")
def test_the_leeway_of_version_3_becomes_a_range():
    group = network_group(nd.read_network([("P", "A", 40), ("Q", "A", 25), ("R", "B", 70)]))
    opened = read_network_group(group.assign(leeway=("edge", [20.0, 0, 0])))
    assert nd.ownership(opened).undecided().to_numpy().tolist() == [["A", "P", 0.4, 0.6]]
