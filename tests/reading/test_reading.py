import json
import subprocess
import sys

import pytest

from ndmdnd_jax import InputError, NdmdndWarning, read_network
from ndmdnd_jax.reading.pairs import read_names, read_pairs
from tests.reading.helpers import edges_of, notes_of, refusal


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        (",c,1", "has no source"),
        ("b, ,1", "has no target"),
        ("b,c,", "has no weight"),
        ("b,c,-2", "has a negative weight, '-2'"),
        ("b,c,many", "has an unreadable weight, 'many'"),
        ("b,c,inf", "has an unreadable weight, 'inf'"),
    ],
)
def test_a_bad_row_is_named_or_skipped_aloud(file, row, fault):
    path = file(f"source,target,weight\na,b,1\n\n{row}\n")
    message = refusal(path)
    assert f"Line 4 {fault}" in message
    assert "--skip-bad-rows" in message
    with pytest.warns(NdmdndWarning, match="Skipped 1 bad row") as caught:
        network = read_network(path, skip_bad_rows=True)
    assert caught[0].filename == __file__
    assert edges_of(network) == {("a", "b"): 1}
    assert f"line 4 {fault}" in notes_of(network)


def test_zero_weights_are_counted_and_their_nodes_kept():
    with pytest.warns(NdmdndWarning, match="2 rows with zero weight"):
        network = read_network([("a", "b", 1), ("b", "c", 0), ("c", "d", 0)])
    assert (network.num_nodes, network.num_edges) == (4, 1)


def test_repeats_add_up_and_undirected_edges_count_once():
    rows = [("a", "b", 1), ("a", "b", 2), ("b", "a", 4), ("b", "b", 1)]
    assert edges_of(read_network(rows)) == {("a", "b"): 3, ("b", "a"): 4, ("b", "b"): 1}
    undirected = read_network(rows, directed=False)
    assert edges_of(undirected) == {("a", "b"): 7, ("b", "b"): 1}
    assert "2 repeated rows" in notes_of(undirected)


def test_unweighted_never_looks_at_the_weights():
    assert read_network([("a", "b", -1), ("a", "b", "x")], unweighted=True).total_weight == 2


def test_declared_nodes_come_first_and_match_across_types(file):
    assert list(read_network(file("1,2\n"), nodes=range(2, 4)).nodes) == ["2", "3", "1"]
    assert list(read_network([(1, 2)], nodes=["2", "3"]).nodes) == [2, 3, 1]
    network = read_network([(1, 2)], nodes=["2", "007"])
    assert list(network.nodes) == ["2", "007", "1"]
    assert edges_of(network) == {("1", "2"): 1}


@pytest.mark.parametrize("name", [(0, 1), 1.5, 3, 2**70])
def test_other_names_become_text_aloud(name):
    with pytest.warns(NdmdndWarning, match="became text"):
        assert list(read_network([(name, "a")]).nodes) == [str(name), "a"]
    assert "both written" in refusal([(name, str(name))])


@pytest.mark.parametrize("names", [("7", "7.0"), ("Zoë", "Zoe\u0308"), ("a b", "a\u00a0b")])
def test_lookalike_names_stay_apart_aloud(names):
    with pytest.warns(NdmdndWarning, match="look alike"):
        assert read_network([names]).num_nodes == 2


def test_a_network_passes_through_or_takes_options():
    network = read_network([("a", "b", 2), ("b", "a", 3)])
    assert read_network(network) is network
    changed = read_network(network, nodes=["c"], directed=False)
    assert (changed.num_nodes, edges_of(changed)) == (3, {("a", "b"): 5})


@pytest.mark.parametrize(
    "options",
    [
        {"format": "docx"},
        {"separator": "ab"},
        {"encoding": "zip"},
        {"decimal": ";"},
        {"directed": "no"},
        {"sheet": "one"},
        {"nodes": "abc"},
        {"nodes": ["a", None]},
        {"weight": "w", "unweighted": True},
    ],
)
def test_a_bad_option_is_named(file, options):
    assert next(iter(options)) in refusal(file("a,b\n"), **options)


def test_summary():
    network = read_network([("a", "b", 2), ("a", "c", 0.5), ("a", "a", 1)], nodes=["d"])
    assert json.loads(json.dumps(network.summary())) == {
        "directed": True,
        "num_nodes": 4,
        "num_edges": 3,
        "total_weight": 3.5,
        "density": 2 / 12,
        "min_degree": 0,
        "max_degree": 4,
        "min_weight": 0.5,
        "max_weight": 2,
        "num_self_loops": 1,
        "num_isolated_nodes": 1,
    }
    assert read_network([("a", "b")], directed=False).summary()["density"] == 1
    assert read_network([]).summary()["max_weight"] is None


def test_views_escape_names(file):
    network = read_network(file("from,to,<i>\n<script>,b,x\n"))
    assert repr(network) == "<Network: directed, 2 nodes, 1 edge, total weight 1>"
    page = network._repr_html_()
    assert "&lt;script&gt;" in page
    assert "&lt;i&gt;" in page


def test_pairs_keep_their_order_and_repeats(file):
    pairs = read_pairs(file("To;From;label;score\nNA;007;x;-1\nb;a;;\nNA;007;;\n"))
    assert pairs.to_dict("list") == {"source": ["007", "a", "007"], "target": ["NA", "b", "NA"]}
    with pytest.raises(InputError, match="line 3 has no target"):
        read_pairs(file("source,target\na,b\nc,\n"))


@pytest.mark.parametrize(
    "text",
    [
        '\ufeffNA\r\n\r\n Acme, Inc \r\n"#1"',
        'node\nNA\n"Acme, Inc"\n#1\n',
        "k;Id\n1;NA\n1;Acme, Inc\n2;#1",
    ],
)
def test_names_files(file, text):
    assert read_names(file(text)) == ["NA", "Acme, Inc", "#1"]


def test_reading_a_table_imports_no_heavy_library(file):
    script = (
        "import sys, ndmdnd_jax; ndmdnd_jax.read_network(sys.argv[1]);"
        "print({'jax', 'scipy', 'networkx', 'openpyxl'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, file("a,b\n")]
    assert subprocess.check_output(command, text=True).strip() == "set()"
