import pytest

from ndmdnd_jax.inference.priors import Structure
from ndmdnd_jax.inference.schedule import SPLIT_MERGE_EVERY, plan_at, tuned_batch_size

NDMDND = Structure(open_ended=True, tied_ends=False, slots_per_block=1)


@pytest.mark.parametrize("num_warmup", [0, 1, 7, 500])
def test_kept_draws_come_from_exact_moves_only(num_warmup):
    turns = [plan_at(num_warmup + draw, num_warmup, NDMDND) for draw in range(SPLIT_MERGE_EVERY)]
    assert all(turn.bonus == (0, 0) for turn in turns)
    assert any(turn.split_merge for turn in turns)
    assert any(turn.shares for turn in turns)


def test_the_batch_follows_the_acceptance_within_its_bounds():
    assert tuned_batch_size(256, 0.4, 10**6, 512) == 128
    assert tuned_batch_size(256, 0.8, 10**6, 512) == 256
    assert tuned_batch_size(256, 0.99, 10**6, 512) == 512
    assert tuned_batch_size(512, 0.99, 10**6, 512) == 512
    assert tuned_batch_size(1, 0.0, 10, 512) == 1
