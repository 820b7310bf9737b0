"""The block-to-block matrix, and the adjacency matrix ordered by block."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ndmdnd_jax.network.network import edges_of
from ndmdnd_jax.report.outline import Outline
from ndmdnd_jax.report.plots.canvas import GREY, LABEL_POINTS, Axes, axes, plain, shade, text_lines

# With more cells than the image has pixels, edges would vanish.
_MOST_CELLS = 250


def block_matrix(outline: Outline, ax: Axes | None) -> Axes:
    rows, columns, words = outline.senders, outline.receivers, outline.words
    width, height = np.clip(0.17 * np.array([len(columns), len(rows)]), 3, 14)
    ax = axes(ax, width + 4, height + 1)
    percent = 100 * outline.flow[np.ix_(rows, columns)]
    shade(ax, percent, percent.max() / 1000, f"Percent of {words.edge}s", palest=0.1)
    across, down = text_lines(ax)
    step = int(np.ceil(len(columns) / (0.75 * across)))
    upright = "vertical" if len(columns) > 0.3 * across else "horizontal"
    ticks = np.arange(len(columns))[::step]
    ax.set_xticks(ticks, map(str, columns[ticks]), rotation=upright)
    step = int(np.ceil(len(rows) / down))
    ticks = np.arange(len(rows))[::step]
    length = int(np.clip(0.8 * across, 12, 36))
    names = [f"{outline.caption(k, length)}  ·  {k}" if step == 1 else str(k) for k in rows[ticks]]
    ax.set_yticks(ticks, map(plain, names))
    ax.tick_params(labelsize=LABEL_POINTS, length=0)
    ax.set(xlabel=f"{words.target} (block)", ylabel=f"{words.source} (block)")
    return ax


def adjacency(outline: Outline, ax: Axes | None) -> Axes:
    ax = axes(ax, 6.8, 6)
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
    _mark_blocks(ax.xaxis, column_sizes, across / 2)
    _mark_blocks(ax.yaxis, row_sizes, down)
    ax.vlines(column_sizes.cumsum()[:-1], 0, height, colors=GREY, linewidth=0.3)
    ax.hlines(row_sizes.cumsum()[:-1], 0, width, colors=GREY, linewidth=0.3)
    ax.tick_params(labelsize=LABEL_POINTS, length=0)
    ax.set(xlim=(0, width), ylim=(height, 0))
    ax.set(xlabel=f"{words.target} (nodes by block)", ylabel=f"{words.source} (nodes by block)")
    return ax


def _places(outline: Outline, ends: NDArray[np.int32]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Each end's place when its side's nodes go by block, busiest first; and the blocks' sizes."""
    nodes, node_of_end, degree = np.unique(ends, return_inverse=True, return_counts=True)
    label = outline.label[nodes]
    return np.argsort(np.lexsort((-degree, label)))[node_of_end], np.bincount(label)


def _mark_blocks(axis: Any, sizes: NDArray[np.intp], most: float) -> None:
    """Number the blocks, passing over any whose number would touch the one before."""
    middles = sizes.cumsum() - sizes / 2
    marked: list[int] = []
    for block in np.flatnonzero(sizes).tolist():
        if not marked or middles[block] - middles[marked[-1]] >= sizes.sum() / most:
            marked.append(block)
    axis.set_ticks(middles[marked], list(map(str, marked)))
