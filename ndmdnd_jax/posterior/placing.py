"""Give the edges of new nodes their blocks in each draw, and leave all else of the draw as it is.

With the draw's counts frozen, a new node's end is in slot k and its partner's in l with chance

    (c[k] + tau[k] beta) / (totals[k] + tau[k]) * theta[k, l] * phi[k, l, level] * f[partner, l]

where c counts the node's other ends. Each end's chances are worked out from the expected counts of
the others. That is the collapsed variational update known as CVB0 (Asuncion and others, 2009).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.special import digamma

from ndmdnd_jax.inference.priors import Structure
from ndmdnd_jax.inference.record import Snapshot
from ndmdnd_jax.models.spec import LEVEL_CONCENTRATION
from ndmdnd_jax.posterior.blocks.tree import Floats, Indices
from ndmdnd_jax.posterior.sample import Draw

# On funds with a hundred holdings, 60 rounds gained 0.003 of AUC-PR over 25, and 12 lost 0.006.
_ROUNDS, _LEAST_CHANCE = 25, 1e-3
# Every block is taken to have this many ends more, spread over the slots as all ends are.
_SMOOTHING = 0.5


class NewEnds(NamedTuple):
    """An entry for each repeat of each new edge."""

    node: Indices  # numbered among the placed nodes, from 0
    role: Indices  # 0 if that node sends it
    partner: Indices
    level: Indices  # 0 if there is none
    num_nodes: int


class Placing:
    """One draw. `fits[end, k]` is the chance of slot k with that end's partner and level."""

    def __init__(self, draw: Draw, ends: NewEnds) -> None:
        self._draw, self._ends, size = draw, ends, len(ends.node)
        self._whole = draw.totals + draw.tau_node
        counts = draw.node_counts[ends.partner].toarray() + draw.prior_counts(ends.partner)
        self._partner = counts / self._whole
        self._pairs = self._pair_chances()
        self._kinds = [
            (role, level, rows)
            for role in (0, 1)
            for level in range(len(self._pairs))
            if len(rows := np.flatnonzero((ends.role == role) & (ends.level == level)))
        ]
        self.fits = np.empty((size, draw.num_slots))
        for role, level, rows in self._kinds:
            self.fits[rows] = self._partner[rows] @ self._by_own_slot(role, level).T
        self._sum = sparse.csr_array(
            (np.ones(size, np.float32), (ends.node, np.arange(size))), (ends.num_nodes, size)
        )

    def log_likelihoods(self, block: Indices) -> Floats:
        """[placed nodes, blocks] of their edges, if each used the slots as a block's members do.

        `block` is that of each known node.
        """
        draw, size = self._draw, int(block.max()) + 1
        cells = block[draw.sample.ends] * draw.num_slots + draw.slot
        counts = np.bincount(cells.ravel(), None, size * draw.num_slots).reshape(size, -1)
        use = counts + _SMOOTHING * self._whole / self._whole.sum()
        chance = self.fits @ (use / use.sum(1, keepdims=True) / self._whole).T
        return np.asarray(self._sum @ np.log(np.maximum(chance, 1e-300)))

    def drawn(self, rng: np.random.Generator) -> tuple[NDArray[np.uint16], Floats]:
        """[new ends, 2] the slots of sender and receiver, and [sides, placed nodes] their beta."""
        draw, ends = self._draw, self._ends
        chance = _normalised(np.maximum(self.fits / self._whole * draw.tau_node, 1e-300))
        # Slots of the other role, and most empty ones, are not worth the work.
        live = np.flatnonzero(chance.max(0) >= min(_LEAST_CHANCE, 1 / draw.num_slots))
        tau, side = draw.tau_node[live], draw.side[live]
        fits = (chance[:, live] / tau + 1e-20).astype(np.float32)
        chance, on_side = chance[:, live].astype(np.float32), np.eye(len(draw.beta))[side]
        beta = self._popularity(np.ones((ends.num_nodes, len(draw.beta))))
        for _ in range(_ROUNDS):
            counts, base = self._sum @ chance, beta[:, side] * tau
            # A slot that the node uses opens one table, and the further ends may open more.
            more = np.maximum(counts, 1)
            tables = np.minimum(counts, 1) + base * (digamma(base + more) - digamma(base + 1))
            beta = self._popularity(tables @ on_side)
            others = np.maximum(counts[ends.node] - chance, 0)
            chance = _normalised(fits * (others + base.astype(np.float32)[ends.node]))
        own, slots = live[_choice(chance, rng)], np.empty((len(chance), 2), np.uint16)
        for role, level, rows in self._kinds:
            far = self._by_own_slot(role, level)[own[rows]] * self._partner[rows]
            slots[rows, role], slots[rows, 1 - role] = own[rows], _choice(far, rng)
        return slots, (beta * (self._sum @ np.eye(len(draw.beta))[draw.side[own]] > 0)).T

    def _popularity(self, tables: Floats) -> Floats:
        """[nodes, sides] the mean beta of nodes with so many tables."""
        draw = self._draw
        if not Structure.of(draw.sample.spec).open_ended:
            return np.full(tables.shape, draw.beta[0, -1])
        return np.asarray((np.maximum(tables, 1) - 1 + draw.evenness) / draw.beta_total)

    def _pair_chances(self) -> Floats:
        """[levels, slots, slots] theta times phi. Level 0 is an unknown one, with no phi."""
        draw, sample = self._draw, self._draw.sample
        if sample.level is None or not sample.spec.level_shares:
            return draw.theta[None]
        prior, size = LEVEL_CONCENTRATION * np.array(sample.spec.level_shares), draw.num_slots
        cells = (sample.level.astype(np.intp) * size + draw.slot[:, 0]) * size + draw.slot[:, 1]
        counts = np.bincount(cells, None, (len(prior) + 1) * size**2).reshape(-1, size, size)[1:]
        counts = counts + prior[:, None, None]
        return np.concatenate([draw.theta[None], draw.theta * counts / counts.sum(0)])

    def _by_own_slot(self, role: int, level: int) -> Floats:
        return self._pairs[level].T if role else self._pairs[level]


def with_placed(
    snapshot: Snapshot,
    slots: NDArray[np.uint16],
    order: Indices,
    beta: Floats,
    nodes: Indices,
    size: int,
) -> Snapshot:
    """With the new `slots` after the old, all put in `order`, and `beta` for `nodes` of `size`."""
    wider = np.zeros((len(beta), size), np.float32)
    wider[:, : snapshot.beta.shape[1]], wider[:, nodes] = snapshot.beta, beta
    return snapshot._replace(block=np.vstack([snapshot.block, slots])[order], beta=wider)


def _normalised(rows: Floats) -> Floats:
    return np.asarray(rows / rows.sum(1, keepdims=True))


def _choice(weights: Floats, rng: np.random.Generator) -> Indices:
    total = weights.cumsum(1, dtype=np.float64)
    return np.asarray((total < rng.random((len(total), 1)) * total[:, -1:]).sum(1))
