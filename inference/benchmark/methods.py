"""Everything that the benchmark runs on a network, by the name that `--methods` takes."""

from collections.abc import Callable
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from inference.benchmark import blocks, communities, graph_tool_peer, links, similar
from inference.benchmark.boosting import boosting
from inference.benchmark.datasets import Dataset, LinkTask
from inference.benchmark.ease import ease
from inference.benchmark.fits import Fits
from inference.benchmark.store import Result
from ndmdnd_jax.evaluation.baseline import degree_product

NEED_GROUPS = {"known-blocks", "similar", "leiden", "graph-tool-levels"}


def methods(fits: Fits, graph_tool_python: str) -> dict[str, Callable[[Dataset], Result]]:
    graph_tool = partial(graph_tool_peer.on_split, python=graph_tool_python)
    return {
        "links": partial(links.ranking, fits=fits),
        "all-linked": partial(links.all_linked, fits=fits),
        "weights": partial(links.weights, fits=fits),
        "blocks": partial(blocks.on_split, fits=fits),
        "known-blocks": partial(blocks.on_whole, fits=fits),
        "similar": partial(similar.shares, fits=fits),
        "communities": communities.ours,
        "degrees": partial(_ranked, lambda task: degree_product(task.train, task.pairs)),
        "ease": partial(_ranked, ease),
        "boosting": partial(_ranked, boosting),
        "leiden": communities.leiden,
        "graph-tool-dcsbm": partial(graph_tool, model="dcsbm"),
        "graph-tool-nested": partial(graph_tool, model="nested"),
        "graph-tool-levels": partial(graph_tool_peer.on_whole, python=graph_tool_python),
    }


def _ranked(peer: Callable[[LinkTask], np.ndarray], data: Dataset) -> Result:
    with threadpool_limits(1):
        return data.task.figures(peer(data.task))
