"""The inner hold-out, on which a fit chooses its weights and trains its link layer."""

from typing import NamedTuple

import numpy as np

from ndmdnd_jax.evaluation.metrics import Labelled
from ndmdnd_jax.evaluation.splits import Split
from ndmdnd_jax.network.network import Network
from ndmdnd_jax.posterior.links.edge_set import EdgeSet, Positions
from ndmdnd_jax.posterior.links.layer import Floats
from ndmdnd_jax.posterior.links.proposals import Proposal
from ndmdnd_jax.posterior.links.scores import pair_scores
from ndmdnd_jax.posterior.sample import Sample

_SHARE, _FEWEST, _MOST = 0.15, 50, 10_000
# Of the held-out links, this many must join nodes that keep another edge.
_FEWEST_USEFUL = 25
# Non-edges drawn for each link: many for the first links, while they cost little, and then fewer.
_MANY, _FIRST_LINKS, _FEW = 30, 600, 5
# Rankings are judged against at most this many non-edges a link. With more, the few at the very
# top would decide, and noise with them.
_JUDGED = 50


def num_held_out(network: Network) -> int:
    """Zero if the network has too few edges, or too few absent pairs, to learn from."""
    edges = EdgeSet(network)
    number = min(round(_SHARE * edges.num_links), _MOST)
    size = np.count_nonzero(edges.degree)
    absent = size * (size - 1) // (1 if network.directed else 2) - edges.num_links
    return number if number >= _FEWEST and absent >= max(_FEWEST, edges.num_links // 10) else 0


class InnerPairs(NamedTuple):
    """The held-out links, and then a weighted sample of the non-edges.

    Both ends of every pair have a training edge. A node without one must have a held-out link,
    which is true of no node outside a hold-out, and so must not be learned. With
    `all_linked` the user has said that it is true, and such nodes stay.
    """

    split: Split
    source: Positions
    target: Positions
    labelled: Labelled
    # How often the sample would hold each pair if it were a non-edge.
    expected: Floats
    all_linked: bool = False

    def scores(self, sample: Sample) -> Floats:
        return pair_scores(sample.draws(), self.source, self.target)


def inner_pairs(
    split: Split, rng: np.random.Generator, all_linked: bool = False
) -> InnerPairs | None:
    """None if too few of the held-out links are of use."""
    train, whole = EdgeSet(split.train), EdgeSet(split.whole)
    known = whole if all_linked else train
    seen = known.both_seen(*split.links)
    if seen.sum() < _FEWEST_USEFUL:
        return None
    split = split._replace(links=(split.links[0][seen], split.links[1][seen]))
    first = min(int(seen.sum()), _FIRST_LINKS)
    number = _MANY * first + _FEW * (int(seen.sum()) - first)
    proposal = Proposal(split.train, np.flatnonzero(known.degree), number)
    negatives = whole.only_absent(*proposal.draw(rng))
    if train.looks_undirected:
        # No held-out link has its reverse in training, so no non-edge may have one either.
        negatives = train.only_absent(*negatives[::-1])[::-1]
    if not len(negatives[0]):
        return None
    (source, target), is_link = split.against(negatives)
    expected = proposal.expected(source, target)
    scale = min(_JUDGED * is_link.sum() / (1 / expected[~is_link]).sum(), 1)
    labelled = Labelled(is_link, np.where(is_link, 1, scale / expected))
    return InnerPairs(split, source, target, labelled, expected, all_linked)
