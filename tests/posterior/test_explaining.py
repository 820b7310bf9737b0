"""A reason is true of the data, and moves the prediction."""

import numpy as np
import pandas as pd
import pytest

import ndmdnd_jax as nd
from inference.accuracy.reasons import falls
from ndmdnd_jax.network.network import EdgeList, edges_of, with_edges
from ndmdnd_jax.posterior.links.cases import Cases
from ndmdnd_jax.posterior.links.edge_set import EdgeSet, all_pairs
from ndmdnd_jax.posterior.links.features import Features
from tests.report.known_fit import known_fit

ROWS = [(f, c, 6.5) for f in ("Oak", "Elm") for c in ("A", "B", "C")] + [("Elm", "D", 4)]
ROWS += [("Ash", "D", 1), ("Top", "Mid", 60), ("Mid", "Low", 70), ("Fir", "Low", 2)]
ROWS += [(f"F{i}", f"G{j}", 3) for i in range(6) for j in range(6)] + [("F0", "A", 3)]


@pytest.fixture(scope="module")
def fit():
    network = nd.read_network(pd.DataFrame(ROWS, columns=["holder", "company", "percent"]))
    is_held = network.nodes.isin([row[1] for row in ROWS])
    return known_fit(network, is_held + 2 * network.nodes.str.fullmatch(r"[FG]\d"))


def test_a_similar_holder_and_a_chain_in_words(fit):
    found = fit.explain("Oak", "D")
    assert "Elm holds 4% of D, and shares 3 companies with Oak." in list(found.table["reason"])
    assert found.text.startswith("A holding of Oak in D is ")
    assert str(found) == found.text
    chain = fit.explain("Top", "Low").table.set_index("kind").loc["chain"]
    assert chain["reason"] == "Top holds 60% of Mid, which holds 70% of Low."
    assert chain["edges"] == (("Top", "Mid"), ("Mid", "Low"))


def test_a_surprising_edge_is_judged_without_itself(fit):
    found = fit.explain("F0", "A")
    assert found.text.startswith("F0 holds 3% of A. From the rest of the data")
    assert all(("F0", "A") not in edges for edges in found.table["edges"])
    assert found.table["effect"].iloc[-1] < 1 < fit.explain("F0", "G0").table["effect"].iloc[-1]


def test_what_cannot_be_explained_is_refused(fit):
    assert "how common" in fit.explain("Oak", "Oak").text
    for ends, said in (
        (("Oak", "Zed"), "Not in"),
        ((["Oak"], "A"), "single"),
    ):
        with pytest.raises(nd.InputError, match=said):
            fit.explain(*ends)


def test_every_reason_is_true_of_the_data(planted_fit):
    edges = planted_fit.network.to_frame()
    known = set(zip(edges["source"], edges["target"], strict=True))
    sent = edges.groupby("source")["target"].agg(set)
    for link in planted_fit.top_links(10).itertuples():
        table = planted_fit.explain(link.source, link.target).table[:-1]
        assert len(table)
        assert {edge for each in table["edges"] for edge in each} <= known
        for row in table[table["kind"] == "similar source"].itertuples():
            shared = len(sent[row.node] & sent[link.source])
            assert (f"shares {shared} partner" if shared else "one block") in row.reason


def test_reasons_lower_the_prediction_more_than_random_edges(planted_fit):
    table = falls(planted_fit, 20)
    # Random reasons would win half of the time, and 17 times of 20 with a chance of 0.0013.
    assert (table["stated"] > table["random"]).sum() >= 17


@pytest.mark.parametrize("directed", [True, False])
def test_the_features_of_a_case_are_those_of_the_network_without_its_edges(planted, directed):
    network = nd.read_network(planted[0], directed=directed)
    edges, edge_set = edges_of(network), EdgeSet(network)
    busy = np.argsort(-edge_set.degree)[:8]
    source, target = edge_set.busier_first(*edge_set.only_absent(*all_pairs(busy, busy)))
    source, target, features = source[:1], target[:1], Features(network, 512)
    whole = features.of_cases(Cases(edge_set, source, target, source[:0], source[:0]))
    for name, values in features(source, target).items():
        np.testing.assert_allclose(whole[name], values, rtol=1e-4, err_msg=name)
    gone = np.flatnonzero(edges.target == target)[:2]
    rest = with_edges(network, EdgeList._make(np.delete(each, gone) for each in edges))
    found = features.of_cases(Cases(edge_set, source, target, 0 * gone, gone))
    # The partners' own degrees are left as they were.
    for name, values in Features(rest, 512)(source, target).items():
        np.testing.assert_allclose(found[name], values, rtol=0.15, atol=1e-3, err_msg=name)
