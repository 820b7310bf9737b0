import jax
import jax.numpy as jnp
import numpy as np
import pytest

from ndmdnd_jax.inference.numerics import arrays
from ndmdnd_jax.network.weights import MAX_TOTAL_COUNT


@pytest.mark.parametrize("platform", ["cpu", "default"])
@pytest.mark.parametrize("shape", [(3,), (4, 5)])
def test_every_form_of_running_add_agrees_with_a_plain_loop(platform, shape, monkeypatch):
    monkeypatch.setattr(
        arrays.lax, "platform_dependent", lambda *given, **forms: forms[platform](*given)
    )
    rng = np.random.default_rng(0)
    table = rng.integers(10, size=shape, dtype=np.int32)
    index = tuple(rng.integers(size, size=60, dtype=np.int32) for size in shape)
    amount = rng.integers(-1, 3, size=60, dtype=np.int32)
    found_table, found_turns = arrays.running_add.__wrapped__(
        jnp.asarray(table), index, jnp.asarray(amount)
    )

    expected, turns = table.copy(), []
    for *cell, step in zip(*index, amount, strict=True):
        expected[*cell] += step
        turns.append(expected[*cell])
    np.testing.assert_array_equal(found_table, expected)
    np.testing.assert_array_equal(found_turns, turns)


@pytest.mark.parametrize("size", [7, 2 * MAX_TOTAL_COUNT])
def test_around_wraps_without_overflow(size):
    place = np.array([0, 1, 3, size - 1], np.int32)
    for shift in (0, 4, size - 1):
        found = jax.jit(arrays.around)(place, np.int32(shift), np.int32(size))
        assert found.tolist() == [(each + shift) % size for each in place.tolist()]
    assert jax.jit(arrays.around)(np.int32(size), np.int32(4), np.int32(size)) == 0


def test_add_sums_repeated_indices():
    found = arrays.add(jnp.zeros(3, int), jnp.array([2, 0, 2, 2]), jnp.array([1, 1, 0, 1], bool))
    assert found.tolist() == [1, 0, 2]


def test_put_writes_only_where_asked():
    index, value = jnp.array([0, 0, 2]), jnp.array([7, 8, 9])
    found = arrays.put(jnp.arange(3), index, value, jnp.array([True, False, False]))
    assert found.tolist() == [7, 1, 2]
