"""On four edges, `fit` gives the posterior of num_blocks that rejection sampling gives."""

import pytest

from inference.proofs.rejection import VALUES, by_fit, by_rejection, errors_apart
from inference.proofs.replicates import MAX_ERRORS
from ndmdnd_jax.fitting.settings import SAMPLERS
from ndmdnd_jax.inference import schedule

NUM_FORWARD, NUM_SAMPLES = 300_000, 500


def errors(sampler, num_samples=NUM_SAMPLES, **changed):
    return errors_apart(by_fit(sampler, num_samples, **changed), by_rejection(NUM_FORWARD))


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_fit_agrees_with_rejection(sampler):
    assert errors(sampler) < MAX_ERRORS


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_a_wrong_concentration_is_caught(sampler):
    assert errors(sampler, 200, gamma_block=3 * VALUES["gamma_block"]) > MAX_ERRORS


@pytest.mark.parametrize("inexact", [{"split_bonus": 5.0}, {"merge_alike": True}], ids=str)
def test_a_move_that_outlasts_warm_up_is_caught(monkeypatch, inexact):
    at = schedule.Schedule.at
    monkeypatch.setattr(
        schedule.Schedule, "at", lambda *when: at(*when)._replace(global_update=True, **inexact)
    )
    assert errors("minibatch", 200) > MAX_ERRORS
