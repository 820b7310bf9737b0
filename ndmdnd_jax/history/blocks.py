"""A timeline by the blocks of a fit."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ndmdnd_jax.network.network import Network, edges_of
from ndmdnd_jax.posterior.newcomers import block_chances
from ndmdnd_jax.support.errors import InputError

# A node has moved only if its edges make each of its two blocks this likely.
_SURE = 0.9


class ByBlock(NamedTuple):
    flows: pd.DataFrame
    """Each `date`, `source_block` and `target_block`, with `num_edges`, `weight` and `change`."""
    moves: pd.DataFrame
    """Each `date` and `node` that is surely in another block `after` than it last was `before`."""


def by_block(networks: dict[str, Network], fit: Any, num_blocks: int | None) -> ByBlock:
    if not callable(getattr(fit, "place", None)):
        raise InputError(f"by_block takes a fit, from fit or load, not a {type(fit).__name__}.")
    names, flows, placed = fit.blocks(num_blocks)["name"], [], []
    for date, network in networks.items():
        chances = block_chances(fit._posterior, network, len(names))
        label = np.where(chances.any(1), chances.argmax(1), -1)
        source, target, weight = edges_of(network)
        ends = [label[source], label[target]]
        ends = ends if network.directed else [np.minimum(*ends), np.maximum(*ends)]
        sums = pd.Series(weight).groupby(ends).agg(num_edges="size", weight="sum")
        flows.append(sums.rename_axis(["source_block", "target_block"]))
        is_sure = chances.max(1) >= _SURE
        placed.append(
            pd.DataFrame({"date": date, "node": network.nodes[is_sure], "after": label[is_sure]})
        )
    if all((each.index.to_frame() < 0).all(axis=None) for each in flows):
        raise InputError("The fit has none of these nodes. Fit the network of one of the dates.")
    every = flows[0].index.append([each.index for each in flows[1:]]).unique().sort_values()
    table = pd.concat(
        {d: x.reindex(every, fill_value=0) for d, x in zip(networks, flows, strict=True)},
        names=["date"],
    ).reset_index()
    table["change"] = table.groupby(["source_block", "target_block"])["weight"].diff()
    moves = pd.concat(placed)
    moves.insert(2, "before", moves.groupby("node")["after"].shift(fill_value=-1))
    moves = moves[(moves["before"] >= 0) & (moves["before"] != moves["after"])].reset_index(
        drop=True
    )
    for each, block, name in (
        (table, "source_block", "source_name"),
        (table, "target_block", "target_name"),
        (moves, "before", "before_name"),
        (moves, "after", "after_name"),
    ):
        each[name] = each[block].map(names).fillna("Not in the fit")
    return ByBlock(table, moves)
