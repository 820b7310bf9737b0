"""Random draws and special functions that stay fast and accurate in float32."""

from collections.abc import Callable
from typing import TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from ndmdnd_jax.inference.numerics.arrays import matmul, repeat, take

Carry = TypeVar("Carry")

# Capacities are multiples of this, so that a categorical draw can go in two levels.
LANES = 16


def make_key(seed: Array) -> Array:
    """A key from two uint32 words. Philox compiles and runs faster on a CPU than the default."""
    return jax.random.wrap_key_data(seed, impl="philox4x32")


def subkey(key: Array, number: Array | int) -> Array:
    """Another key for each number, like `jax.random.fold_in` but ten times quicker to compile.

    Philox gives independent streams for any distinct keys, so two Feistel rounds are enough.
    """

    def scramble(word: Array) -> Array:
        # The finaliser of MurmurHash3.
        word = (word ^ (word >> 16)) * np.uint32(0x85EBCA6B)
        word = (word ^ (word >> 13)) * np.uint32(0xC2B2AE35)
        return word ^ (word >> 16)

    first, second = jax.random.key_data(key)
    second += scramble(first + (jnp.asarray(number).astype(jnp.uint32) + 1) * np.uint32(0x9E3779B9))
    words = jnp.stack([first ^ scramble(second), second])
    return jax.random.wrap_key_data(words, impl=jax.random.key_impl(key))


def split_key(key: Array, count: int = 2) -> list[Array]:
    return [subkey(key, number) for number in range(count)]


def uniform(key: Array, shape: tuple[int, ...] = ()) -> Array:
    """Uniform on (0, 1), never either end."""
    return ((jax.random.bits(key, shape, jnp.uint32) >> 9).astype(jnp.float32) + 0.5) * 2.0**-23


def bits(key: Array, shape: tuple[int, ...]) -> Array:
    """Random 31-bit numbers. Their remainders are even enough for choosing what to update."""
    return (jax.random.bits(key, shape, jnp.uint32) >> 1).astype(jnp.int32)


def below(key: Array, shape: tuple[int, ...], limit: Array) -> Array:
    return lax.rem(bits(key, shape), jnp.maximum(limit, 1))


def repeat_with_uniforms(
    key: Array,
    shape: tuple[int, ...],
    times: Array,
    most: int,
    step: Callable[[Array, Array, Carry], Carry],
    carry: Carry,
) -> Carry:
    """`repeat`, with fresh uniforms for every step.

    They are drawn a step ahead, or XLA would fuse the generator into each use, unvectorised. An
    idle step draws the first, so that the generator is compiled once.
    """

    def advance(ahead: Array, both: tuple[Array, Carry]) -> tuple[Array, Carry]:
        index = jnp.where(ahead > 0, ahead - 1, times)
        return uniform(subkey(key, ahead), shape), step(index, *both)

    return repeat(times + 1, most + 1, advance, (jnp.full(shape, 0.5, jnp.float32), carry))[1]


def categorical(weights: Array, uniforms: Array) -> Array:
    """One column per row, in proportion to its weight, by the inverse CDF.

    It picks a lane, which is every 8th or 16th column, and then a place in the lane. The running
    sum over lanes is a product with a triangle of ones, several times faster than `cumsum`.
    """
    rows, size = weights.shape
    lanes = min(size, LANES if size > 128 else LANES // 2)
    row = jnp.arange(rows)
    by_lane = sum(weights[:, start : start + lanes] for start in range(0, size, lanes))
    running = matmul(jnp.asarray(by_lane), jnp.asarray(np.tri(lanes).T, jnp.float32))
    target = uniforms * running[:, -1]
    lane = (running[:, :-1] < target[:, None]).sum(1, dtype=jnp.int32)
    reached = jnp.where(lane > 0, take(running, (row, jnp.maximum(lane - 1, 0))), 0)
    column = lane
    for start in range(0, size - lanes, lanes):
        reached += take(weights, (row, start + lane))
        column += lanes * (reached < target)
    return column


def log_gamma(key: Array, shape: Array) -> Array:
    """The log of a Gamma(shape, 1) draw, by Marsaglia and Tsang's method on the whole array.

    `jax.random.gamma` loops over the elements, at more than the cost of a sweep. A shape of zero
    gives a huge negative number rather than minus infinity.
    """
    # Draw with shape + 1 and multiply by U^(1 / shape), which is right for small shapes too.
    d = shape + 2 / 3

    def attempt(carry: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
        index, result, u = carry
        normal = np.float32(np.sqrt(2)) * lax.erf_inv(2 * u[0] - 1)
        step = normal * lax.rsqrt(9 * d)
        log_cube = 3 * jnp.log1p(step)
        # d (1 - v + log v) + normal^2 / 2 with v = (1 + step)^3. Its terms cancel up to step^4.
        bound = jnp.where(
            jnp.abs(step) < 0.03,
            d * step**4 * (-0.75 + step * (0.6 - 0.5 * step)),
            normal**2 / 2 + d * (log_cube - jnp.expm1(log_cube)),
        )
        value = jnp.log(d) + log_cube + jnp.log(u[2]) / jnp.maximum(shape, 1e-25)
        result = jnp.where(jnp.isnan(result) & (jnp.log(u[1]) < bound), value, result)
        return index + 1, result, uniform(subkey(key, index), u.shape)

    def unfinished(carry: tuple[Array, Array, Array]) -> Array:
        # Each attempt succeeds 95 times in 100. The cap only ends the loop on a NaN shape.
        return jnp.isnan(carry[1]).any() & (carry[0] < 50)

    # The first attempt only draws the uniforms, as in `repeat_with_uniforms`.
    blank = jnp.full_like(shape, jnp.nan)
    start = (jnp.int32(0), blank, jnp.stack([blank] * 3))
    return lax.while_loop(unfinished, attempt, start)[1]


def log_rising(start: Array, count: Array) -> Array:
    """log(start (start + 1) ... (start + count - 1)).

    For a large start it uses Stirling's series, where two `gammaln` values would cancel.
    """
    count = count.astype(jnp.float32)
    start = jnp.maximum(start, 1e-30)
    end = start + count
    stirling = (
        (start - 0.5) * jnp.log1p(count / start)
        + count * (jnp.log(end) - 1)
        + (1 / end - 1 / start) / 12
    )
    value = jnp.where(start > 16, stirling, lax.lgamma(end) - lax.lgamma(start))
    return jnp.where(count > 0, value, 0)
