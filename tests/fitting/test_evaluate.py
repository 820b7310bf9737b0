import numpy as np
import pytest

import ndmdnd_jax as nd
from ndmdnd_jax.fitting.evaluate import _options_by_model

QUICK = {"num_warmup": 40, "num_samples": 10, "max_blocks": 32, "progress_bar": False}
QUICK |= {"weights": "binary", "num_chains": 2}


def test_the_model_beats_the_degree_product_on_planted_blocks(planted):
    result = nd.evaluate(planted[0], num_splits=2, num_negatives=5000, **QUICK)
    summary = result.summary
    assert list(summary.index) == ["ndmdnd score", "ndmdnd predict", "degree product"]
    assert (summary.auc_roc.iloc[:2] > summary.auc_roc.iloc[2] + 0.1).all()
    assert (summary.auc_pr_sd > 0).all()
    assert set(result.splits.num_non_edges) == {5000}
    areas = result.curves.groupby("method", sort=False).precision.mean()
    np.testing.assert_allclose(areas, summary.auc_pr, atol=0.03)


def test_a_symmetric_network_with_leaves_gives_no_link_away(planted):
    rows = planted[0].to_frame().to_numpy()[::2, :2].tolist()
    rows += [[f"leaf {n}", f"n{n % 50 + 1}"] for n in range(100)]
    network = nd.read_network(rows + [row[::-1] for row in rows])
    with pytest.warns(nd.NdmdndWarning, match="looks undirected"):
        result = nd.evaluate(network, num_splits=1, num_negatives=5000, **QUICK)
    summary, splits = result.summary, result.splits
    assert summary.columns[0] == "auc_pr_seen"
    assert repr(result).startswith("Pairs whose ends both have a training edge")
    assert (splits.num_links_seen + splits.num_links_unseen == splits.num_links).all()
    assert (summary.auc_pr_seen > summary.auc_pr).all()
    # With its reverse in training, the layer would put nearly every link first.
    assert summary.auc_pr_seen["ndmdnd predict"] < summary.auc_pr_seen["ndmdnd score"] + 0.15


def test_a_later_snapshot_tests_its_new_links(planted):
    edges = planted[0].to_frame()
    earlier = nd.read_network(edges.iloc[::2], nodes=planted[0].nodes)
    edges.loc[0, "source"] = "newcomer"
    with pytest.warns(nd.NdmdndWarning, match="Left out 1 test edge"):
        result = nd.evaluate(earlier, test=edges, negatives="hard", calibrate=False, **QUICK)
    new = edges.iloc[1::2]
    assert result.splits.num_links.tolist() == [(new.source != new.target).sum()] * 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"test_share": 20}, "test_share must be"),
        ({"test_share": 0.01}, "none to test on"),
        ({"negatives": "tough"}, "Unknown negatives"),
        ({"model": ["ndmdnd", "sparse_block"]}, "needs num_blocks"),
        ({"num_blocks": 3}, "belong to model 'sparse_block'"),
        ({"num_chain": 2}, "Did you mean 'num_chains'"),
        ({"checkpoint": "x.nc"}, "takes no checkpoint"),
        ({"test": [("a", "b")]}, "no new link"),
    ],
)
def test_bad_options_are_refused_before_any_fit(options, message):
    with pytest.raises(nd.InputError, match=message):
        nd.evaluate([("a", "b"), ("b", "c"), ("c", "d")], **options)


def test_an_option_reaches_every_model_that_has_it():
    given = {"separate_roles": True, "node_prior": "adaptive", "num_blocks": 3}
    assert _options_by_model(["ndmdnd", "mdnd", "sparse_block"], given) == {
        "ndmdnd": {"separate_roles": True, "node_prior": "adaptive"},
        "mdnd": {"separate_roles": True},
        "sparse_block": {"num_blocks": 3},
    }
