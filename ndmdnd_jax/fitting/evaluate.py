"""evaluate(): held-out link prediction, by the paper's protocol."""

import sys
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from html import escape
from inspect import signature
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ndmdnd_jax.evaluation.baseline import degree_product
from ndmdnd_jax.evaluation.figures import Tested, describe, summarise
from ndmdnd_jax.evaluation.splits import NEGATIVES, Split, hold_out, new_links, non_edges
from ndmdnd_jax.fitting.fit import fit
from ndmdnd_jax.fitting.result import posterior_of
from ndmdnd_jax.fitting.settings import checked_settings, choice
from ndmdnd_jax.models.sizes import whole_number
from ndmdnd_jax.models.spec import CONCENTRATIONS, PAPER_VALUES
from ndmdnd_jax.network.lookup import positions
from ndmdnd_jax.network.network import Network, edges_of
from ndmdnd_jax.posterior.links.edge_set import EdgeSet, Pairs
from ndmdnd_jax.posterior.links.held_out import LOOKS_UNDIRECTED
from ndmdnd_jax.posterior.links.layer import Floats
from ndmdnd_jax.reading.read import read_network
from ndmdnd_jax.support.errors import InputError, NdmdndWarning
from ndmdnd_jax.support.text import counted

_OWNERS = {
    "alpha": ["mdnd"],
    "node_prior": ["ndmdnd"],
    "separate_roles": ["ndmdnd", "mdnd"],
    "num_blocks": ["sparse_block"],
    "allowed_pairs": ["sparse_block"],
}


@dataclass(frozen=True, repr=False)
class Evaluation:
    """The result of `evaluate`. A method is a model's `score` or `predict`, or the degree product.

    A node with no training edge is sure to have a hidden link, which flatters any method that
    takes the cue. So the figures to go by end in `_seen`: they keep to pairs whose ends both have
    a training edge. Those that end in `_unseen` are of the other pairs, and the rest of all pairs.

    Attributes:
        summary: A row per method: the mean AUC-PR and AUC-ROC, and their standard deviations.
        splits: A row per split and method, with the numbers of links and non-edges tested.
        curves: A row per split, method and recall, with the precision there.

    Examples:
        >>> from ndmdnd_jax.models.planted import planted_network
        >>> network = planted_network(num_blocks=4, num_nodes=120, num_edges=1100).network
        >>> result = nd.evaluate(
        ...     network, num_splits=1, num_chains=4, num_warmup=20, num_samples=10, max_blocks=32
        ... )
        >>> result.splits[["split", "method"]].to_numpy().tolist()
        [[0, 'ndmdnd score'], [0, 'ndmdnd predict'], [0, 'degree product']]
    """

    summary: pd.DataFrame
    splits: pd.DataFrame
    curves: pd.DataFrame

    def __repr__(self) -> str:
        return describe(self.summary, self.splits)

    def _repr_html_(self) -> str:
        return f"<pre>{escape(repr(self))}</pre>"


