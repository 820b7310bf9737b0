"""Networks drawn from the posterior, for predictive checks."""

import numpy as np
from numpy.typing import NDArray

from ndmdnd_jax.models.restaurants import seat, seat_with_discount
from ndmdnd_jax.posterior.sample import Draw


def replicate(draw: Draw, rng: np.random.Generator) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """As many edges again, from one draw of theta and of each block's distribution over nodes.

    A block's distribution is a Dirichlet over the nodes that it holds, mixed with a fresh
    DP(tau_k, beta). Nodes that the data did not show get positions past the network's own.
    """
    theta = rng.gamma(draw.pair_counts + draw.pair_base).ravel()
    pair = rng.choice(len(theta), len(draw.slot), p=theta / theta.sum())
    slot = np.stack(np.divmod(pair, draw.num_slots), 1).ravel()

    held = draw.node_counts.tocsc()
    running = np.append([0], rng.gamma(held.data).cumsum())
    start, mass = running[held.indptr[:-1]], np.diff(running[held.indptr])
    fresh_mass = rng.gamma(draw.tau_node)
    point = rng.random(len(slot)) * (mass + fresh_mass)[slot]
    fresh = point >= mass[slot]
    place = np.searchsorted(running[1:-1], start[slot] + point, side="right")
    node = held.indices[place].astype(np.intp)
    for side in range(len(draw.unseen)):
        ends = np.flatnonzero(fresh & (draw.side[slot] == side))
        if len(ends):
            table = seat(rng, slot[ends], draw.tau_node[slot[ends]])
            node[ends] = _from_beta(draw, side, int(table.max()) + 1, rng)[table]
    return node[::2], node[1::2]


def _from_beta(draw: Draw, side: int, number: int, rng: np.random.Generator) -> NDArray[np.intp]:
    beta = np.append(draw.snapshot.beta[side], draw.unseen[side]).astype(np.float64)
    node = rng.choice(len(beta), number, p=beta / beta.sum())
    unseen = node == len(beta) - 1
    if unseen.any():
        discount, strength = 1 - draw.evenness[side], draw.new_node_weight[side]
        new = seat_with_discount(rng, int(unseen.sum()), discount, strength)
        node[unseen] += len(draw.unseen) * new + side
    return node
