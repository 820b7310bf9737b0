"""Where a search for communities starts: on stakes, from each head with all that follows it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ndmdnd_jax.control.analysis import Analysis
from ndmdnd_jax.control.blocs import NONE
from ndmdnd_jax.control.stakes import stake_unit
from ndmdnd_jax.grouping.ties import Labels, Ties
from ndmdnd_jax.network.network import EdgeList, Network, edges_of, with_edges
from ndmdnd_jax.support.ranking import best_of_each


class Blocs(NamedTuple):
    """A node that is in no head's group is a bloc of its own."""

    label: Labels
    ties: Ties  # among the blocs
    followers: NDArray[np.intp]  # [nodes] how many companies it is the head of
    nominee: NDArray[np.bool_]

    @classmethod
    def of(cls, network: Network, ties: Ties) -> "Blocs":
        size, unit = network.num_nodes, stake_unit(network)
        if unit is None:
            label = np.arange(size, dtype=np.int32)
            return cls(label, ties.joined(label), np.zeros(size, np.intp), np.zeros(size, bool))
        analysis = Analysis(network, unit, nominees="auto")
        head, top = analysis.heads.head, analysis.heads.top
        followers = np.bincount(head[head != NONE], minlength=size)
        kept = _binding(analysis, followers[top] > 0)
        binding = with_edges(network, EdgeList._make(each[kept] for each in edges_of(network)))
        label = np.unique(top, return_inverse=True)[1].astype(np.int32)
        return cls(label, Ties.of(binding).joined(label), followers, analysis.stands_in)


def _binding(analysis: Analysis, in_group: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """[edges] those that may put two blocs in one community.

    A pension fund's 2% in two groups does not make them one. So a holding binds a group to others
    only as the largest stake in a company with no head. A node that is left with none keeps its
    largest, unless most of its holdings are with other blocs, as a nominee's are.
    """
    holder, company, _ = edges_of(analysis.network)
    stake, top = analysis.ranges.sure * (holder != company), analysis.heads.top
    is_own = ~analysis.stands_in[holder]
    largest = np.zeros(len(top))
    np.maximum.at(largest, company, stake * is_own)
    leads = (stake == largest[company]) & (analysis.heads.head[company] == NONE)
    kept = is_own & (leads | ~(in_group[holder] | in_group[company]))
    kept |= top[holder] == top[company]
    ends, edge = np.r_[holder, company], np.tile(np.arange(len(holder)), 2)
    is_left = np.bincount(ends, (kept & (holder != company))[edge], len(top))[ends] == 0
    node, bloc, edge = ends[is_left], top[np.r_[company, holder][is_left]], edge[is_left]
    best, chosen = best_of_each(node, stake[edge], 1), np.full(len(top), NONE)
    chosen[node[best]] = bloc[best]
    is_settled = 2 * np.bincount(node, bloc == chosen[node], len(top)) >= np.bincount(
        node, None, len(top)
    )
    kept[edge[best[is_settled[node[best]]]]] = True
    return np.asarray(kept)
