import jax
import numpy as np
import pytest

from ndmdnd_jax.inference.priors import Structure
from ndmdnd_jax.inference.schedule import Schedule, capacity_for, spread_starts, tuned_batch_size

NDMDND = Structure(open_ended=True, tied_ends=False, slots_per_block=1)


@pytest.mark.parametrize("num_warmup", [0, 1, 7, 500])
@pytest.mark.parametrize("num_edges", [1, 500, 10**6])
@pytest.mark.parametrize("starts_low", [False, True])
def test_kept_draws_come_from_exact_moves_only(num_warmup, num_edges, starts_low):
    schedule = Schedule(num_warmup, NDMDND, num_edges, starts_low)
    plans = [schedule.at(iteration) for iteration in range(7 * num_warmup + 20)]
    draws = plans[num_warmup:]
    assert not any(plan.split_bonus or plan.merge_alike for plan in draws)
    assert all(plan.global_update and plan.log_lik for plan in draws)
    assert any(plan.split_merge for plan in draws)
    assert any(plan.shares for plan in draws)
    assert all(plan.global_update for plan in plans if plan.split_merge or plan.merge_alike)


def test_a_usual_fit_compiles_no_split_merge_and_a_low_start_splits_first():
    usual, low = ([*map(Schedule(60, NDMDND, 5000, x).at, range(90))] for x in (False, True))
    assert any(plan.merge_alike for plan in usual)
    assert not any(plan.split_merge for plan in usual)
    splits = [n for n, plan in enumerate(low) if plan.split_merge and plan.split_bonus]
    assert max(splits) < min(n for n, plan in enumerate(low) if plan.merge_alike)


@pytest.mark.parametrize("num_edges", [20, 5000])
@pytest.mark.parametrize("starts_low", [False, True])
def test_a_traced_iteration_has_the_plan_that_a_fit_gives_it(num_edges, starts_low):
    at, iterations = Schedule(200, NDMDND, num_edges, starts_low).at, np.arange(-6, 1300)
    traced = jax.jit(jax.vmap(at))(iterations)
    assert np.array_equal(traced, np.transpose([at(each) for each in iterations.tolist()]))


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
    starts = spread_starts(10**6, 10**5, 1, 64, 20)
    assert (max(starts), min(starts)) == (18, 12)


@pytest.mark.parametrize("num_edges", [10**3, 10**4, 10**6])
@pytest.mark.parametrize("sides", [1, 2])
def test_the_largest_start_all_but_fills_its_capacity(num_edges, sides):
    top = max(spread_starts(num_edges, num_edges, sides, 16, 128))
    assert 0.75 <= top / capacity_for(top, 192) <= 0.875
