"""What a fit says about links."""

import warnings
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ndmdnd_jax.models.sizes import whole_number
from ndmdnd_jax.network.network import edges_of
from ndmdnd_jax.posterior.blocks.tables import BlockResults
from ndmdnd_jax.posterior.links import held_out, predictor
from ndmdnd_jax.posterior.links.edge_set import EdgeSet, Positions, all_pairs
from ndmdnd_jax.posterior.links.paths import degrees
from ndmdnd_jax.posterior.links.scores import Scorer, unseen_node_probability
from ndmdnd_jax.posterior.links.shortlist import Shortlist, best_of_each
from ndmdnd_jax.posterior.links.surprise import least_expected
from ndmdnd_jax.posterior.lookup import known_positions, pair_positions
from ndmdnd_jax.support.errors import InputError, NdmdndWarning

# A ranking predicts about this many pairs, around at most this many of the busiest nodes.
_SHORTLIST, _MOST_NODES = 150_000, 10_000


class LinkResults(BlockResults):
    # The layer and whatever else the inner hold-out leaves, as plain arrays. Saved with the fit.
    _calibration: dict[str, NDArray[Any]]

    def score(self, sources: Any, targets: Any) -> NDArray[np.float64]:
        """The model's probability that the next edge joins each pair, over all draws and chains.

        Each side is a list of names, or one name for every pair. An unknown name is scored as a
        new node, with a warning.
        """
        return self._scorer(*pair_positions(self.network.nodes, sources, targets))

    def predict(
        self, sources: Any, targets: Any, *, base_rate: float | None = None
    ) -> NDArray[np.float64]:
        """The probability that each link exists, which is 1 for an observed edge.

        The pairs are given as to `score`. `base_rate` is the share of absent pairs that are links,
        by default `self.base_rate`. It changes no ranking.
        """
        if base_rate is not None and not (isinstance(base_rate, Real) and 0 < base_rate < 1):
            raise InputError(f"base_rate must be above 0 and below 1, not {base_rate!r}.")
        source, target = pair_positions(self.network.nodes, sources, targets)
        if self._calibration.get("held_out_edges") == 0:
            warnings.warn(self._calibration_note(), NdmdndWarning, stacklevel=2)
        return self._predictor(source, target, self._scorer(source, target), base_rate)

    @property
    def base_rate(self) -> float:
        """The share of absent pairs that `predict` takes to be links.

        No network tells how much of itself is missing. This assumes one link for every four seen.
        """
        return self._predictor.rate

    def top_links(self, n: int = 20, source: Any = None, target: Any = None) -> pd.DataFrame:
        """The `n` absent links with the highest `probability`, and the blocks that explain them.

        `source` and `target` keep to links out of, or into, a node or a list of nodes. Where the
        pairs are too many to predict them all, the ranking is of a shortlist.
        """
        n, nodes = whole_number("n", n), self.network.nodes
        busiest = np.argsort(-degrees(self.network)[:-1], kind="stable")[: max(_MOST_NODES, n)]
        senders, receivers = (
            busiest[:0] if names is None else known_positions(nodes, names, option)
            for option, names in (("source", source), ("target", target))
        )
        if source is None and target is None:
            senders = receivers = busiest
        if source is not None and target is not None:
            pairs = self._edge_set.distinct_absent(*all_pairs(senders, receivers))
        else:
            width = max(_SHORTLIST, 8 * n) // max(len(senders) + len(receivers), 1) + 2
            pairs = self._shortlist.around(senders, receivers, width)
        if not self.network.directed:
            turn = np.isin(pairs[1], senders) & ~np.isin(pairs[0], senders)
            turn |= np.isin(pairs[0], receivers) & ~np.isin(pairs[1], receivers)
            pairs = np.where(turn, pairs[1], pairs[0]), np.where(turn, pairs[0], pairs[1])
        return self._link_table(self._predicted(*pairs).head(n))

    def surprising_links(self, n: int = 20) -> pd.DataFrame:
        """The `n` observed edges with the lowest `score` once their own counts are left out."""
        edges, score = least_expected(self._sample, whole_number("n", n))
        source, target, weight = (array[edges] for array in edges_of(self.network))
        columns = {"source": source, "target": target, "score": score, "weight": weight}
        return self._link_table(pd.DataFrame(columns))

    def new_node_probability(self) -> float:
        """The chance that the next edge brings a node that has had no edge."""
        return float(np.mean([unseen_node_probability(draw) for draw in self._sample.draws()]))

    def weight_trials(self) -> pd.DataFrame:
        """How well each `weights` scheme tried predicted the inner hold-out, a row each."""
        return held_out.trial_table(self._calibration)

    def _calibration_note(self) -> str:
        return held_out.calibration_note(self._calibration)

    def _top_links_per_node(self, k: int, nodes: Positions | None = None) -> pd.DataFrame:
        """The `k` likeliest absent links out of and into each node, or each at these positions.

        Each link stands once, the likeliest first. An undirected one serves both of its ends.
        """
        nodes = np.arange(self.network.num_nodes) if nodes is None else np.asarray(nodes)
        receivers = nodes if self.network.directed else nodes[:0]
        width = max(_SHORTLIST // max(len(nodes) + len(receivers), 1), 2 * k)
        table = self._predicted(*self._shortlist.around(nodes, receivers, width))
        ends = table[["source", "target"]].to_numpy()
        groups = 2 * ends + [0, self.network.directed]
        best = best_of_each(groups.ravel(), table.probability.to_numpy().repeat(2), k)
        return self._link_table(
            table.iloc[np.unique(best[np.isin(ends.ravel()[best], nodes)] // 2)]
        )

    def _predicted(self, source: Positions, target: Positions) -> pd.DataFrame:
        score = self._scorer(source, target)
        table = pd.DataFrame({"source": source, "target": target, "score": score})
        table["probability"] = self._predictor(source, target, score)
        return table.sort_values("probability", ascending=False, kind="stable")

    def _link_table(self, table: pd.DataFrame) -> pd.DataFrame:
        """With names for positions, and each link's blocks."""
        source, target = table.source.to_numpy(), table.target.to_numpy()
        sender_block, receiver_block = self._shortlist.blocks(source, target)
        return table.reset_index(drop=True).assign(
            source=self.network.nodes[source],
            target=self.network.nodes[target],
            sender_block=sender_block,
            receiver_block=receiver_block,
        )

    @cached_property
    def _scorer(self) -> Scorer:
        return Scorer(self._sample.draws())

    @cached_property
    def _edge_set(self) -> EdgeSet:
        return EdgeSet(self.network)

    @cached_property
    def _predictor(self) -> predictor.Predictor:
        return predictor.Predictor(self._edge_set, self._scorer, self._calibration)

    @cached_property
    def _shortlist(self) -> Shortlist:
        return Shortlist(self._edge_set, self._consensus)
