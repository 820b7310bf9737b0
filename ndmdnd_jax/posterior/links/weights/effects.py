"""Sender and receiver effects: value = intercept + a[sender] + b[receiver] + noise, all normal.

Belief propagation fits them. Each edge sends a message to each of its ends, and taking the message
back gives what the node's effect would be without that edge.
"""

import numpy as np
from numpy.typing import NDArray

from ndmdnd_jax.posterior.links.edge_set import Pairs, Positions

Floats = NDArray[np.float64]

# As many rounds as visit this many edges, within these bounds.
_VISITS, _FEWEST_ROUNDS, _MOST_ROUNDS = 20_000_000, 4, 15
# The values have variance 1, and no part of it may vanish.
_LEAST_VARIANCE = 1e-3


class Effects:
    """Side 0 is the sender and side 1 the receiver. The three variances are learned."""

    def __init__(self, ends: Pairs, value: Floats, size: int) -> None:
        self.intercept, noise, variance = 0.0, 1 / 3, [1 / 3, 1 / 3]
        # A precision, and a mean times that precision: [side, 2, edges] and [side, 2, nodes].
        self._message = np.zeros((2, 2, len(value)), np.float32)
        self._belief = np.zeros((2, 2, size))
        mean, doubt = np.zeros(len(value)), np.full(len(value), variance[1])
        for _ in range(np.clip(_VISITS // len(value), _FEWEST_ROUNDS, _MOST_ROUNDS)):
            for side, near in enumerate(ends):
                message, belief = self._message[side], self._belief[side]
                left, left_doubt = value - self.intercept - mean, noise + doubt
                message[0], message[1] = 1 / left_doubt, left / left_doubt
                evidence, pull = (np.bincount(near, each, size) for each in message)
                belief[:] = precision, _ = evidence + 1 / variance[side], pull
                doubt = 1 / (precision[near] - message[0])
                mean = (pull[near] - message[1]) * doubt
                # MacKay's update: the squared effects over the number that the data determine.
                found = ((pull / precision) ** 2).sum() / (evidence / precision).sum()
                variance[side] = max(found, _LEAST_VARIANCE)
            trust = 1 / (left_doubt + doubt)
            error = (left - mean) * trust
            self.intercept += error.sum() / trust.sum()
            noise = max(noise * (error @ error) / trust.sum(), _LEAST_VARIANCE)

    def without(self, side: int, node: Positions, edge: Positions) -> tuple[Floats, Floats]:
        """The mean and variance of each node's effect without the edge. Edge -1 is none."""
        precision, pull = self._belief[side][:, node] - self._message[side][:, edge] * (edge >= 0)
        return pull / precision, 1 / precision
