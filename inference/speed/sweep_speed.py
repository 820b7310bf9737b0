"""Time every move per edge, beside a sweep in C: python -m inference.speed.sweep_speed [SWEEP_C].

Both run alternately on one core, on the same kind of planted network. With `--device gpu` the moves
run on the GPU instead, with its own batch size. The C program is not part of this project. It is
compiled with -DK=BLOCKS, is called with the numbers of nodes and edges, and prints nanoseconds per
edge. Without it, the moves alone are timed.
"""

import argparse
import itertools
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from inference.common import publish
from inference.sampling.single_chain import SingleChain, keep_to_one_core
from ndmdnd_jax.inference import schedule
from ndmdnd_jax.inference.devices.placement import choose_placement
from ndmdnd_jax.inference.edges import Multigraph
from ndmdnd_jax.inference.kernels import EXACT_MOVES
from ndmdnd_jax.inference.priors import first_concentrations
from ndmdnd_jax.inference.record import Snapshot
from ndmdnd_jax.models.spec import model_spec

ITERATIONS_PER_ROUND = 3
# With more blocks, the C program takes a minute a round.
MOST_BLOCKS_IN_C = 128


def planted_ends(num_nodes: int, num_edges: int, num_blocks: int) -> np.ndarray:
    """As in the C program: node i is in block i mod K, and block k sends to block 7k mod K."""
    rng = np.random.default_rng(0)
    sender = np.sort((rng.random((2, num_edges)).prod(0) * num_nodes).astype(np.int32))
    receiver = rng.integers(num_nodes - num_blocks, size=num_edges, dtype=np.int32)
    return np.stack([sender, receiver + (7 * sender - receiver) % num_blocks], 1)


class Chain:
    """One chain at the planted blocks, with the paper's concentrations, as in the C program."""

    def __init__(self, num_nodes: int, num_edges: int, num_blocks: int, device: str) -> None:
        ends, spec = (
            planted_ends(num_nodes, num_edges, num_blocks),
            model_spec("ndmdnd", {}, learn=False),
        )
        snapshot = Snapshot.plain(
            (ends % num_blocks).astype(np.uint16),
            np.array(first_concentrations(spec, num_nodes)),
            np.full(num_nodes, 1 / num_nodes, np.float32),
            0.0,
            np.full((3, num_blocks), -np.log(num_blocks), np.float32),
        )
        placement = choose_placement(device).for_chains(1)
        self.num_edges, self.moves = num_edges, EXACT_MOVES
        self.batch_size = schedule.first_batch_size(num_edges)
        graph = Multigraph(ends, num_nodes)
        self._chain = SingleChain(graph, spec, snapshot, placement, self.batch_size)

    def iterate(self, iteration: int) -> dict[str, float]:
        """Nanoseconds per edge of each move, and the share of the sweep's batches accepted."""
        figures = {}
        for name in self.moves:
            start = time.perf_counter()
            stats = self._chain.move(name, iteration)
            figures[name] = 1e9 * (time.perf_counter() - start) / self.num_edges
            if name == "sweep":
                figures["accepted"] = stats["acceptance_rate"]
        return figures


def compare(options: argparse.Namespace, num_blocks: int, folder: str) -> dict[str, float]:
    """Medians over rounds. Each ratio is taken within a round, since a machine's pace drifts."""
    program, with_c = Path(folder, "sweep"), options.baseline and num_blocks <= MOST_BLOCKS_IN_C
    if with_c:
        flags = ["-O3", "-march=native", "-ffast-math", f"-DK={num_blocks}"]
        subprocess.run(["cc", *flags, options.baseline, "-o", program], check=True)
    chain = Chain(options.nodes, options.edges, num_blocks, options.device)
    count, rounds = itertools.count(), []
    chain.iterate(next(count))
    for _ in range(options.rounds):
        row = pd.DataFrame(chain.iterate(next(count)) for _ in range(ITERATIONS_PER_ROUND)).mean()
        if with_c:
            sizes = (str(options.nodes), str(options.edges))
            row["c_sweep"] = float(subprocess.check_output([program, *sizes]))
            row["accepted_sweep_over_c"] = row.sweep / row.accepted / row.c_sweep
        split_merge = row.split_merge / schedule.SPLIT_MERGE_EVERY
        row["iteration"] = (
            row.sweep + row.global_update + row.shares / schedule.SHARES_EVERY + split_merge
        )
        row["global_update_over_sweep"] = row.global_update / row.sweep
        row["split_merge_share"] = split_merge / row.iteration
        rounds.append(row)
    return {"blocks": num_blocks, "batch": chain.batch_size} | dict(pd.DataFrame(rounds).median())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("baseline", type=Path, nargs="?", help="the C program's source")
    parser.add_argument("--nodes", type=int, default=23_219)
    parser.add_argument("--edges", type=int, default=260_000)
    parser.add_argument("--blocks", type=int, nargs="+", default=[64, 128, 512])
    parser.add_argument("--rounds", type=int, default=15)
    parser.add_argument("--device", default="cpu", choices=["cpu", "gpu"])
    parser.add_argument("--out", type=Path, default=Path("study-output"))
    options = parser.parse_args()
    if options.device == "cpu":
        keep_to_one_core()
    with tempfile.TemporaryDirectory() as folder:
        rows = [compare(options, num_blocks, folder) for num_blocks in options.blocks]
    print("Times are nanoseconds per edge.")
    publish(pd.DataFrame(rows), options.out / "sweep_speed.csv")


if __name__ == "__main__":
    main()