def evaluate(
    network: Network | Any,
    model: str | Iterable[str] = "ndmdnd",
    num_splits: int | None = None,
    *,
    test: Network | Any = None,
    test_share: float = 0.2,
    negatives: str = "uniform",
    num_negatives: int = 100_000,
    seed: int = 0,
    progress_bar: bool = True,
    **fit_options: Any,
) -> Evaluation:
    """Hide some links, fit the rest, and see how well they are ranked above non-edges.

    Args:
        network: A `Network`, or anything that `read_network` reads without options.
        model: A model's name, or a list of them. All are tested on the same pairs.
        num_splits: How many random splits: 3 by default. With `test` the default is 1, and more
            repeat the fit and the draw of non-edges.
        test: A later snapshot. The fit then takes all of `network`, and the links to find are
            those that are new in `test`.
        test_share: The share of distinct pairs to hide.
        negatives: "uniform" non-edges, or "hard" ones, from a real sender to a real receiver.
        num_negatives: If there are more non-edges than this, so many are drawn.
        seed: A whole number, zero or more.
        progress_bar: Whether to show progress on standard error.
        **fit_options: Keywords of `fit`. One that belongs to some of the models goes to those.

    Examples:
        >>> from ndmdnd_jax.models.planted import planted_network
        >>> network = planted_network(num_blocks=4, num_nodes=120, num_edges=1100).network
        >>> nd.evaluate(
        ...     network, num_splits=1, num_chains=4, num_warmup=20, num_samples=10, max_blocks=32
        ... ).summary.index.tolist()
        ['ndmdnd score', 'ndmdnd predict', 'degree product']
    """
    seed, most = whole_number("seed", seed, least=0), whole_number("num_negatives", num_negatives)
    usual = 3 if test is None else 1
    num_splits = whole_number("num_splits", usual if num_splits is None else num_splits)
    negatives = choice("negatives", negatives, NEGATIVES)
    options = _options_by_model(model, fit_options)
    network = read_network(network)
    if not network.num_edges:
        raise InputError("The network has no edges, so there is nothing to evaluate.")
    snapshot = None if test is None else _snapshot_split(network, test)
    if snapshot is None and EdgeSet(network).looks_undirected:
        warnings.warn(LOOKS_UNDIRECTED, NdmdndWarning, stacklevel=2)
    rows, curves = [], []
    for number in range(num_splits):
        rng = np.random.default_rng([seed, number, 1])
        split = snapshot or hold_out(network, _num_hidden(network, test_share), rng)
        pairs, is_link = split.against(non_edges(split.whole, negatives, most, rng))
        tested = Tested(is_link, EdgeSet(split.train).both_seen(*pairs))
        if progress_bar:
            print(f"Split {number + 1} of {num_splits}", file=sys.stderr)
        shared = {"seed": seed + number, "progress_bar": progress_bar}
        for method, weights, score in _rankings(split.train, pairs, options, shared):
            label = {"split": number, "method": method}
            first = label | dict.fromkeys(("auc_pr", "auc_roc")) | {"weights": weights}
            rows.append(first | tested.figures(score))
            curves.append(pd.DataFrame(label | tested.curves(score)))
    splits = pd.DataFrame(rows)
    return Evaluation(summarise(splits), splits, pd.concat(curves, ignore_index=True))


def _rankings(
    train: Network, pairs: Pairs, options: dict[str, dict[str, Any]], shared: dict[str, Any]
) -> Iterator[tuple[str, str | None, Floats]]:
    for model, own in options.items():
        result = fit(train, model, **own, **shared)
        links = posterior_of(result).links
        score = links.scorer(*pairs)
        yield f"{model} score", result.weights, score
        if result.settings["calibrate"]:
            yield f"{model} predict", result.weights, links.predictor(*pairs, score)
    yield "degree product", None, degree_product(train, pairs)


def _options_by_model(model: Any, given: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """Checked here, so that a slip does not show only after the first model's fits."""
    names = list(model) if isinstance(model, Iterable) and not isinstance(model, str) else [model]
    if not names:
        raise InputError(f"Name at least one model. Choose from: {', '.join(PAPER_VALUES)}.")
    models = [choice("model", name, PAPER_VALUES) for name in names]
    defaults = {name: each.default for name, each in signature(fit).parameters.items()}
    if given.keys() & {"checkpoint", "resume"}:
        raise InputError("An evaluation makes many fits, and takes no checkpoint. Leave it out.")
    options: dict[str, dict[str, Any]] = {name: {} for name in models}
    for key, value in given.items():
        choice("option", key, defaults)
        owners = [
            name
            for name in models
            if name in _OWNERS.get(key, ()) or (key in CONCENTRATIONS and key in PAPER_VALUES[name])
        ]
        for name in owners or models:
            options[name][key] = value
    for name, own in options.items():
        checked_settings(defaults | own | {"model": name})
    return options


def _num_hidden(network: Network, share: float) -> int:
    if not isinstance(share, Real) or not 0 < share < 1:
        raise InputError(f"test_share must be above 0 and below 1, not {share!r}.")
    num_links = EdgeSet(network).num_links
    if not 0 < round(share * num_links) < num_links:
        raise InputError(
            f"test_share={share} of {counted(num_links, 'edge')} between different nodes leaves "
            "none to test on or none to fit. Change it, or use a larger network."
        )
    return round(share * num_links)


def _snapshot_split(network: Network, test: Any) -> Split:
    later = read_network(test, directed=network.directed)
    place, _ = positions(network, later.nodes, "test")
    source, target = (place[end] for end in edges_of(later)[:2])
    known = np.maximum(source, target) < network.num_nodes
    split = new_links(network, (source[known], target[known]))
    way_out = "To include new nodes, declare them with nodes= (--nodes) when reading the network."
    if not len(split.links[0]):
        raise InputError(f"The test network has no new link between known nodes. {way_out}")
    if not known.all():
        left_out = counted(int((~known).sum()), "test edge")
        message = f"Left out {left_out} with a node that the network lacks. {way_out}"
        warnings.warn(message, NdmdndWarning, stacklevel=3)
    return split
