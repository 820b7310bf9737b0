"""The data of `control.js`, whose parts make up both a profile and a node's panel in the report."""

from typing import Any

import numpy as np

from ndmdnd_jax.control.analysis import Analysis
from ndmdnd_jax.control.blocs import NONE
from ndmdnd_jax.control.heads import tiers_of
from ndmdnd_jax.control.holdings import LEAST_BLOC
from ndmdnd_jax.control.profile import as_stake, counted_stakes, remarks, written_stakes
from ndmdnd_jax.control.rings import find_rings, keeping
from ndmdnd_jax.control.stakes import TIE, Positions
from ndmdnd_jax.network.network import edges_of
from ndmdnd_jax.report.page.directory import Places
from ndmdnd_jax.support.ranking import best_of_each

NUM_NAMED = 3
# The companies share a budget of this many holders, and each has this many at least.
_HOLDER_BUDGET, _FEWEST_HOLDERS = 150_000, 8
_MOST_IN_RING, _LEAST_IN_TANGLE = 6, 0.1


def owners_data(analysis: Analysis, places: Places, whole: int | None = None) -> dict[str, Any]:
    """By a node's place. The node `whole` has all its holders, however many they are."""
    joint, place = analysis.joint, places.place
    heads, (company, top, votes, rings) = joint.heads, joint.control
    led = np.flatnonzero((heads.head != NONE) & (place >= 0))
    is_tied = (heads.head == NONE) & (heads.votes >= LEAST_BLOC - TIE) & (place >= 0)
    listed, ring = place[company] >= 0, _drawn_rings(analysis)
    ringed = np.flatnonzero((ring >= 0) & (place[: len(ring)] >= 0))
    tiers = tiers_of(heads.votes[led]).tolist()
    return _holders(analysis, places, whole) | {
        "led": _keyed(place[led], heads.head[led], heads.votes[led], tiers),
        "heads": _tops(
            heads.head[heads.head != NONE], heads.top[places.listed], heads.rings, places
        ),
        "tied": place[is_tied].tolist(),
        "controlled": _keyed(place[company[listed]], top[listed], votes[listed]),
        "controllers": _tops(top, top[listed], rings, places),
        "rings": dict(zip(place[ringed].tolist(), ring[ringed].tolist(), strict=True)),
    }


def _holders(analysis: Analysis, places: Places, whole: int | None) -> dict[str, Any]:
    """A holder's row has its stake as written, the percentage that counts, and a remark."""
    (holder, company, _), sure = edges_of(analysis.network), analysis.ranges.sure
    edges = np.flatnonzero(places.place[company] >= 0)
    place = places.place[company[edges]]
    count = np.bincount(place, minlength=len(places.listed))
    most = max(_HOLDER_BUDGET // max(int(np.count_nonzero(count)), 1), _FEWEST_HOLDERS)
    shown = np.union1d(
        best_of_each(place, sure[edges], most), np.flatnonzero(company[edges] == whole)
    )
    shown = shown[np.lexsort((-sure[edges[shown]], place[shown]))]
    edges = edges[shown]
    rows = places.by_node(
        place[shown],
        places.named(holder[edges].astype(np.intp)),
        written_stakes(analysis, edges),
        (100 * counted_stakes(analysis, edges)).round(4).tolist(),
        remarks(analysis, edges),
    )
    return {
        "holders": {at: its for at, its in enumerate(rows) if its},
        "more": {
            at: int(count[at]) - len(its) for at, its in enumerate(rows) if count[at] > len(its)
        },
    }


def _keyed(place: Positions, top: Positions, votes: np.ndarray, *more: list[str]) -> dict[int, Any]:
    rows = zip(top.tolist(), map(as_stake, votes), *more, strict=True)
    return dict(zip(place.tolist(), rows, strict=True))


def _tops(
    every: Positions, wanted: Positions, rings: dict[int, Positions], places: Places
) -> dict[int, dict[str, Any]]:
    """For each wanted top: itself and some others of its ring, and how many companies it has."""
    sizes, found = np.bincount(every, minlength=len(places.names)), {}
    for top in np.unique(wanted[sizes[wanted] > 0]).tolist():
        ring = rings.get(top, np.array([top]))
        named = places.named(np.r_[top, ring[ring != top]][:NUM_NAMED])
        found[top] = {"top": named, "ring": len(ring), "size": int(sizes[top])}
    return found


def _drawn_rings(analysis: Analysis) -> Positions:
    """[nodes] each one's ring, or -1. In a large tangle, only the larger stakes make rings."""
    matrix, every = analysis.matrix, analysis.rings
    kept = (matrix.data >= _LEAST_IN_TANGLE) | (every.size[matrix.indices] <= _MOST_IN_RING)
    rings = find_rings(keeping(matrix, kept))
    return np.where(rings.size > 1, rings.label, -1)
