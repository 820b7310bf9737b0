"""Are planted blocks found, and none where there are none?

    python -m inference.accuracy.block_quality planted|random [--fits FITS]

FITS keeps the fits as NAME-0.nc and NAME-1.nc, by seed. One that is there is not made again.
These figures are adjusted mutual informations:

    default_ami, best_ami   with the planted blocks, of the default cut and of the best one, as
                            means over the two seeds
    between_seeds           of the two default cuts, on nodes with three or more edges
    reported                what each fit claims for that, from two halves of its chains
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import ndmdnd_jax as nd
from inference.benchmark.blocks import measure
from inference.benchmark.fits import SEEDS, Fits
from inference.benchmark.store import Skipped
from inference.common import publish
from ndmdnd_jax.models.planted import Planted, ownership_network, planted_network


def planted_cases() -> Iterator[tuple[str, Planted]]:
    for size in (4, 300, 4000), (10, 500, 5000), (20, 800, 8000), (50, 2000, 25_000):
        yield f"{size[0]}_blocks", planted_network(*size, seed=11)
    yield "demo", ownership_network()


def random_networks() -> Iterator[tuple[str, nd.Network]]:
    """Ten with no blocks: even or heavy-tailed degrees, with or without random weights."""
    for number in range(10):
        rng, heavy, weighted = np.random.default_rng(number), number % 2, number % 4 > 1
        size, num_edges = 300 + 60 * number, 3000 + 100 * number
        activity = np.minimum(1 + rng.pareto(1.8, size), 30) if heavy else np.ones(size)
        ends = rng.choice(size, (num_edges, 2), p=activity / activity.sum())
        edges = pd.DataFrame(ends, columns=["source", "target"]).drop_duplicates()
        edges["weight"] = rng.lognormal(0, 1.0 * weighted, len(edges))
        yield f"{number}{'_heavy' * heavy}{'_weighted' * weighted}", nd.read_network(edges)


def cases(kind: str) -> Iterator[tuple[str, nd.Network, pd.Series | None]]:
    if kind == "planted":
        return ((name, planted.network, planted.labels) for name, planted in planted_cases())
    return ((name, network, None) for name, network in random_networks())


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("kind", choices=["planted", "random"])
    parser.add_argument("--networks", nargs="+", help="by default, all")
    parser.add_argument("--fits", type=Path, help="keep the fits here, and reuse any that are")
    parser.add_argument("--saved-only", action="store_true", help="make no fit; needs --fits")
    parser.add_argument("--out", type=Path, default=Path("study-output"))
    parser.add_argument("--seeds", type=int, default=2, choices=[1, 2])
    options = parser.parse_args()
    if options.saved_only and options.fits is None:
        parser.error("--saved-only needs --fits")
    rows, saved = [], Fits(options.fits, options.saved_only)
    for name, network, truth in cases(options.kind):
        if name not in (options.networks or [name]):
            continue
        try:
            fits = saved.by_seed(network, name, SEEDS[: options.seeds])
        except Skipped as reason:
            print(f"Skipped {name}: {reason}.")
            continue
        rows.append({"network": name} | measure(fits, truth))
        publish(pd.DataFrame(rows), options.out / f"block_quality_{options.kind}.csv")


if __name__ == "__main__":
    main()
