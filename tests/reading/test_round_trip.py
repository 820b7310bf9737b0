"""Any names and weights survive being written by another library and read back."""

import io
from collections import Counter

import networkx as nx
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ndmdnd_jax import read_network
from tests.reading.helpers import edges_of

pytestmark = pytest.mark.filterwarnings("ignore:Some names look alike")

AWKWARD = ["NA", "null", "#1", "# a", "%", "007", "7", "1e3", '"', "a,b", "a;b", "a\tb", "a\nb"]
AWKWARD += ["source", "target", "weight", "*Vertices 2", "graph [ x 1", "&amp;", "{}", "a\\"]
LETTERS = st.characters(exclude_categories=["Cc", "Cs", "Cn"], exclude_characters="\ufeff")
# Files trim their cells, so a name neither begins nor ends with a space.
NAMES = st.sampled_from(AWKWARD) | st.text(LETTERS, max_size=8).map(str.strip).filter(bool)
WEIGHTS = st.floats(1e-300, 1e300) | st.integers(1, 10**12).map(float)
EDGES = st.lists(st.tuples(NAMES, NAMES, WEIGHTS), min_size=1, max_size=8)


def frame_of(rows):
    return pd.DataFrame(rows, columns=["source", "target", "weight"])


def graph_of(rows):
    return nx.MultiDiGraph([(source, target, {"weight": w}) for source, target, w in rows])


WRITERS = {
    "csv": lambda rows, out: frame_of(rows).to_csv(out, index=False),
    "tsv": lambda rows, out: frame_of(rows).to_csv(out, sep="\t", encoding="utf-16"),
    "quoted": lambda rows, out: frame_of(rows).to_csv(out, sep="|", index=False, quoting=1),
    "parquet": lambda rows, out: frame_of(rows).to_parquet(out),
    "gml": lambda rows, out: nx.write_gml(graph_of(rows), out),
    "graphml": lambda rows, out: nx.write_graphml(graph_of(rows), out),
}


@pytest.mark.parametrize("kind", WRITERS)
@settings(derandomize=True, database=None, deadline=None, max_examples=30)
@given(rows=EDGES)
def test_names_and_weights_survive(kind, rows):
    written = io.BytesIO()
    WRITERS[kind](rows, written)
    expected = Counter()
    for source, target, weight in rows:
        expected[source, target] += weight
    network = read_network(io.BytesIO(written.getvalue()))
    assert edges_of(network) == expected
    assert set(network.nodes) == {name for pair in expected for name in pair}
