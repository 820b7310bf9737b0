"""A run of the sampler as NumPy arrays: all that is needed to read it or to go on with it."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Snapshot(NamedTuple):
    """The state of one chain, without padding and with the nodes in the network's order."""

    block: NDArray[np.uint16]  # [edges, 2] the slots of each repeated edge's sender and receiver
    concentrations: NDArray[np.float32]  # [5] in the order and the units of the sampler
    beta: NDArray[np.float32]  # [sides, nodes]
    unseen: NDArray[np.float32]  # [2]
    log_weights: NDArray[np.float32]  # [3, capacity] log eta, log pi_s and log pi_r
    block_tau: NDArray[np.float32]  # [capacity]
    popularity: NDArray[np.float32]  # [3] the receivers' gamma_node, then each side's evenness

    @classmethod
    def plain(
        cls,
        block: NDArray[np.uint16],
        concentrations: NDArray[np.float32],
        beta: NDArray[np.float32],
        unseen: float | NDArray[np.float32],
        log_weights: NDArray[np.float32],
    ) -> "Snapshot":
        """With one tau_node for all blocks and no discount, as under the paper's prior."""
        *_, tau_node, gamma_node = concentrations
        return cls(
            block,
            concentrations,
            np.atleast_2d(beta),
            np.full(2, unseen, np.float32),
            log_weights,
            np.full(log_weights.shape[1], tau_node, np.float32),
            np.array([gamma_node, 1, 1], np.float32),
        )

    @property
    def capacity(self) -> int:
        return self.log_weights.shape[1]

    def widened(self, capacity: int) -> "Snapshot":
        """With more empty slots. They have no weight until the next global update."""
        more = (0, capacity - self.capacity)
        return self._replace(
            log_weights=np.pad(self.log_weights, ((0, 0), more), constant_values=-1e30),
            block_tau=np.pad(self.block_tau, more, constant_values=self.concentrations[3]),
        )

    def most_used(self, sides: int) -> int:
        """The slots in use, if every side had as many as the fullest."""
        used = np.bincount(self.block.ravel(), minlength=self.capacity) > 0
        return sides * int(used.reshape(-1, sides).sum(0).max())


@dataclass(frozen=True)
class Record:
    num_warmup: int
    batch_size: int
    stride: int  # every `stride`-th draw is kept whole
    current: list[Snapshot]  # [chain]
    iteration: int = 0  # how many are done, warm-up included
    kept: list[list[Snapshot]] = field(default_factory=list)  # [kept draw][chain]
    # [chain, iteration], warm-up included
    traces: dict[str, NDArray[np.float32]] = field(default_factory=dict)
    # What a sampler holds beyond `current`, such as its seating. The first axis is the chain.
    extras: dict[str, NDArray[np.int32]] = field(default_factory=dict)

    @property
    def num_chains(self) -> int:
        return len(self.current)

    @property
    def num_samples(self) -> int:
        return max(self.iteration - self.num_warmup, 0)

    @property
    def capacity(self) -> int:
        return self.current[0].capacity

    def draws(self, name: str) -> NDArray[np.float32]:
        """A trace after warm-up, as [chain, draw]."""
        return self.traces[name][:, self.num_warmup :]
