import json

import numpy as np
import pandas as pd
import pytest

from inference.benchmark.__main__ import main
from inference.benchmark.datasets import find_datasets
from inference.benchmark.ease import PENALTIES, _scores
from inference.benchmark.features import adjacency
from inference.benchmark.markdown import Column, table
from ndmdnd_jax.posterior.links.edge_set import EdgeSet

pytestmark = pytest.mark.quick


@pytest.fixture
def folder(tmp_path):
    """Three groups of twenty nodes, with nearly all edges inside them."""
    group = np.arange(60) // 20
    chance = np.where(group[:, None] == group, 0.4, 0.01) * (1 - np.eye(60))
    ends = np.argwhere(np.random.default_rng(0).random(chance.shape) < chance)
    (folder := tmp_path / "networks").mkdir()
    edges = pd.DataFrame(ends, columns=["source", "target"]).map("n{}".format)
    edges.to_csv(folder / "tiny.csv", index=False)
    return folder


def run(folder, *arguments):
    main([str(x) for x in (folder, "--out", folder.parent / "out", *arguments)])


def result_path(folder, method):
    return folder.parent / "out" / "tiny" / f"{method}.json"


@pytest.mark.parametrize("undirected", [[], ["tiny"]])
def test_the_split_is_seeded_and_hides_a_fifth(folder, undirected):
    data, again = (find_datasets(folder, undirected)["tiny"] for _ in range(2))
    task, edges = data.task, EdgeSet(data.whole)
    assert task.is_link.sum() == data.whole.num_edges // 5
    assert task.train.num_edges + task.is_link.sum() == data.whole.num_edges
    assert (~task.is_link).sum() == edges.num_absent
    assert np.array_equal(edges.has(*task.pairs), task.is_link)
    assert not EdgeSet(task.train).has(*task.pairs).any()
    assert np.array_equal(task.pairs, again.task.pairs)


def test_ease_matches_its_closed_form(folder):
    task = find_datasets(folder, [])["tiny"].task
    links = adjacency(task.train).toarray()
    inverse = np.linalg.inv(links.T @ links + PENALTIES[2] * np.eye(60))
    expected = links @ (np.eye(60) - inverse / np.diag(inverse))
    assert np.allclose(_scores(task.train, task.pairs)[2], expected[task.pairs])


def test_peers_that_see_groups_beat_degrees(folder):
    names = "degrees", "ease", "boosting"
    run(folder, "--methods", *names)
    degrees, *others = (json.loads(result_path(folder, x).read_text())["auc_pr"] for x in names)
    assert min(others) > 1.5 * degrees


def test_a_result_is_reused_until_its_input_changes(folder, capsys):
    for expected in (True, False):
        run(folder, "--methods", "degrees")
        assert ("Ran degrees" in capsys.readouterr().out) == expected
    with (folder / "tiny.csv").open("a") as file:
        file.write("n0,n60\n")
    run(folder, "--methods", "degrees")
    assert "Ran degrees" in capsys.readouterr().out


def test_a_missing_peer_is_skipped(folder, capsys):
    run(folder, "--methods", "graph-tool-dcsbm", "--graph-tool-python", folder / "absent")
    assert "Skipped graph-tool-dcsbm on tiny" in capsys.readouterr().out
    assert not result_path(folder, "graph-tool-dcsbm").exists()


def test_only_the_text_between_markers_is_replaced(folder, tmp_path):
    after = "<!-- /links -->\nAfter\n<!-- weights -->\nKept\n<!-- /weights -->\n"
    (page := tmp_path / "page.md").write_text(f"Before\n<!-- links -->\nStale\n{after}")
    run(folder, "--methods", "degrees", "--write", page)
    text = page.read_text()
    assert text.startswith("Before\n<!-- links -->\n\n| Network |")
    assert text.endswith(after)
    assert "| tiny | 0." in text
    assert "Stale" not in text
    run(folder, "--methods", "--write", page)
    assert page.read_text() == text


def test_our_figure_is_not_bold_when_a_peer_is_higher():
    columns = [Column(name, name, "x", ".2f", 1) for name in ("ours", "peer")]
    text = table(columns, {"tiny": {"ours": {"x": 0.501}, "peer": {"x": 0.502}}})
    assert text.endswith("| tiny | 0.50 | **0.50** |")
