"""Do default fits find the blocks, from any start, and do their chains agree?

    python -m inference.sampling.convergence planted
    python -m inference.sampling.convergence real FOLDER [--networks NAME ...] [--init-blocks N ...]
        [--max-blocks N]

FOLDER has a folder per network with edges.csv, and labels.csv (node, label) where they are known.
"""

import argparse
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd
from sklearn.metrics import adjusted_mutual_info_score

import ndmdnd_jax as nd
from inference.common import known_groups, publish, read_whole
from ndmdnd_jax.models.planted import planted_network

# Blocks, nodes and drawn edges.
PLANTED = [(1, 300, 4000), (4, 300, 4000), (10, 500, 5000), (20, 800, 8000)]


def convergence_figures(fit: nd.Fit) -> dict[str, float]:
    diagnostics = fit.diagnostics()
    return {
        "default_cut": len(fit.blocks()),
        "num_blocks": diagnostics.table["mean"]["num_blocks"],
        "effective_blocks": diagnostics.table["mean"]["effective_blocks"],
        "r_hat_num_blocks": diagnostics.table.r_hat["num_blocks"],
        "r_hat_log_lik": diagnostics.table.r_hat["log_lik"],
        "block_agreement": diagnostics.block_agreement,
        "link_agreement": diagnostics.link_agreement,
        "converged": diagnostics.converged,
    }


def describe(network: nd.Network, truth: pd.Series | None, **options: Any) -> dict[str, Any]:
    start = time.perf_counter()
    # The layer behind `predict` has no bearing on the draws.
    fit = nd.fit(network, calibrate=False, progress_bar=False, **options)
    seconds = round(time.perf_counter() - start)
    row = {
        "init_blocks": options["init_blocks"] or "default",
        "weights": fit.weights,
        "seconds": seconds,
    } | convergence_figures(fit)
    if truth is not None:
        labels = fit.labels()[lambda labels: labels >= 0]
        row["ami"] = adjusted_mutual_info_score(truth[labels.index], labels)
    return row


def planted_rows(options: argparse.Namespace) -> Iterator[dict[str, Any]]:
    for size in PLANTED:
        network, truth = planted_network(*size, seed=options.seed)
        for start in options.init_blocks or [None, 2, 64]:
            row = describe(network, truth, init_blocks=start or None, weights=options.weights)
            yield {"true_blocks": size[0], "edges": network.num_edges} | row


def real_rows(options: argparse.Namespace) -> Iterator[dict[str, Any]]:
    found = sorted(path.parent.name for path in options.folder.glob("*/edges.csv"))
    for name in options.networks or found:
        network, truth = read_whole(options.folder / name), known_groups(options.folder / name)
        given = {"weights": options.weights, "max_blocks": options.max_blocks}
        for start in options.init_blocks or [None]:
            row = describe(network, truth, init_blocks=start or None, **given)
            yield {"network": name, "max_blocks": options.max_blocks} | row


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("kind", choices=["planted", "real"])
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--networks", nargs="+", help="by default, all")
    parser.add_argument("--init-blocks", type=int, nargs="+", help="0 is the default start")
    parser.add_argument("--weights", default="auto")
    parser.add_argument("--max-blocks", type=int, help="for the real networks")
    parser.add_argument("--seed", type=int, default=0, help="of the planted networks")
    parser.add_argument("--out", type=Path, default=Path("study-output"))
    options = parser.parse_args()
    if options.kind == "real" and options.folder is None:
        parser.error("name the folder of the real networks")
    rows = []
    for row in planted_rows(options) if options.kind == "planted" else real_rows(options):
        rows.append(row)
        publish(pd.DataFrame(rows), options.out / f"convergence_{options.kind}.csv")


if __name__ == "__main__":
    main()
