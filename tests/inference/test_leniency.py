import jax.numpy as jnp
import pytest

from ndmdnd_jax.inference.moves.leniency import best_fit, leniency

WARM_UP, EXACT = jnp.array([0.0, 3.0, 1.0]), jnp.zeros(3)
SAME, APART = [[500, 500], [500, 500]], [[900, 100], [100, 900]]


def merges_outright(ends, tau, bonus=WARM_UP, levels=None):
    """`ends` is by side and partner. With `levels` there is one partner, and two levels."""
    split = jnp.array(ends, jnp.float32)[None]
    if levels:
        by_level = jnp.array(levels, jnp.float32).T[..., None]
        split = jnp.concatenate([split, split, by_level])
    below = leniency(bonus, split[:1].sum(2), jnp.array([[tau, tau, 2.0 * tau]])).alike_below
    return bool(best_fit(split.reshape(len(split), -1)) - best_fit(split.sum(1)) < below[0])


def test_large_loose_blocks_with_the_same_partners_merge_in_warm_up_only():
    assert merges_outright(SAME, 500)
    assert not merges_outright(SAME, 500, EXACT)


@pytest.mark.parametrize(
    ("ends", "tau"),
    [
        pytest.param(APART, 500, id="other partners"),
        pytest.param(SAME, 20, id="tight"),
        pytest.param([[20, 20], [20, 20]], 500, id="small"),
    ],
)
def test_other_blocks_are_spared(ends, tau):
    assert not merges_outright(ends, tau)


def test_the_size_of_stakes_keeps_blocks_apart():
    assert merges_outright([[1000], [1000]], 500, levels=SAME)
    assert not merges_outright([[1000], [1000]], 500, levels=APART)
