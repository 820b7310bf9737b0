"""Speed beside an earlier release: python -m inference.release_speed OLD FOLDER.

OLD is a checkout of that release, and FOLDER has a folder per real network. Each figure comes from
a process of its own, in turn with the old code and with this, through the public functions alone.
Both read the same files. A ratio above 1 means that this code is the faster.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import networkx as nx
import pandas as pd

import ndmdnd_jax as nd

ITERATIONS = {"karate": 1000, "sp500_holders": 200, "college_messages": 60}
DRAWS = {"karate": 3000, "demo": 700, "football": 1400}


def measure(task: str, name: str, path: str) -> float:
    """Seconds for a whole default fit, for a set number of iterations, or per effective draw."""
    warnings.simplefilter("ignore")
    network = nd.read_network(path, directed=name not in ("karate", "football"))
    if task == "default fit":
        options = {}
    else:
        half = ITERATIONS[name] // 2 if task == "iterations" else 350
        draws = half if task == "iterations" else DRAWS[name]
        options = {
            "weights": "binary",
            "calibrate": False,
            "num_warmup": half,
            "num_samples": draws,
        }
        nd.fit(network, progress_bar=False, **options | {"num_samples": 20})  # to compile
    start = time.perf_counter()
    fit = nd.fit(network, progress_bar=False, **options)
    seconds = time.perf_counter() - start
    return seconds / fit.diagnostics().table.ess_bulk["log_lik"] if task == "mixing" else seconds


def main() -> None:
    from inference.common import publish
    from ndmdnd_jax.models.planted import ownership_network

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("old", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--out", type=Path, default=Path("study-output"))
    options = parser.parse_args()
    tasks = [("default fit", "sp500_holders")] * 2  # with an empty cache, and then again
    tasks += [("iterations", name) for name in ITERATIONS] + [("mixing", name) for name in DRAWS]
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        paths = {name: Path(scratch, f"{name}.csv") for name in ("karate", "demo")}
        nx.to_pandas_edgelist(nx.karate_club_graph()).to_csv(paths["karate"], index=False)
        ownership_network().network.to_frame().to_csv(paths["demo"], index=False)
        for task, name in tasks:
            row = {"task": task, "network": name}
            path = paths.get(name, options.folder.resolve() / name / "edges.csv")
            for side, code in (("old", options.old.resolve()), ("new", Path(__file__).parents[1])):
                env = {k: v for k, v in os.environ.items() if not k.startswith("JAX_")}
                env |= {"PYTHONPATH": str(code), "NDMDND_CACHE_DIR": scratch}
                command = [sys.executable, __file__, "--measure", task, name, path]
                row[f"{side}_seconds"] = float(subprocess.check_output(command, env=env))
            rows.append(row | {"ratio": row["old_seconds"] / row["new_seconds"]})
            publish(pd.DataFrame(rows), options.out / "release_speed.csv")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--measure"]:
        print(measure(*sys.argv[2:]))
    else:
        main()
