import shutil
import subprocess
import sys
from functools import partial

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
import pytest
from numpyro import handlers
from numpyro.infer import Predictive
from numpyro.infer.util import log_density
from scipy import stats

import ndmdnd_jax as nd
from ndmdnd_jax.models import GammaPrior, mdnd, ndmdnd, sparse_block
from ndmdnd_jax.models.simplex import LogGamma
from ndmdnd_jax.models.spec import PAPER_VALUES

KEY = jax.random.key(0)
EDGE_SITES = {"sender_block", "receiver_block", "source", "target"}

# These run once or twice, so compiling is what takes the time.
quick_jit = partial(jax.jit, compiler_options={"xla_backend_optimization_level": 0})


@pytest.mark.parametrize("model", [ndmdnd, mdnd])
def test_log_density_is_finite_at_the_papers_values_and_at_extremes(model):
    paper = PAPER_VALUES[model.__name__]
    # As sample sites the concentrations can change without compiling again.
    priors = {name: GammaPrior(100, 100 / value) for name, value in paper.items()}

    @quick_jit
    def density(key, values):
        trace = handlers.trace(handlers.condition(handlers.seed(model, key), values))
        sites = trace.get_trace(200, **priors)
        drawn = {name: site["value"] for name, site in sites.items() if site["type"] == "sample"}
        return log_density(model, (200,), priors, drawn)[0]

    for values in (paper, dict.fromkeys(paper, 1e-6), dict.fromkeys(paper, 1e6)):
        densities = np.array([density(key, values) for key in jax.random.split(KEY, 4)])
        assert densities.dtype == np.float32
        assert np.isfinite(densities).all()


def test_the_adaptive_models_log_density_is_finite_from_a_power_law_to_even():
    options = {"node_prior": "adaptive", "level_shares": [0.9, 0.1], "gamma_block": 1.0}

    @quick_jit
    def density(log_evenness):
        given = handlers.condition(handlers.seed(ndmdnd, KEY), {"log_evenness": log_evenness})
        sites = handlers.trace(given).get_trace(30, **options)
        drawn = {name: site["value"] for name, site in sites.items() if site["type"] == "sample"}
        num_nodes = 1 + jnp.maximum(drawn["source"], drawn["target"]).max()
        return log_density(ndmdnd, (30,), options, drawn)[0], num_nodes, sites["discount"]["value"]

    densities, num_nodes, discounts = np.transpose([density(each) for each in (-15.0, 0.0, 15.0)])
    assert np.isfinite(densities).all()
    np.testing.assert_allclose(discounts, 1 - np.exp([-15, 0, 15]), rtol=1e-5)
    assert num_nodes[0] > 11 >= num_nodes[2]


def test_a_fixed_discount_is_used_and_needs_no_cut():
    options = {"node_prior": "adaptive", "discount": -1, "gamma_node": 1.5, "gamma_block": 0.1}
    sites = quick_jit(lambda key: Predictive(ndmdnd, num_samples=1)(key, 5, **options))(KEY)
    assert (np.exp(sites["log_node_popularity"][0]) > 0).tolist() == [True] * 3 + [False] * 7
    with pytest.raises(nd.InputError, match="leave max_nodes out"):
        ndmdnd(5, max_nodes=100, **options)


def test_each_side_has_its_own_sites_under_the_papers_node_prior():
    options = {"separate_roles": True, "gamma_node": GammaPrior(9, 9)}
    sites = jax.eval_shape(lambda: Predictive(ndmdnd, num_samples=1)(KEY, 5, **options))
    for name in ("gamma_node", "log_block_popularity", "log_node_popularity", "log_node_probs"):
        assert sites[name].shape == sites[f"{name}_receivers"].shape


def test_conditioning_on_blocks_changes_the_nodes_drawn():
    blocks = {"sender_block": jnp.ones(50, int), "receiver_block": jnp.ones(50, int)}
    predictive = Predictive(handlers.condition(sparse_block, blocks), num_samples=1)
    sites = quick_jit(lambda key: predictive(key, 50, tau_node=1e-6))(KEY)
    # At this concentration a block is one node.
    only_member = np.argmax(sites["log_node_probs"][:, 1], axis=-1)[:, None]
    assert (sites["source"] == only_member).all()
    assert (sites["target"] == only_member).all()


def test_only_allowed_pairs_are_possible():
    def density(sender, receiver):
        edge = {"sender_block": sender[None], "receiver_block": receiver[None]}
        options = {"allowed_pairs": [(0, 1)]}
        return log_density(handlers.seed(sparse_block, KEY), (1,), options, edge)[0]

    densities = quick_jit(jax.vmap(density))(jnp.array([0, 0, 1, 1]), jnp.array([1, 0, 0, 1]))
    assert np.isfinite(densities[0])
    assert np.isneginf(densities[1:]).all()


@pytest.mark.parametrize("model", [ndmdnd, mdnd, sparse_block])
def test_models_render(model, tmp_path):
    options = {"tau_node": GammaPrior(1, 1)}
    graph = numpyro.render_model(model, (5,), options, render_distributions=True)
    assert all(name in graph.source for name in EDGE_SITES)
    assert "tau_node -> node_probs_log_gammas" in graph.source
    if shutil.which("dot"):
        graph.render(outfile=tmp_path / "model.svg")
        assert "sender_block" in (tmp_path / "model.svg").read_text()


def test_log_gamma_matches_scipy():
    concentration = jnp.array([1e-4, 0.3, 8.0, 1e5])
    draws = quick_jit(lambda: LogGamma(concentration).sample(KEY, (50_000,)))()
    reference = stats.loggamma(np.asarray(concentration, float))
    uniform = reference.cdf(np.asarray(draws, float))
    assert stats.kstest(uniform, "uniform").pvalue.min() > 1e-4
    densities = quick_jit(LogGamma(concentration).log_prob)(draws[:20])[:, :3]
    np.testing.assert_allclose(densities, reference.logpdf(draws[:20])[:, :3], atol=1e-4)


def test_a_short_truncation_warns_and_is_used():
    with pytest.warns(nd.NdmdndWarning, match="max_nodes=7 loses 0.51"):
        sites = jax.eval_shape(lambda: Predictive(mdnd, num_samples=1)(KEY, 5, max_nodes=7))
    assert sites["log_node_probs"].shape == (1, 121, 7)


def test_tables_too_large_are_refused_with_the_way_out():
    with pytest.raises(nd.InputError, match="simulate"):
        ndmdnd(10**6, gamma_node=20_000)


def test_naming_a_model_and_simulating_need_no_jax():
    script = (
        "import sys, ndmdnd_jax as nd; nd.models.GammaPrior; nd.simulate(); "
        "nd.prior_predictive_check; print({'jax', 'arviz'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
