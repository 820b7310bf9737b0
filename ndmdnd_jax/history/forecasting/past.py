"""What is known of a pair on one date. Nothing here looks at a later one."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from ndmdnd_jax.comparing.events import Events
from ndmdnd_jax.comparing.moves import GAP, SPELLING, UNREPORTED
from ndmdnd_jax.network.network import EdgeList, Network, edges_of
from ndmdnd_jax.network.weights import filled
from ndmdnd_jax.posterior.links.edge_set import EdgeSet, Positions
from ndmdnd_jax.posterior.links.node_features import Columns, NodeFeatures
from ndmdnd_jax.posterior.links.paths import (
    adjacency,
    neighbour_limit,
    normalised,
    path_sums,
    thinned,
)

# How many steps back the features look.
DEPTH = 3


class Step(NamedTuple):
    """From one date to the next. The keys are those of `EdgeSet`, in order."""

    entries: NDArray[np.int64]
    exits: NDArray[np.int64]
    untold: NDArray[np.int64]  # pairs that came or went only in the data


class Series:
    """The networks over one numbering of the nodes, in which a later date only adds to the end."""

    def __init__(self, networks: Sequence[Network], steps: Sequence[Events]) -> None:
        self.nodes = networks[0].nodes.append([each.nodes for each in networks[1:]]).unique()
        self.edge_sets = [EdgeSet(self._renumbered(each)) for each in networks]
        self.steps = [self._step(each) for each in steps]

    def _renumbered(self, network: Network) -> Network:
        place, (source, target, weight) = self.nodes.get_indexer(network.nodes), edges_of(network)
        source, target = place[source].astype(np.int32), place[target].astype(np.int32)
        order = np.lexsort((target, source))
        return Network(
            self.nodes, EdgeList(source[order], target[order], filled(weight)[order]), True
        )

    def _step(self, events: Events) -> Step:
        pairs, place = events.pairs, self.nodes.get_indexer(events.pairs.nodes)
        keys = self.edge_sets[0].keys(place[pairs.source], place[pairs.target])
        untold = np.isin(events.doubt, [UNREPORTED, SPELLING, GAP])
        comes, goes = pairs.listed[1] & ~pairs.listed[0], pairs.listed[0] & ~pairs.listed[1]
        return Step._make(np.sort(keys[x]) for x in (comes & ~untold, goes & ~untold, untold))


class Past:
    """The state on the date with this `number`."""

    def __init__(self, series: Series, number: int) -> None:
        self.edge_set, self.size = series.edge_sets[number], len(series.nodes) + 1
        self.earlier = series.edge_sets[max(number - DEPTH, 0) : number][::-1]
        self.steps = series.steps[max(number - DEPTH, 0) : number][::-1]
        self.source, self.target, self.weight = edges_of(self.edge_set.network)
        self.holds, self.held = (
            np.bincount(end, minlength=self.size) for end in (self.source, self.target)
        )

    def of_absent(self, source: Positions, target: Positions) -> pd.DataFrame:
        columns = self._shared(source, target)
        for name, last in self._peers.items():
            sums = path_sums(self.step, self.step_back, last, source, target)
            columns |= {f"peers_{name}": sums.three, f"peers_{name}_sharp": sums.sharp}
            columns[f"peers_{name}_each"] = sums.three / np.sqrt(
                (self.holds[source] + 1.0) * (self.held[target] + 1)
            )
        columns["chain"] = path_sums(self.step, self.step, self.step_back, source, target).two
        columns["both_degrees"] = self.popularity(source, target)
        return _frame(columns)

    def of_present(self, edge: Positions) -> pd.DataFrame:
        source, target, logs = self.source[edge], self.target[edge], np.log(self.weight)
        columns, moved = self._shared(source, target), np.full(len(logs), np.nan)
        if self.earlier:
            old = self.earlier[0].find(self.source, self.target)
            moved[old >= 0] = (logs - np.log(edges_of(self.earlier[0].network).weight[old]))[
                old >= 0
            ]
        columns |= {"size": logs[edge], "change": moved[edge]}
        for name, end in (("holder", self.source), ("company", self.target)):
            own = pd.DataFrame({"size": logs, "change": moved}).groupby(end)
            columns[f"size_rank_in_{name}"] = own["size"].rank(pct=True).to_numpy()[edge]
            columns[f"size_in_{name}"] = (self.weight / np.bincount(end, self.weight)[end])[edge]
            usual = own["change"].transform("median").to_numpy()
            columns |= {f"change_in_{name}": (moved - usual)[edge], f"{name}_change": usual[edge]}
        sums = path_sums(self.step, self.step_back, self.step_back, source, target)
        return _frame(columns | {"peers_holding": sums.three})

    def popularity(self, source: Positions, target: Positions) -> NDArray[np.float64]:
        return np.asarray(self.holds[source] * self.held[target], float)

    def turnover(self, kind: str, back: int = 0) -> list[Positions]:
        """[nodes + 1] the "entries" or the "exits" of each holder, and those in each company."""
        ends = self.edge_set.pairs(getattr(self.steps[back], kind))
        return [np.bincount(end, minlength=self.size) for end in ends]

    def _shared(self, source: Positions, target: Positions) -> Columns:
        columns = self._nodes(source, target)
        for back, earlier in enumerate(self.earlier):
            columns[f"held_{back}"] = earlier.has(source, target).astype(np.int8)
            for kind in ("entries", "exits"):
                for name, count, end, degree in zip(
                    ("holder", "company"),
                    self.turnover(kind, back),
                    (source, target),
                    (self.holds, self.held),
                    strict=True,
                ):
                    # A party that was not there has had no turnover that is known.
                    count = np.where(earlier.degree > 0, count, np.nan)[end]
                    columns[f"{name}_{kind}_{back}"] = count
                    columns[f"{name}_{kind}_rate_{back}"] = count / (degree[end] + 2)
        return columns

    @cached_property
    def _nodes(self) -> NodeFeatures:
        return NodeFeatures(self.edge_set, False, None)

    @cached_property
    def step(self) -> sparse.csr_array:
        network = self.edge_set.network
        return normalised(
            adjacency(network, *thinned(network, neighbour_limit(network)), False), 0.5, 0.5
        )

    @cached_property
    def step_back(self) -> sparse.csr_array:
        return self.step.T.tocsr()

    @cached_property
    def _peers(self) -> dict[str, sparse.csr_array]:
        """[companies, holders] who holds each, and who has just come to."""
        found = {"holding": self.step_back}
        if self.steps:
            holder, company = self.edge_set.pairs(self.steps[0].entries)
            came = sparse.csr_array(
                (np.ones(len(holder), np.float32), (company, holder)), self.step.shape
            )
            found["entering"] = self.step_back.multiply(came).tocsr()
        return found


def _frame(columns: Columns) -> pd.DataFrame:
    return pd.DataFrame({name: np.asarray(each, np.float32) for name, each in columns.items()})
