"""Find the partitions of the nodes that keep most of the draws' information on who links to whom.

Nodes move to the block under which their mean links are likeliest, which is information-theoretic
co-clustering (Dhillon, Mallela and Modha, 2003). Many blocks are merged down to the default cut,
where nodes move freely once more. Finer cuts then split its blocks, and coarser ones merge them.
"""

import numpy as np

from ndmdnd_jax.posterior.blocks.clustering import Clustering, renumbered
from ndmdnd_jax.posterior.blocks.information import Merges, merge_greedily
from ndmdnd_jax.posterior.blocks.mean_links import MeanLinks
from ndmdnd_jax.posterior.blocks.tree import MOSTLY, Floats, Indices
from ndmdnd_jax.posterior.links.chunks import slices

MOST_LEAVES = 100
# The default cut takes its k-th block if that adds PRICE / (PRICE_KNEE + k) of the information. The
# price falls with k, since each of many equal blocks has only a small share.
PRICE, PRICE_KNEE = 0.5, 50
# The finest cut goes on to this part of that price.
_LEAF_PRICE = 0.1
# A few nodes that lie between two blocks can pass for a third. So a cut with more blocks than the
# draws have may have none with under this part of the mean block's ends.
_SMALL = 0.25
# No block is told apart by fewer nats than this.
LEAST_NATS = 2.0
# A node that the draws hardly place would go to any of several like blocks, and to another with
# another seed. So in the default cut, a block's chance is multiplied by its size to this power.
SIZE_PRIOR = 0.15
# Moving only some nodes at a time keeps two blocks from swapping their members for ever.
_MOVING = 0.7
# Moves end once fewer than this share of the nodes would move.
_SETTLED = 0.001
# The most steps of moves, among the many blocks of a fine cut and in the default one.
_FINE_STEPS, _STEPS = 3, 20


