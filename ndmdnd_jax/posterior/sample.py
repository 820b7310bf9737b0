"""A network with the draws that the sampler made for it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.special import digamma

from ndmdnd_jax.defaults import TODAY, Defaults
from ndmdnd_jax.inference.edges import Multigraph
from ndmdnd_jax.inference.priors import Structure, pair_shape, units
from ndmdnd_jax.inference.record import Record, Snapshot
from ndmdnd_jax.models.pitman_yor import new_node_weight
from ndmdnd_jax.models.spec import CONCENTRATIONS, ModelSpec
from ndmdnd_jax.network.network import Network

# The least that a node with no edge gets, as a share of a node's with one table. A model that is
# sure to have seen all nodes must still rank the links of another.
_LEAST_NEW = 1e-3


@dataclass(frozen=True)
class Sample:
    """`repeats` is each distinct edge's count, and `ends` has a row for each of those repeats.

    The rows follow the network's edges. In an undirected network each points a random way.
    """

    network: Network
    spec: ModelSpec
    repeats: NDArray[np.int32]
    ends: NDArray[np.int32]
    record: Record
    level: NDArray[np.uint8] | None = None  # of each edge, where the model has levels
    defaults: Defaults = TODAY

    @property
    def graph(self) -> Multigraph:
        return Multigraph(self.ends, self.network.num_nodes, self.level)

    @cached_property
    def degree(self) -> NDArray[np.intp]:
        """Ends per node, repeats included."""
        return np.bincount(self.ends.ravel(), minlength=self.network.num_nodes)

    def draws(self, chain: int | None = None, most: int | None = None) -> Iterator["Draw"]:
        """The draws kept whole, chain by chain. Each holds large arrays: do not list them.

        With `most`, a chain gives at most that many, evenly spaced back from its last.
        """
        kept = self.record.kept
        for each in range(self.record.num_chains) if chain is None else [chain]:
            for snapshots in kept[:: -len(kept) // most] if most else kept:
                yield Draw(self, snapshots[each])

    def spaced_draws(self, number: int) -> Iterator["Draw"]:
        """At most about `number` of the draws, as far apart as can be, from the last back."""
        num_chains = min(self.record.num_chains, number)
        for chain in range(num_chains):
            yield from self.draws(chain, number // num_chains)

    def trace(self, name: str) -> NDArray[np.float64]:
        """[chain, draw] of a recorded quantity, in the model's own units."""
        unit = units(self.spec, self.network.num_nodes).get(name, 1.0)
        return self.record.draws(name).astype(np.float64) / unit


