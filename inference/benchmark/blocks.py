"""Our blocks: their gain on hidden links, and their agreement with known groups and each other."""

import numpy as np
import pandas as pd
from sklearn.metrics import adjusted_mutual_info_score as ami

import ndmdnd_jax as nd
from inference.benchmark.datasets import Dataset
from inference.benchmark.fits import Fits
from inference.benchmark.store import Result
from ndmdnd_jax.evaluation.blocks import link_gain
from ndmdnd_jax.posterior.blocks.repeating import ENOUGH_EDGES, edges_per_node


def on_split(data: Dataset, fits: Fits) -> Result:
    task = data.task
    both = fits.by_seed(task.train, f"{data.name}-train")
    labels = (np.maximum(fit.labels().to_numpy(), 0) for fit in both)
    gains = [link_gain(task.train, label, task.links).nats for label in labels]
    return measure(both, None) | {"gain": np.mean(gains)}


def on_whole(data: Dataset, fits: Fits) -> Result:
    return measure(fits.by_seed(data.whole, data.name), data.groups)


def measure(fits: list[nd.Fit], truth: pd.Series | None) -> Result:
    """The figures against `truth` are means over the fits."""
    judged = edges_per_node(fits[0].network) >= ENOUGH_EDGES
    defaults, labels = [_default_level(fit) for fit in fits], [fit.labels()[judged] for fit in fits]
    row = {
        "num_blocks": " and ".join(str(level.num_blocks) for level in defaults),
        "between_seeds": ami(*labels) if len(fits) > 1 else np.nan,
        "reported": " and ".join(f"{level.agreement:.2f}" for level in defaults),
    }
    if truth is not None:
        row |= pd.DataFrame([_against_truth(fit, truth) for fit in fits]).mean().to_dict()
    return row


def _default_level(fit: nd.Fit) -> pd.Series:
    return fit.levels().query("default").iloc[0]


def _against_truth(fit: nd.Fit, truth: pd.Series) -> dict[str, float]:
    nodes = truth.index.intersection(fit.network.nodes[fit.labels() >= 0])
    default, cuts = _default_level(fit).num_blocks, fit.levels().num_blocks
    by_cut = pd.Series({k: ami(truth[nodes], fit.labels(k)[nodes]) for k in cuts})
    return {"default_ami": by_cut[default], "best_ami": by_cut.max(), "best_cut": by_cut.idxmax()}
