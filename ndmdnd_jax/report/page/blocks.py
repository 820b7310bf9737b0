"""What the page says of each block, and of the matrix between them."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from ndmdnd_jax.network.network import edges_of
from ndmdnd_jax.report.outline import Outline

_MOST_IN_MATRIX, _MOST_PARTNERS, _LEAST_PARTNER, _NUM_COUNTERPARTS = 40, 10, 0.01, 4
_MOST_VALUES = 8


class Partner(NamedTuple):
    block: int
    share: float  # of the edges on this side of the block that it is a partner of
    lift: float  # that share over the partner's share of the whole network


class Side(NamedTuple):
    """Where a block's edges go, or where they come from."""

    heading: str
    partners: list[Partner]
    counterparts: list[int]  # the nodes at the other end of most weight


def describe_blocks(outline: Outline, values: pd.DataFrame) -> list[dict[str, Any]]:
    """`values` is the table of over-represented attribute values."""
    network, words = outline.network, outline.words
    source, target, weight = edges_of(network)
    weights = sparse.csr_array((np.nan_to_num(weight), (source, target)), (network.num_nodes,) * 2)
    if network.directed:
        outgoing = _sides(outline, words.outgoing, outline.flow, weights)
        incoming = _sides(outline, words.incoming, outline.flow.T, weights.T)
    else:
        outgoing = _sides(outline, words.outgoing, outline.flow, weights + weights.T)
    described = []
    for block, row in outline.blocks.iterrows():
        sides = [outgoing[block]] if block in outline.senders or not network.directed else []
        if network.directed and block in outline.receivers:
            sides.insert(0 if row["role"] == "receiver" else len(sides), incoming[block])
        top = outline.top[block]
        nodes = zip(network.nodes.get_indexer(top["node"]), top["share"], strict=True)
        marks = list(values[values["block"] == block].head(_MOST_VALUES).itertuples())
        described.append(
            {**row, "number": block, "top": list(nodes), "sides": sides, "marks": marks}
        )
    return described


def _sides(
    outline: Outline, heading: str, flow: NDArray[np.float64], weights: sparse.sparray
) -> list[Side]:
    reached = sparse.csr_array(outline.membership.T @ weights)
    sides, usual = [], flow.sum(0)
    for block, row in enumerate(flow):
        shares = row / (row.sum() or 1)
        largest = np.argsort(-shares, kind="stable")[:_MOST_PARTNERS]
        partners = [
            Partner(int(k), shares[k], shares[k] / usual[k])
            for k in largest[shares[largest] >= _LEAST_PARTNER]
        ]
        cells = reached[[block]]
        heaviest = np.argsort(-cells.data, kind="stable")[:_NUM_COUNTERPARTS]
        sides.append(Side(heading, partners, cells.indices[heaviest].tolist()))
    return sides


def describe_matrix(outline: Outline) -> dict[str, Any]:
    rows, columns = outline.senders[:_MOST_IN_MATRIX], outline.receivers[:_MOST_IN_MATRIX]
    shares = outline.flow[np.ix_(rows, columns)]
    return {
        "rows": rows.tolist(),
        "columns": columns.tolist(),
        "shares": shares,
        # The root lets small flows show beside the largest.
        "depths": np.sqrt(shares / (shares.max() or 1)),
        "cut": max(len(outline.senders), len(outline.receivers)) > _MOST_IN_MATRIX,
    }
