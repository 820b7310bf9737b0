"""The model's probability that the next edge joins a given pair."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ndmdnd_jax.inference.priors import Structure
from ndmdnd_jax.posterior.links.chunks import by_source, slices
from ndmdnd_jax.posterior.links.edge_set import Positions
from ndmdnd_jax.posterior.sample import Draw
from ndmdnd_jax.support.threads import in_threads

# Draws are scored side by side, up to this many of them or of their nonzero counts.
_MOST_DRAWS, _MOST_COUNTS = 16, 8_000_000

_Factors = tuple[sparse.csr_array, NDArray[np.float32]]


def pair_scores(draws: Iterable[Draw], source: Positions, target: Positions) -> NDArray[np.float64]:
    """The mean over draws. Position `num_nodes` stands for an unknown name."""
    return Scorer([draws])(source, target)


class Scorer:
    """Each chain's draws, in a form that scores a pair at the cost of its nodes' nonzero counts."""

    def __init__(self, chains: Iterable[Iterable[Draw]]) -> None:
        self._chains = [
            [_Stack(group) for group in _groups(self._factors(each) for each in draws)]
            for draws in chains
        ]

    def __call__(self, source: Positions, target: Positions) -> NDArray[np.float64]:
        total = np.zeros(len(source))
        for part in slices(len(source), len(self._chains) // 4 + 1):
            total[part] = self.by_chain(source[part], target[part]).mean(0)
        return total

    def by_chain(self, source: Positions, target: Positions) -> NDArray[np.float64]:
        """[chains, pairs]"""
        if not self._directed:
            source, target = np.minimum(source, target), np.maximum(source, target)

        def of_chain(stacks: list["_Stack"]) -> NDArray[np.floating]:
            total = sum((stack.total(source, target) for stack in stacks), np.zeros(len(source)))
            return total / sum(stack.num_draws for stack in stacks)

        scores = np.array(in_threads(of_chain, self._chains))
        if not self._directed:
            # A loop has one direction. Two unknown names are taken to be two nodes.
            scores[:, (source == target) & (source < self._num_nodes)] /= 2
        return scores

    def _factors(self, draw: Draw) -> _Factors:
        """X and W such that the draw's score of (s, t) is X[s] W X[t].

        X has a column of counts per occupied slot, and one for each side's beta, which every
        slot of that side adds to its counts, times its tau_k.
        """
        network = draw.sample.network
        self._directed, self._num_nodes = network.directed, network.num_nodes
        used = np.flatnonzero(draw.totals)
        by_side = np.eye(len(draw.beta))[draw.side] * draw.tau_node[:, None]
        columns = np.column_stack([np.eye(draw.num_slots)[:, used], by_side])
        columns /= (draw.totals + draw.tau_node)[:, None]
        middle = columns.T @ draw.theta @ columns
        if not network.directed:
            middle = middle + middle.T
        counts = draw.node_counts[:, used]
        counts.resize(network.num_nodes + 1, len(used))
        base = sparse.csr_array(draw.beta.T)
        return sparse.hstack([counts, base], "csr", np.float32), middle.astype(np.float32)


def _groups(factors: Iterable[_Factors]) -> Iterator[list[_Factors]]:
    group: list[_Factors] = []
    for each in factors:
        group.append(each)
        if len(group) == _MOST_DRAWS or sum(x.nnz for x, _ in group) >= _MOST_COUNTS:
            yield group
            group = []
    if group:
        yield group


class _Stack:
    """Several draws' X side by side, each padded to one width, and their W one under another."""

    def __init__(self, factors: list[_Factors]) -> None:
        self.num_draws = len(factors)
        width = max(len(middle) for _, middle in factors)
        for counts, _ in factors:
            counts.resize(counts.shape[0], width)
        self._middle = np.vstack([np.pad(w, (0, width - len(w))) for _, w in factors])
        wide = self._by_node = sparse.hstack([counts for counts, _ in factors], "csr")
        # The same entries with a row per node and draw, so that one product serves all draws.
        lengths = np.column_stack([np.diff(counts.indptr) for counts, _ in factors])
        starts = np.append([0], lengths.cumsum()).astype(wide.indptr.dtype)
        shape = (lengths.size, wide.shape[1])
        self._by_node_and_draw = sparse.csr_array((wide.data, wide.indices, starts), shape)

    def total(self, source: Positions, target: Positions) -> NDArray[np.float32]:
        total = np.empty(len(source), np.float32)
        starts, width = self._by_node.indptr, self._by_node.shape[1]
        for chunk in by_source(source, width, starts[target + 1] - starts[target]):
            rows = chunk.sources[:, None] * self.num_draws + np.arange(self.num_draws)
            left = (self._by_node_and_draw[rows.ravel()] @ self._middle).ravel()
            right = self._by_node[target[chunk.pairs]]
            # Shifting each row's columns to its source's part of `left` makes one product of all.
            shift = (chunk.row * width).astype(right.indices.dtype)
            columns = right.indices + np.repeat(shift, np.diff(right.indptr))
            shape = (len(chunk.pairs), len(left))
            total[chunk.pairs] = sparse.csr_array((right.data, columns, right.indptr), shape) @ left
        return total


def unseen_node_probability(draw: Draw) -> float:
    """The chance that the next edge has an end at a node with no edge so far."""
    if Structure.of(draw.sample.spec).open_ended:
        mass = draw.unseen[draw.side]
    else:
        mass = np.asarray(draw.beta[0, :-1][draw.sample.degree == 0].sum())
    unseen = draw.tau_node * mass / (draw.totals + draw.tau_node)
    return float((draw.theta * (unseen[:, None] + unseen - np.outer(unseen, unseen))).sum())
