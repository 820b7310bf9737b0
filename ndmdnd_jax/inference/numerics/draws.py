"""Random draws and special functions that stay fast and accurate in float32."""

import math
from collections.abc import Callable
from typing import TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from ndmdnd_jax.inference.numerics.arrays import matmul, repeat, stored, take

Carry = TypeVar("Carry")

# Capacities are multiples of this, so that a categorical draw can go in two levels.
VECTOR_WIDTH = 16


def make_key(seed: Array) -> Array:
    """A key from two uint32 words."""
    return jax.random.wrap_key_data(seed, impl="philox4x32")


def _scramble(word: Array) -> Array:
    """The finaliser of MurmurHash3: a one-to-one map in which every bit flips half of the rest."""
    word = (word ^ (word >> 16)) * np.uint32(0x85EBCA6B)
    word = (word ^ (word >> 13)) * np.uint32(0xC2B2AE35)
    return word ^ (word >> 16)


def _hashed(key: Array, number: Array) -> tuple[Array, Array]:
    """Two Feistel rounds over the key, the first of which takes in the number."""
    first, second = jax.random.key_data(key)
    second += _scramble(first + (number.astype(jnp.uint32) + 1) * np.uint32(0x9E3779B9))
    return first ^ _scramble(second), second


def subkey(key: Array, number: Array | int) -> Array:
    """Another key for each number, like `jax.random.fold_in` but ten times quicker to compile."""
    return make_key(jnp.stack(_hashed(key, jnp.asarray(number))))


def split_key(key: Array, count: int = 2) -> list[Array]:
    return [subkey(key, number) for number in range(count)]


def _words(key: Array, shape: tuple[int, ...]) -> Array:
    """32 random bits for each place in an array: the hash of the key and the place.

    On a CPU, JAX's own generators cost as much as the moves, both to compile and to run.
    """
    return _hashed(key, lax.iota(jnp.uint32, math.prod(shape)).reshape(shape))[0]


def uniform(key: Array, shape: tuple[int, ...] = ()) -> Array:
    """Uniform on (0, 1), never either end."""
    return ((_words(key, shape) >> 9).astype(jnp.int32).astype(jnp.float32) + 0.5) * 2.0**-23


def normal_from(uniforms: Array) -> Array:
    return np.float32(np.sqrt(2)) * lax.erf_inv(2 * uniforms - 1)


def bits(key: Array, shape: tuple[int, ...]) -> Array:
    """Random 31-bit numbers. Their remainders are even enough for choosing what to update."""
    return (_words(key, shape) >> 1).astype(jnp.int32)


def below(key: Array, shape: tuple[int, ...], limit: Array) -> Array:
    return lax.rem(bits(key, shape), jnp.maximum(limit, 1))


def repeat_with_uniforms(
    key: Array,
    shape: tuple[int, ...],
    times: Array,
    most: int | None,
    step: Callable[[Array, Array, Carry], Carry],
    carry: Carry,
) -> Carry:
    """`repeat`, with fresh uniforms for every step."""

    def advance(index: Array, carry: Carry) -> Carry:
        return step(index, stored(uniform(subkey(key, index), shape)), carry)

    return repeat(times, most, advance, carry)


def categorical(weights: Array, uniforms: Array) -> Array:
    """One column per row, in proportion to its weight, by the inverse CDF.

    It picks a group, which is every 8th or 16th column, and then a place in the group. The running
    sum over groups is a product with a triangle of ones, several times faster than `cumsum`.
    """
    rows, size = weights.shape
    groups = min(
        size, VECTOR_WIDTH if size > 128 and size % VECTOR_WIDTH == 0 else VECTOR_WIDTH // 2
    )
    row = jnp.arange(rows)
    by_group = sum(weights[:, start : start + groups] for start in range(0, size, groups))
    running = matmul(jnp.asarray(by_group), _triangle(groups))
    target = uniforms * running[:, -1]
    group = (running[:, :-1] < target[:, None]).sum(1, dtype=jnp.int32)
    reached = jnp.where(group > 0, take(running, (row, jnp.maximum(group - 1, 0))), 0)
    column = group
    for start in range(0, size - groups, groups):
        reached += take(weights, (row, start + group))
        column += groups * (reached < target)
    return column


