"""The paper's recovery figure: python -m inference.accuracy.recovery.

One chain on a sparse-block network like the paper's, shown at its start and after 100 and 1,000
epochs. The first row is Algorithm 1 at the paper's settings, the second the default sampler.
"""

import argparse
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from scipy.optimize import linear_sum_assignment
from sklearn.metrics import adjusted_mutual_info_score

from ndmdnd_jax.inference import chains
from ndmdnd_jax.inference.devices.placement import choose_placement
from ndmdnd_jax.inference.edges import Multigraph
from ndmdnd_jax.models.planted import paper_like_network
from ndmdnd_jax.models.spec import model_spec

EPOCHS, START_BLOCKS, SHOWN = (0, 100, 1000), 10, 10


def blocks_by_epoch(ends: np.ndarray, num_nodes: int, as_paper: bool) -> list[np.ndarray]:
    """The blocks of every end at each of `EPOCHS`, from a start that knows nothing."""
    prior = "paper" if as_paper else "adaptive"
    spec, graph = (
        model_spec("ndmdnd", {}, learn=not as_paper, node_prior=prior),
        Multigraph(ends, num_nodes),
    )
    job = chains.Job(graph, spec, 0, 256, 1, choose_placement("cpu"), len(ends), (0, 0), as_paper)
    # The start is made from the edges, so shuffled ones make it random.
    blind = job._replace(graph=graph._replace(ends=np.random.default_rng(0).permuted(ends, axis=0)))
    record = chains.begin(blind, [START_BLOCKS], 32, EPOCHS[-1] // 2, EPOCHS[-1] // 2)
    found = [record.current[0].block]
    for epoch in EPOCHS[1:]:
        *_, record = chains.advance(job, record, epoch)
        found.append(record.current[0].block)
    return found


def in_true_order(block: np.ndarray, truth: np.ndarray) -> np.ndarray:
    """Renumber the blocks: the best match of each true block first, then the rest by size."""
    overlap = np.zeros((truth.max() + 1, max(block.max() + 1, SHOWN)))
    np.add.at(overlap, (truth, block), 1)
    matched = linear_sum_assignment(overlap, maximize=True)[1]
    rest = [each for each in np.argsort(-overlap.sum(0)) if each not in matched]
    return np.argsort([*matched, *rest])[block]


def draw_pairs(axes: Axes, block: np.ndarray, most: int, title: str) -> None:
    counts = np.zeros((SHOWN, SHOWN))
    np.add.at(counts, tuple(np.minimum(block, SHOWN - 1).T), 1)
    axes.imshow(counts, cmap="Blues", norm=PowerNorm(0.5, 0, most))
    ticks, labels = [0, 4, SHOWN - 1], ["0", "4", "rest"]
    axes.set(xticks=ticks, yticks=ticks, xticklabels=labels, yticklabels=labels)
    axes.set_title(title, fontsize=10)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("study-output"))
    options = parser.parse_args()
    planted = paper_like_network()
    edges = planted.edges.sort_values(["source", "target"])
    ends = edges[["source", "target"]].apply(planted.network.nodes.get_indexer).to_numpy(np.int32)
    truth, most = edges[["sender_block", "receiver_block"]].to_numpy(), planted.pair_counts.max()
    figure = Figure(figsize=(10, 5.8), layout="constrained")
    for row, as_paper in zip(figure.subplots(2, 4), (True, False), strict=True):
        name = "Algorithm 1, paper's settings" if as_paper else "Default sampler"
        draw_pairs(row[0], truth, most, "Truth")
        row[0].set_ylabel(name)
        found = blocks_by_epoch(ends, planted.network.num_nodes, as_paper)
        for axes, epoch, block in zip(row[1:], EPOCHS, found, strict=True):
            ami = adjusted_mutual_info_score(truth.ravel(), block.ravel())
            when = f"{epoch:,} epochs" if epoch else "Start"
            title = f"{when}\n{len(np.unique(block))} blocks, AMI {ami:.2f}"
            draw_pairs(axes, in_true_order(block, truth), most, title)
            print(name, *title.splitlines(), sep=": ")
    figure.suptitle("Edges from each sender block (row) to each receiver block (column)")
    options.out.mkdir(parents=True, exist_ok=True)
    figure.savefig(options.out / "recovery.png", dpi=90)


if __name__ == "__main__":
    main()
