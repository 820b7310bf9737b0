"""New nodes, placed in a fit that stays as it is."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from jax import monitoring
from sklearn.metrics import roc_auc_score

import ndmdnd_jax as nd
from ndmdnd_jax.cli import main
from ndmdnd_jax.fitting.result import posterior_of
from ndmdnd_jax.network.levels import level_shares, to_levels
from ndmdnd_jax.network.network import edges_of
from tests.report.known_fit import known_fit


def copies(fit, number):
    """For each of the busiest nodes, a new one with every other of its edges."""
    edges = fit.network.to_frame().query("source != target")
    busy = pd.concat([edges["source"], edges["target"]]).value_counts().index[:number]
    parts = [
        edges[edges[end].isin(busy)].assign(**{end: "new " + edges[end]})
        for end in ("source", "target")
    ]
    return busy, pd.concat(parts).iloc[::2], pd.concat(parts).iloc[1::2]


def test_a_copy_of_a_node_is_placed_with_it(planted_fit):
    busy, shown, hidden = copies(planted_fit, 20)
    placed, names = planted_fit.place(shown), "new " + busy
    assert set(placed.labels().index) == set(names)
    for cut in None, 2:
        assert placed.labels(cut)[names].tolist() == planted_fit.labels(cut)[busy].tolist()
    assert placed.memberships().idxmax(axis=1).tolist() == placed.labels().tolist()
    assert placed.certainty().min() > 0.9
    assert busy[0] in placed.similar(names[0], 3)["node"].tolist()
    hidden = hidden[hidden["source"].isin(names)]
    others = np.random.default_rng(0).choice(planted_fit.network.nodes, len(hidden))
    scores = [placed.score(hidden["source"], targets) for targets in (hidden["target"], others)]
    assert roc_auc_score(np.repeat([1, 0], len(hidden)), np.concatenate(scores)) > 0.8
    links = placed.top_links(30)
    assert (links["source"].isin(names) | links["target"].isin(names)).all()
    assert links.merge(shown, on=["source", "target"]).empty


def test_placing_changes_nothing_repeats_and_compiles_nothing(planted_fit):
    shown, compiled = copies(planted_fit, 3)[1], []
    before = [each.block.copy() for each in posterior_of(planted_fit).sample.record.kept[-1]]
    monitoring.register_event_duration_secs_listener(
        listener := lambda event, *_, **__: compiled.append(event)
    )
    try:
        first, second = (planted_fit.place(shown).top_links(5) for _ in range(2))
    finally:
        monitoring.unregister_event_duration_listener(listener)
    assert first.equals(second)
    assert compiled == []
    assert planted_fit.network.num_nodes == 120
    after = posterior_of(planted_fit).sample.record.kept[-1]
    assert all(np.array_equal(old, new.block) for old, new in zip(before, after, strict=True))


def test_what_cannot_be_used_is_said(planted_fit):
    edges = [("a", "n1"), ("a", "b"), ("n1", "n2")]
    with pytest.warns(nd.NdmdndWarning) as caught:
        placed = planted_fit.place(edges)
    said = " ".join(str(each.message) for each in caught)
    assert "1 edge between two new nodes" in said
    assert "1 edge between two nodes of the fit" in said
    assert (placed.labels()["b"], placed.certainty()["b"]) == (-1, 0)
    assert placed.memberships().sum(axis=1).tolist() == pytest.approx([1, 1])
    with pytest.raises(nd.InputError, match="No edge joins a new node"):
        planted_fit.place(edges[1:])


def test_an_undirected_fit_of_integer_ids_and_a_declared_node():
    graph = nx.ring_of_cliques(3, 6)
    graph.add_node(50)
    fit = known_fit(nd.read_network(graph), [*np.repeat([0, 1, 2], 6), 0])
    labels = fit.place([(99, 7), (8, 99), (99, 9), (50, 14), (50, 15)]).labels()
    assert labels.to_dict() == {99: fit.labels()[7], 50: fit.labels()[14]}
    assert fit.place([("x", "7")]).top_links(2)["source"].tolist() == ["x", "x"]


@pytest.fixture(scope="module")
def by_size():
    """Two kinds of holder, who differ only in the size of their stakes."""
    rng = np.random.default_rng(0)
    rows = [
        (f"{kind} {i}", f"C{j}", size * rng.uniform(1, 1.5))
        for kind, size in (("Large", 3), ("Small", 0.1))
        for i in range(15)
        for j in rng.choice(40, 15, replace=False)
    ]
    network = nd.read_network(pd.DataFrame(rows, columns=["holder", "company", "percent"]))
    fit = known_fit(network, network.nodes.str[0])
    sample, level = posterior_of(fit).sample, to_levels(edges_of(network).weight)
    sample = replace(
        sample, level=level, spec=replace(sample.spec, level_shares=level_shares(level))
    )
    return nd.Fit(sample, fit.settings | {"weights": "levels"}, {})


@pytest.mark.parametrize(("column", "scale"), [("percent", 1), ("fraction", 0.01)])
def test_the_size_of_a_stake_places_its_holder(by_size, column, scale):
    rows = [
        (name, f"C{j}", size * scale) for name, size in (("L", 4), ("S", 0.12)) for j in range(5)
    ]
    placed = by_size.place(pd.DataFrame(rows, columns=["holder", "company", column]))
    assert placed.labels().tolist() == by_size.labels()[["Large 0", "Small 0"]].tolist()
    assert placed.labels().nunique() == 2


def test_the_commands_place_and_explain(planted_fit, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    planted_fit.save("fit.nc")
    busy, shown, _ = copies(planted_fit, 2)
    shown.to_csv("new.csv", index=False)
    assert main(["place", "fit.nc", "new.csv", "--out", "out"]) == 0
    labels = pd.read_csv("out/placed_labels.csv").set_index("node")["block"]
    assert labels["new " + busy].tolist() == planted_fit.labels()[busy].tolist()
    assert pd.read_csv("out/placed_similar.csv")["shared"].str.count(";").max() == 4
    assert main(["predict", "fit.nc", "--explain", "--top", "2", "--out", "links.csv"]) == 0
    link = pd.read_csv("links.csv").iloc[0]
    assert link["why"] == planted_fit.explain(link["source"], link["target"]).text
    assert "a fifth of the links are missing" in capsys.readouterr().err
