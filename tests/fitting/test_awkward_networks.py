"""Any network that can be read can be fitted, saved and loaded."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ndmdnd_jax as nd
from ndmdnd_jax.network.weights import to_counts
from tests.same_fit import assert_same_fit

# The limit on blocks, and the layer's need of edges, are expected of such networks.
pytestmark = pytest.mark.filterwarnings("ignore::ndmdnd_jax.support.errors.NdmdndWarning")

SHORT = {"num_chains": 2, "num_warmup": 4, "num_samples": 4, "progress_bar": False}
MODELS = {
    "ndmdnd": {"max_blocks": 32},
    "mdnd": {"max_blocks": 32},
    "sparse_block": {"num_blocks": 3},
}
RING = [(f"n{i}", f"n{(i + 1) % 8}") for i in range(8)]
AWKWARD = {
    "single edge": ([("a", "b")], {}),
    "single self-loop": ([("a", "a")], {}),
    "only self-loops": ([(name, name, 2) for name in "abcde"], {}),
    "star": ([("hub", f"leaf {i}") for i in range(25)], {}),
    "two-sided": ([(f"fund {i}", f"firm {j}") for i in range(3) for j in range(i, 7)], {}),
    "complete": ([(a, b) for a in "abcd" for b in "abcd"], {}),
    "undirected": ([*RING, ("n0", "n0"), ("n1", "n0")], {"directed": False}),
    "isolated nodes": (RING[:3], {"nodes": [f"alone {i}" for i in range(20)]}),
    "huge weights": ([(*pair, 10.0 ** (40 * i)) for i, pair in enumerate(RING)], {}),
    "tiny weights": ([(*pair, 10.0 ** (-40 * i - 1)) for i, pair in enumerate(RING)], {}),
    "integer ids": ([(0, -7), (-7, 2**62), (2**62, 0), (5, 0)], {}),
}

NAMES = st.sampled_from(["NA", "007", "7", "=1+1", "a\0b", "a\nb", '"', "\\", "名", "😀", " a "])
NAMES |= st.text(st.characters(exclude_categories=["Cs"]), max_size=6).filter(str.strip)
WEIGHTS = st.floats(1e-300, 1e300) | st.integers(1, 10**12).map(float)


def edge_lists(names):
    return st.lists(st.tuples(names, names, WEIGHTS), min_size=1, max_size=6)


def assert_sound(fit):
    network, sample = fit.network, fit._sample
    nodes = network.nodes.to_numpy()
    sources, targets = np.repeat(nodes, len(nodes)), np.tile(nodes, len(nodes))
    scores = fit.score(sources, targets).reshape(len(nodes), -1)
    assert np.isfinite(scores).all()
    assert scores.min() > 0
    # The scores are of the next edge, and an undirected pair is one outcome.
    assert (scores if network.directed else np.triu(scores)).sum() <= 1 + 1e-4
    if not network.directed:
        np.testing.assert_allclose(scores, scores.T, rtol=1e-5)
    chances = fit.predict(sources, targets)
    assert ((chances >= 0) & (chances <= 1)).all()
    assert np.isfinite(sample.trace("log_lik")).all()

    num_repeated = to_counts(network.to_frame().weight.to_numpy(), fit.weights).sum()
    assert fit.block_matrix().to_numpy().sum() == pytest.approx(num_repeated)
    # The sampler keeps its counts step by step, so they must match a count made afresh.
    for chain, state in enumerate(sample.record.current):
        pairs = np.unique(state.block, axis=0)
        assert len(state.block) == num_repeated
        assert sample.trace("num_block_pairs")[chain, -1] == len(pairs)
        assert sample.trace("num_blocks")[chain, -1] == len(np.unique(pairs))
    has_edge = network.nodes.isin(network.to_frame()[["source", "target"]].to_numpy().ravel())
    np.testing.assert_array_equal(fit.labels() >= 0, has_edge)
    np.testing.assert_allclose(fit.memberships().sum(axis=1), 1, rtol=1e-5)
    assert fit.blocks().num_nodes.sum() == has_edge.sum()


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("kind", AWKWARD)
def test_awkward_network_fits(kind, model):
    rows, options = AWKWARD[kind]
    fit = nd.fit(nd.read_network(rows, **options), model, "log", **SHORT, **MODELS[model])
    assert_sound(fit)
    assert fit.diagnostics().verdict


@settings(derandomize=True, database=None, deadline=None, max_examples=10)
@given(
    rows=edge_lists(NAMES) | edge_lists(st.integers(-(2**63), 2**63 - 1)),
    directed=st.booleans(),
    weights=st.sampled_from(["auto", "log", "binary"]),
)
def test_any_names_and_weights_survive_saving(tmp_path_factory, rows, directed, weights):
    network = nd.read_network(rows, directed=directed)
    fit = nd.fit(network, weights=weights, separate_roles=False, **SHORT, **MODELS["ndmdnd"])
    path = tmp_path_factory.mktemp("saved") / "fit.nc"
    fit.save(path)
    loaded = nd.load(path)
    assert set(loaded.network.nodes) == {name for row in rows for name in row[:2]}
    pd.testing.assert_frame_equal(loaded.network.to_frame(), network.to_frame(), check_exact=True)
    assert loaded.network.directed == directed
    assert_same_fit(fit, loaded)
    assert_sound(loaded)
