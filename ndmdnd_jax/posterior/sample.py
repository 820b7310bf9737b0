"""A network with the draws that the sampler made for it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ndmdnd_jax.inference.priors import Structure, pair_shape, units
from ndmdnd_jax.inference.record import Record, Snapshot
from ndmdnd_jax.models.spec import CONCENTRATIONS, ModelSpec
from ndmdnd_jax.network.network import Network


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

    @cached_property
    def degree(self) -> NDArray[np.intp]:
        """Ends per node, repeats included."""
        return np.bincount(self.ends.ravel(), minlength=self.network.num_nodes)

    def draws(self, chain: int | None = None) -> Iterator["Draw"]:
        """The draws kept whole, chain by chain. Each holds large arrays: do not list them."""
        for each in range(self.record.num_chains) if chain is None else [chain]:
            for snapshots in self.record.kept:
                yield Draw(self, snapshots[each])

    def trace(self, name: str) -> NDArray[np.float64]:
        """[chain, draw] of a recorded quantity, in the model's own units."""
        unit = units(self.spec, self.network.num_nodes).get(name, 1.0)
        return self.record.draws(name).astype(np.float64) / unit


class Draw:
    """One posterior draw, by slot. A slot is a block, or one role of a block in the MDND.

    The next edge goes from s to r with probability sum over k, l of f[s, k] theta[k, l] f[r, l],
    where f[i, k] = (node_counts[i, k] + node_base[i]) / (totals[k] + tau_node).
    """

    def __init__(self, sample: Sample, snapshot: Snapshot) -> None:
        self.sample = sample
        self.snapshot = snapshot
        self.slot = snapshot.block  # [repeated edges, 2]
        self.num_slots = snapshot.capacity
        values = dict(zip(CONCENTRATIONS, snapshot.concentrations.tolist(), strict=True))
        self.tau_pair, self.tau_node = values["tau_pair"], values["tau_node"]
        self.gamma_node = values["gamma_node"]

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

    @cached_property
    def node_base(self) -> NDArray[np.float64]:
        """[nodes + 1] tau_node beta_i. The last entry is for a name that the network lacks.

        Nodes without an edge share the unseen mass. An unknown name gets what one new node has on
        average, which is that mass over 1 + gamma_node.
        """
        beta = self.snapshot.beta.astype(np.float64)
        if not Structure.of(self.sample.spec).open_ended:
            return self.tau_node * np.append(beta, beta[0])
        unseen, no_edge = float(self.snapshot.unseen), self.sample.degree == 0
        beta[no_edge] = unseen / max(no_edge.sum(), 1)
        return self.tau_node * np.append(beta, unseen / (1 + self.gamma_node))
