"""Who holds whom: ribbons from the blocks that send to the blocks that receive."""

import numpy as np
from numpy.typing import NDArray

from ndmdnd_jax.report.outline import Outline
from ndmdnd_jax.report.plots.canvas import GREY, LABEL_POINTS, Axes, axes, colour, plain, text_lines
from ndmdnd_jax.support.text import percent

_BAR = 0.03
# Thinner ribbons than this share of all edges would only blur the others.
_LEAST_RIBBON = 0.001


def flow(outline: Outline, num_blocks: int, ax: Axes | None) -> Axes:
    left = _largest(outline.senders, outline.flow.sum(1), num_blocks)
    right = _largest(outline.receivers, outline.flow.sum(0), num_blocks)
    rows = _grouping(left, len(outline.flow))
    # Each receiver goes near its senders, so that few ribbons cross.
    received = (rows @ outline.flow)[:, right]
    right = right[np.argsort(np.arange(len(rows)) @ received / received.sum(0), kind="stable")]
    columns = _grouping(right, len(outline.flow))
    shares = rows @ outline.flow @ columns.T

    ax = axes(ax, 10, max(3, 0.68 * max(shares.shape)))
    colours = [*map(colour, range(len(left))), GREY]
    starts = _draw_side(ax, outline, left, shares.sum(1), colours, at=0)
    ends = _draw_side(ax, outline, right, shares.sum(0), ["#444444"] * len(right) + [GREY], at=1)
    along = np.linspace(0, 1, 40)
    bend = along**2 * (3 - 2 * along)
    leaves = starts[:, None] + shares.cumsum(1) - shares
    arrives = ends + shares.cumsum(0) - shares
    for cell in map(tuple, np.argwhere(shares >= _LEAST_RIBBON)):
        top = leaves[cell] + (arrives[cell] - leaves[cell]) * bend
        ax.fill_between(along, top, top + shares[cell], color=colours[cell[0]], alpha=0.5, lw=0)
    ax.set_xticks([0, 1], [outline.words.source, outline.words.target], weight="bold")
    ax.tick_params(length=0, labeltop=True, labelbottom=False)
    ax.set(xlim=(-1, 2), ylim=(2, 0), yticks=[], frame_on=False)
    return ax


def _largest(blocks: NDArray[np.intp], size: NDArray[np.float64], n: int) -> NDArray[np.intp]:
    return blocks[np.argsort(-size[blocks], kind="stable")[:n]]


def _grouping(shown: NDArray[np.intp], num_blocks: int) -> NDArray[np.float64]:
    """[bars, blocks] a bar for each block shown, and a last one for all the others."""
    own = np.eye(num_blocks)[shown]
    return np.vstack([own, 1 - own.sum(0)])


def _draw_side(
    ax: Axes,
    outline: Outline,
    blocks: NDArray[np.intp],
    sizes: NDArray[np.float64],
    colours: list[str],
    at: int,
) -> NDArray[np.float64]:
    """Draw one side's bars and labels, and return where each bar starts.

    The bars take half of the height. The gaps take the rest, so that a thin bar has room for text.
    """
    width = int(np.clip(0.8 * text_lines(ax)[0], 12, 50))
    labels = [(f"Block {k}", f"\n{outline.caption(k, width)}") for k in blocks]
    if sizes[-1] >= _LEAST_RIBBON:
        labels.append(("Other blocks", ""))
    gap = 1 / len(labels)
    starts = sizes.cumsum() - sizes + gap * (np.arange(len(sizes)) + 0.5)
    outward = 1 if at else -1
    for (name, nodes), start, size, shade in zip(labels, starts, sizes, colours, strict=False):
        ax.bar(at + outward * _BAR / 2, size, _BAR, start, color=shade)
        ax.text(
            at + outward * 2 * _BAR,
            start + size / 2,
            plain(f"{name} ({percent(size)}){nodes}"),
            ha="left" if at else "right",
            va="center",
            fontsize=LABEL_POINTS,
        )
    return starts
