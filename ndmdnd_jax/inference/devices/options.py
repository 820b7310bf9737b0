"""The JAX options that the sampler is written for, whatever its caller has chosen."""

from collections.abc import Iterator
from contextlib import contextmanager

import jax


@contextmanager
def own_options() -> Iterator[None]:
    """They hold in this thread alone, so each thread that traces or runs a kernel enters them.

    The kernels broadcast and mix 16-bit and 32-bit numbers on purpose. They also use -inf for the
    logarithm of zero, and NaN for the rate of a move that proposed nothing.
    """
    with (
        jax.enable_x64(False),
        jax.numpy_rank_promotion("allow"),
        jax.numpy_dtype_promotion("standard"),
        jax.debug_nans(False),
        jax.debug_infs(False),
        jax.transfer_guard("allow"),
        jax.disable_jit(False),
    ):
        yield
