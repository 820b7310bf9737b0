"""The page's two pictures of a cut: the tree above its blocks, and the network drawn by them."""

from collections import defaultdict
from typing import Any

import numpy as np
from markupsafe import Markup, escape
from numpy.typing import NDArray

from ndmdnd_jax.report.outline import Outline
from ndmdnd_jax.report.page.layout import lay_out
from ndmdnd_jax.report.page.nodes import Directory
from ndmdnd_jax.report.plots.canvas import PALETTE

# The ring's radius in the drawing's units, which are rounded to keep the page small.
_SCALE, _LABEL_GAP, _LEAST_DOT, _LEAST_NAMED = 400, 20, 1.2, 5
# The plots' colours but yellow, which is too pale for a line, and black; then more of Paul Tol's.
_COLOURS = np.array(
    [*PALETTE[:6], "#332288", "#999933", "#882255", "#44aa99", "#aa4499", "#777777"]
)


def describe_tree(outline: Outline) -> str:
    """An SVG path for the branches. It is 100 wide, and the blocks have a row of 10 each."""
    splits = outline.splits
    # The earlier a split, the nearer the root.
    across = 8 + 84 * np.log(splits - 1) / np.log(len(splits) + 2)
    strokes: list[str] = []

    def branch(first: int, last: int) -> tuple[float, float]:
        """Draw the rows from `first` to `last`, and give the point at which they part."""
        if first == last:
            return 100, 10 * first + 5
        gap = first + int(splits[first:last].argmin())
        (x0, y0), (x1, y1) = branch(first, gap), branch(gap + 1, last)
        strokes.append(f"M{x0:.1f} {y0:.1f}H{across[gap]:.1f}V{y1:.1f}H{x1:.1f}")
        return across[gap], (y0 + y1) / 2

    x, y = branch(0, len(splits))
    return "".join([*strokes, f"M0 {y:.1f}H{x:.1f}"])


def describe_drawing(outline: Outline, directory: Directory) -> dict[str, Any]:
    """Its thousands of lines and dots are written here, since a template is slow at that."""
    layout = lay_out(outline)
    curves = defaultdict(list)
    for pair, points in zip(layout.curve_blocks.tolist(), _rounded(layout.curves), strict=True):
        curves[tuple(pair)].append('<path d="M{} {}Q{} {} {} {}"/>'.format(*points))
    dots: list[list[str]] = [[] for _ in outline.names]
    sizes = np.maximum(_SCALE * layout.dot_radii, _LEAST_DOT).round(1).tolist()
    columns = (layout.nodes, outline.label[layout.nodes], directory.place[layout.nodes])
    for (node, block, place), (x, y), size in zip(
        np.transpose(columns).tolist(), _rounded(layout.dots), sizes, strict=True
    ):
        end = "/>"
        if size >= _LEAST_NAMED and place >= 0:
            end = f' data-node="{place}"><title>{escape(directory.names[node])}</title></circle>'
        dots[block].append(f'<circle cx="{x}" cy="{y}" r="{size}"{end}')
    radii = _SCALE * layout.radii
    outward = np.exp(1j * np.angle(layout.centres)) * (radii + _LABEL_GAP) / _SCALE
    discs = zip(
        _rounded(layout.centres), radii.round(), _rounded(layout.centres + outward), strict=True
    )
    corners = np.array(_rounded(layout.centres))
    margin = radii[:, None] + 2 * _LABEL_GAP
    low, high = (corners - margin).min(0), (corners + margin).max(0)
    return {
        "box": " ".join(f"{value:.0f}" for value in (*low, *(high - low))),
        "colours": _COLOURS[outline.order.argsort() % len(_COLOURS)],
        "discs": list(discs),
        "dots": [Markup("".join(each)) for each in dots],
        "curves": {pair: Markup("".join(each)) for pair, each in curves.items()},
        "opacity": round(layout.opacity, 2),
        "num_edges": len(layout.curves),
    }


def _rounded(points: NDArray[np.complex128]) -> list[list[int]]:
    """A row of x and y, or of several such pairs, for each row of points."""
    pairs = np.stack([points.real, points.imag], -1).reshape(len(points), -1)
    return list(np.rint(_SCALE * pairs).astype(int).tolist())
