import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import special, stats

from ndmdnd_jax.inference.numerics import draws
from ndmdnd_jax.inference.numerics.draws import (
    below,
    categorical,
    log_gamma,
    log_rising,
    make_key,
    repeat_with_uniforms,
    subkey,
    uniform,
)

KEY = make_key(np.array([1, 2], np.uint32))
NUM_DRAWS = 50_000
LEAST_P_VALUE = 1e-5
jitted_log_gamma = jax.jit(log_gamma)


def draw_log_gamma(shape):
    return np.asarray(jitted_log_gamma(KEY, np.full(NUM_DRAWS, shape, np.float32)), np.float64)


@pytest.mark.parametrize("shape", [1e-20, 1e-6, 0.01, 0.5, 1, 3, 40, 150, 1e4, 1e7])
def test_log_gamma_has_its_distribution(shape):
    logs = draw_log_gamma(shape)
    # Where x underflows, the distribution function is x^shape / Gamma(shape + 1).
    near_zero = np.exp(np.minimum(shape * logs - special.gammaln(shape + 1), 0))
    levels = np.where(logs < -100, near_zero, special.gammainc(shape, np.exp(logs)))
    assert stats.kstest(levels, "uniform").pvalue > LEAST_P_VALUE


def test_log_gamma_of_a_huge_shape_has_its_mean_and_spread():
    logs = draw_log_gamma(1e9)
    assert abs(logs.mean() - np.log(1e9)) < np.spacing(np.float32(np.log(1e9)))
    assert logs.std() == pytest.approx(1e9**-0.5, rel=5 / np.sqrt(2 * NUM_DRAWS))


def test_log_gamma_of_zero_is_finite_and_weighs_nothing():
    logs = draw_log_gamma(0)
    assert np.isfinite(logs).all()
    assert logs.max() < -1e10


def test_log_gamma_ends_on_a_shape_that_is_not_a_number():
    assert not np.isfinite(draw_log_gamma(np.nan)).any()


def test_log_rising_agrees_with_a_sum_in_64_bits():
    start = np.float32([1e-25, 1e-6, 0.3, 1, 15.9, 16.1, 300, 1e6, 1e9, 1e20])[:, None]
    count = np.array([0, 1, 2, 7, 100, 100_000])
    logs = np.log(start.astype(np.float64) + np.arange(count.max()))
    expected = np.pad(logs.cumsum(1), ((0, 0), (1, 0)))[:, count]
    np.testing.assert_allclose(jax.jit(log_rising)(start, count), expected, rtol=1e-5, atol=2e-5)


@pytest.mark.parametrize("size", [8, 16, 48])
def test_categorical_gives_each_column_its_share_of_the_unit_interval(size):
    rng = np.random.default_rng(size)
    weights = rng.gamma(0.5, size=size) * (rng.random(size) < 0.7)
    weights[[0, -1]] = 0
    grid = (np.arange(NUM_DRAWS, dtype=np.float32) + 0.5) / NUM_DRAWS
    rows = np.tile(weights.astype(np.float32), (NUM_DRAWS, 1))
    found = np.bincount(jax.jit(categorical)(rows, grid), minlength=size)
    np.testing.assert_allclose(found, NUM_DRAWS * weights / weights.sum(), atol=1.1)
    assert not found[weights == 0].any()


def test_uniform_reaches_neither_end(monkeypatch):
    monkeypatch.setattr(draws, "_words", lambda *_: jnp.array([0, 2**32 - 1], jnp.uint32))
    lowest, highest = uniform(KEY, (2,))
    assert 0 < lowest < highest < 1


@pytest.mark.parametrize("lag", [(0, 1), (0, 2), (0, 128), (1, 0), (1, 1), (4, 0), (128, 0)])
def test_uniforms_of_nearby_keys_and_places_are_independent(lag):
    keys = jax.vmap(lambda number: subkey(KEY, number))(jnp.arange(1024))
    cells = (32 * np.asarray(jax.vmap(lambda key: uniform(key, (1024,)))(keys))).astype(int)
    axis = int(lag[0] == 0)
    # Every other run of `lag` entries, so that no number is in two pairs.
    first = np.flatnonzero(np.arange(1024) // lag[axis] % 2 == 0)
    pairs = 32 * cells + np.roll(cells, np.negative(lag), (0, 1))
    counts = np.bincount(pairs.take(first, axis).ravel(), minlength=1024)
    assert LEAST_P_VALUE < stats.chisquare(counts).pvalue < 1 - LEAST_P_VALUE


def test_below_is_even_over_its_range():
    found = np.bincount(jax.jit(below, static_argnums=1)(KEY, (NUM_DRAWS,), 7))
    assert len(found) == 7
    assert stats.chisquare(found).pvalue > LEAST_P_VALUE


def test_every_step_of_a_loop_gets_fresh_uniforms():
    def note(turn, uniforms, seen):
        return seen.at[turn].set(uniforms)

    seen = jax.jit(lambda: repeat_with_uniforms(KEY, (2,), 50, 50, note, jnp.zeros((50, 2))))()
    assert len(np.unique(seen)) == seen.size
