"""Between a chain's padded state and its snapshot."""

import numpy as np

from ndmdnd_jax.inference.edges import Layout
from ndmdnd_jax.inference.moves.tables.seating import SeatedState
from ndmdnd_jax.inference.record import Snapshot
from ndmdnd_jax.inference.state import Concentrations, Counts, State, Weights


def to_state(snapshot: Snapshot, layout: Layout, on_cpu: bool = False) -> State:
    """The state as NumPy arrays, counts included."""
    edges, capacity = layout.edges, snapshot.capacity
    block = np.zeros(len(edges.node), np.int32)
    real = block[: snapshot.block.size]
    real[:] = snapshot.block.ravel()
    # A CPU waits on this table's rows, so there it is as small as can be. A GPU adds in 32 bits.
    count_type = np.int16 if on_cpu and edges.degree.max() < 2**15 else np.int32
    node_counts = np.zeros((len(edges.degree), capacity), count_type)
    pair_counts = np.zeros((capacity, capacity), np.int32)
    np.add.at(node_counts.reshape(-1), edges.node[: len(real)] * capacity + real, count_type(1))
    np.add.at(pair_counts.reshape(-1), real[::2] * capacity + real[1::2], np.int32(1))
    totals = (pair_counts.sum(0) + pair_counts.sum(1)).astype(np.int32)
    beta = np.zeros(len(edges.degree), np.float32)
    beta[layout.position] = snapshot.beta
    concentrations, log_weights = Concentrations(*snapshot.concentrations), snapshot.log_weights
    weights = Weights._make(
        (concentrations, beta, snapshot.unseen, log_weights[0], log_weights[1:])
    )
    return State._make((block, Counts._make((node_counts, pair_counts, totals)), weights))


def to_seated_state(snapshot: Snapshot, seats: np.ndarray, layout: Layout) -> SeatedState:
    padding = ((0, len(layout.edges.node) // 2 - len(seats)), (0, 0))
    return SeatedState._make((*to_state(snapshot, layout), np.pad(seats, padding)))


def to_snapshot(block: np.ndarray, weights: Weights, layout: Layout) -> Snapshot:
    return Snapshot(
        block[: 2 * int(layout.edges.count)].astype(np.uint16).reshape(-1, 2),
        np.array(weights.concentrations),
        np.asarray(weights.beta)[layout.position],
        np.array(weights.unseen),
        np.vstack([weights.log_eta, weights.log_pi]),
    )
