"""What the page says of heads and of control, where the weights are stakes."""

from typing import Any, NamedTuple

import numpy as np
from markupsafe import Markup
from scipy.sparse import csr_array

from ndmdnd_jax.control.analysis import Analysis
from ndmdnd_jax.control.blocs import NONE
from ndmdnd_jax.control.profile import as_stake
from ndmdnd_jax.control.rings import rows_of, within
from ndmdnd_jax.control.spellings import mention_spellings
from ndmdnd_jax.control.trees import Group, group_of
from ndmdnd_jax.network.network import edges_of
from ndmdnd_jax.report.findings.owners import heads_lead
from ndmdnd_jax.report.outline import Outline
from ndmdnd_jax.report.page.directory import Places
from ndmdnd_jax.report.page.owners import owners_data
from ndmdnd_jax.support.ranking import best_of_each

_NUM_GROUPS, _MOST_BRANCHES, _DEEPEST = 8, 12, 6
_LEAST_HELD = 0.05
_NUM_RINGS, _NUM_RING_HOLDINGS = 6, 6
_NUM_CLOSELY_HELD = 10
_NUM_HELD_BLOCKS, _NUM_OWNER_BLOCKS, _LEAST_BLOCK_STAKE = 8, 4, 0.005
_MARK = Markup('<a class="scaled" href="#scaled" title="Listed as {}">*</a>')


class Scaled(float):
    """A stake as it counts, where the data lists another figure."""

    listed: float


class Holding(NamedTuple):
    holder: int
    company: int
    stake: float


def describe_control(outline: Outline) -> "ControlSection | None":
    if (analysis := outline.stakes) is None:
        return None
    mention_spellings(analysis.network, analysis.notes)
    return ControlSection(analysis) if analysis.matrix.nnz else None


class ControlSection:
    """Only `between_blocks` depends on the fit."""

    def __init__(self, analysis: Analysis) -> None:
        self._analysis = analysis
        self.unit, self.notes = analysis.unit, analysis.notes.notes
        ends = edges_of(analysis.network)[:2]
        self._listed = csr_array((analysis.ranges.sure, ends), analysis.matrix.shape)
        # Whether a stake that the section shows has a mark that needs explaining.
        self.has_scaled = False
        heads = analysis.heads.head[analysis.heads.head != NONE]
        tops, sizes = np.unique(heads, return_counts=True)
        self.num_groups, self.leads = len(tops), heads_lead(analysis)
        votes = np.bincount(heads, analysis.heads.votes[analysis.heads.head != NONE])[tops]
        largest = tops[np.lexsort((-votes, -sizes))[:_NUM_GROUPS]]
        self.groups = [self._group(each) for each in largest.tolist()]
        self.num_rings, self.rings = self._rings()
        self.closely_held = self._closely_held()

    @staticmethod
    def stake(share: float) -> str:
        """Written out, with a mark if it was scaled."""
        text = as_stake(share)
        return text + _MARK.format(as_stake(share.listed)) if isinstance(share, Scaled) else text

    def counts_as(self, holder: int, company: int) -> str | None:
        """For a table that shows a stake as it is listed: what it counts as, if it was scaled."""
        stake = self._counted(holder, company)
        return as_stake(stake) if isinstance(stake, Scaled) else None

    def _counted(self, holder: int, company: int) -> float:
        stake, listed = self._analysis.matrix[holder, company], self._listed[holder, company]
        if not stake or as_stake(stake) == as_stake(listed):
            return float(stake)
        scaled = Scaled(stake)
        scaled.listed = listed
        return scaled

    def _holding(self, holder: int, company: int) -> Holding:
        stake = self._counted(holder, company)
        self.has_scaled |= isinstance(stake, Scaled)
        return Holding(holder, company, stake)

    def _group(self, head: int) -> dict[str, Any]:
        group, ring = group_of(self._analysis, head), self._analysis.heads.rings.get(head)
        branches, shown = _branches(group)
        for branch in _level_by_level(branches):
            company = branch["company"]
            branch["stake"] = self._holding(self._analysis.heads.via[company], company).stake
        return {
            "head": head,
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
            holdings = map(self._holding, holder[largest], inside.indices[largest])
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
        return list(map(self._holding, cells.row[best], cells.col[best]))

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

    def data(self, directory: Places) -> dict[str, Any]:
        return owners_data(self._analysis, directory)


def _level_by_level(branches: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Those nearest to the head come first, and among them those with most below them."""
    found = list(branches)
    for branch in found:
        found += branch["children"]
    return found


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
            name: getattr(group, name)[entry] for name in ("company", "votes", "integrated")
        } | {"depth": above["depth"] + 1, "children": []}
        above["children"].append(kept[entry])
        if len(kept) > _MOST_BRANCHES:
            break
    return kept[-1]["children"], len(kept) - 1
