"""Bars: the blocks of one node, and the nodes of one block."""

import numpy as np
from numpy.typing import ArrayLike

from ndmdnd_jax.report.outline import Outline
from ndmdnd_jax.report.plots.canvas import LABEL_POINTS, PALETTE, Axes, axes, open_frame, plain
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.text import percent, shortened

_MOST_BLOCKS, _LEAST_SHARE, _NAME_LENGTH = 8, 0.005, 44


def memberships(outline: Outline, position: int, ax: Axes | None) -> Axes:
    shares = outline.membership[[position]].toarray()[0]
    blocks = np.argsort(-shares, kind="stable")[:_MOST_BLOCKS]
    blocks = blocks[shares[blocks] >= _LEAST_SHARE]
    bars = {f"Block {k}\n{outline.caption(k, _NAME_LENGTH)}": shares[k] for k in blocks}
    if (rest := shares.sum() - shares[blocks].sum()) >= _LEAST_SHARE:
        bars["Other blocks"] = rest
    ax = _bars(axes(ax, 7, 1.2 + 0.4 * max(len(bars), 2)), list(bars), list(bars.values()))
    if not bars:
        ax.text(
            0.5, 0.5, "It has no edge, so it is in no block.", ha="center", transform=ax.transAxes
        )
    ax.set(title=plain(shortened(outline.network.nodes[position], 45)), xlim=(0, 110))
    ax.set_xlabel(f"Percent of its {outline.words.edge}s")
    return ax


def top_nodes(outline: Outline, block: int, n: int, ax: Axes | None) -> Axes:
    if block >= len(outline.blocks):
        raise InputError(f"There is no block {block}: the last is {len(outline.blocks) - 1}.")
    top = outline.cut.top_nodes(n)
    top = top[top["block"] == block]
    names = [shortened(name, _NAME_LENGTH) for name in top["node"]]
    ax = _bars(axes(ax, 6.5, 1.4 + 0.22 * max(len(top), 3)), names, top["share"])
    ax.set_title(plain(f"Block {block}\n{outline.caption(block, 48)}"), fontsize="medium")
    ax.set_xlabel(f"Percent of the block's {outline.words.edge}s")
    return ax


def _bars(ax: Axes, names: list[str], shares: ArrayLike) -> Axes:
    values, places = np.asarray(shares, float), np.arange(len(names))
    bars = ax.barh(places, 100 * values, 0.65, color=PALETTE[0])
    labels = [f"{value:.1%}" if 0.001 <= value < 0.1 else percent(value) for value in values]
    ax.bar_label(bars, labels, padding=3, fontsize=LABEL_POINTS)
    ax.set_yticks(places, map(plain, names), fontsize=LABEL_POINTS)
    ax.tick_params(axis="y", length=0)
    ax.margins(x=0.12)
    ax.set_ylim(max(len(names), 2) - 0.5, -0.5)
    open_frame(ax)
    return ax