class Search:
    """The partitions of one set of draws. A node with no edge is in block 0 of each."""

    def __init__(self, links: MeanLinks, seed: int = 0) -> None:
        self._links, self._rng = links, np.random.default_rng(seed)
        self._linked = links.degree.sum(0) > 0
        self._finest = self._moved(self._first_labels(), _FINE_STEPS)
        self._merges = merge_greedily(self._matrix(self._finest))
        self._all = self._merges.information[-1]

    def default(self, in_draws: int = MOST_LEAVES) -> Indices:
        """Each node's block in the cut past which a further block adds little."""
        label, merges = self._finest, self._merges
        number = self._worthwhile(merges)
        while True:
            label = self._moved(merges.cuts[number - 1][label], _STEPS, prior=SIZE_PRIOR)
            merges = merge_greedily(self._matrix(label))
            number, ends = self._worthwhile(merges), np.bincount(label, self._links.degree.sum(0))
            if ends.min() < _SMALL * ends.mean() and len(ends) > max(in_draws, merges.fewest):
                number = min(number, len(ends) - 1)
            if number == len(ends):
                return label

    def tree(self, default: Indices) -> Clustering:
        """All cuts, one of which is `default`."""
        size, number = self._finest.max() + 1, default.max() + 1
        # A block of the finest partition goes to the one that has most of it, less its other nodes.
        cells = self._finest * number + default
        mass = np.bincount(cells, self._links.degree.sum(0), size * number).reshape(size, number)
        stays = mass.argmax(1)[self._finest] == default
        leaf = self._filled(np.where(stays, self._finest, size + default))
        leaf = self._moved(leaf, _FINE_STEPS, default)
        parent = self._parents(leaf, default)
        merges = merge_greedily(self._matrix(leaf), parent, number)
        finest = min(self._worthwhile(merges, _LEAF_PRICE), max(MOST_LEAVES, number))
        # One of the parts that each leaf has been merged from stands for it.
        leaf_of, part = merges.cuts[finest - 1], np.zeros(finest, np.intp)
        part[leaf_of] = np.arange(len(leaf_of))
        above = merge_greedily(self._matrix(default)).cuts[:, parent[part]]
        leaf, below = leaf_of[leaf], merges.cuts[number:finest, part]
        return Clustering(np.where(self._linked, leaf, -1), np.vstack([above, below]))

    def _worthwhile(self, merges: Merges, part: float = 1) -> int:
        """The number of blocks with most information, less their price."""
        number = np.arange(1, len(merges.cuts) + 1)
        price = part * np.maximum(self._all * PRICE / (PRICE_KNEE + number), LEAST_NATS).cumsum()
        return merges.fewest + int((merges.information - price)[merges.fewest - 1 :].argmax())

    def _matrix(self, label: Indices) -> Floats:
        return self._links.by_partition(label, label.max() + 1).matrix

    def _filled(self, label: Indices) -> Indices:
        """Numbered so that every block has a node with an edge."""
        numbered = np.zeros(len(label), np.intp)
        numbered[self._linked] = renumbered(label[self._linked])
        return numbered

    def _parents(self, label: Indices, above: Indices) -> Indices:
        parent = np.zeros(label.max() + 1, np.intp)
        parent[label[self._linked]] = above[self._linked]
        return parent

    def _first_labels(self) -> Indices:
        """Each node joins the likest of some nodes that are spread out, as in k-means++."""
        points, degree = self._links.points(), self._links.degree.sum(0)
        priority = degree / self._rng.exponential(size=len(degree))
        label, likeness = np.zeros(len(degree), np.intp), np.zeros(len(degree), np.float32)
        for block in range(MOST_LEAVES):
            chosen = np.argmax(priority * (1 - likeness) ** 2)
            cosine = points @ points[[chosen]].toarray()[0]
            label[cosine > likeness + 1e-6] = block
            likeness = np.maximum(likeness, cosine)
        return self._filled(label)

    def _moved(
        self, label: Indices, steps: int, above: Indices | None = None, prior: float = 0
    ) -> Indices:
        """Move nodes to their likeliest blocks. With `above`, each stays in its block there."""
        for step in range(steps):
            best = self._likeliest(label, above, prior)
            if np.mean((best != label)[self._linked]) < _SETTLED:
                break
            moving = (self._rng.random(len(label)) < _MOVING) | (step == steps - 1)
            label = self._filled(np.where(moving, best, label))
        return label

    def _likeliest(self, label: Indices, above: Indices | None, prior: float) -> Indices:
        size, degree = label.max() + 1, self._links.degree
        matrix, ends, reach = self._links.by_partition(label, size)
        # For each role, [own block, classes and partner's block], with half an edge of the usual.
        counts = [each.swapaxes(0, 1).reshape(size, -1) for each in (matrix, matrix.mT)]
        counts = [each + 0.5 * each.sum(0) / each.sum() + 1e-9 for each in counts]
        totals = np.array([each.sum(1) for each in counts])
        logs = [np.log(each / each.sum(1, keepdims=True)).T.astype(np.float32) for each in counts]
        by_draws_block = [each @ log for each, log in zip(reach, logs, strict=True)]
        # A block that hardly has a role says nothing of partners in it, and takes no such node.
        rarity = np.log(np.minimum(totals / totals.sum(0) / (1 - MOSTLY), 1)).astype(np.float32)
        by_size = (prior * np.log(np.bincount(label[self._linked]))).astype(np.float32)
        parent = None if above is None else self._parents(label, above)
        best = np.empty_like(label)
        for part in slices(len(label), size):
            score = degree[:, part].T @ rarity + by_size
            for role_ends, by_block in zip(ends, by_draws_block, strict=True):
                score += (role_ends if len(score) == len(label) else role_ends[part]) @ by_block
            if above is not None:
                score[above[part, None] != parent] = -np.inf
            best[part] = score.argmax(1)
        return best
