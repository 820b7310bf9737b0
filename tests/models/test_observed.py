"""The models given edges as data."""

import jax
import numpy as np
import pytest
from numpyro import handlers
from numpyro.infer.util import log_density

import ndmdnd_jax as nd
from ndmdnd_jax.models import mdnd, ndmdnd, sparse_block
from tests.models.test_declarations import KEY, quick_jit

SMALL = {"gamma_block": 0.3, "gamma_node": 0.5}
LEVELS = {"level_shares": (0.6, 0.4)}
ADAPTIVE = SMALL | LEVELS | {"node_prior": "adaptive", "discount": 0.5}
EDGES = {"source": np.array([0, 2, 0, 1]), "target": np.array([1, 1, 3, 0])}
WEIGHTED = EDGES | {"weight_level": np.array([1, 0, 0, 1])}


def traced(model, **arguments):
    return handlers.trace(handlers.seed(model, KEY)).get_trace(4, **arguments)


@pytest.mark.parametrize(
    ("model", "options", "data"),
    [
        (ndmdnd, SMALL | LEVELS, WEIGHTED),
        (ndmdnd, ADAPTIVE, WEIGHTED),
        (mdnd, SMALL, EDGES),
        (sparse_block, {"num_nodes": 4}, EDGES),
    ],
)
def test_the_edges_are_observed_sites_with_the_density_of_those_values(model, options, data):
    observed = []

    def values_and_densities():
        sites = traced(model, **options, **data)
        drawn = {k: site for k, site in sites.items() if site["type"] == "sample"}
        observed.extend(name for name, site in drawn.items() if site["is_observed"])
        values = {name: site["value"] for name, site in drawn.items()}
        return values, [log_density(model, (4,), k, values)[0] for k in (options | data, options)]

    values, (given, substituted) = quick_jit(values_and_densities)()
    assert set(observed) == set(data)
    assert all(np.array_equal(values[name], data[name]) for name in data)
    assert np.isfinite(given)
    assert float(given) == pytest.approx(float(substituted), rel=1e-5)


@pytest.mark.parametrize("separate_roles", [False, True])
def test_the_adaptive_prior_takes_any_numbering_of_the_nodes(separate_roles):
    @quick_jit
    def density(data):
        arguments = ADAPTIVE | data | {"separate_roles": separate_roles}
        return log_density(handlers.seed(ndmdnd, KEY), (4,), arguments, {})[0]

    renamed = {name: 900 - 7 * nodes for name, nodes in EDGES.items()}
    assert np.isfinite(density(renamed))
    assert density(renamed) == density(EDGES) != density(EDGES | {"target": np.zeros(4, int)})


def test_the_stick_is_cut_past_the_highest_observed_node():
    data = EDGES | {"target": np.array([1, 1, 70, 0])}
    shape = jax.eval_shape(lambda: traced(mdnd, **SMALL, **data)["log_node_popularity"]["value"])
    assert shape.shape == (72,)


@pytest.mark.parametrize(
    ("model", "changes", "message"),
    [
        (ndmdnd, {"source": [0, 1]}, "each of the 4 edges"),
        (ndmdnd, {"source": [0.5, 1, 2, 3]}, "whole numbers"),
        (ndmdnd, LEVELS | {"weight_level": [0, 1, 2, 0]}, "only levels 0 to 1"),
        (mdnd, {"target": [0, 1, 2, -3]}, "it has -3"),
        (mdnd, {"max_nodes": 3}, "max_nodes of at least 4"),
        (sparse_block, {"num_nodes": 3}, "num_nodes of at least 4"),
    ],
)
def test_bad_data_is_named(model, changes, message):
    with pytest.raises(nd.InputError, match=message):
        traced(model, **EDGES | changes)
