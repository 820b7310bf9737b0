"""CollapsedGibbs as a user of NumPyro meets it. `test_mcmc_proofs.py` checks its draws."""

import os
import pickle
import subprocess
import sys
import warnings
from dataclasses import replace
from functools import partial

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from numpyro import handlers
from numpyro.infer import MCMC

import ndmdnd_jax as nd
from ndmdnd_jax.inference.mcmc import first_state
from ndmdnd_jax.models import GammaPrior, mdnd, ndmdnd, sparse_block
from ndmdnd_jax.support import arviz_compat

KEY, SIZE = jax.random.key(0), 60
# Nodes 0 to 2 send to nodes 3 to 5, which send to nodes 6 to 8.
_rng = np.random.default_rng(0)
SOURCE = _rng.integers(6, size=SIZE)
TARGET = 3 + 3 * (SOURCE // 3) + _rng.integers(3, size=SIZE)
DATA = {"source": SOURCE, "target": TARGET}
COUNTS = {"num_blocks", "effective_blocks", "num_block_pairs", "log_lik"}
SPARSE = DATA | {"num_blocks": 3, "num_nodes": 9, "allowed_pairs": ((0, 1), (1, 2))}
LEARNING = SPARSE | {"tau_node": GammaPrior(1, 1)}


def begun(model, arguments, key=KEY, init_params=None, **options):
    return nd.CollapsedGibbs(model, **options).init(key, 20, init_params, (SIZE,), arguments)


@pytest.fixture(scope="module")
def mcmc():
    lengths = {"num_warmup": 20, "num_samples": 12, "num_chains": 2}
    made = MCMC(nd.CollapsedGibbs(sparse_block), **lengths, chain_method="sequential")
    made.run(KEY, SIZE, **LEARNING, extra_fields=("sender_block", "receiver_block", "iteration"))
    return made


@pytest.fixture(scope="module")
def scanned():
    """Steps from a state, with each one's tau_pair and rate of tau_node's prior."""
    kernel = nd.CollapsedGibbs(sparse_block)

    def step(state, given):
        now = {"tau_pair": given[0], "tau_node": GammaPrior(1, given[1])}
        state = kernel.sample(state, (SIZE,), LEARNING | now)
        return state, state.z

    run = jax.jit(partial(jax.lax.scan, step))
    return lambda state, tau_pair=10.0, rate=1.0: run(
        state, jnp.tile(jnp.array([tau_pair, rate]), (44, 1))
    )


def test_samples_summary_and_extra_fields(mcmc, capsys):
    samples, extra = mcmc.get_samples(group_by_chain=True), mcmc.get_extra_fields()
    assert set(samples) == COUNTS | {"tau_node"}
    assert samples["log_lik"].shape == (2, 12)
    assert not np.array_equal(*samples["tau_node"])
    assert extra["iteration"].tolist() == 2 * list(range(21, 33))
    assert (extra["receiver_block"] == extra["sender_block"] + 1).all()
    with np.errstate(invalid="ignore"):
        mcmc.print_summary()
    assert "tau_node" in capsys.readouterr().out


def test_arviz_reads_it_and_is_given_no_false_likelihood(mcmc):
    data = arviz_compat._call("from_numpyro", mcmc, log_likelihood=True)
    assert data["posterior"]["tau_node"].shape == (2, 12)
    assert data["sample_stats"]["sender_block"].shape == (2, 12, SIZE)
    assert data["observed_data"]["target"].to_numpy().tolist() == TARGET.tolist()
    assert "log_likelihood" not in data or not data["log_likelihood"].data_vars


def test_going_on_gives_the_draws_of_one_scan(mcmc, scanned):
    later = pickle.loads(pickle.dumps(mcmc.sampler))
    later = MCMC(
        later,
        num_warmup=20,
        num_samples=12,
        num_chains=2,
        chain_method="vectorized",
        progress_bar=False,
    )
    later.post_warmup_state = mcmc.last_state
    later.run(mcmc.last_state.rng_key, SIZE, **LEARNING)
    runs = [each.get_samples(group_by_chain=True)["tau_node"][1] for each in (mcmc, later)]
    _, draws = scanned(begun(sparse_block, LEARNING, jax.random.split(KEY)[1]))
    np.testing.assert_allclose(np.concatenate(runs), draws["tau_node"][20:], rtol=1e-4)


def test_a_step_is_pure_and_reads_the_concentrations_that_it_is_given(scanned):
    state = begun(sparse_block, LEARNING)
    (end, first), (_, again) = scanned(state), scanned(state)
    assert np.array_equal(first["log_lik"], again["log_lik"])
    assert (state.iteration, end.iteration) == (0, 44)
    assert scanned(state, rate=1e4)[1]["tau_node"][-1] < first["tau_node"].min() / 5
    assert not np.array_equal(scanned(state, tau_pair=1e4)[1]["log_lik"], first["log_lik"])


def test_a_value_in_z_is_where_the_next_step_begins(scanned):
    state = begun(sparse_block, LEARNING, init_params={"tau_node": 5.0})
    assert state.z["tau_node"] == 5
    usual = begun(sparse_block, LEARNING)
    changed = usual._replace(z=usual.z | {"tau_node": state.z["tau_node"]})
    traces = [scanned(each)[1]["tau_node"] for each in (state, changed, usual)]
    assert np.array_equal(traces[0], traces[1])
    assert not np.array_equal(traces[0], traces[2])


@pytest.mark.parametrize(
    ("model", "arguments", "names"),
    [
        (ndmdnd, {"tau_pair": 3.0, "gamma_block": GammaPrior(1, 1)}, {"gamma_block"}),
        (partial(mdnd, alpha=GammaPrior(1, 1)), {"tau_node": jnp.array(2.0)}, {"gamma_block"}),
        (ndmdnd, {"node_prior": "adaptive", "discount": 0.5}, set()),
        (
            ndmdnd,
            {"node_prior": "adaptive", "separate_roles": True, "gamma_node": GammaPrior(1, 1)},
            {"gamma_node", "gamma_node_receivers", "discount", "discount_receivers"},
        ),
    ],
)
def test_the_samples_are_the_counts_and_what_the_model_draws(model, arguments, names):
    assert set(begun(model, DATA | arguments).z) == COUNTS | names


def test_a_full_capacity_warns_once_and_only_after_warm_up():
    kernel, ends = nd.CollapsedGibbs(mdnd, max_blocks=16), 2 * np.arange(SIZE)
    arguments = {"source": ends, "target": ends + 1, "gamma_block": 1e3, "tau_node": 1e-2}
    state = kernel.init(KEY, 20, None, (SIZE,), arguments)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        so_far = []
        for _ in range(40):
            state = kernel.sample(state)
            jax.effects_barrier()
            so_far.append(len(caught))
    assert (so_far[19], so_far[-1]) == (0, 1)
    assert caught[0].category is nd.NdmdndWarning
    assert "all 16 blocks" in str(caught[0].message)


def test_the_models_own_limit_sets_the_room_unless_the_kernel_has_one():
    def room(arguments, **options):
        return len(begun(mdnd, DATA | arguments, **options).internals.chain.counts.block)

    limited = {"max_blocks": 20}
    assert (room({}), room(limited), room(limited, max_blocks=64)) == (64, 32, 64)


def test_an_accelerators_chains_shrink_their_batch_and_still_sweep_every_edge(monkeypatch):
    placement = replace(first_state.choose_placement("cpu"), on_cpu=False)
    monkeypatch.setattr(first_state, "choose_placement", lambda _: placement)
    monkeypatch.setattr(first_state, "first_batch_size", lambda *_: 512)
    monkeypatch.setattr(jax.lax, "platform_dependent", lambda *a, cpu, default: default(*a))
    kernel, ends = (
        nd.CollapsedGibbs(sparse_block),
        np.random.default_rng(0).integers(9, size=(2, 1000)),
    )
    arguments = {"source": ends[0], "target": ends[1], "num_blocks": 2, "tau_node": 1.0}
    state = kernel.init(jax.random.split(KEY), 60, None, (1000,), arguments)
    for _ in range(60):
        state = kernel.sample(state)
    assert (state.batch_size <= 256).all()
    # Blocks that are all alike leave every edge free to move.
    before = state.sender_block
    state = kernel.sample(state, (), {"tau_node": 1e6, "tau_pair": 1e6})
    assert (state.sender_block != before).reshape(2, 10, -1).any(2).all()
    assert (state.sender_block != before).mean() > 0.4


def test_parallel_chains_in_64_bits_give_the_draws_of_sequential_ones(mcmc):
    program = f"""
import arviz
from numpyro.infer import MCMC
import jax, numpyro, ndmdnd_jax as nd
from numpy import array
from ndmdnd_jax.models import GammaPrior
numpyro.set_host_device_count(2)
numpyro.enable_x64()
mcmc = MCMC(nd.CollapsedGibbs(nd.models.sparse_block), num_warmup=20,
            num_samples=12, num_chains=2, chain_method="parallel")
mcmc.run(jax.random.key(0), {SIZE}, **{LEARNING!r})
print(mcmc.chain_method, *arviz.from_numpyro(mcmc).posterior["tau_node"].to_numpy().ravel())
"""
    command, environment = [sys.executable, "-c", program], os.environ | {"PJRT_NPROC": "2"}
    method, *draws = subprocess.check_output(command, text=True, env=environment).split()
    assert method == "parallel"
    np.testing.assert_allclose(np.array(draws, float), mcmc.get_samples()["tau_node"], rtol=1e-4)


@pytest.mark.parametrize(
    "model", [lambda: None, "ndmdnd", handlers.condition(ndmdnd, DATA), partial(print)], ids=type
)
def test_any_other_model_is_refused(model):
    with pytest.raises(nd.InputError, match=r"only for nd\.models\.ndmdnd"):
        nd.CollapsedGibbs(model)


@pytest.mark.parametrize(
    ("model", "changes", "message"),
    [
        (ndmdnd, {"target": None}, "needs the observed edges"),
        (ndmdnd, {"target": TARGET[1:]}, "each of the 60 edges"),
        (ndmdnd, {"source": SOURCE.astype(str)}, "factorize"),
        (ndmdnd, {"source": SOURCE - 1}, "it has -1"),
        (ndmdnd, {"tau_pair": -1.0}, "positive"),
        (ndmdnd, {"tau_pairs": 1.0}, "has no tau_pairs"),
        (ndmdnd, {"num_edges": SIZE}, "cannot take these arguments"),
        (ndmdnd, {"weight_level": SOURCE}, "needs level_shares"),
        (ndmdnd, {"level_shares": [0.125] * 8}, "at most 7 levels"),
        (ndmdnd, {"node_prior": "adaptive", "discount": -1, "gamma_node": 2}, "fewer nodes"),
        (ndmdnd, {"max_nodes": 5}, "max_nodes of at least 9"),
        (mdnd, {"weight_level": SOURCE}, "has no weight_level"),
        (sparse_block, {"num_nodes": 8}, "num_nodes of at least 9"),
    ],
)
def test_a_bad_argument_is_named(model, changes, message):
    with pytest.raises(nd.InputError, match=message):
        begun(model, DATA | changes)


def test_what_cannot_be_honoured_is_refused(mcmc):
    with pytest.raises(nd.InputError, match="init_params has 'tau_pair'"):
        begun(sparse_block, LEARNING, init_params={"tau_pair": 1.0})
    with pytest.raises(nd.InputError, match="source cannot be a traced value"):
        jax.jit(lambda source: begun(mdnd, DATA | {"source": source}))(SOURCE)
    sample = partial(mcmc.sampler.sample, mcmc.last_state, (SIZE,))
    with pytest.raises(nd.InputError, match="target is not what this chain began with"):
        sample(LEARNING | {"target": TARGET[::-1]})
    with pytest.raises(nd.InputError, match="began with a prior for tau_node"):
        sample(LEARNING | {"tau_node": 1.0})
