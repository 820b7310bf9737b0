"""fit.parameters: theta, A, beta and the edges' blocks of one draw."""

import numpy as np
import pytest
import xarray as xr

import ndmdnd_jax as nd
from inference.proofs.replicates import MAX_ERRORS, errors_from_zero
from tests.make_fixture import FOLDER

SHORT = {"num_chains": 2, "num_warmup": 20, "num_samples": 3, "max_blocks": 32}
QUIET = {"weights": "binary", "calibrate": False, "progress_bar": False}
OPTIONS = {
    "adaptive": {},
    "separate roles": {"separate_roles": True},
    "mdnd": {"model": "mdnd", "separate_roles": True, "max_blocks": 64},
    "sparse_block": {"model": "sparse_block", "num_blocks": 3, "allowed_pairs": [(0, 2), (2, 1)]},
}


@pytest.fixture(scope="module", params=OPTIONS)
def fit(request, planted):
    return nd.fit(planted.network, **SHORT | QUIET | OPTIONS[request.param])


def test_the_draws_parameters_give_the_fits_scores(fit):
    def scores(chain, draw):
        found = fit.parameters(chain, draw)
        senders, receivers = found["node_probs"], found.get("target_probs", found["node_probs"])
        return senders.to_numpy().T @ found["pair_probs"].to_numpy() @ receivers.to_numpy()

    nodes, mean = fit.network.nodes, np.mean([scores(*each) for each in np.ndindex(2, 3)], 0)
    expected = fit.score(nodes.repeat(len(nodes)), np.tile(nodes, len(nodes)))
    np.testing.assert_allclose(mean.ravel(), expected, rtol=1e-3)


def test_they_are_named_sum_to_one_and_match_the_traces(fit):
    found, traces = fit.parameters(chain=1, draw=-2), fit.to_arviz()["posterior"]
    assert found["node"].to_numpy().tolist() == fit.network.nodes.tolist()
    np.testing.assert_allclose(found["node_probs"].sum("node") + found["unseen_node_probs"], 1)
    assert found["pair_probs"].sum() == pytest.approx(1)
    edges = fit.network.to_frame()
    assert [found[end].to_numpy().tolist() for end in ("source", "target")] == [
        edges[end].tolist() for end in ("source", "target")
    ]
    ends = np.concatenate([found["sender_block"], found["receiver_block"]])
    assert np.array_equal(np.bincount(ends, minlength=found.sizes["block"]), found["num_ends"])
    at = {"chain": found["chain"], "draw": found["draw"]}
    assert (int(at["chain"]), int(at["draw"])) == (1, 1)
    assert len(set(ends)) == traces["num_blocks"].sel(at)
    if allowed := fit.settings.get("allowed_pairs"):
        assert np.argwhere(found["pair_probs"].to_numpy()).tolist() == allowed
    else:
        assert (np.diff(found["num_ends"]) <= 0).all()


def test_with_a_seed_they_are_drawn_about_those_means():
    fit = nd.load(FOLDER / "version3.nc")
    mean = fit.parameters()
    xr.testing.assert_identical(fit.parameters(seed=1), fit.parameters(seed=1))
    drawn = xr.concat([fit.parameters(seed=seed).drop_dims("edge") for seed in range(200)], "seed")
    for name in ("pair_probs", "node_probs"):
        # Only large entries are near enough to normal.
        large = mean[name].to_numpy() > 0.03
        values, expected = drawn[name].to_numpy()[:, large], mean[name].to_numpy()[large]
        assert np.abs(errors_from_zero(values - expected)).max() < MAX_ERRORS
        assert (values.std(0) > 0.01 * expected).all()


def test_a_missing_draw_and_a_size_past_memory_are_refused(monkeypatch):
    fit = nd.load(FOLDER / "version1-arviz0.nc")
    with pytest.raises(nd.InputError, match="chain must be a whole number from -2 to 1"):
        fit.parameters(chain=2)
    with pytest.raises(nd.InputError, match="draws kept whole in each chain is 5"):
        fit.parameters(draw=5)
    monkeypatch.setattr("ndmdnd_jax.support.memory.available_memory", lambda: 1000)
    with pytest.raises(nd.InputError, match="blocks by 121 nodes needs about"):
        fit.parameters()
