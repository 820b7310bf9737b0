"""What the page says of communities, which it calls groups."""

from typing import Any

import numpy as np

from ndmdnd_jax.evaluation.blocks import link_gain
from ndmdnd_jax.evaluation.inner import num_held_out
from ndmdnd_jax.evaluation.splits import hold_out
from ndmdnd_jax.grouping.search import one_run
from ndmdnd_jax.grouping.tables import is_clear
from ndmdnd_jax.network.network import edges_of
from ndmdnd_jax.posterior.posterior import Posterior
from ndmdnd_jax.report.page.nodes import Directory
from ndmdnd_jax.support.ranking import best_of_each

_NUM_CARDS, _NUM_ROWS, _NUM_MEMBERS, _NUM_BRIDGES = 12, 100, 4, 10


class GroupsSection:
    """`leads` says whether the groups tell more than the blocks do, and so come first."""

    def __init__(self, fit: Posterior, directory: Directory) -> None:
        self._label, self._directory = fit.grouping.label, directory
        self.found, self.clear = fit.communities, is_clear(fit.network, fit.grouping)
        self.leads = self.clear and _tell_more(fit)
        self._table = table = self.found.summary().assign(head=fit.grouping.head)
        self.count, self.names = len(table), table["name"].tolist()
        rows = table[: _NUM_CARDS + _NUM_ROWS].reset_index().to_dict("records")
        self.cards, self.rows = rows[:_NUM_CARDS], rows[_NUM_CARDS:]

        source, target, weight = edges_of(fit.network)
        inside = self._label[source] == self._label[target]
        self.num_bridges = int((~inside).sum())
        degree = np.bincount(np.r_[source[inside], target[inside]], minlength=len(self._label))
        leading = best_of_each(self._label.astype(np.intp), degree.astype(float), _NUM_MEMBERS + 1)
        for card in self.cards:
            its = leading[self._label[leading] == card["community"]]
            card["members"] = [card["head"], *its[its != card["head"]]][:_NUM_MEMBERS]
        between = np.flatnonzero(~inside)
        largest = between[np.argsort(-weight[between], kind="stable")[:_NUM_BRIDGES]]
        self.bridges = [(source[i], target[i], weight[i]) for i in largest]

    def of(self, node: int) -> int:
        return int(self._label[node])

    def data(self) -> dict[str, Any] | None:
        """For the panel: each listed node's group, and the name, size and head of those groups."""
        if not self.clear:
            return None
        label, place = self._label[self._directory.listed], self._directory.place
        shown = np.union1d(label[label >= 0], np.arange(len(self.cards) + len(self.rows)))
        return {
            "label": label.tolist(),
            "about": {
                int(row.Index): [row.name, int(row.num_nodes), int(place[row.head])]
                for row in self._table.iloc[shown].itertuples()
            },
        }


def _tell_more(fit: Posterior) -> bool:
    """Whether groups make held-out links likelier than blocks do, by the same measure."""
    check, network = fit.block_check, fit.network
    if fit.blocks.tree.default == 1 or (check and not check.structured):
        return True
    if not check:
        return False
    split = hold_out(network, num_held_out(network), np.random.default_rng(0))
    label = one_run(split.train, fit.grouping.resolution)
    return link_gain(split.train, label, split.links).nats > check.gain
