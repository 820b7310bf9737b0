"""What the page says of control, where the weights are stakes."""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ndmdnd_jax.control.analysis import Analysis
from ndmdnd_jax.control.groups import Group, group_of
from ndmdnd_jax.control.rings import find_rings, keeping, rows_of, within
from ndmdnd_jax.control.spellings import mention_spellings
from ndmdnd_jax.control.stakes import Positions
from ndmdnd_jax.posterior.links.shortlist import best_of_each
from ndmdnd_jax.report.outline import Outline
from ndmdnd_jax.report.page.nodes import Directory, Ends

_NUM_GROUPS, _MOST_BRANCHES, _DEEPEST = 8, 12, 6
_LEAST_HELD = 0.05
_MOST_IN_RING, _LEAST_IN_TANGLE = 6, 0.1
_NUM_RINGS, _NUM_RING_HOLDINGS, _NUM_NAMED = 6, 6, 3
_NUM_CLOSELY_HELD, _NUM_HOLDERS, _LEAST_STAKE = 10, 8, 0.01
_NUM_HELD_BLOCKS, _NUM_OWNER_BLOCKS, _LEAST_BLOCK_STAKE = 8, 4, 0.005


class Holding(NamedTuple):
    holder: int
    company: int
    stake: float


def describe_control(outline: Outline) -> "ControlSection | None":
    if outline.unit is None:
        return None
    analysis = Analysis(outline.network, outline.unit, nominees="auto")
    mention_spellings(analysis.network, analysis.notes)
    return ControlSection(analysis) if analysis.matrix.nnz else None


