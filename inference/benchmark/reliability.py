"""Predicted probabilities against the share of pairs that are links."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

BIN_EDGES = np.array([0.01, 0.03, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9])
FEWEST_IN_BIN = 30

Curve = dict[str, list[float]]


def reliability(probability: np.ndarray, is_link: np.ndarray) -> Curve:
    table = pd.DataFrame({"predicted": probability, "observed": is_link})
    bins = table.groupby(np.digitize(probability, BIN_EDGES))
    return bins.mean().assign(pairs=bins.size()).to_dict("list")


def draw_reliability(curves: dict[str, Curve], path: Path) -> None:
    figure = Figure(figsize=(7, 5), layout="constrained")
    axes = figure.subplots()
    axes.plot([0, 1], [0, 1], color="0.6", linestyle="--", linewidth=1)
    for number, (name, curve) in enumerate(curves.items()):
        bins = pd.DataFrame(curve).query(f"pairs >= {FEWEST_IN_BIN}")
        # The colours repeat after ten.
        marker = "os^"[number // 10 % 3]
        axes.plot(bins.predicted, bins.observed, marker=marker, markersize=4, label=name)
    axes.set(xlabel="Predicted probability", ylabel="Share of pairs that are links", aspect=1)
    axes.set_title("Reliability of predict, on pairs with both ends seen", fontsize=11)
    figure.legend(frameon=False, loc="outside right center")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=110, bbox_inches="tight")
