"""Wall time of `ndmdnd fit`: python -m inference.speed.fit_speed FOLDER.

FOLDER has a folder per real network. Each figure is for the whole command, report included, with
default settings: first with an empty compile cache, and then with a full one.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import networkx as nx
import pandas as pd

from inference.common import publish
from ndmdnd_jax.models.planted import planted_network

REAL = ("football", "sp500_holders", "sgx_holders", "college_messages")
UNDIRECTED = ("football", "karate")


def seconds(edges: Path, cache: Path, undirected: bool) -> float:
    env = {k: v for k, v in os.environ.items() if not k.startswith("JAX_")}
    env |= {"NDMDND_CACHE_DIR": str(cache)}
    command = [sys.executable, "-m", "ndmdnd_jax", "fit", edges, "--out", cache / "out", "--force"]
    start = time.perf_counter()
    command += ["--undirected"] * undirected
    subprocess.run(command, env=env, check=True, capture_output=True)
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--networks", nargs="+", default=[*REAL, "karate", "planted_4"])
    parser.add_argument("--out", type=Path, default=Path("study-output"))
    options = parser.parse_args()
    rows = []
    made = {
        "karate": nx.to_pandas_edgelist(nx.karate_club_graph()),
        "planted_4": planted_network(4, 300, 4000).network.to_frame(),
    }
    for name in options.networks:
        with tempfile.TemporaryDirectory() as scratch:
            edges = options.folder.resolve() / name / "edges.csv"
            if name in made:
                made[name].to_csv(edges := Path(scratch, "edges.csv"), index=False)
            row: dict[str, str | float] = {"network": name}
            for cache in ("empty_cache", "full_cache"):
                row[cache] = seconds(edges, Path(scratch), name in UNDIRECTED)
            rows.append(row)
        publish(pd.DataFrame(rows), options.out / "fit_speed.csv")


if __name__ == "__main__":
    main()
