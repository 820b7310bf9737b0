"""Wall time against graph-tool on a frozen split, with every core open to each.

    python -m inference.speed.peer_speed FOLDER/word_association --preset fast --peer dcsbm
    python -m inference.speed.peer_speed FOLDER/college_messages --preset default --peer nested

Our time includes compiling, with no compilation cache.
"""

import argparse
import time
import warnings
from pathlib import Path

import jax
import numpy as np
import pandas as pd

import ndmdnd_jax as nd
from inference.common import publish, read_split, run_graph_tool
from ndmdnd_jax.evaluation.metrics import Labelled

NUM_TIMED_PAIRS = 1_000_000


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("split", type=Path, help="a network's folder")
    parser.add_argument("--preset", default="default")
    parser.add_argument("--peer", choices=["dcsbm", "nested", "none"], default="dcsbm")
    parser.add_argument("--graph-tool-python", default="/usr/bin/python3")
    parser.add_argument("--out", type=Path, default=Path("study-output"))
    options = parser.parse_args()
    train, pairs = read_split(options.split)
    areas = Labelled(pairs.label.to_numpy() == 1).areas
    warnings.simplefilter("ignore", nd.NdmdndWarning)

    jax.config.update("jax_enable_compilation_cache", False)
    start = time.perf_counter()
    fit = nd.fit(train, preset=options.preset, progress_bar=False)
    ours = {"method": f"preset {options.preset}", "seconds": time.perf_counter() - start}
    many = np.random.default_rng(0).choice(train.nodes, (2, NUM_TIMED_PAIRS))
    start = time.perf_counter()
    fit.score(*many)
    ours["score_million_seconds"] = time.perf_counter() - start
    rows = [ours | areas(fit.score(pairs.source, pairs.target))]
    path = options.out / f"peer_speed_{options.split.name}.csv"
    publish(pd.DataFrame(rows), path)
    if options.peer != "none":
        places = np.stack([train.nodes.get_indexer(pairs[end]) for end in ("source", "target")])
        command = [options.graph_tool_python, "graph_tool_timing.py", options.peer]
        found = run_graph_tool(command, train, places, seed=0)
        theirs = {"method": f"graph-tool {options.peer}", "seconds": float(found["seconds"])}
        table = pd.DataFrame([*rows, theirs | areas(found["score"])])
        publish(table.assign(times_ours=table.seconds / ours["seconds"]), path)


if __name__ == "__main__":
    main()
