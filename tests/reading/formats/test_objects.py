from collections import namedtuple
from decimal import Decimal

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse

from ndmdnd_jax import NdmdndWarning, read_network
from tests.reading.helpers import edges_of, refusal

ROWS = [(0, 1, 2.0), (1, 2, 0.5)]
FRAME = pd.DataFrame(ROWS, columns=["source", "target", "weight"])
MATRIX = np.array([[0, 2, 0], [0, 0, 0.5], [0, 0, 0]])
GRAPH = nx.from_numpy_array(MATRIX, create_using=nx.DiGraph)
OBJECTS = {
    "frame": FRAME,
    "unnamed frame": pd.DataFrame(ROWS),
    "float ids": FRAME.astype(float),
    "categories": FRAME.astype("category"),
    "nullable": FRAME.convert_dtypes(),
    "arrow": FRAME.convert_dtypes(dtype_backend="pyarrow"),
    "unsigned": FRAME.astype({"source": "uint8"}),
    "grouped frame": FRAME.groupby(["source", "target"]).sum(),
    "grouped series": FRAME.groupby(["source", "target"])["weight"].sum(),
    "polars": pl.from_pandas(FRAME),
    "lazy": pl.from_pandas(FRAME).lazy(),
    "tuples": ROWS,
    "mixed weights": [(0, 1, Decimal(2)), [1, 2, "0,5"]],
    "named tuples": [namedtuple("Edge", "weight src dst")(w, s, t) for s, t, w in ROWS],
    "records": FRAME.to_dict("records"),
    "structured": FRAME.to_records(index=False),
    "graph": GRAPH,
    "edge view": GRAPH.edges(data=True),
    "dense": MATRIX,
    "half floats": MATRIX.astype(np.float16),
    "sparse": sparse.csr_array(MATRIX),
    "old sparse": sparse.dok_matrix(MATRIX),
}


@pytest.mark.parametrize("kind", OBJECTS)
def test_every_object_keeps_integer_ids(kind):
    network = read_network(OBJECTS[kind])
    assert edges_of(network) == {(0, 1): 2, (1, 2): 0.5}
    assert network.nodes.dtype == np.int64
    assert 1 in network.nodes
    assert "1" not in network.nodes


def test_parquet_keeps_types(tmp_path, file):
    FRAME.to_parquet(tmp_path / "edges")
    assert edges_of(read_network(tmp_path / "edges")) == edges_of(read_network(FRAME))
    assert "as Parquet" in refusal(file((tmp_path / "edges").read_bytes()[:-20]))


def test_a_missing_id_does_not_round_the_others():
    frame = pl.DataFrame({"source": [2**60 + 1, None], "target": [1, 2]})
    with pytest.warns(NdmdndWarning, match="index 1 has no source"):
        assert list(read_network(frame, skip_bad_rows=True).nodes) == [2**60 + 1, 1]


def test_graphs_keep_isolated_nodes_and_add_parallel_edges():
    graph = nx.MultiGraph([("a", "b", {"weight": 2, "km": 7}), ("b", "a", {"km": 1})])
    graph.add_node("alone")
    network = read_network(graph)
    assert (network.directed, network.num_nodes, edges_of(network)) == (False, 3, {("a", "b"): 3})
    assert read_network(graph, weight="km").total_weight == 8
    assert edges_of(read_network(graph, directed=True)) == {("a", "b"): 3, ("b", "a"): 3}
    assert "'weight', 'km'" in refusal(graph, weight="miles")


def test_a_symmetric_matrix_counts_once_when_undirected():
    symmetric = np.array([[1, 2], [2, 0]])
    assert read_network(symmetric).total_weight == 5
    assert edges_of(read_network(symmetric, directed=False)) == {(0, 0): 1, (0, 1): 2}


def test_matrices_take_names():
    expected = {("a", "b"): 2, ("b", "c"): 0.5}
    assert edges_of(read_network(MATRIX, nodes=list("abc"))) == expected
    assert edges_of(read_network(pd.DataFrame(MATRIX, list("abc"), list("abc")))) == expected
    assert "3 different names" in refusal(MATRIX, nodes=["a"])


def test_a_rectangular_matrix_is_two_sided():
    network = read_network(sparse.coo_array([[0, 3]]))
    assert edges_of(network) == {("row 0", "column 1"): 3}
    assert network.num_nodes == 3


@pytest.mark.parametrize("empty", [[], pd.DataFrame(), FRAME[:0], nx.Graph(), np.zeros((0, 0))])
def test_empty_objects_give_empty_networks(empty):
    assert read_network(empty).num_nodes == 0
    assert list(read_network(empty, nodes=[4]).nodes) == [4]


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (None, "from a NoneType"),
        ({"a": "b"}, "from a dict"),
        (["ab", ("c", "d")], "index 0 is 'ab'"),
        ([("a", "b", 1), ("b", "c")], "index 1 has no weight"),
        ([(["a"], "b")], "must be text or integers"),
        ([("\ud800", "b")], "not valid Unicode"),
        (np.ones((5, 2)), "array.tolist()"),
        (np.ones(3), "two dimensions"),
        (np.array([[0, np.nan], [1, 0]]), "from '0' to '1'"),
    ],
)
def test_refusals(data, expected):
    assert expected in refusal(data)
