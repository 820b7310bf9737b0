"""What the link layer knows of each end of a pair: its degrees, its weights and its partners."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from ndmdnd_jax.network.network import edges_of
from ndmdnd_jax.posterior.links.edge_set import EdgeSet, Positions

Columns = dict[str, NDArray[np.number]]
# For the sending end and then the receiving one: who stands there, and at which edges.
Incidence = list[tuple[Positions, Positions | slice]]

_TINY = np.finfo(float).tiny


class NodeFeatures:
    """A node's role is "out" or "in", or "any" in an undirected network. All weights are known.

    If they are stakes, `wholes` has the weight of all of each company.
    """

    def __init__(
        self, edge_set: EdgeSet, stand_in: bool, wholes: NDArray[np.float64] | None
    ) -> None:
        self._edge_set, self._wholes = edge_set, wholes
        (source, target, weight), degree = edges_of(edge_set.network), edge_set.degree
        self._usual = np.log(weight).mean(), np.log(weight).var()
        self._is_mutual = edge_set.has(target, source)
        self._stand_ins: list[dict[str, float]] = [{}, {}]
        self._ends = self._columns([(source, slice(None)), (target, slice(None))], len(degree))
        if stand_in:
            ends = [source, target] if edge_set.network.directed else [np.append(source, target)]
            for side, (columns, near) in enumerate(zip(self._ends, ends, strict=True)):
                leaves = np.unique(near[degree[near] == degree[near].min()])
                self._stand_ins[side] = {k: np.median(each[leaves]) for k, each in columns.items()}
            self._stand_in(self._ends, degree)

    def __call__(self, source: Positions, target: Positions) -> Columns:
        return self._of_pairs(self._ends, source, target, target)

    def with_only(self, incidence: Incidence, target: Positions) -> Columns:
        """For n pairs whose ends have just these edges. Pair i has the ends i and n + i."""
        size = len(target)
        ends = self._columns(incidence, 2 * size)
        self._stand_in(ends, np.bincount(np.concatenate([x for x, _ in incidence]), None, 2 * size))
        return self._of_pairs(ends, np.arange(size), size + np.arange(size), target)

    def _stand_in(self, ends: list[Columns], degree: Positions) -> None:
        for columns, values in zip(ends, self._stand_ins, strict=False):
            columns |= {name: np.where(degree > 0, columns[name], x) for name, x in values.items()}

    def _columns(self, incidence: Incidence, size: int) -> list[Columns]:
        (source, target, weight), degree = edges_of(self._edge_set.network), self._edge_set.degree
        (sender, sent), (receiver, received) = incidence
        roles = {
            "out": (sender, target[sent], weight[sent]),
            "in": (receiver, source[received], weight[received]),
        }
        shared: Columns = {}
        if self._edge_set.network.directed:
            shared["mutual"] = np.bincount(sender, self._is_mutual[sent], size)
        else:
            near, far, weights = map(np.append, *roles.values())
            roles = {"any": (near, far, weights)}
        for role, (near, far, weights) in roles.items():
            count = np.bincount(near, minlength=size)
            shared[f"{role}_degree"] = count
            shared[f"{role}_strength"] = np.bincount(near, weights, size)
            for name, values in (("weight", weights), ("partner_degree", degree[far])):
                mean_log = np.bincount(near, np.log(values), size) / np.maximum(count, 1)
                shared[f"{role}_{name}"] = np.exp(mean_log) * (count > 0)
        return [shared | self._weights(near, weights, size) for near, _, weights in roles.values()]

    def _weights(self, near: Positions, weight: NDArray[np.float64], size: int) -> Columns:
        """Of each node's edges in one role. The mean and sd of logs take in one usual edge more."""
        count, logs, (centre, variance) = np.bincount(near, None, size), np.log(weight), self._usual
        lightest, heaviest = np.where(count > 0, np.inf, 0), np.zeros(size)
        np.minimum.at(lightest, near, weight)
        np.maximum.at(heaviest, near, weight)
        mean = (np.bincount(near, logs, size) + centre) / (count + 1)
        squares = np.bincount(near, (logs - mean[near]) ** 2, size) + variance + 1e-6
        sd = np.sqrt(squares / (count + 1))
        return {"lightest": lightest, "heaviest": heaviest, "mean_log": mean, "sd_log": sd}

    def _of_pairs(
        self, ends: list[Columns], first: Positions, second: Positions, target: Positions
    ) -> Columns:
        sender, receiver = (
            {name: values[node] for name, values in ends[side].items()}
            for side, node in ((0, first), (-1, second))
        )
        columns: Columns = {}
        if self._wholes is not None:
            room = np.maximum(self._wholes[target] - receiver["in_strength"], _TINY)
            columns["target_room"] = np.maximum(
                1 - receiver["in_strength"] / self._wholes[target], 0
            )
            columns["source_fits"] = ndtr((np.log(room) - sender["mean_log"]) / sender["sd_log"])
        for end, own, other in (("source", sender, receiver), ("target", receiver, sender)):
            # A list of a company's largest holders has room only for stakes above its lightest.
            bar = np.log(np.maximum(other["lightest"], _TINY))
            chance = ndtr((own.pop("mean_log") - bar) / own.pop("sd_log"))
            columns[f"{end}_outweighs"] = chance * (own["lightest"] > 0) * (other["lightest"] > 0)
            columns |= {f"{end}_{name}": values for name, values in own.items()}
        return columns