class ControlSection:
    """Only `between_blocks` depends on the fit."""

    stake = staticmethod("{:.2%}".format)

    def __init__(self, analysis: Analysis) -> None:
        self._analysis = analysis
        self.unit, self.notes = analysis.unit, analysis.notes.notes
        company, top, _, _ = analysis.control
        tops, sizes = np.unique(top, return_counts=True)
        self.num_controlled, self.num_groups = len(company), len(tops)
        # Of two groups of one size, that with more control through chains has more to show.
        through = np.bincount(top, _stakes(analysis.votes, top, company) <= analysis.enough)[tops]
        largest = tops[np.lexsort((-through, -sizes))[:_NUM_GROUPS]]
        self.groups = [self._group(each) for each in largest.tolist()]
        self.num_rings, self.rings = self._rings()
        self.closely_held = self._closely_held()

    def _group(self, top: int) -> dict[str, Any]:
        group, ring = group_of(self._analysis, top), self._analysis.control.rings.get(top)
        branches, shown = _branches(group)
        members = [group.head] if ring is None else [group.head, *ring[ring != group.head]]
        return {
            "head": group.head,
            "top": members[:_NUM_NAMED],
            "ring_size": 0 if ring is None else len(ring),
            "size": len(group.company),
            "branches": branches,
            "left_out": len(group.company) - shown,
        }

    def _rings(self) -> tuple[int, list[dict[str, Any]]]:
        """In the order of `cross_holdings`."""
        rings = self._analysis.rings
        inside = within(self._analysis.matrix, rings.label)
        holder = rows_of(inside)
        first = rings.first[holder]
        firsts, weight = np.unique(first), np.bincount(first, inside.data)
        described = []
        for ring in firsts[np.lexsort((-weight[firsts], -rings.size[firsts]))[:_NUM_RINGS]]:
            its = np.flatnonzero(first == ring)
            largest = its[np.argsort(-inside.data[its], kind="stable")[:_NUM_RING_HOLDINGS]]
            holdings = map(Holding, holder[largest], inside.indices[largest], inside.data[largest])
            described.append(
                {
                    "size": int(rings.size[ring]),
                    "num_holdings": len(its),
                    "held_inside": weight[ring] / rings.size[ring],
                    "holdings": list(holdings),
                }
            )
        return len(firsts), described

    def _closely_held(self) -> list[Holding]:
        """The companies with most in one hand. Unlike a sum, that does not grow with a list."""
        cells = self._analysis.matrix.tocoo()
        each = best_of_each(cells.col, cells.data, 1)
        best = each[np.argsort(-cells.data[each], kind="stable")[:_NUM_CLOSELY_HELD]]
        return list(map(Holding, cells.row[best], cells.col[best], cells.data[best]))

    def between_blocks(self, outline: Outline) -> list[dict[str, Any]]:
        """For the blocks with most companies, who holds the average company, and who in the end."""
        matrix, label, size = self._analysis.matrix, outline.label, len(outline.blocks)
        companies, placed = np.unique(matrix.indices), label >= 0
        counts = np.bincount(label[companies], minlength=size)
        # One company does not speak for a block of holders.
        few = counts < _LEAST_HELD * outline.blocks["num_nodes"].to_numpy()
        counts[few & (counts < counts.max())] = 0
        rows = []
        for block in np.argsort(-counts, kind="stable")[:_NUM_HELD_BLOCKS]:
            if not counts[block]:
                break
            held = matrix @ ((label == block) / counts[block])
            direct, ultimate = (
                np.bincount(label[placed], amounts[placed], size)
                for amounts in (held, self._analysis.integrator.passed_up(held))
            )
            most = np.maximum(direct, ultimate)
            owners = np.argsort(-most, kind="stable")[:_NUM_OWNER_BLOCKS]
            owners = owners[most[owners] >= min(_LEAST_BLOCK_STAKE, most.max())]
            owners = owners[np.argsort(-ultimate[owners], kind="stable")]
            rows.append(
                {
                    "block": int(block),
                    "size": int(counts[block]),
                    "listed": held.sum(),
                    "owners": [(int(k), direct[k], ultimate[k]) for k in owners],
                }
            )
        return rows

    def _drawn_rings(self) -> Positions:
        """[nodes] each one's ring, or -1. In a large tangle, only the larger stakes make rings."""
        matrix, every = self._analysis.matrix, self._analysis.rings
        kept = (matrix.data >= _LEAST_IN_TANGLE) | (every.size[matrix.indices] <= _MOST_IN_RING)
        rings = find_rings(keeping(matrix, kept))
        return np.where(rings.size > 1, rings.label, -1)

    def data(self, directory: Directory) -> dict[str, Any]:
        """For the panel, by a node's place: its largest holders, its controller and its ring."""
        cells = self._analysis.matrix.tocoo()
        holdings = Ends(cells.col, cells.row, cells.data).where(cells.data >= _LEAST_STAKE)
        company, top, votes, rings = self._analysis.control
        place, names = directory.place, self._analysis.nodes

        def named(nodes: Any) -> list[int | str]:
            return [int(place[i]) if place[i] >= 0 else str(names[i]) for i in nodes[:_NUM_NAMED]]

        listed, sizes = place[company] >= 0, np.bincount(top)
        tops = {each: rings.get(each, [each]) for each in np.unique(top[listed]).tolist()}
        controlled = zip(place[company[listed]].tolist(), top[listed], votes[listed], strict=True)
        ring = self._drawn_rings()
        ringed = (ring >= 0) & (place >= 0)
        holders = directory.links(holdings, _NUM_HOLDERS, self.stake)
        return {
            "holders": {at: its for at, its in enumerate(holders) if its},
            "controlled": {at: [int(head), self.stake(share)] for at, head, share in controlled},
            "rings": dict(zip(place[ringed].tolist(), ring[ringed].tolist(), strict=True)),
            "groups": {
                head: {"top": named(ring), "ring": len(ring), "size": int(sizes[head])}
                for head, ring in tops.items()
            },
        }


def _stakes(matrix: csr_array, holder: Positions, company: Positions) -> Any:
    return matrix[holder, company] if len(holder) else np.zeros(0)


def _branches(group: Group) -> tuple[list[dict[str, Any]], int]:
    """The head's children, each with its own, and how many in all. The heaviest boughs are kept."""
    parent, count = group.parent.tolist(), len(group.company)
    below = [1] * count + [0]  # The last entry, -1, is the head's.
    for entry in reversed(range(count)):
        below[parent[entry]] += below[entry]
    # A parent has more below it than its child has, and so comes first. A ring's way back stays.
    order = np.lexsort((-group.integrated, group.company != group.head, -np.array(below[:-1])))
    kept: dict[int, dict[str, Any]] = {-1: {"depth": 0, "children": []}}
    for entry in order.tolist():
        above = kept.get(parent[entry])
        if above is None or above["depth"] == _DEEPEST:
            continue
        kept[entry] = {
            name: getattr(group, name)[entry]
            for name in ("company", "stake", "votes", "integrated")
        } | {"depth": above["depth"] + 1, "children": []}
        above["children"].append(kept[entry])
        if len(kept) > _MOST_BRANCHES:
            break
    return kept[-1]["children"], len(kept) - 1
