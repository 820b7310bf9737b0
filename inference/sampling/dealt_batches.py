"""The accelerator's sweep on real networks, run on a CPU.

    python -m inference.sampling.dealt_batches acceptance FOLDER ...
    python -m inference.sampling.dealt_batches links FOLDER ...

`acceptance` warms one chain up as an accelerator would, and then watches every batch. `links`
scores a folder's hidden links with a default fit by each sweep.
"""

import argparse
import warnings
from pathlib import Path

import jax
import numpy as np
import pandas as pd
from sklearn.metrics import average_precision_score

import ndmdnd_jax as nd
from inference.common import as_accelerator, publish, read_split, read_whole
from ndmdnd_jax.fitting.result import posterior_of
from ndmdnd_jax.inference.devices.placement import Placement
from ndmdnd_jax.inference.devices.shards import AllLanes
from ndmdnd_jax.inference.edges import lay_out
from ndmdnd_jax.inference.kernels import Shared, Sizes, apply_move, move_key
from ndmdnd_jax.inference.packing import to_state
from ndmdnd_jax.inference.priors import Structure, make_prior
from ndmdnd_jax.inference.state import State

NUM_SWEEPS = 48


class Watched(AllLanes):
    """Notes whether each batch is accepted."""

    def __init__(self) -> None:
        self.accepted: list[bool] = []

    def agree(self, accept: jax.Array) -> jax.Array:
        jax.debug.callback(lambda value: self.accepted.append(bool(value)), accept, ordered=True)
        return accept


def acceptance(folder: Path) -> dict[str, float]:
    options = {"num_chains": 1, "num_samples": 1, "calibrate": False, "progress_bar": False}
    with as_accelerator():
        sample = posterior_of(nd.fit(read_whole(folder), weights="levels", **options)).sample
    record, structure, size = sample.record, Structure.of(sample.spec), len(sample.ends)
    layout, lanes = lay_out(sample.graph, 0, structure.sides, dealt=True), Watched()
    prior, edges = make_prior(sample.spec, sample.network.num_nodes, record.capacity), layout.edges
    sizes = Sizes.of(record.batch_size, size, len(edges.node) // 2, Placement((), on_cpu=False))

    @jax.jit
    def iterate(state: State, shared: Shared) -> State:
        for name in ("sweep", "global_update"):
            key = move_key(np.array([1, 2], np.uint32), shared.iteration, name)
            state, _ = apply_move(name, key, state, shared, structure, sizes, lanes)
        return state

    state, waiting, longest = to_state(record.current[0], layout), np.zeros(size + 1, int), 0
    for iteration in range(NUM_SWEEPS):
        state = iterate(state, Shared(edges, prior, np.int32(iteration), np.int32(0)))
        jax.effects_barrier()
        order = np.minimum(edges.dealt[iteration % len(edges.dealt)], size)
        waiting += 1
        waiting[order[np.resize(lanes.accepted[-sizes.num_batches :], len(order))]] = 0
        longest = max(longest, waiting[:size].max())
    return {
        "batches": sizes.num_batches,
        "accepted": np.mean(lanes.accepted),
        "longest_wait": longest,
    }


def links(folder: Path, seed: int, num_chains: int | None) -> dict[str, float]:
    """AUC-PR on the pairs whose ends both have a training edge, as in the benchmark."""
    train, pairs = read_split(folder)
    seen = train.to_frame()[["source", "target"]].to_numpy().ravel()
    pairs, row = pairs[pairs.source.isin(seen) & pairs.target.isin(seen)], {}
    fits = {"cpu": nd.fit(train, seed=seed, progress_bar=False)}
    with as_accelerator():
        fits["dealt"] = nd.fit(train, num_chains=num_chains, seed=seed, progress_bar=False)
    for method in ("score", "predict"):
        for name, fit in fits.items():
            found = getattr(fit, method)(pairs.source, pairs.target)
            row[f"{method}_{name}"] = average_precision_score(pairs.label, found)
    return row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=["acceptance", "links"])
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--seed", type=int, default=0, help="of `links`")
    parser.add_argument("--chains", type=int, help="for the accelerator's fit in `links`")
    parser.add_argument("--out", type=Path, default=Path("study-output"))
    options, rows = parser.parse_args(), []
    warnings.simplefilter("ignore", nd.NdmdndWarning)
    for folder in options.folders:
        row = (
            links(folder, options.seed, options.chains)
            if options.study == "links"
            else acceptance(folder)
        )
        rows.append({"network": folder.name} | row)
        publish(pd.DataFrame(rows), options.out / f"dealt_{options.study}.csv")


if __name__ == "__main__":
    main()
