"""The inner hold-out, on which a fit chooses its weights and trains its link layer."""

from typing import NamedTuple

import numpy as np

from ndmdnd_jax.evaluation.metrics import Labelled
from ndmdnd_jax.evaluation.splits import Split
from ndmdnd_jax.inference.priors import Structure
from ndmdnd_jax.network.network import Network
from ndmdnd_jax.posterior.links.edge_set import EdgeSet, Positions
from ndmdnd_jax.posterior.links.layer import Floats
from ndmdnd_jax.posterior.links.paths import degrees
from ndmdnd_jax.posterior.links.proposals import Proposal
from ndmdnd_jax.posterior.links.scores import pair_scores
from ndmdnd_jax.posterior.sample import Sample

_SHARE, _FEWEST, _MOST = 0.15, 50, 10_000
# Non-edges drawn for each link: many for the first links, while they cost little, and then fewer.
_MANY, _FIRST_LINKS, _FEW = 30, 600, 5
# Rankings are judged against at most this many non-edges a link. With more, the few at the very
# top would decide, and noise with them.
_JUDGED = 50


def num_held_out(network: Network) -> int:
    """Zero if the network has too few edges, or too few absent pairs, to learn from."""
    edges = EdgeSet(network)
    number = min(round(_SHARE * edges.num_links), _MOST)
    edgeless = np.count_nonzero(degrees(network)[:-1] == 0)
    size = network.num_nodes - edgeless
    absent = size * (size - 1) // (1 if network.directed else 2) - edges.num_links
    return number if number >= _FEWEST and absent >= max(_FEWEST, edges.num_links // 10) else 0


class InnerPairs(NamedTuple):
    """The held-out links, and then a weighted sample of the non-edges."""

    split: Split
    source: Positions
    target: Positions
    labelled: Labelled
    # How often the sample would hold each pair if it were a non-edge.
    expected: Floats

    def scores(self, sample: Sample) -> Floats:
        """As if the nodes that have no edge even in the whole network had not been declared.

        They cannot have a held-out link, so they are left out of the pairs, and must not take a
        part of the unseen mass from those that can.
        """
        score = pair_scores(sample.draws(), self.source, self.target)
        if not Structure.of(sample.spec).open_ended:
            return score
        edgeless = sample.degree == 0
        newly = edgeless & (degrees(self.split.whole)[:-1] > 0)
        factor = np.where(newly, edgeless.sum() / max(newly.sum(), 1), 1)
        return score * factor[self.source] * factor[self.target]


def inner_pairs(split: Split, rng: np.random.Generator) -> InnerPairs:
    nodes = np.flatnonzero(degrees(split.whole))
    first = min(len(split.links[0]), _FIRST_LINKS)
    proposal = Proposal(split.train, nodes, _MANY * first + _FEW * (len(split.links[0]) - first))
    negatives = EdgeSet(split.whole).only_absent(*proposal.draw(rng))
    (source, target), is_link = split.against(negatives)
    expected = proposal.expected(source, target)
    scale = min(_JUDGED * is_link.sum() / (1 / expected[~is_link]).sum(), 1)
    labelled = Labelled(is_link, np.where(is_link, 1, scale / expected))
    return InnerPairs(split, source, target, labelled, expected)
