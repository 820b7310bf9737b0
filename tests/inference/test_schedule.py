import pytest

from ndmdnd_jax.inference.priors import Structure
from ndmdnd_jax.inference.schedule import (
    SPLIT_MERGE_EVERY,
    plan_at,
    spread_starts,
    tuned_batch_size,
)

NDMDND = Structure(open_ended=True, tied_ends=False, slots_per_block=1)


@pytest.mark.parametrize("num_warmup", [0, 1, 7, 500])
@pytest.mark.parametrize("num_edges", [1, 500, 10**6])
def test_kept_draws_come_from_exact_moves_only(num_warmup, num_edges):
    draws = range(num_warmup, num_warmup + SPLIT_MERGE_EVERY)
    plans = [plan_at(iteration, num_warmup, NDMDND, num_edges) for iteration in draws]
    assert not any(any(plan.bonus) for plan in plans)
    assert any(plan.split_merge for plan in plans)
    assert any(plan.shares for plan in plans)


def test_the_batch_follows_the_acceptance_within_its_bounds():
    assert tuned_batch_size(256, 0.4, 10**6, 512) == 128
    assert tuned_batch_size(256, 0.8, 10**6, 512) == 256
    assert tuned_batch_size(256, 0.99, 10**6, 512) == 512
    assert tuned_batch_size(512, 0.99, 10**6, 512) == 512
    assert tuned_batch_size(1, 0.0, 10, 512) == 1


def test_a_batch_that_is_padded_anyway_grows_more_readily():
    assert tuned_batch_size(32, 0.9, 2000, 512) == 64
    assert tuned_batch_size(64, 0.99, 2000, 512) == 64
    assert tuned_batch_size(64, 0.5, 2000, 512) == 64


def test_many_chains_under_a_low_limit_all_start_near_it():
    assert spread_starts(10**6, 10**5, 1, 64, 20) == [17, 16, 15, 14] * 16
