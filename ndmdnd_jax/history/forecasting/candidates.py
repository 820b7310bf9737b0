"""The absent pairs of a date, never all of many: the likely ones, and a sample of the rest."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ndmdnd_jax.history.forecasting.past import Past
from ndmdnd_jax.network.network import edges_of
from ndmdnd_jax.posterior.links.chunks import slices
from ndmdnd_jax.posterior.links.edge_set import Pairs, Positions, all_pairs
from ndmdnd_jax.support.ranking import best_of_each

# About so many pairs come from similar holders, as many from popularity, and as many by chance.
_OF_EACH = 100_000
_NUM_PEERS = 20


class Candidates(NamedTuple):
    source: Positions
    target: Positions
    weight: NDArray[np.float64]  # how many pairs each stands for, which is 1 for a likely one
    holders: Positions
    companies: Positions


def candidates_of(past: Past) -> Candidates:
    """Pairs of a present holder and a company of this date or of one that the features reach."""
    edges, holders = past.edge_set, np.flatnonzero(past.holds)
    former = [edges_of(each.network)[:2] for each in past.earlier]
    companies = np.unique(np.concatenate([past.target, *(target for _, target in former)]))
    if len(holders) * len(companies) <= 3 * _OF_EACH:
        source, target = edges.only_absent(*all_pairs(holders, companies))
        return Candidates(source, target, np.ones(len(source)), holders, companies)
    source, target = np.hstack(
        [*former, _of_peers(past, holders), _of_popularity(past, holders, companies)]
    )
    source, target = edges.distinct_absent(
        source[past.holds[source] > 0], target[past.holds[source] > 0]
    )
    cells = np.random.default_rng(0).choice(len(holders) * len(companies), _OF_EACH, replace=False)
    others = edges.only_absent(holders[cells // len(companies)], companies[cells % len(companies)])
    is_rest = ~np.isin(edges.keys(*others), edges.keys(source, target))
    weight = np.r_[
        np.ones(len(source)), np.full(is_rest.sum(), len(holders) * len(companies) / _OF_EACH)
    ]
    return Candidates(
        np.r_[source, others[0][is_rest]],
        np.r_[target, others[1][is_rest]],
        weight,
        holders,
        companies,
    )


def _of_popularity(past: Past, holders: Positions, companies: Positions) -> Pairs:
    """The pairs with the highest product of degrees."""
    ranked = companies[np.argsort(-past.held[companies], kind="stable")]
    bars = np.geomspace(past.holds.max() * past.held.max(), 1, 200)

    def widths(bar: float) -> Positions:
        return np.searchsorted(-past.held[ranked], -bar / past.holds[holders], "right")

    width = widths(min((bar for bar in bars if widths(bar).sum() <= _OF_EACH), default=np.inf))
    return np.repeat(holders, width), ranked[
        np.arange(width.sum()) - np.repeat(width.cumsum() - width, width)
    ]


def _of_peers(past: Past, holders: Positions) -> Pairs:
    """What each holder's likest others hold, and what its own companies do."""
    found, width = [], max(_OF_EACH // len(holders), 2)
    for part in slices(len(holders), 1000):
        own = past.step[holders[part]]
        alike = (own @ past.step_back).tocoo()
        best = best_of_each(alike.row, alike.data, _NUM_PEERS)
        peers = sparse.csr_array(
            (alike.data[best], (alike.row[best], alike.col[best])), alike.shape
        )
        rating = (peers + own) @ past.step
        rating = (rating - rating.multiply(own.sign())).tocoo()
        best = best_of_each(rating.row, rating.data * np.sqrt(past.held[rating.col]), width)
        found.append(np.array([holders[part][rating.row[best]], rating.col[best]]))
    source, target = np.hstack(found)
    return source, target
