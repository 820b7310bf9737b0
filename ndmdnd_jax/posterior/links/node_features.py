"""What the link layer knows of each end of a pair: its degrees, its weights and its partners."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from ndmdnd_jax.network.network import edges_of
from ndmdnd_jax.posterior.links.edge_set import EdgeSet, Positions

Columns = dict[str, NDArray[np.number]]


class NodeFeatures:
    """A node's role is "out" or "in", or "any" in an undirected network. All weights are known."""

    def __init__(self, edge_set: EdgeSet, stand_in: bool) -> None:
        (source, target, weight), degree = edges_of(edge_set.network), edge_set.degree
        shared: Columns = {}
        roles = {"out": (source, target), "in": (target, source)}
        if edge_set.network.directed:
            shared["mutual"] = np.bincount(source, edge_set.has(target, source), len(degree))
        else:
            roles = {"any": (np.append(source, target), np.append(target, source))}
            weight = np.tile(weight, 2)
        for role, (near, far) in roles.items():
            count = np.bincount(near, minlength=len(degree))
            shared[f"{role}_degree"] = count
            shared[f"{role}_strength"] = np.bincount(near, weight, len(degree))
            for name, values in (("weight", weight), ("partner_degree", degree[far])):
                mean_log = np.bincount(near, np.log(values), len(degree)) / np.maximum(count, 1)
                shared[f"{role}_{name}"] = np.exp(mean_log) * (count > 0)
        self._ends = [shared | _weights(near, weight, len(degree)) for near, _ in roles.values()]
        if stand_in:
            for columns, (near, _) in zip(self._ends, roles.values(), strict=True):
                leaves = np.unique(near[degree[near] == degree[near].min()])
                for name, column in columns.items():
                    columns[name] = np.where(degree > 0, column, np.median(column[leaves]))

    def __call__(self, source: Positions, target: Positions) -> Columns:
        sender, receiver = (
            {name: values[node] for name, values in self._ends[side].items()}
            for side, node in ((0, source), (-1, target))
        )
        columns: Columns = {}
        for end, own, other in (("source", sender, receiver), ("target", receiver, sender)):
            # A list of a company's largest holders has room only for stakes above its lightest.
            bar = np.log(np.maximum(other["lightest"], np.finfo(float).tiny))
            chance = ndtr((own.pop("mean_log") - bar) / own.pop("sd_log"))
            columns[f"{end}_outweighs"] = chance * (own["lightest"] > 0) * (other["lightest"] > 0)
            columns |= {f"{end}_{name}": values for name, values in own.items()}
        return columns


def _weights(near: Positions, weight: NDArray[np.float64], size: int) -> Columns:
    """Of each node's edges in one role. The mean and sd of logs take in one usual edge more."""
    count, logs = np.bincount(near, minlength=size), np.log(weight)
    lightest, heaviest = np.where(count > 0, np.inf, 0), np.zeros(size)
    np.minimum.at(lightest, near, weight)
    np.maximum.at(heaviest, near, weight)
    mean = (np.bincount(near, logs, size) + logs.mean()) / (count + 1)
    squares = np.bincount(near, (logs - mean[near]) ** 2, size) + logs.var() + 1e-6
    sd = np.sqrt(squares / (count + 1))
    return {"lightest": lightest, "heaviest": heaviest, "mean_log": mean, "sd_log": sd}
