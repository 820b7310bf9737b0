"""Plots that check a fit: its degrees against the predictive, and its chains."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ndmdnd_jax.models.checks import PredictiveCheck
from ndmdnd_jax.report.plots.canvas import PALETTE, Axes, axes, open_frame
from ndmdnd_jax.support import arviz_compat
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.text import listed, quoted

QUANTITIES = {
    "num_blocks": "Number of blocks",
    "effective_blocks": "Effective number of blocks",
    "num_block_pairs": "Number of block pairs",
    "log_lik": "Log-likelihood",
}


def degrees(check: PredictiveCheck, ax: Axes | None) -> Axes:
    ax = axes(ax, 5.5, 3.8)
    observed = check._observed["degree_tail"]
    degree = observed["degree"].to_numpy()
    simulated = check._simulated["degree_tail"].to_numpy()[0]
    lower, middle, upper = np.quantile(simulated, [0.025, 0.5, 0.975], axis=0)
    ax.fill_between(degree, lower, upper, color=PALETTE[0], alpha=0.25, lw=0, label="Model, 95%")
    # A log scale has no place for zero.
    ax.plot(degree, np.where(middle > 0, middle, np.nan), color=PALETTE[0], label="Model, median")
    ax.plot(degree, observed.where(observed > 0), "o", color="black", ms=3.5, label="Observed")
    ax.set(xscale="log", yscale="log", xlabel="Degree", ylabel="Share of nodes with at least that")
    ax.legend(frameon=False, loc="lower left")
    open_frame(ax)
    return ax


def trace(data: Any, name: str, ax: Axes | None) -> Axes:
    ax = chains(arviz_compat.plot_trace, data, name, ax)
    ax.locator_params("both" if name.startswith("num_") else "x", integer=True, min_n_ticks=1)
    return ax


def chains(draw: Callable[[Any, str, Axes], Axes], data: Any, name: str, ax: Axes | None) -> Axes:
    """One of ArviZ's plots of `name`, in our colours."""
    from matplotlib import rc_context
    from matplotlib.colors import to_rgba
    from matplotlib.rcsetup import cycler

    if name not in (known := list(data["posterior"].data_vars)):
        raise InputError(f"The fit has no trace {quoted(name)}. Choose from: {listed(known)}.")
    ax = axes(ax, 6.5, 3)
    before = len(ax.lines)
    with rc_context({"axes.prop_cycle": cycler(color=PALETTE)}):
        draw(data, name, ax)
        for line in ax.lines[before:]:
            # A colour such as "C1" would be looked up again when the figure is shown.
            line.set(color=to_rgba(line.get_color()), linewidth=1, alpha=0.85)
    ax.set_title(QUANTITIES.get(name, name), fontsize="medium")
    ax.tick_params(labelsize="small")
    for label in (ax.xaxis.label, ax.yaxis.label):
        label.set_fontsize("medium")
    open_frame(ax)
    return ax
