"""Indexing, loops and running counts, in the forms that XLA compiles to fast code."""

from collections.abc import Callable
from typing import Any, TypeVar

import jax
import jax.numpy as jnp
from jax import Array, lax

Carry = TypeVar("Carry")
Index = Array | tuple[Array | int, ...]

_IN_BOUNDS: dict[str, Any] = {"mode": "promise_in_bounds", "wrap_negative_indices": False}


def take(table: Array, index: Index) -> Array:
    """`table[index]`, for indices known to be in bounds."""
    return table.at[index].get(**_IN_BOUNDS)


def add(table: Array, index: Index, amount: Array) -> Array:
    """`table[index] += amount`, where repeated indices add up."""
    return table.at[index].add(amount.astype(table.dtype), **_IN_BOUNDS)


def put(table: Array, index: Array, value: Array, where: Array) -> Array:
    """`table[index] = value`, only where asked."""
    return table.at[jnp.where(where, index, len(table))].set(
        value, mode="drop", wrap_negative_indices=False
    )


def matmul(left: Array, right: Array) -> Array:
    """The product in full float32. GPUs default to fewer digits, which would break exactness."""
    return jnp.matmul(left, right, precision=lax.Precision.HIGHEST)


def ceil_div(count: Any, size: Any) -> Any:
    return (count + size - 1) // size


def around(place: Array, shift: Array, size: Array) -> Array:
    """(place + shift) mod size, with no sum that could overflow. A place past the size gives 0."""
    past_end = place - (size - shift)
    return jnp.where(place < size, past_end + jnp.where(past_end < 0, size, 0), 0)


def repeat(times: Array, most: int, step: Callable[[Array, Carry], Carry], carry: Carry) -> Carry:
    """Run `step` for 0, 1, ... up to `times`. Later steps, up to `most`, must change nothing.

    A CPU stops at `times`, so padding is free. An accelerator would ask the host after every step
    whether to go on, so it runs a fixed number of steps.
    """
    stop = lax.platform_dependent(cpu=lambda: times, default=lambda: jnp.int32(most))
    return lax.fori_loop(jnp.int32(0), stop, step, carry)


@jax.jit
def running_add(table: Array, index: tuple[Array, ...], amount: Array) -> tuple[Array, Array]:
    """Add the amounts to the table in order. Also give each cell's value just after its turn."""
    return lax.platform_dependent(
        table,
        index,
        amount.astype(table.dtype),
        cpu=_running_add_in_turn,
        default=_running_add_by_sorting,
    )


def _running_add_in_turn(
    table: Array, index: tuple[Array, ...], amount: Array
) -> tuple[Array, Array]:
    """XLA turns a loop this small into one native loop, of a few nanoseconds a step."""
    one = (1,) * table.ndim

    def read(array: Array, *place: Array) -> Array:
        return lax.dynamic_slice(array, place, one[: len(place)], allow_negative_indices=False)

    def write(array: Array, value: Array, *place: Array) -> Array:
        return lax.dynamic_update_slice(array, value, place, allow_negative_indices=False)

    def step(entry: Array, carry: tuple[Array, Array]) -> tuple[Array, Array]:
        table, values = carry
        cell = [read(axis, entry)[0] for axis in index]
        table = write(table, read(table, *cell) + read(amount, entry)[0], *cell)
        # Reading the cell again, after the write, lets XLA update the table in place.
        return table, write(values, read(table, *cell).reshape(1), entry)

    return lax.fori_loop(0, len(amount), step, (table, jnp.zeros_like(amount)))


def _running_add_by_sorting(
    table: Array, index: tuple[Array, ...], amount: Array
) -> tuple[Array, Array]:
    table = add(table, index, amount)
    cell = jnp.ravel_multi_index(index, table.shape, mode="clip")
    order = jnp.argsort(cell, stable=True)
    running = jnp.cumsum(amount[order])
    last_of_cell = jnp.searchsorted(cell[order], cell[order], side="right", method="sort") - 1
    still_to_come = jnp.zeros_like(amount).at[order].set(running[last_of_cell] - running)
    return table, take(table, index) - still_to_come
