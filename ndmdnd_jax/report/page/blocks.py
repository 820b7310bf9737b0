"""What the page says of each block, and of the matrix between them."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from markupsafe import Markup
from numpy.typing import NDArray
from scipy import sparse

from ndmdnd_jax.network.network import edges_of
from ndmdnd_jax.report.outline import Outline
from ndmdnd_jax.support.text import percent

_MOST_IN_MATRIX, _MOST_PARTNERS, _LEAST_PARTNER, _NUM_COUNTERPARTS = 40, 10, 0.01, 4
_MOST_VALUES = 8
# A cell has a figure from this share of the edges, and a tooltip from a tenth of it.
_LEAST_WRITTEN = 0.001


class Partner(NamedTuple):
    block: int
    share: float  # of the edges on this side of the block that it is a partner of
    lift: float  # that share over the partner's share of the whole network


class Side(NamedTuple):
    """Where a block's edges go, or where they come from."""

    heading: str
    partners: list[Partner]
    counterparts: list[int]  # the nodes at the other end of most value, weight or edges


def describe_blocks(
    outline: Outline, values: pd.DataFrame, amount: NDArray[np.float64] | None
) -> list[dict[str, Any]]:
    """`values` are the over-represented attribute values, and `amount` is that of `Largest`."""
    network, words = outline.network, outline.words
    source, target, _ = edges_of(network)
    weight = np.ones(len(source)) if amount is None else np.nan_to_num(amount)
    weights = sparse.csr_array((weight, (source, target)), (network.num_nodes,) * 2)
    if network.directed:
        outgoing = _sides(outline, words.outgoing, outline.flow, weights)
        incoming = _sides(outline, words.incoming, outline.flow.T, weights.T)
    else:
        outgoing = _sides(outline, words.outgoing, outline.flow, weights + weights.T)
    marks: list[list[Any]] = [[] for _ in outline.names]
    for value in values.itertuples():
        marks[value.block].append(value)
    described = []
    for block, row in enumerate(outline.blocks.to_dict("records")):
        sides = [outgoing[block]] if block in outline.senders or not network.directed else []
        if network.directed and block in outline.receivers:
            sides.insert(0 if row["role"] == "receiver" else len(sides), incoming[block])
        top, its = outline.top[block], marks[block][:_MOST_VALUES]
        described.append({**row, "number": block, "top": top, "sides": sides, "marks": its})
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
        cells = slice(*reached.indptr[block : block + 2])
        heaviest = np.argsort(-reached.data[cells], kind="stable")[:_NUM_COUNTERPARTS]
        sides.append(Side(heading, partners, reached.indices[cells][heaviest].tolist()))
    return sides


def describe_matrix(outline: Outline) -> dict[str, Any]:
    """The largest blocks of each side, in the tree's order."""
    rows, columns = (
        side[np.isin(side, np.sort(side)[:_MOST_IN_MATRIX])].tolist()
        for side in (outline.senders, outline.receivers)
    )
    ties, arrow = outline.ties, outline.words.arrow
    # The root lets lesser ties show beside the strongest.
    depth = np.sqrt(ties.excess / (ties.excess.max() or 1))
    figures = np.stack([outline.flow, ties.lift, depth], -1).tolist()
    return {
        "columns": columns,
        "rows": {
            k: Markup("".join(_cell(f"{k} {arrow} block {m}", *figures[k][m]) for m in columns))
            for k in rows
        },
        "cut": max(len(outline.senders), len(outline.receivers)) > _MOST_IN_MATRIX,
    }


def _cell(pair: str, share: float, lift: float, depth: float) -> str:
    """Written here since a template is slow at thousands of cells. It holds only numbers."""
    if share < _LEAST_WRITTEN / 10 and not depth:
        return "<td></td>"
    shade = f' style="--depth:{depth:.2f}"' * (depth > 0) + ' class="dark"' * (depth > 0.6)
    title = f"Block {pair}: {percent(share)}, {lift:.1f} times chance".replace("<", "&lt;")
    text = f"{100 * share:.{int(share < 0.0995)}f}" if share >= _LEAST_WRITTEN else ""
    return f'<td{shade} title="{title}">{text}</td>'
