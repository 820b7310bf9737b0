"""The commands that print a table: info, simulate, predict and evaluate."""

import io
import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ndmdnd_jax as nd


def table_of(outcome):
    return pd.read_csv(io.StringIO(outcome.out))


def assert_same_table(found, expected):
    pd.testing.assert_frame_equal(found, expected, check_dtype=False)


def test_info(ndmdnd, monkeypatch):
    Path("e.csv").write_text("Owner;Company;Stake\na;b;1,5\na;c;2\nc;c;4\nd;b;0\n")
    _, out, err = ndmdnd("info", "e.csv")
    assert "'Owner' as the source" in out
    assert "4 (1 without an edge)" in out
    assert "Weight   1.5 to 4" in out
    assert "zero weight" not in out
    assert err.startswith("Warning: Left out 1 row with zero weight")
    assert err.count("\n") == 1
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"a b 2\nb a 3\n")))
    figures = json.loads(ndmdnd("info", "-", "--json", "--undirected").out)
    assert any("repeated row" in note for note in figures.pop("notes"))
    assert figures.pop("twins") == []
    assert figures.pop("plan")[0] == {"subject": "1", "part": "the source", "basis": "guess"}
    assert figures == nd.read_network([("a", "b", 5)], directed=False).summary()


def test_info_on_no_edges(ndmdnd):
    Path("e.csv").write_text("source,target\n")
    assert "Weight   none" in ndmdnd("info", "e.csv").out


def test_simulate(ndmdnd, refused):
    flags = ["simulate", "--model", "mdnd", "--num-edges", "300", "--seed", "3", "--alpha", "2"]
    expected = nd.simulate("mdnd", 300, seed=3, alpha=2)
    assert_same_table(table_of(ndmdnd(*flags, "--out", "-")), expected.edges)
    assert ndmdnd(*flags, "--out", "drawn.csv").out == ""
    figures = json.loads(ndmdnd("info", "drawn.csv", "--json").out)
    assert (figures["num_edges"], figures["total_weight"]) == (expected.network.num_edges, 300)
    assert "--force" in refused(*flags, "--out", "drawn.csv")


def test_simulate_takes_the_adaptive_prior_and_levels(ndmdnd, refused):
    options = {"node_prior": "adaptive", "discount": 0.4, "separate_roles": True}
    flags = ["simulate", "--num-edges=50", "--node-prior=adaptive"]
    flags += ["--discount=0.4", "--separate-roles"]
    expected = nd.simulate("ndmdnd", 50, level_shares=[0.7, 0.3], **options)
    assert_same_table(table_of(ndmdnd(*flags, "--level-shares", "0.7,0.3")), expected.edges)
    assert "sum to 1" in refused(*flags, "--level-shares", "0.7,x")


def test_predict_lists_links(ndmdnd, saved, planted_fit):
    outcome = ndmdnd("predict", saved)
    assert_same_table(table_of(outcome), planted_fit.top_links(20))
    assert f"{planted_fit.base_rate:.2g} of all absent pairs" in outcome.err
    narrowed = ndmdnd(
        "predict", saved, *["--top", "3", "--source", "n1", "--source", "n2", "--target", "n3"]
    )
    assert_same_table(table_of(narrowed), planted_fit.top_links(3, ["n1", "n2"], "n3"))
    surprising = ndmdnd("predict", saved, "--surprising", "--top", 4)
    assert_same_table(table_of(surprising), planted_fit.surprising_links(4))
    assert float(ndmdnd("predict", saved, "--new-node").out) == planted_fit.new_node_probability()


def test_predict_scores_pairs_in_order(ndmdnd, saved, planted_fit):
    Path("pairs.csv").write_text("second,first\nn1,n2\nn5,n7\nn1,n2\nn3,nn4\n")
    flags = "--pairs pairs.csv --source first --target second --base-rate 0.3 --out scored.csv"
    err = ndmdnd("predict", saved, *flags.split()).err
    assert err.startswith("Warning: Not in the network: 'nn4' (did you mean 'n4'")
    assert err.count("Warning") == 1
    table = pd.read_csv("scored.csv")
    assert list(table.source) == ["n2", "n7", "n2", "nn4"]
    known = table.source[:3], table.target[:3]
    np.testing.assert_allclose(table.score[:3], planted_fit.score(*known), rtol=1e-5)
    chances = planted_fit.predict(*known, base_rate=0.3)
    np.testing.assert_allclose(table.probability[:3], chances, rtol=1e-4)
    stakes = table[["weight_median", "weight_lower", "weight_upper"]][:3]
    np.testing.assert_allclose(stakes, planted_fit.predict_weight(*known), rtol=1e-4)


def test_predict_can_be_told_how_to_read_the_pairs(ndmdnd, saved):
    Path("pairs.txt").write_bytes("source!target\nn1!Łódź\n".encode("cp1250"))
    flags = "--pairs pairs.txt --separator ! --encoding cp1250 --no-header"
    table = table_of(ndmdnd("predict", saved, *flags.split()))
    assert list(table.target) == ["target", "Łódź"]
    with pd.ExcelWriter("pairs.xlsx") as book:
        for sheet in ("n2", "n3"):
            pairs = pd.DataFrame({"source": ["n1"], "target": [sheet]})
            pairs.to_excel(book, sheet_name=sheet, index=False)
    table = table_of(ndmdnd("predict", saved, "--pairs", "pairs.xlsx", "--sheet", "n3"))
    assert list(table.target) == ["n3"]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--source nn4", "did you mean"),
        ("--pairs p.csv --top 3", "--top does not go with --pairs"),
        ("--surprising --base-rate 0.1", "--base-rate does not go with --surprising"),
        ("--base-rate 0", "above 0"),
        ("--no-header", "--header says how to read the file of --pairs"),
    ],
)
def test_predict_refuses_a_slip(refused, saved, flags, words):
    assert words in refused("predict", saved, *flags.split())


@pytest.mark.filterwarnings("ignore:Limit")
def test_evaluate(ndmdnd, edges):
    options = {"num_chains": 1, "num_warmup": 10, "num_samples": 5, "max_blocks": 32}
    options |= {"weights": "binary", "negatives": "hard", "num_negatives": 500}
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    flags += ["--no-calibrate", "--model", "ndmdnd", "--model", "mdnd"]
    table = pd.read_csv(edges)
    table[table.index % 5 > 0].to_csv("before.csv", index=False)
    out = ndmdnd("evaluate", "before.csv", "--test", edges, *flags, "--out", "splits.csv").out
    options |= {"calibrate": False, "progress_bar": False}
    expected = nd.evaluate("before.csv", ["ndmdnd", "mdnd"], test=edges, **options)
    found = pd.read_csv("splits.csv")
    assert list(found.method) == list(expected.splits.method)
    np.testing.assert_allclose(found.auc_pr, expected.splits.auc_pr)
    assert "against 500 hard non-edges" in out
    assert all(f"{area:.3f}" in out for area in expected.summary.auc_pr)
    assert "(sd " in ndmdnd("evaluate", edges, "--num-splits", 2, *flags).out
