"""Our figures on hidden links: their ranking, and their weights."""

import numpy as np
from scipy import sparse
from sklearn.linear_model import Ridge

from inference.benchmark.datasets import Dataset, seeded_task
from inference.benchmark.fits import Fits
from inference.benchmark.reliability import reliability
from inference.benchmark.store import Result, Skipped
from ndmdnd_jax.network.network import edges_of
from ndmdnd_jax.posterior.links.edge_set import EdgeSet

RIDGE_PENALTIES = (0.1, 0.3, 1, 3, 10)
_MOSTLY_SEEN = 0.9


def ranking(data: Dataset, fits: Fits) -> Result:
    task = data.task
    fit = fits.get(task.train, f"{data.name}-train-0")
    names = [task.train.nodes[end] for end in task.pairs]
    # The test set's non-edges are a sample, so its share of links is not the network's.
    probability = fit.predict(*names, base_rate=task.is_link.mean())
    rankings = {"score": fit.score(*names), "predict": probability}
    result: Result = {"weights": fit.weights}
    for method, values in rankings.items():
        result |= {f"{method}_{name}": value for name, value in task.figures(values).items()}
    return result | {"reliability": reliability(probability[task.seen], task.is_link[task.seen])}


def all_linked(data: Dataset, fits: Fits) -> Result:
    """Only where many hidden links have an end with no training edge can the option matter."""
    task = data.task
    if task.seen[task.is_link].mean() > _MOSTLY_SEEN:
        raise Skipped("nearly all nodes keep an edge")
    fit = fits.get(task.train, f"{data.name}-all-linked", all_linked=True)
    return task.figures(fit.predict(*(task.train.nodes[end] for end in task.pairs)))


def weights(data: Dataset, fits: Fits) -> Result:
    """Root mean square errors of log weight. The ridge gets its best penalty on these links.

    A company with no room is given the smallest stake, since 0 has no log.
    """
    train, name, (source, target, weight) = data.task.train, "train-0", edges_of(data.whole)
    if np.nanmin(weight) == np.nanmax(weight):
        raise Skipped("its edges all have one weight")
    if train.num_edges == data.whole.num_edges:
        # The split tests later links, whose weights it does not give.
        train, name = seeded_task(data.whole, 0).train, "weights"
    fit = fits.get(train, f"{data.name}-{name}")
    source, target = (train.nodes.get_indexer(data.whole.nodes)[end] for end in (source, target))
    hidden = ~EdgeSet(train).has(source, target) & np.isfinite(weight)
    links, weight = (source[hidden], target[hidden]), weight[hidden]
    *ends, known = (array[np.isfinite(edges_of(train).weight)] for array in edges_of(train))

    def indicators(*ends: np.ndarray) -> sparse.csr_array:
        each = sparse.eye_array(train.num_nodes, format="csr")
        if not train.directed:
            return each[ends[0]] + each[ends[1]]
        return sparse.hstack([each[end] for end in ends], "csr")

    def error(guess: np.ndarray) -> float:
        return float(np.sqrt(np.mean((guess - np.log(weight)) ** 2)))

    ridges = (Ridge(x).fit(indicators(*ends), np.log(known)) for x in RIDGE_PENALTIES)
    found = fit.predict_weight(*(train.nodes[end] for end in links))
    return {
        "error_of_mean": error(np.log(known).mean()),
        "error_of_ridge": min(error(ridge.predict(indicators(*links))) for ridge in ridges),
        "error": error(np.log(np.maximum(found["median"], known.min()))),
        "covered": np.mean((found.lower <= weight) & (weight <= found.upper)),
    }
