"""Between a chain's padded state and its snapshot."""

import numpy as np

from ndmdnd_jax.inference.edges import Layout
from ndmdnd_jax.inference.moves.tables.seating import SeatedState
from ndmdnd_jax.inference.record import Snapshot
from ndmdnd_jax.inference.state import Concentrations, Counts, Parameters, State, block_totals


def to_state(snapshot: Snapshot, layout: Layout, on_cpu: bool = False) -> State:
    """The state as NumPy arrays, counts included."""
    edges, capacity = layout.edges, snapshot.capacity
    block = np.zeros(len(edges.node), np.int32)
    real = block[: snapshot.block.size]
    real[:] = snapshot.block[layout.order].ravel()
    # A CPU waits on this table's rows, so there it is as small as can be. A GPU adds in 32 bits.
    count_type = np.int16 if on_cpu and edges.degree.max() < 2**15 else np.int32
    sides = len(layout.position)
    width, column = capacity // sides, real // sides
    node_counts = np.zeros((len(edges.degree), width), count_type)
    np.add.at(node_counts.reshape(-1), edges.node[: len(real)] * width + column, count_type(1))
    by_level = np.split(column[::2] * width + column[1::2], edges.level_start[1:-1])
    levels = np.array([np.bincount(each, minlength=width**2) for each in by_level], np.int32)
    levels = levels.reshape(-1, width, width)
    pairs = levels.sum(0, np.int32)
    matrices = np.stack([pairs, pairs - levels[0], *levels[1:]]) if len(levels) > 1 else levels
    links = np.stack([matrices.swapaxes(1, 2), matrices], 1)
    counts = (node_counts, block_totals(pairs, sides), links)
    beta = np.zeros(len(edges.degree), np.float32)
    beta[layout.position] = snapshot.beta
    parameters = (
        Concentrations(*snapshot.concentrations),
        beta,
        snapshot.unseen,
        snapshot.log_weights[0],
        snapshot.log_weights[1:],
        snapshot.block_tau,
        snapshot.popularity[0],
        snapshot.popularity[1:],
    )
    return State._make((block, Counts._make(counts), Parameters._make(parameters)))


def to_seated_state(snapshot: Snapshot, seats: np.ndarray, layout: Layout) -> SeatedState:
    padding = ((0, len(layout.edges.node) // 2 - len(seats)), (0, 0))
    return SeatedState._make((*to_state(snapshot, layout), np.pad(seats, padding)))


def to_snapshot(block: np.ndarray, parameters: Parameters, layout: Layout) -> Snapshot:
    in_order = np.empty((int(layout.edges.count), 2), np.uint16)
    in_order[layout.order] = block[: in_order.size].reshape(-1, 2)
    return Snapshot(
        in_order,
        np.array(parameters.concentrations),
        np.asarray(parameters.beta)[layout.position],
        np.array(parameters.unseen),
        np.vstack([parameters.log_eta, parameters.log_pi]),
        np.array(parameters.block_tau),
        np.append(parameters.gamma_receivers, parameters.evenness),
    )
