"""Which nodes link most alike: the mean of two cosines.

One is of the nodes' own partners. The other is of the roots of their mean links to each block of
the finest cut, and so finds like nodes that happen to share no partner.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse
from sklearn.preprocessing import normalize

from ndmdnd_jax.network.network import edges_of
from ndmdnd_jax.posterior.blocks.mean_links import MeanLinks, factors_by_chain
from ndmdnd_jax.posterior.blocks.tree import Tree
from ndmdnd_jax.posterior.links.chunks import slices
from ndmdnd_jax.posterior.sample import Sample
from ndmdnd_jax.support.ranking import best_of_each

Positions = NDArray[np.intp]
Floats = NDArray[np.float32]


class Similarity:
    def __init__(self, sample: Sample, tree: Tree) -> None:
        network = self._network = sample.network
        source, target, _ = edges_of(network)
        ones, shape = np.ones(len(source), np.float32), (network.num_nodes,) * 2
        links = sparse.csr_array((ones, (source, target)), shape)
        both = (
            sparse.hstack([links, links.T], "csr") if network.directed else links.maximum(links.T)
        )
        self._partners = normalize(both)
        mean_links = MeanLinks(factors_by_chain(sample))
        _, self._ends, reach = mean_links.by_partition(np.maximum(tree.leaf, 0), tree.num_leaves)
        self._reach = [each[:, each.any(0)] for each in reach]

    def table(self, node: int, number: int) -> pd.DataFrame:
        return self.tables(np.array([node]), number).drop(columns="asked")

    def tables(self, asked: Positions, number: int) -> pd.DataFrame:
        """For each node `asked`, the rows of its likest."""
        nodes, found = self._network.nodes, []
        everyone = np.arange(len(nodes))
        for part in slices(len(nodes), sum(each.shape[1] for each in self._reach)):
            rows = (row for block in self._between(asked, everyone[part]) for row in block)
            for at, alike in enumerate(rows):
                best = np.argsort(-alike, kind="stable")[:number]
                found.append((np.full(len(best), at), everyone[part][best], alike[best]))
        own, other, alike = map(np.concatenate, zip(*found, strict=True))
        best = best_of_each(own, alike, number)
        best = best[alike[best] > 0]
        pairs = zip(asked[own[best]], other[best], strict=True)
        shared = [tuple(nodes[self._shared(*pair)].tolist()) for pair in pairs]
        return pd.DataFrame(
            {
                "asked": nodes[asked[own[best]]],
                "node": nodes[other[best]],
                "similarity": alike[best].astype(float).round(6).clip(max=1),
                "num_shared": np.array(list(map(len, shared)), np.int64),
                "shared": pd.Series(shared, dtype=object),
            }
        )

    def nearest(
        self, asked: Positions, among: Positions, number: int
    ) -> Iterator[list[tuple[int, float, int]]]:
        """For each node asked: places in `among`, their similarity, and the partners in common."""
        number, linked = min(number, len(among)), self._partners.sign()
        for alike in self._between(asked, among):
            own, asked = asked[: len(alike)], asked[len(alike) :]
            best = np.argpartition(-alike, number - 1, axis=1)[:, :number]
            values = np.take_along_axis(alike, best, 1)
            common = linked[own.repeat(number)].multiply(linked[among[best.ravel()]]).sum(1)
            for row in zip(
                best.tolist(),
                values.tolist(),
                common.reshape(best.shape).astype(int).tolist(),
                strict=True,
            ):
                yield sorted(
                    (each for each in zip(*row, strict=True) if each[1] > 0),
                    key=lambda each: -each[1],
                )

    def _between(self, asked: Positions, among: Positions) -> Iterator[Floats]:
        """[asked, among] some rows at a time. A node has 0 with itself."""
        profiles, partners = self._profiles(among).T, self._partners[among].T.tocsr()
        for part in slices(len(asked), len(among)):
            own = asked[part]
            alike = self._profiles(own) @ profiles + (self._partners[own] @ partners).toarray()
            alike[own[:, None] == among] = 0
            yield alike / 2

    def _profiles(self, nodes: Positions) -> Floats:
        by_role = [ends[nodes] @ reach for ends, reach in zip(self._ends, self._reach, strict=True)]
        return np.asarray(normalize(np.sqrt(np.hstack(by_role)), copy=False), np.float32)

    def _shared(self, node: int, other: int) -> Positions:
        """The rarest partners first, since they tell most."""
        common = np.intersect1d(*(self._partners[[each]].indices for each in (node, other)))
        common = np.unique(common % self._network.num_nodes)
        return common[np.argsort(np.diff(self._partners.indptr)[common], kind="stable")]
