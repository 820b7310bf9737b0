import subprocess
import sys

import jax
import numpy as np
import pytest

import ndmdnd_jax as nd
from ndmdnd_jax.fitting.runner import Runner
from ndmdnd_jax.inference import schedule
from ndmdnd_jax.models.planted import planted_network

QUICK = {
    "num_chains": 2,
    "num_warmup": 20,
    "num_samples": 10,
    "max_blocks": 32,
    "weights": "binary",
    "calibrate": False,
    "progress_bar": False,
}


def quick_fit(network, **options):
    return nd.fit(network, **QUICK | options)


def trace(fit, name="log_lik"):
    return fit.to_arviz()["posterior"][name].to_numpy()


def test_the_seed_decides_the_draws(planted):
    first, again, other = (quick_fit(planted.network, seed=seed) for seed in (1, 1, 2))
    assert np.array_equal(trace(first), trace(again))
    assert not np.array_equal(trace(first), trace(other))


def test_the_settings_repeat_the_fit(planted):
    first = quick_fit(planted.network, tau_node=20, weights="auto")
    again = nd.fit(planted.network, progress_bar=False, **first.settings)
    assert np.array_equal(trace(first), trace(again))


def test_arviz_has_the_counts_the_learned_concentrations_and_the_rates(planted):
    data = quick_fit(planted.network, tau_pair=50, gamma_block=3).to_arviz()
    learned = {"tau_block", "tau_node", "gamma_node"}
    counts = {"num_blocks", "effective_blocks", "num_block_pairs", "log_lik"}
    assert set(data["posterior"].data_vars) == counts | learned | {"discount"}
    assert data["posterior"]["log_lik"].shape == (2, 10)
    assert 0.5 < data["sample_stats"]["acceptance_rate"].mean() <= 1


def test_the_paper_preset_fixes_its_concentrations_and_counts(planted):
    settings = quick_fit(planted.network, preset="paper", weights="auto").settings
    assert (settings["weights"], settings["tau_pair"], settings["tau_node"]) == ("count", 100, 10)


def test_log_lik_is_the_log_of_the_edges_scores(planted):
    fit = quick_fit(planted.network, num_chains=1, num_samples=1, node_prior="paper")
    edges = planted.network.to_frame()
    expected = np.log(fit.score(edges.source, edges.target)).sum()
    assert trace(fit).item() == pytest.approx(expected, rel=1e-5)


def test_under_the_adaptive_prior_log_lik_takes_the_drawn_beta_and_scores_take_its_mean(planted):
    fit = quick_fit(planted.network, num_chains=1, num_samples=1)
    [draw] = fit._sample.draws()
    counts, tau, [drawn] = draw.node_counts.toarray(), draw.tau_node, draw.snapshot.beta
    source, target = fit._sample.ends.T

    def scores(beta):
        members = (counts + tau * beta[:, None]) / (counts.sum(0) + tau)
        return np.einsum("ek,kl,el->e", members[source], draw.theta, members[target])

    # An end that finds `others` of its node in its block opens a table with this chance.
    base, others = tau * drawn[:, None], np.arange(counts.max())[:, None, None]
    tables = np.where(others < counts, base / (base + others), 0).sum((0, 2))
    shape = tables - 1 + draw.evenness
    mean = shape / (shape.sum() + draw.new_node_weight)
    nodes = fit.network.nodes
    np.testing.assert_allclose(fit.score(nodes[source], nodes[target]), scores(mean), rtol=1e-4)
    assert trace(fit).item() == pytest.approx(np.log(scores(drawn)).sum(), rel=1e-5)


def test_extending_gives_the_draws_of_one_longer_run(planted, tmp_path):
    quick_fit(planted.network, num_samples=7).save(tmp_path / "fit.nc")
    fit = nd.load(tmp_path / "fit.nc")
    before = fit.diagnostics()
    fit.extend(16, progress_bar=False)
    assert np.array_equal(trace(fit), trace(quick_fit(planted.network, num_samples=23)))
    assert fit.diagnostics() is not before
    assert fit.settings["num_samples"] == 23


