"""What the plots share: their axes, colours and the escaping of names."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ndmdnd_jax.support.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Axes
else:
    Axes = Any  # so that annotations need no Matplotlib

# Okabe and Ito's colours, which people with the common kinds of colour blindness tell apart.
PALETTE = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#000000")
GREY = "#999999"
LABEL_POINTS = 8


def axes(ax: Axes | None, width: float, height: float) -> Axes:
    """The user's axes, or those of a new figure of this size in inches."""
    if ax is None:
        from matplotlib import pyplot

        return pyplot.subplots(figsize=(width, height), layout="constrained")[1]
    if not hasattr(ax, "imshow"):
        raise InputError(f"ax must be one Matplotlib Axes or None, not {type(ax).__name__}.")
    return ax


def colour(number: int) -> str:
    return PALETTE[number % len(PALETTE)]


def plain(text: str) -> str:
    """Matplotlib reads whatever stands between two dollar signs as a formula."""
    return text.replace("$", r"\$")


def open_frame(ax: Axes) -> None:
    ax.spines[["top", "right"]].set_visible(False)


def text_lines(ax: Axes) -> NDArray[np.float64]:
    """How many lines of small text fit along the axes' width and height."""
    return np.array(ax.bbox.size) / ax.figure.dpi * 72 / (1.15 * LABEL_POINTS)


def shade(ax: Axes, values: NDArray[np.float64], least: float, label: str, palest: float) -> Any:
    """Draw cells on a log scale, with its key. Those under `least` stay blank.

    `palest`, from 0 to 1, is where the colours start. Small cells need darker ones to show.
    """
    from matplotlib import colormaps
    from matplotlib.colors import ListedColormap, LogNorm

    shades = ListedColormap(colormaps["YlGnBu"](np.linspace(palest, 1, 256)))
    norm = LogNorm(least, max(values.max(), 10 * least))
    shown = np.ma.masked_less(values, least)
    image = ax.imshow(shown, cmap=shades, norm=norm, aspect="auto", interpolation="nearest")
    key = ax.figure.colorbar(image, ax=ax, label=label, format="{x:g}", fraction=0.04, pad=0.02)
    key.minorticks_off()
    return image
