from dataclasses import replace

import numpy as np
import pytest

import ndmdnd_jax as nd
from ndmdnd_jax.models.planted import planted_network
from ndmdnd_jax.posterior.links.held_out import BlockCheck
from tests.posterior.test_tree import with_chains


def with_record(fit, **changes):
    sample = replace(fit._sample, record=replace(fit._sample.record, **changes))
    return nd.Fit(sample, fit.settings, {})


@pytest.fixture
def agreeing(planted_fit):
    """The planted fit with independent draws in place of its traces."""
    record, rng = planted_fit._sample.record, np.random.default_rng(0)
    shape = record.traces["log_lik"].shape
    made = {
        "log_lik": rng.normal(size=shape),
        "num_blocks": np.full(shape, 4.0),
        "effective_blocks": rng.normal(4, 0.01, shape),
        "num_block_pairs": rng.poisson(9, shape),
    }
    return with_record(planted_fit, traces=record.traces | made)


def test_agreeing_chains_have_converged(agreeing):
    diagnostics = agreeing.diagnostics()
    assert diagnostics.converged
    assert "have converged" in diagnostics.verdict
    assert "Number of blocks: 4 in every chain" in diagnostics.verdict


@pytest.mark.parametrize("name", ["log_lik", "num_blocks", "num_block_pairs", "effective_blocks"])
def test_one_chain_apart_is_never_called_converged(agreeing, name):
    traces = agreeing._sample.record.traces
    apart = traces[name] + np.array([[8], [0], [0], [0]])
    diagnostics = with_record(agreeing, traces=traces | {name: apart}).diagnostics()
    assert diagnostics.table.r_hat[name] > 1.2
    assert not diagnostics.converged
    assert "converged" not in diagnostics.verdict


def with_random_blocks(fit, num_chains):
    """That many chains each hold to a random grouping of their own."""
    sample, rng = fit._sample, np.random.default_rng(0)
    other = rng.integers(4, size=(num_chains, sample.network.num_nodes), dtype=np.uint16)
    kept = [
        [each._replace(block=label[sample.ends]) for each, label in zip(draw, other, strict=False)]
        + draw[num_chains:]
        for draw in sample.record.kept
    ]
    return with_record(fit, kept=kept)


def test_one_chain_with_other_blocks_is_never_called_converged(agreeing):
    diagnostics = with_random_blocks(agreeing, 1).diagnostics()
    assert not diagnostics.converged
    assert "converged" not in diagnostics.verdict


def test_chains_that_share_no_blocks_give_blocks_and_say_so():
    rng, (network, truth) = np.random.default_rng(0), planted_network(24, 480, 8000)
    fit = with_chains(network, [rng.permutation(24)[truth] % 4 for _ in range(2)])
    diagnostics = fit.diagnostics()
    assert diagnostics.block_agreement < 0.5
    assert diagnostics.answers["Blocks"].grade == "unreliable"
    assert "no clear blocks" not in diagnostics.verdict
    assert len(fit.blocks()) > 1


@pytest.mark.parametrize(("lead", "level_lead"), [(1, 1), (6, 0), (0, 6)])
def test_only_held_out_edges_can_say_that_there_are_no_blocks(planted_fit, lead, level_lead):
    check = BlockCheck(200, np.log(1.6), lead, np.log(1.25), level_lead).to_arrays()
    fit = nd.Fit(planted_fit._sample, planted_fit.settings, check)
    verdict, structured = fit.diagnostics().verdict, lead != level_lead
    assert len(fit.blocks()) == (4 if structured else 1)
    assert ("no clear blocks" not in verdict) == structured
    assert ("1.6 times as likely as degrees alone" in verdict) == (lead > 3)
    assert ("weight 1.25 times" in verdict) == (level_lead > 3)
    assert len(fit.blocks(4)) == 4


@pytest.mark.parametrize("lengths", [{"num_chains": 1, "num_samples": 30}, {"num_samples": 2}])
def test_one_chain_or_two_draws_are_unchecked(planted, lengths):
    options = {"num_warmup": 10, "max_blocks": 32, "calibrate": False, "progress_bar": False}
    diagnostics = nd.fit(planted.network, **options, **lengths).diagnostics()
    assert diagnostics.verdict.startswith("Unchecked")
    assert not diagnostics.converged


def test_drifting_chains_earn_no_grade_and_are_told_to_warm_up(agreeing):
    traces = agreeing._sample.record.traces
    rising = traces["log_lik"] + np.arange(traces["log_lik"].shape[1])
    level = agreeing.diagnostics()
    moving = with_record(agreeing, traces=traces | {"log_lik": rising}).diagnostics()
    assert "num_warmup" in moving.verdict.splitlines()[-1]
    assert "rely on" not in moving.verdict
    for topic in "Blocks", "Links", "Number of blocks":
        assert level.answers[topic].grade == "reliable"
        assert moving.answers[topic][:2] == ("unreliable", level.answers[topic].agreement)


def test_chains_that_pass_r_hat_but_drift_have_not_converged(agreeing):
    record = agreeing._sample.record
    log_lik = record.traces["log_lik"].copy()
    log_lik[:, record.num_warmup] = -1e4
    diagnostics = with_record(agreeing, traces=record.traces | {"log_lik": log_lik}).diagnostics()
    assert diagnostics.table.r_hat["log_lik"] < 1.05
    assert diagnostics.table.ess_bulk["log_lik"] > 100
    assert not diagnostics.converged
    assert "still drifts" in diagnostics.verdict.splitlines()[0]
    assert "num_warmup" in diagnostics.verdict.splitlines()[-1]