class Draw:
    """One posterior draw, by slot. A slot is a block, or one role of a block in the MDND.

    The next edge goes from s to r with probability sum over k, l of f[s, k] theta[k, l] f[r, l],
    where f[i, k] = (node_counts[i, k] + prior_counts[i, k]) / (totals[k] + tau_node[k]).
    """

    def __init__(self, sample: Sample, snapshot: Snapshot) -> None:
        self.sample = sample
        self.snapshot = snapshot
        self.slot = snapshot.block  # [repeated edges, 2]
        self.num_slots = snapshot.capacity
        values = dict(zip(CONCENTRATIONS, snapshot.concentrations.tolist(), strict=True))
        self.tau_pair = values["tau_pair"]
        self.tau_node = snapshot.block_tau.astype(np.float64)  # [slots]
        sides = len(snapshot.beta)
        self.side = np.arange(self.num_slots) % sides  # [slots]
        # [sides] each
        self.gamma_node = np.array([values["gamma_node"], snapshot.popularity[0]][:sides], float)
        self.evenness = snapshot.popularity[1 : 1 + sides].astype(np.float64)
        self.unseen = snapshot.unseen[:sides].astype(np.float64)

    @property
    def block(self) -> NDArray[np.uint16]:
        """[repeated edges, 2] the block of every end."""
        return self.slot // Structure.of(self.sample.spec).slots_per_block

    @cached_property
    def node_counts(self) -> sparse.csr_array:
        """[nodes, slots] c[i, k]"""
        cells = (self.sample.ends.ravel(), self.slot.ravel().astype(np.int32))
        shape = (self.sample.network.num_nodes, self.num_slots)
        return sparse.csr_array((np.ones(self.slot.size, np.int32), cells), shape)

    @cached_property
    def pair_counts(self) -> NDArray[np.intp]:
        """[slots, slots] n[k, l]"""
        cells = self.slot[:, 0].astype(np.int32) * self.num_slots + self.slot[:, 1]
        return np.bincount(cells, minlength=self.num_slots**2).reshape(self.num_slots, -1)

    @cached_property
    def totals(self) -> NDArray[np.intp]:
        """[slots] c[k]"""
        return self.pair_counts.sum(0) + self.pair_counts.sum(1)

    @cached_property
    def pair_base(self) -> NDArray[np.float64]:
        """[slots, slots] what the prior adds to `pair_counts`. Theta is their sum, normalised."""
        _, sender, receiver = np.exp(self.snapshot.log_weights.astype(np.float64))
        shape = pair_shape(self.sample.spec, self.num_slots)
        return self.tau_pair * np.outer(sender, receiver) * shape

    @cached_property
    def theta(self) -> NDArray[np.float64]:
        weights = self.pair_counts + self.pair_base
        return weights / weights.sum()

    def prior_counts(
        self, nodes: NDArray[np.integer], slots: NDArray[np.integer] | slice = slice(None)
    ) -> NDArray[np.float64]:
        """[nodes, slots] tau_k beta_i. Position `num_nodes` is a name that the network lacks."""
        by_side = np.eye(len(self.beta))[:, self.side[slots]] * self.tau_node[slots]
        return np.asarray(self.beta[:, nodes].T @ by_side)

    @cached_property
    def new_node_weight(self) -> NDArray[np.float64]:
        """[sides] the strength of the Pitman-Yor process that breaks up the unseen mass."""
        return new_node_weight(self.evenness, self.gamma_node, (self.snapshot.beta > 0).sum(1))

    @cached_property
    def beta(self) -> NDArray[np.float64]:
        """[sides, nodes + 1] the nodes' popularity, and last that of an unknown name.

        That name gets what one new node has on average. A node with no edge on a side gets the
        same, unless such nodes are so many that they must split the unseen mass.
        """
        beta, structure = self.snapshot.beta.astype(np.float64), Structure.of(self.sample.spec)
        if not structure.open_ended:
            return np.append(beta, beta[:, :1], 1)
        seen, unseen, least = beta > 0, self.unseen, np.zeros(len(beta))
        if structure.adaptive:
            # A discount near 1 makes draws of beta wild, so this takes their mean given the tables.
            total = self.beta_total
            beta, unseen = self._beta_shape / total[:, None], self.new_node_weight / total
            least = _LEAST_NEW * self.evenness / total
        new = unseen * self.evenness / (self.evenness + self.new_node_weight)
        each = unseen / np.maximum((~seen).sum(1), 1)
        if self.sample.defaults.caps_edgeless_nodes:
            each = np.minimum(each, new)
        each, new = np.maximum([each, new], least)[..., None]
        return np.append(np.where(seen, beta, each), new, 1)

    @cached_property
    def beta_total(self) -> NDArray[np.float64]:
        """[sides] the sum of the parameters of beta's Dirichlet, under the adaptive prior."""
        return np.asarray(self._beta_shape.sum(1) + self.new_node_weight)

    @cached_property
    def _beta_shape(self) -> NDArray[np.float64]:
        """[sides, nodes] each node's expected tables, less the discount."""
        cells, beta = self.node_counts.tocoo(), self.snapshot.beta
        place = self.side[cells.col] * beta.shape[1] + cells.row
        base, tables = self.tau_node[cells.col] * beta.ravel()[place], np.ones(cells.nnz)
        shared = np.flatnonzero(cells.data > 1)
        tables[shared] = expected_tables(base[shared], cells.data[shared])
        sums = np.bincount(place, tables, beta.size).reshape(beta.shape)
        return np.where(beta > 0, sums - 1 + self.evenness[:, None], 0)


def expected_tables(base: NDArray[np.float64], count: NDArray[np.integer]) -> NDArray[np.float64]:
    """c customers of base weight w open 1 + w (digamma(w + c) - digamma(w + 1))."""
    return np.asarray(1 + base * (digamma(base + count) - digamma(base + 1)))
