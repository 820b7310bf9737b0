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
from ndmdnd_jax.report.page.edges import chosen_edges, edge_list

_NUM_NAMED = 3
_MOST_IN_RING, _LEAST_IN_TANGLE = 6, 0.1


def owners_data(analysis: Analysis, places: Places, whole: int | None = None) -> dict[str, Any]:
    """By a node's place. `whole` is the node of a profile, which lists its holdings itself."""
    joint, place = analysis.joint, places.place
    heads, (company, top, votes, rings) = joint.heads, joint.control
    led = np.flatnonzero((heads.head != NONE) & (place >= 0))
    is_tied = (heads.head == NONE) & (heads.votes >= LEAST_BLOC - TIE) & (place >= 0)
    listed, ring = place[company] >= 0, _drawn_rings(analysis)
    ringed = np.flatnonzero((ring >= 0) & (place[: len(ring)] >= 0))
    tiers = tiers_of(heads.votes[led]).tolist()
    return {
        "edges": _holdings(analysis, places, whole),
        "led": _keyed(place[led], heads.head[led], heads.votes[led], tiers),
        "heads": _tops(
            heads.head[heads.head != NONE], heads.top[places.listed], heads.rings, places
        ),
        "tied": place[is_tied].tolist(),
        "controlled": _keyed(place[company[listed]], top[listed], votes[listed]),
        "controllers": _tops(top, top[listed], rings, places),
        "rings": dict(zip(place[ringed].tolist(), ring[ringed].tolist(), strict=True)),
    }


def _holdings(analysis: Analysis, places: Places, whole: int | None) -> dict[str, Any]:
    """A row has the stake as written, a remark, and the percentages that count and are listed."""
    (holder, company, _), sure = edges_of(analysis.network), analysis.ranges.sure
    edges = chosen_edges(places, sure, (holder, company) if whole is None else (company,), whole)
    stakes = counted_stakes(analysis, edges), sure[edges]
    columns = written_stakes(analysis, edges), remarks(analysis, edges)
    percents = ((100 * each).round(4).tolist() for each in stakes)
    return edge_list(analysis.network, places, edges, *columns, *percents)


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
        named = places.named(np.r_[top, ring[ring != top]][:_NUM_NAMED])
        found[top] = {"top": named, "ring": len(ring), "size": int(sizes[top])}
    return found


def _drawn_rings(analysis: Analysis) -> Positions:
    """[nodes] each one's ring, or -1. In a large tangle, only the larger stakes make rings."""
    matrix, every = analysis.matrix, analysis.rings
    kept = (matrix.data >= _LEAST_IN_TANGLE) | (every.size[matrix.indices] <= _MOST_IN_RING)
    rings = find_rings(keeping(matrix, kept))
    return np.where(rings.size > 1, rings.label, -1)
