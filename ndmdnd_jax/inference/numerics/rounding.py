"""Factors short enough for a CPU's 16-bit multiplier, which is twice as fast as its 32-bit one.

Only a proposal may be rounded, and its Metropolis test must see the very same rounded numbers.
Their products fit in float32 and are summed in it, so the multiplier adds no error of its own.
Other devices do not round.
"""

from functools import cache
from pathlib import Path

import jax.numpy as jnp
from jax import Array, lax


def shortened(values: Array) -> Array:
    """Non-negative float32 values, rounded to the 8 binary digits of a bfloat16."""

    def on_cpu(values: Array) -> Array:
        # By the bits, since XLA may drop a conversion to a narrower type and back.
        bits = lax.bitcast_convert_type(values, jnp.uint32)
        return lax.bitcast_convert_type((bits + 0x8000) >> 16 << 16, jnp.float32)

    return lax.platform_dependent(values, cpu=on_cpu, default=lambda values: values)


def row_products(left: Array, right: Array) -> Array:
    """`left @ right.T`, where both come from `shortened`."""
    on_cpu = _in_16_bits if _cpu_multiplies_bfloat16() else _row_products
    return lax.platform_dependent(left, right, cpu=on_cpu, default=_row_products)


def _row_products(left: Array, right: Array) -> Array:
    # With an explicit transpose, XLA would widen 16-bit factors again.
    last_axes = (((1,), (1,)), ((), ()))
    return lax.dot_general(left, right, last_axes, lax.Precision.HIGHEST, jnp.float32)


def _in_16_bits(left: Array, right: Array) -> Array:
    def upper_half(values: Array) -> Array:
        bits = lax.bitcast_convert_type(values, jnp.uint32) >> 16
        return lax.bitcast_convert_type(bits.astype(jnp.uint16), jnp.bfloat16)

    return _row_products(upper_half(left), upper_half(right))


@cache
def _cpu_multiplies_bfloat16() -> bool:
    try:
        return "avx512_bf16" in Path("/proc/cpuinfo").read_text()
    except OSError:
        return False
