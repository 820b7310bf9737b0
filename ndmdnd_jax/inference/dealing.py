"""Deal the edges into batches that spread every node's edges evenly, for the accelerator's sweep.

Two ends of one node in a batch often get it rejected. So the edges are paired up at each sender and
at each receiver. Each edge then has two mates, the pairs form cycles of even length, and taking
every other edge of each cycle parts every pair. Each half is then halved again in the same way.

A dealing is an order of the edges. For any power of two n, batch b of n is `order[b::n]`. It never
looks at the blocks, so a sweep that follows it is exact.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_array

from ndmdnd_jax.support.threads import in_threads

Places = NDArray[np.int32]

# A batch may be rejected for many sweeps, on account of two of its edges. So sweeps take turns
# among several dealings: eight, or as few as two where that many would take minutes to make.
_DEALINGS, _EDGES_IN_ALL = (2, 8), 2**23
# With more batches than 2 to this power, only the senders' edges are still spread evenly.
_MOST_HALVINGS = 10


def dealings(ends: NDArray[np.int32], size: int, seed: int) -> Places:
    """[dealings, size] A number past the last edge is padding. `size` is at least 1,024."""

    def one(number: int) -> Places:
        order = deal(ends, np.random.default_rng([seed, number]))
        return np.pad(order, (0, size - len(order)), constant_values=len(ends))

    return np.stack(in_threads(one, range(np.clip(_EDGES_IN_ALL // len(ends), *_DEALINGS))))


def deal(ends: NDArray[np.int32], rng: np.random.Generator) -> Places:
    """One dealing. It has a few more edges than `ends`, so that every half is even."""
    halvings = min((len(ends) - 1).bit_length(), _MOST_HALVINGS)
    nodes = np.pad(ends, ((0, -len(ends) % 2**halvings), (0, 0)), constant_values=-1).T
    shuffled = rng.permutation(nodes.shape[1]).astype(np.int32)
    # For each role, the edges by batch and then by node.
    orders = [shuffled[np.argsort(node[shuffled], kind="stable")] for node in nodes]
    for done in range(halvings):
        at_sender, at_receiver = (_mates(orders[role], nodes[role], 2**done) for role in (0, 1))
        is_second = _every_other(at_sender, at_receiver, rng)
        orders = [order[np.argsort(is_second[order], kind="stable")] for order in orders]
    return orders[0].reshape(2**halvings, -1).T.ravel()


def _mates(order: Places, node: NDArray[np.int32], num_batches: int) -> Places:
    """Each edge's mate: one of the same node and batch, or else another that is left over there."""
    by_batch = node[order].reshape(num_batches, -1)
    last = np.flatnonzero(np.diff(by_batch, append=-2))
    left_over = np.zeros(len(order), bool)
    left_over[last[np.diff(last, prepend=-1) % 2 == 1]] = True
    pairs = np.concatenate([order[~left_over], order[left_over]]).reshape(-1, 2)
    mate = np.empty_like(order)
    mate[pairs] = pairs[:, ::-1]
    return mate


def _every_other(at_sender: Places, at_receiver: Places, rng: np.random.Generator) -> NDArray:
    """Two steps round a cycle stay in one of its halves, and a coin says which half is which."""
    size = len(at_sender)
    steps = (np.ones(size), at_receiver[at_sender], np.arange(size + 1, dtype=np.int32))
    count, half = csgraph.connected_components(csr_array(steps, (size, size)), connection="strong")
    coin = rng.permutation(count)[half]
    return coin > coin[at_sender]
