"""The blocks of an earlier release's tree, with the memberships that it gave them."""

from collections.abc import Iterator
from functools import cached_property

from ndmdnd_jax.posterior.blocks.ends import leaves_of_ends
from ndmdnd_jax.posterior.blocks.growing import information_of_cuts
from ndmdnd_jax.posterior.blocks.mean_links import MeanLinks, factors_by_chain
from ndmdnd_jax.posterior.blocks.tables import Blocks
from ndmdnd_jax.posterior.blocks.tree import Floats, Indices, Tree
from ndmdnd_jax.posterior.sample import Sample
from ndmdnd_jax.storage.upgrades.consensus import Consensus, release_1_tree


def saved_blocks(sample: Sample, tree: Tree | None) -> Blocks:
    """A tree that is saved again lacks the same arrays, so those tell which release grew it."""
    if tree is None:
        return _Release1Blocks(sample, release_1_tree)
    if tree.cluster is None:
        return _Release1Blocks(sample, lambda _: (tree, None))
    kind = _Release2Blocks if tree.information is None else Blocks
    return kind(sample, lambda _: (tree, None))


class _Release2Blocks(Blocks):
    """Memberships do not lean on the default cut, and the cuts' information was not saved."""

    @cached_property
    def information(self) -> Floats:
        links = MeanLinks(factors_by_chain(self.sample))
        return information_of_cuts(links, self.tree.leaf, self.tree.block)

    def leaves_of_ends(self) -> Iterator[Indices]:
        assert self.tree.cluster is not None
        return leaves_of_ends(self.sample, self.tree.cluster, None)


class _Release1Blocks(_Release2Blocks):
    """The leaves are the blocks that the draws share once they are aligned."""

    def leaves_of_ends(self) -> Iterator[Indices]:
        return self._consensus.leaves_of_ends()

    @cached_property
    def _consensus(self) -> Consensus:
        return Consensus.of(self.sample)
