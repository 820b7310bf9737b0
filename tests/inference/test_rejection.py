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


def test_bonus_that_outlasts_warm_up_is_caught(monkeypatch):
    plan_at = schedule.plan_at

    def lenient(*when):
        plan = plan_at(*when)
        return plan._replace(bonus=(5.0, *plan.bonus[1:]))

    monkeypatch.setattr(schedule, "plan_at", lenient)
    assert errors("minibatch", 200) > MAX_ERRORS
