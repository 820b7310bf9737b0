"""How many chains an accelerator's memory holds."""

import jax

from ndmdnd_jax.inference.devices.hosts import from_first_process
from ndmdnd_jax.inference.devices.placement import Placement
from ndmdnd_jax.inference.edges import padded_size
from ndmdnd_jax.support.errors import InputError

# Upper bounds on what XLA plans for the dearest move, as `inference.speed.gpu_launches` reports it.
# Each chain has its table of node counts and the global update's three arrays of that size.
_PER_COUNT, _PER_EDGE, _PER_PAIR, _SHARED_PER_EDGE = 16, 64, 400, 56


def bytes_needed(num_chains: int, num_edges: int, num_nodes: int, columns: int) -> int:
    """On one device. `columns` is the room for blocks in each role."""
    edges, counts = padded_size(num_edges, 1), padded_size(num_nodes + 1, 1) * columns
    per_chain = _PER_COUNT * counts + _PER_EDGE * edges + _PER_PAIR * columns**2
    return _SHARED_PER_EDGE * edges + num_chains * per_chain


def chains_that_fit(placement: Placement, *sizes: int) -> int | None:
    """Over all devices, or None if they do not tell their memory. `sizes` are as above."""
    limit = from_first_process(lambda: _memory_of(placement))
    if limit is None:
        return None
    shared = bytes_needed(0, *sizes)
    return placement.num_rows * max((limit - shared) // (bytes_needed(1, *sizes) - shared), 0)


def require_room(placement: Placement, num_chains: int, *sizes: int) -> None:
    most = chains_that_fit(placement, *sizes)
    if most is not None and num_chains > most:
        raise InputError(
            f"The GPU's memory holds {most} chains of this network, and not {num_chains}. Use "
            "fewer chains (num_chains) or blocks (max_blocks), or device 'cpu'."
        )


def _memory_of(placement: Placement) -> int | None:
    """The bytes that JAX may take on the smallest device. A CPU does not say."""
    own = [each for each in placement.devices if each.process_index == jax.process_index()]
    limits = [(device.memory_stats() or {}).get("bytes_limit") for device in own]
    return min(filter(None, limits), default=None)
