"""Precision against recall, from a held-out evaluation."""

from typing import Any

from ndmdnd_jax.report.plots.canvas import GREY, Axes, axes, colour, open_frame
from ndmdnd_jax.support.errors import InputError


def plot_precision_recall(evaluation: Any, *, ax: Axes | None = None) -> Axes:
    """Draw the result of `evaluate`: each method's mean curve, in the range of its splits.

    It keeps to the pairs whose ends both have a training edge, if some of those are links.

    Examples:
        >>> from ndmdnd_jax.models.planted import planted_network
        >>> network = planted_network(num_blocks=4, num_nodes=120, num_edges=1100).network
        >>> result = nd.evaluate(
        ...     network, num_splits=1, num_chains=4, num_warmup=20, num_samples=10, max_blocks=32
        ... )
        >>> nd.plot_precision_recall(result).get_legend_handles_labels()[1]
        ['ndmdnd score (...)', 'ndmdnd predict (...)', 'degree product (...)', 'chance']
    """
    if not hasattr(evaluation, "curves"):
        raise InputError(f"Expected the result of evaluate, not {type(evaluation).__name__}.")
    ax = axes(ax, 5.5, 4)
    seen = evaluation.summary.get("auc_pr_seen")
    ending = "_seen" if seen is not None and seen.notna().all() else ""
    for number, (method, curves) in enumerate(evaluation.curves.groupby("method", sort=False)):
        precision = curves.groupby("recall")[f"precision{ending}"].agg(["mean", "min", "max"])
        recall, shade = precision.index, colour(number)
        label = f"{method} ({evaluation.summary.loc[method, f'auc_pr{ending}']:.3f})"
        ax.plot(recall, precision["mean"], color=shade, label=label)
        ax.fill_between(recall, precision["min"], precision["max"], color=shade, alpha=0.15, lw=0)
    links, non_edges = evaluation.splits[[f"num_links{ending}", f"num_non_edges{ending}"]].sum()
    ax.axhline(links / (links + non_edges), color=GREY, linestyle=":", label="chance")
    ax.set(xlabel="Recall", ylabel="Precision", xlim=(0, 1), ylim=(0, 1.02))
    ax.set_title("Pairs whose ends both have a training edge" if ending else "All pairs")
    ax.legend(title="Method (AUC-PR)", fontsize="small", frameon=False)
    open_frame(ax)
    return ax
