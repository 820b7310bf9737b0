"""Do the blocks match known groups, and does a second seed repeat them?

    python -m inference.accuracy.block_quality planted|random
    python -m inference.accuracy.block_quality real|splits FOLDER [--fits FITS]

FOLDER has a folder per network with edges.csv, and labels.csv (node, label) where they are known.
FITS keeps the fits as NAME-0.nc and NAME-1.nc, by seed. One that is there is not made again.
`splits` fits each train.csv instead, and adds the `gain` of the default cut on its hidden links.
Every other figure is an adjusted mutual information:

    default_ami, best_ami   with the known groups, of the default cut and of the best one, as
                            means over the two seeds
    between_seeds           of the two default cuts, on nodes with three or more edges
    reported                what each fit claims for that, from two halves of its chains
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.metrics import adjusted_mutual_info_score

import ndmdnd_jax as nd
from inference.common import known_groups, publish, read_split, read_whole, split_folders
from ndmdnd_jax.evaluation.blocks import link_gain
from ndmdnd_jax.fitting.result import posterior_of
from ndmdnd_jax.models.planted import Planted, nested_network, ownership_network, planted_network
from ndmdnd_jax.posterior.blocks.repeating import ENOUGH_EDGES, edges_per_node


def planted_cases() -> Iterator[tuple[str, Planted]]:
    for size in (4, 300, 4000), (10, 500, 5000), (20, 800, 8000), (50, 2000, 25_000):
        yield f"{size[0]}_blocks", planted_network(*size, seed=11)
    yield "ten_noisy_blocks", planted_network(10, 500, 4000, noise=0.35)
    yield "ten_sparse_blocks", planted_network(10, 800, 2000)
    yield "three_by_three", nested_network((3, 3), 360, 5000)
    yield "two_by_two_by_three", nested_network((2, 2, 3), 480, 4000)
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


def fitted(network: nd.Network, seed: int, saved: Path | None) -> nd.Fit:
    """Only the draws of a saved fit are used, so its tree is grown by the present code."""
    if saved and saved.exists():
        posterior = posterior_of(nd.load(saved))
        return nd.Fit(posterior.sample, posterior.settings, posterior.links.calibration)
    fit = nd.fit(network, seed=seed, progress_bar=False)
    if saved:
        saved.parent.mkdir(parents=True, exist_ok=True)
        fit.save(saved)
    return fit


def default_level(fit: nd.Fit) -> pd.Series:
    return fit.levels().query("default").iloc[0]


def between_seeds(fits: list[nd.Fit]) -> dict[str, Any]:
    judged = edges_per_node(fits[0].network) >= ENOUGH_EDGES
    defaults, labels = [default_level(fit) for fit in fits], [fit.labels()[judged] for fit in fits]
    return {
        "num_blocks": " and ".join(str(level.num_blocks) for level in defaults),
        "between_seeds": adjusted_mutual_info_score(*labels) if len(fits) > 1 else np.nan,
        "reported": " and ".join(f"{level.agreement:.2f}" for level in defaults),
    }


def against_truth(fit: nd.Fit, truth: pd.Series) -> dict[str, float]:
    nodes = truth.index.intersection(fit.network.nodes[fit.labels() >= 0])
    default, cuts = default_level(fit).num_blocks, fit.levels().num_blocks
    ami = pd.Series(
        {k: adjusted_mutual_info_score(truth[nodes], fit.labels(k)[nodes]) for k in cuts}
    )
    return {"default_ami": ami[default], "best_ami": ami.max(), "best_cut": ami.idxmax()}


def measure(fits: list[nd.Fit], truth: pd.Series | None) -> dict[str, Any]:
    row = between_seeds(fits)
    if truth is not None:
        row |= pd.DataFrame([against_truth(fit, truth) for fit in fits]).mean().to_dict()
    return row


def mean_gain(fits: list[nd.Fit], folder: Path) -> float:
    train, pairs = read_split(folder)
    links = tuple(
        train.nodes.get_indexer(pairs[end][pairs.label == 1]) for end in pairs.columns[:2]
    )
    labels = (np.maximum(fit.labels().to_numpy(), 0) for fit in fits)
    return float(np.mean([link_gain(train, label, links).nats for label in labels]))


def cases(options: argparse.Namespace) -> Iterator[tuple[str, nd.Network, pd.Series | None]]:
    if options.kind == "planted":
        for name, planted in planted_cases():
            if name in (options.networks or [name]):
                yield name, planted.network, planted.labels
        return
    if options.kind == "random":
        yield from ((name, network, None) for name, network in random_networks())
        return
    if options.kind == "splits":
        for folder in split_folders(options.folder, options.networks):
            yield f"{folder.name}-train", read_split(folder)[0], None
        return
    found = sorted(path.parent.name for path in options.folder.glob("*/edges.csv"))
    for name in options.networks or found:
        yield name, read_whole(options.folder / name), known_groups(options.folder / name)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("kind", choices=["planted", "random", "real", "splits"])
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--networks", nargs="+", help="by default, all")
    parser.add_argument("--fits", type=Path, help="keep the fits here, and reuse any that are")
    parser.add_argument("--saved-only", action="store_true", help="make no fit; needs --fits")
    parser.add_argument("--out", type=Path, default=Path("study-output"))
    parser.add_argument("--seeds", type=int, default=2, choices=[1, 2])
    options = parser.parse_args()
    if options.kind in ("real", "splits") and options.folder is None:
        parser.error("name the folder of the real networks")
    if options.saved_only and options.fits is None:
        parser.error("--saved-only needs --fits")
    rows, seeds = [], range(options.seeds)
    for name, network, truth in cases(options):
        saved = [options.fits and options.fits / f"{name}-{seed}.nc" for seed in seeds]
        if options.saved_only and not all(path.exists() for path in saved):
            print(f"Skipped {name}, which lacks a saved fit.")
            continue
        fits = [fitted(network, seed, path) for seed, path in zip(seeds, saved, strict=True)]
        rows.append({"network": name} | measure(fits, truth))
        if options.kind == "splits":
            rows[-1]["gain"] = mean_gain(fits, options.folder / name.removesuffix("-train"))
        publish(pd.DataFrame(rows), options.out / f"block_quality_{options.kind}.csv")


if __name__ == "__main__":
    main()
