"""Indexing, loops and running counts, in the forms that XLA compiles to fast code."""

from collections.abc import Callable
from typing import Any, TypeVar

import jax
import jax.numpy as jnp
from jax import Array, lax

Carry = TypeVar("Carry")
Index = Array | tuple[Array | int, ...]

_IN_BOUNDS: dict[str, Any] = {"mode": "promise_in_bounds", "wrap_negative_indices": False}


def stored(arrays: Carry) -> Carry:
    """The same arrays, worked out once. XLA would otherwise repeat the work inside each use, and
    a CPU cannot vectorise a loop that has a lookup in it.
    """
    return lax.optimization_barrier(arrays)


def _flat(table: Array, index: Index) -> tuple[Array, Array]:
    """The indexed axes as one, with one index into it. XLA joins several indices slowly."""
    first, *others = index if isinstance(index, tuple) else (index,)
    for size, place in zip(table.shape[1:], others, strict=False):
        first = first * size + place
    return table.reshape(-1, *table.shape[1 + len(others) :]), jnp.asarray(first)


def take(table: Array, index: Index) -> Array:
    """`table[index]`, for indices known to be in bounds."""
    flat, place = _flat(table, index)
    return flat.at[place].get(**_IN_BOUNDS)


def add(table: Array, index: Index, amount: Array) -> Array:
    """`table[index] += amount`, where repeated indices add up."""
    flat, place = _flat(table, index)
    place, amount = stored((place, amount.astype(table.dtype)))
    return flat.at[place].add(amount, **_IN_BOUNDS).reshape(table.shape)


def put(table: Array, index: Array, value: Array, where: Array) -> Array:
    """`table[index] = value`, only where asked."""
    place, value = stored((jnp.where(where, index, len(table)), value))
    return table.at[place].set(value, mode="drop", wrap_negative_indices=False)


def matmul(left: Array, right: Array) -> Array:
    """The product in full float32. GPUs default to fewer digits, which would break exactness."""
    return jnp.matmul(left, right, precision=lax.Precision.HIGHEST)


def ceil_div(count: Any, size: Any) -> Any:
    return (count + size - 1) // size


def around(place: Array, shift: Array, size: Array) -> Array:
    """(place + shift) mod size, with no sum that could overflow. A place past the size gives 0."""
    past_end = place - (size - shift)
    return jnp.where(place < size, past_end + jnp.where(past_end < 0, size, 0), 0)


def first_alike(values: Array) -> Array:
    """For each entry of a short array, the place of the first that has its value."""
    order = jnp.arange(len(values), dtype=jnp.float32)
    return jnp.where(values[:, None] == values, order, len(values)).min(1).astype(jnp.int32)


def repeat(
    times: Array, most: int | None, step: Callable[[Array, Carry], Carry], carry: Carry
) -> Carry:
    """Run `step` for 0, 1, ... up to `times`. Later steps, up to `most`, must change nothing.

    A CPU stops at `times`, so padding is free. An accelerator would ask the host after every step
    whether to go on, so it runs a fixed number of steps, unless `most` is not known.
    """
    stop = times
    if most is not None:
        stop = lax.platform_dependent(cpu=lambda: times, default=lambda: jnp.int32(most))
    return lax.fori_loop(jnp.int32(0), stop, step, carry)


def repeat_if(
    wanted: Array, times: int, step: Callable[[Array, Carry], Carry], carry: Carry
) -> Carry:
    """Run `step` a few times. If it is not `wanted` it must change nothing, and a CPU skips it."""

    def unrolled(carry: Carry) -> Carry:
        for index in range(times):
            carry = step(jnp.int32(index), carry)
        return carry

    # Across vectorised chains, the end of a loop would depend on the data on any device.
    return lax.platform_dependent(
        carry,
        cpu=lambda carry: lax.fori_loop(0, jnp.where(wanted, times, 0), step, carry),
        default=unrolled,
    )


@jax.jit
def running_add(table: Array, index: tuple[Array, ...], amount: Array) -> tuple[Array, Array]:
    """Add the amounts to the table in order. Also give each cell's value just after its turn."""
    flat, place = _flat(table, index)
    place, amount = stored((place, amount.astype(table.dtype)))
    flat, found = lax.platform_dependent(
        flat,
        place.ravel(),
        amount.ravel(),
        cpu=_running_add_in_turn,
        default=_running_add_by_sorting,
    )
    return flat.reshape(table.shape), found.reshape(place.shape)


def _running_add_in_turn(table: Array, cell: Array, amount: Array) -> tuple[Array, Array]:
    """XLA turns a loop this small into one native loop, of a few nanoseconds a step."""

    def read(array: Array, place: Array) -> Array:
        return lax.dynamic_slice(array, (place,), (1,), allow_negative_indices=False)

    def write(array: Array, value: Array, place: Array) -> Array:
        return lax.dynamic_update_slice(array, value, (place,), allow_negative_indices=False)

    def step(entry: Array, carry: tuple[Array, Array]) -> tuple[Array, Array]:
        table, values = carry
        place = read(cell, entry)[0]
        table = write(table, read(table, place) + read(amount, entry), place)
        # Reading the cell again, after the write, lets XLA update the table in place.
        return table, write(values, read(table, place), entry)

    return lax.fori_loop(0, len(amount), step, (table, jnp.zeros_like(amount)))


def _running_add_by_sorting(table: Array, cell: Array, amount: Array) -> tuple[Array, Array]:
    table = add(table, cell, amount)
    order = jnp.argsort(cell, stable=True)
    running = jnp.cumsum(amount[order])
    last_of_cell = jnp.searchsorted(cell[order], cell[order], side="right", method="sort") - 1
    still_to_come = jnp.zeros_like(amount).at[order].set(running[last_of_cell] - running)
    return table, take(table, cell) - still_to_come