def lattice_draw(
    uniforms: Array, current: Array, evidence: Array, log_density: Callable[[Array], Array]
) -> Array:
    """An exact update of each entry of `current`, with no loop. `uniforms` is [3, entries].

    It lays evenly spaced points through the entry, which takes a random place among them, and
    draws one by its density. `log_density` takes [entries, points]. The spacing is random too,
    down to the standard error of a logarithm that rests on `evidence` observations.
    """
    spacing = 0.7 * (evidence.astype(jnp.float32) + 1) ** (-uniforms[0] / 2)
    place = (
        jnp.arange(VECTOR_WIDTH, dtype=jnp.float32) - jnp.floor(uniforms[1] * VECTOR_WIDTH)[:, None]
    )
    points = current[:, None] + spacing[:, None] * place
    log_weight = log_density(points)
    log_weight = jnp.where(jnp.isfinite(log_weight), log_weight, -1e30)
    running = matmul(
        jnp.exp(log_weight - log_weight.max(1, keepdims=True)), _triangle(VECTOR_WIDTH)
    )
    chosen = (running[:, :-1] < uniforms[2][:, None] * running[:, -1:]).sum(1, dtype=jnp.float32)
    return current + spacing * (place[:, 0] + chosen)


def _triangle(size: int) -> Array:
    return jnp.asarray(np.tri(size).T, jnp.float32)


def log_gamma(key: Array, shape: Array) -> Array:
    """The log of a Gamma(shape, 1) draw, by Marsaglia and Tsang's method on the whole array.

    `jax.random.gamma` loops over the elements, at more than the cost of a sweep. A shape of zero
    gives a huge negative number rather than minus infinity.
    """

    def attempt(carry: tuple[Array, Array]) -> tuple[Array, Array]:
        index, result = carry
        value = _gamma_attempt(subkey(key, index), shape)
        return index + 1, jnp.where(result == jnp.inf, value, result)

    def unfinished(carry: tuple[Array, Array]) -> Array:
        # Each attempt succeeds 95 times in 100. The cap only ends the loop on a NaN shape.
        return (carry[1] == jnp.inf).any() & (carry[0] < 50)

    return lax.while_loop(unfinished, attempt, (jnp.int32(0), jnp.full_like(shape, jnp.inf)))[1]


def _gamma_attempt(key: Array, shape: Array) -> Array:
    """The log of a draw, or infinity where the attempt is rejected."""
    # Draw with shape + 1 and multiply by U^(1 / shape), which is right for small shapes too.
    d = shape + 2 / 3
    for_normal, for_test, for_power = (uniform(each, shape.shape) for each in split_key(key, 3))
    normal = normal_from(for_normal)
    step = normal * lax.rsqrt(9 * d)
    log_cube = 3 * jnp.log(jnp.maximum(1 + step, 1e-12))
    # d (1 - v + log v) + normal^2 / 2 with v = (1 + step)^3. Its terms cancel up to step^4.
    bound = jnp.where(
        jnp.abs(step) < 0.1,
        d * step**4 * (-0.75 + step * (0.6 - step * (0.5 - step * 3 / 7))),
        normal**2 / 2 + d * (log_cube - step * (3 + step * (3 + step))),
    )
    value = jnp.log(d) + log_cube + jnp.log(for_power) / jnp.maximum(shape, 1e-25)
    return jnp.where((step > -1) & (jnp.log(for_test) < bound), value, jnp.inf)


def log_rising(start: Array, count: Array) -> Array:
    """log(start (start + 1) ... (start + count - 1)).

    Three factors are taken out, and Stirling's series gives the rest to within 1e-5. Two values of
    `gammaln` would be slower, and for a large start they would cancel.
    """
    count = count.astype(jnp.float32)
    start = jnp.maximum(start, 1e-30)
    end = start + count
    low, high = start + 3, end + 3
    stirling = (low - 0.5) * jnp.log1p(count / low) + count * (jnp.log(high) - 1)
    return stirling + _tail(high) - _tail(low) + _log_first_three(start, end)


def log_rising_excess(start: Array, count: Array) -> Array:
    """`log_rising` less count log(start), in a form that does not cancel for a large start."""
    count = count.astype(jnp.float32)
    start = jnp.maximum(start, 1e-30)
    end = start + count
    low, high = start + 3, end + 3
    stirling = (high - 0.5) * jnp.log1p(count / low) - count + count * jnp.log1p(3 / start)
    return jnp.where(
        count > 1, stirling + _tail(high) - _tail(low) + _log_first_three(start, end), 0
    )


def _tail(value: Array) -> Array:
    return (1 / 12 - 1 / (360 * value * value)) / value


def _log_first_three(start: Array, end: Array) -> Array:
    first_three = (start / end) * ((start + 1) / (end + 1)) * ((start + 2) / (end + 2))
    return jnp.log(jnp.maximum(first_three, 1e-37))
