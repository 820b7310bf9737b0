"""Precision against recall, from a held-out evaluation."""

from typing import Any

from ndmdnd_jax.report.plots.canvas import GREY, Axes, axes, colour, open_frame
from ndmdnd_jax.support.errors import InputError


def plot_precision_recall(evaluation: Any, *, ax: Axes | None = None) -> Axes:
    """Draw the result of `evaluate`: each method's mean curve, in the range of its splits."""
    if not hasattr(evaluation, "curves"):
        raise InputError(f"Expected the result of evaluate, not {type(evaluation).__name__}.")
    ax = axes(ax, 5.5, 4)
    for number, (method, curves) in enumerate(evaluation.curves.groupby("method", sort=False)):
        precision = curves.groupby("recall")["precision"].agg(["mean", "min", "max"])
        recall, shade = precision.index, colour(number)
        label = f"{method} ({evaluation.summary.loc[method, 'auc_pr']:.3f})"
        ax.plot(recall, precision["mean"], color=shade, label=label)
        ax.fill_between(recall, precision["min"], precision["max"], color=shade, alpha=0.15, lw=0)
    links, non_edges = evaluation.splits[["num_links", "num_non_edges"]].sum()
    ax.axhline(links / (links + non_edges), color=GREY, linestyle=":", label="chance")
    ax.set(xlabel="Recall", ylabel="Precision", xlim=(0, 1), ylim=(0, 1.02))
    ax.legend(title="Method (AUC-PR)", fontsize="small", frameon=False)
    open_frame(ax)
    return ax