def test_chains_start_apart_unless_told(planted):
    def first_draws(**options):
        fit = quick_fit(planted.network, num_chains=4, num_warmup=0, num_samples=1, **options)
        return trace(fit, "num_blocks")[:, 0]

    assert first_draws().max() > 1.25 * first_draws().min()
    assert first_draws(init_blocks=2).max() < first_draws().min()


def test_warm_up_shrinks_a_batch_that_is_mostly_refused(planted, monkeypatch):
    monkeypatch.setattr(schedule, "first_batch_size", lambda *_: 64)
    tiny = nd.read_network(planted.network.to_frame().head(60))
    record = quick_fit(tiny, num_warmup=60, num_samples=40, tau_pair=1)._sample.record
    assert record.batch_size < 64
    assert record.draws("acceptance_rate").mean() > 0.5


def test_capacity_grows_and_a_fit_at_its_limit_says_so(monkeypatch):
    monkeypatch.setattr(Runner, "_first_capacity", lambda *_: 32)
    network = planted_network(45, 270, 900, noise=0).network
    options = {
        "num_chains": 1,
        "num_warmup": 200,
        "init_blocks": 20,
        "gamma_block": 30,
        "tau_node": 1,
    }
    with pytest.warns(nd.NdmdndWarning, match="used all 32 blocks"):
        limited = quick_fit(network, **options)
    assert "Raise max_blocks" in limited.diagnostics().verdict
    grown = quick_fit(network, **options | {"max_blocks": 64})
    assert trace(grown, "num_blocks").min() > 32


def test_a_second_fit_of_a_similar_size_compiles_nothing():
    events = []

    def listen(event, *_, **__):
        events.append(event)

    quick_fit(planted_network(4, 170, 1500).network)
    jax.monitoring.register_event_duration_secs_listener(listen)
    quick_fit(planted_network(3, 150, 1300, seed=5).network, seed=3)
    in_fit = len(events)
    jax.jit(lambda value: value + 1)(1)
    jax.monitoring.unregister_event_duration_listener(listen)
    assert not [event for event in events[:in_fit] if "backend_compile" in event]
    assert [event for event in events[in_fit:] if "backend_compile" in event]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": "sbm"}, "Unknown model"),
        ({"weights": "cout"}, "Did you mean 'count'"),
        ({"preset": "quick"}, "Unknown preset"),
        ({"num_chains": 0}, "num_chains"),
        ({"num_samples": 2.5}, "num_samples"),
        ({"seed": -1}, "seed"),
        ({"tau_node": 0}, "positive"),
        ({"tau_node": float("nan")}, "positive"),
        ({"init_blocks": 50}, "more than the 32"),
        ({"max_blocks": 5000}, "at most 1024"),
        ({"model": "mdnd", "tau_pair": 1}, "has no tau_pair"),
        ({"model": "mdnd", "sampler": "tables"}, "'ndmdnd' alone"),
        ({"model": "sparse_block"}, "needs num_blocks"),
        ({"model": "sparse_block", "num_blocks": 2, "allowed_pairs": [(0, 2)]}, "allowed_pairs"),
        ({"num_blocks": 3}, "belong to model 'sparse_block'"),
        ({"model": "sparse_block", "num_blocks": 2, "separate_roles": True}, "'mdnd' alone"),
        ({"model": "mdnd", "weights": "levels"}, "'ndmdnd' alone"),
        ({"node_prior": "adaptive", "tau_node": 5}, "means the paper's prior"),
        ({"resume": True}, "checkpoint=PATH"),
    ],
)
def test_a_bad_option_is_named(planted, options, message):
    with pytest.raises(nd.InputError, match=message):
        quick_fit(planted.network, **options)


def test_importing_changes_no_setting_of_jax():
    program = (
        "import jax; before = dict(jax.config.values)\n"
        "import ndmdnd_jax as nd\n"
        "[getattr(nd, name) for name in nd.__all__]\n"
        "print([name for name, value in before.items() if jax.config.values[name] != value])"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "[]"
