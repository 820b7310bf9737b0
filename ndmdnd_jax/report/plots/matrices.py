"""The block-to-block matrix, and the adjacency matrix ordered by block."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ndmdnd_jax.network.network import edges_of
from ndmdnd_jax.report.outline import Outline
from ndmdnd_jax.report.plots.canvas import (
    GREY,
    LABEL_POINTS,
    PALETTE,
    Axes,
    axes,
    plain,
    shade,
    text_lines,
)

# With more cells than the image has pixels, edges would vanish.
_MOST_CELLS = 250


def block_matrix(outline: Outline, ax: Axes | None) -> Axes:
    rows, columns, words = outline.senders, outline.receivers, outline.words
    sides = np.array([len(columns), len(rows)])
    width, height = np.clip(0.17 * sides, np.clip(0.4 * sides, 3, 5), 14)
    ax = axes(ax, width + 4.5, height + 3)
    percent = 100 * outline.flow[np.ix_(rows, columns)]
    image = shade(ax, percent, percent.max() / 1000, f"Percent of {words.edge}s", palest=0.1)
    across, down = text_lines(ax)
    _name_blocks(ax.xaxis, outline, columns, across - 20, int(np.clip(down, 12, 36)))
    _name_blocks(ax.yaxis, outline, rows, 0.8 * down, int(np.clip(across, 12, 48)))
    if len(columns) <= across / 4 and len(rows) <= down / 2:
        for row, column in np.argwhere(percent >= max(percent.max() / 1000, 0.1)).tolist():
            value = percent[row, column]
            ink = "white" if image.norm(value) > 0.55 else "black"
            style = {"color": ink, "ha": "center", "va": "center", "fontsize": LABEL_POINTS}
            ax.text(column, row, f"{value:.{int(value < 9.95)}f}", style)
    _frame_ties(ax, outline)
    ax.tick_params(labelsize=LABEL_POINTS, length=0)
    ax.tick_params("x", rotation=90)
    ax.set(xlabel=f"{words.target} (block)", ylabel=f"{words.source} (block)")
    return ax


def _frame_ties(ax: Axes, outline: Outline) -> None:
    """Frame the cells that most exceed chance, as many as the longer side has blocks."""
    from matplotlib.patches import Rectangle

    excess = outline.ties.excess[np.ix_(outline.senders, outline.receivers)]
    least = np.sort(excess, axis=None)[-max(excess.shape)]
    for row, column in np.argwhere((excess >= least) & (excess > 0)):
        ax.add_patch(Rectangle((column - 0.5, row - 0.5), 1, 1, fill=False, ec=PALETTE[5], lw=1.2))
    if ax.patches:
        ax.set_title("Framed: the ties that most exceed chance", fontsize=LABEL_POINTS, loc="right")


def _name_blocks(
    axis: Any, outline: Outline, blocks: NDArray[np.intp], most: float, length: int
) -> None:
    """Name each block, or only number some if more than `most` would crowd the axis."""
    step = int(np.ceil(len(blocks) / max(most, 8)))
    ticks = np.arange(len(blocks))[::step]
    axis.set_ticks(ticks, [_label(outline, k, length * (step == 1)) for k in blocks[ticks]])


def _label(outline: Outline, block: int, length: int) -> str:
    return plain(f"{outline.caption(block, length)}  ·  {block}") if length else str(block)


def adjacency(outline: Outline, ax: Axes | None) -> Axes:
    ax = axes(ax, 9, 6)
    source, target, _ = edges_of(outline.network)
    if not outline.network.directed:
        mirrored = source != target
        source, target = np.r_[source, target[mirrored]], np.r_[target, source[mirrored]]
    (row, row_sizes), (column, column_sizes) = (_places(outline, end) for end in (source, target))
    height, width = int(row_sizes.sum()), int(column_sizes.sum())
    counts = np.histogram2d(
        row, column, np.minimum([height, width], _MOST_CELLS), [(0, height), (0, width)]
    )[0]
    words = outline.words
    if counts.max() > 1:
        image = shade(ax, counts, 1, f"{words.edge.capitalize()}s in a cell", palest=0.4)
    else:
        image = ax.imshow(counts, cmap="Blues", vmin=0, aspect="auto", interpolation="nearest")
    image.set_extent((0, width, height, 0))
    across, down = text_lines(ax)
    _mark_blocks(ax.xaxis, outline, column_sizes, across / 3, 0)
    _mark_blocks(ax.yaxis, outline, row_sizes, down, 36 * (across >= 40))
    ax.vlines(column_sizes.cumsum()[:-1], 0, height, colors=GREY, linewidth=0.3)
    ax.hlines(row_sizes.cumsum()[:-1], 0, width, colors=GREY, linewidth=0.3)
    ax.tick_params(labelsize=LABEL_POINTS, length=0)
    ax.set(xlim=(0, width), ylim=(height, 0))
    ax.set(xlabel=f"{words.target} (nodes by block)", ylabel=f"{words.source} (nodes by block)")
    return ax


def _places(outline: Outline, ends: NDArray[np.int32]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Each end's place when its side's nodes go by block, busiest first; and the blocks' sizes.

    Both follow the tree's order of the blocks.
    """
    nodes, node_of_end, degree = np.unique(ends, return_inverse=True, return_counts=True)
    label = outline.order.argsort()[outline.label[nodes]]
    return np.argsort(np.lexsort((-degree, label)))[node_of_end], np.bincount(label)


def _mark_blocks(
    axis: Any, outline: Outline, sizes: NDArray[np.intp], most: float, length: int
) -> None:
    """Label the blocks, passing over any whose label would touch the one before."""
    middles = sizes.cumsum() - sizes / 2
    marked: list[int] = []
    for block in np.flatnonzero(sizes).tolist():
        if not marked or middles[block] - middles[marked[-1]] >= sizes.sum() / most:
            marked.append(block)
    axis.set_ticks(middles[marked], [_label(outline, k, length) for k in outline.order[marked]])
