"""What a fit says about links."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ndmdnd_jax.network.lookup import known_positions
from ndmdnd_jax.network.network import edges_of
from ndmdnd_jax.posterior.blocks.tables import Blocks
from ndmdnd_jax.posterior.links.edge_set import EdgeSet, Positions, all_pairs
from ndmdnd_jax.posterior.links.held_out import LOOKS_UNDIRECTED, calibration_note
from ndmdnd_jax.posterior.links.layer import Arrays, Floats
from ndmdnd_jax.posterior.links.paths import degrees
from ndmdnd_jax.posterior.links.possible import Possible, unit_of_stakes
from ndmdnd_jax.posterior.links.predictor import Predictor
from ndmdnd_jax.posterior.links.scores import Scorer, unseen_node_probability
from ndmdnd_jax.posterior.links.shortlist import Shortlist
from ndmdnd_jax.posterior.links.surprise import least_expected, mean_left_out_scores
from ndmdnd_jax.posterior.links.weights.model import WeightModel
from ndmdnd_jax.posterior.sample import Sample
from ndmdnd_jax.support.ranking import best_of_each

# A ranking predicts about this many pairs, around at most this many of the busiest nodes.
_SHORTLIST, _MOST_NODES = 150_000, 10_000


class Links:
    """`calibration` is the layer, and whatever else the inner hold-out leaves, as plain arrays."""

    def __init__(self, sample: Sample, calibration: Arrays, blocks: Blocks) -> None:
        self._sample, self._blocks = sample, blocks
        self.network, self.calibration = sample.network, calibration

    def top(self, n: int, source: Any, target: Any) -> pd.DataFrame:
        busiest = np.argsort(-degrees(self.network)[:-1], kind="stable")[: max(_MOST_NODES, n)]
        senders, receivers = (
            busiest[:0] if names is None else known_positions(self.network, names, option)
            for option, names in (("source", source), ("target", target))
        )
        if source is None and target is None:
            senders = receivers = busiest
        return self.top_around(n, senders, receivers, source is not None and target is not None)

    def top_around(
        self, n: int, senders: Positions, receivers: Positions, between: bool = False
    ) -> pd.DataFrame:
        """Links out of the senders or into the receivers, or only those `between` the two."""
        if between:
            pairs = self.edge_set.distinct_absent(*all_pairs(senders, receivers))
        else:
            width = max(_SHORTLIST, 8 * n) // max(len(senders) + len(receivers), 1) + 2
            pairs = self._shortlist.around(senders, receivers, width)
        if not self.network.directed:
            swap = np.isin(pairs[1], senders) & ~np.isin(pairs[0], senders)
            swap |= np.isin(pairs[0], receivers) & ~np.isin(pairs[1], receivers)
            pairs = np.where(swap, pairs[1], pairs[0]), np.where(swap, pairs[0], pairs[1])
        return self._with_lift(self._described(self._predicted(*pairs).head(n)))

    def surprising(self, n: int, by: str | None = None) -> pd.DataFrame:
        """`by` is "link", "weight", or None for both, with up to half of the rows by weight."""
        number = {"link": 0, "weight": n, None: n // 2}[by]
        by_weight = self.weights.surprising(number)
        edges, score = by_weight, mean_left_out_scores(self._sample, by_weight)
        if by != "weight":
            by_link, lowest = least_expected(self._sample, n)
            edges, score = np.append(edges, by_link), np.append(score, lowest)
        source, target, weight = (array[edges] for array in edges_of(self.network))
        table = pd.DataFrame({"source": source, "target": target, "score": score, "weight": weight})
        table = table.drop_duplicates(["source", "target"]).head(n)
        table = self._described(table)
        table["surprise"] = np.where(table.index < len(by_weight), "weight", "link")
        return table if by else table.sort_values("score", kind="stable", ignore_index=True)

    def new_node_probability(self) -> float:
        return float(np.mean([unseen_node_probability(draw) for draw in self._sample.draws()]))

    def top_per_node(self, k: int, nodes: Positions | None = None) -> pd.DataFrame:
        """The `k` likeliest absent links out of and into each node, or each at these positions.

        Each link stands once, the likeliest first. An undirected one serves both of its ends. A
        node that only sends gets no links into it, and one that only receives none out of it.
        """
        nodes = np.arange(self.network.num_nodes) if nodes is None else np.asarray(nodes)
        sides = 1 + self.network.directed
        width = max(_SHORTLIST // max(sides * len(nodes), 1), 2 * k)
        senders, receivers = nodes, nodes[:0]
        if self.network.directed:
            sends, receives = (np.isin(nodes, end) for end in edges_of(self.network)[:2])
            senders, receivers = nodes[sends | ~receives], nodes[receives | ~sends]
        table = self._predicted(*self._shortlist.around(senders, receivers, width))
        ends = table[["source", "target"]].to_numpy()
        groups = 2 * ends + [0, self.network.directed]
        best = best_of_each(groups.ravel(), table.probability.to_numpy().repeat(2), k)
        asked = np.append(2 * senders, 2 * receivers + 1)
        rows = np.unique(best[np.isin(groups.ravel()[best], asked)] // 2)
        return self._with_lift(self._described(table.iloc[rows]))

    def weight_columns(self, source: Positions, target: Positions) -> dict[str, Floats]:
        """The likely weights as columns of a table. There are none unless weights vary."""
        found = self.weights(source, target) if self.weights.varies else {}
        return {f"weight_{name}": values for name, values in found.items()}

    def named(self, table: pd.DataFrame) -> pd.DataFrame:
        """A table of links with names in place of positions."""
        return table.assign(**{end: self.network.nodes[table[end]] for end in ("source", "target")})

    def _predicted(self, source: Positions, target: Positions) -> pd.DataFrame:
        is_possible = self.possible(source, target)
        source, target = source[is_possible], target[is_possible]
        score = self.scorer(source, target)
        table = pd.DataFrame({"source": source, "target": target, "score": score})
        table["probability"] = self.predictor(source, target, score)
        return table.sort_values("probability", ascending=False, kind="stable")

    def _with_lift(self, table: pd.DataFrame) -> pd.DataFrame:
        return table.assign(lift=table["probability"] / self.predictor.usual)

    def _described(self, table: pd.DataFrame) -> pd.DataFrame:
        """With each link's blocks and its likely weight."""
        pairs = table.source.to_numpy(), table.target.to_numpy()
        sender, receiver = Shortlist(self.edge_set, self._blocks.cut()).blocks(*pairs)
        table = table.reset_index(drop=True).assign(sender_block=sender, receiver_block=receiver)
        return table.assign(**self.weight_columns(*pairs))

    @cached_property
    def note(self) -> str:
        """Where the probabilities come from."""
        note = calibration_note(self.calibration)
        both = self._sample.defaults.hides_both_directions and self.edge_set.looks_undirected
        held_out = self.calibration.get("held_out_edges")
        return f"{note} {LOOKS_UNDIRECTED}" if both and held_out else note

    @cached_property
    def scorer(self) -> Scorer:
        return Scorer(map(self._sample.draws, range(self._sample.record.num_chains)))

    @cached_property
    def edge_set(self) -> EdgeSet:
        return EdgeSet(self.network)

    @cached_property
    def predictor(self) -> Predictor:
        return Predictor(self.edge_set, self.scorer, self.calibration)

    @cached_property
    def weights(self) -> WeightModel:
        return WeightModel(self._sample, self.edge_set, self.possible)

    @cached_property
    def possible(self) -> Possible:
        return Possible(self.edge_set, unit_of_stakes(self.network))

    @cached_property
    def _shortlist(self) -> Shortlist:
        return Shortlist(self.edge_set, self._blocks.cut(self._blocks.tree.num_leaves))
