"""What the studies share: frozen link-prediction splits, graph-tool, and writing a table.

A network's folder has edges.csv, which gives the nodes, train.csv, and pairs.csv.gz with columns
source, target and label.
"""

import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd

import ndmdnd_jax as nd
from ndmdnd_jax.network.network import edges_of


def split_folders(root: Path, names: list[str] | None) -> list[Path]:
    found = sorted(path.parent for path in root.glob("*/pairs.csv.gz"))
    folders = [root / name for name in names] if names else found
    if not folders or not set(folders) <= set(found):
        raise SystemExit(f"{root} has splits of: {', '.join(f.name for f in found) or 'nothing'}.")
    return folders


def read_split(folder: Path, directed: bool | None = None) -> tuple[nd.Network, pd.DataFrame]:
    """The training network with every node declared, and the labelled pairs."""
    nodes = nd.read_network(folder / "edges.csv").nodes
    names = {"source": str, "target": str}
    pairs = pd.read_csv(folder / "pairs.csv.gz", dtype=names, keep_default_na=False)
    return nd.read_network(folder / "train.csv", nodes=nodes, directed=directed), pairs


def read_whole(folder: Path) -> nd.Network:
    """Football's games are listed once each, and have no direction."""
    return nd.read_network(folder / "edges.csv", directed=folder.name != "football")


def known_groups(folder: Path) -> pd.Series | None:
    if not (path := folder / "labels.csv").exists():
        return None
    return pd.read_csv(path, dtype=str, keep_default_na=False).set_index("node")["label"]


def run_graph_tool(
    command: list[str], train: nd.Network, pairs: np.ndarray, seed: int
) -> dict[str, np.ndarray]:
    """Run a script of this folder in the Python that has graph-tool, and give its arrays."""
    source, target, weights = edges_of(train)
    edges = np.column_stack([source, target])
    with tempfile.TemporaryDirectory() as folder:
        given, found = Path(folder, "given.npz"), Path(folder, "found.npz")
        graph = {"num_nodes": train.num_nodes, "directed": train.directed, "edges": edges}
        np.savez(given, **graph, weights=weights, pairs=pairs.T, seed=seed)
        here = Path(__file__).parent
        if subprocess.run([*command, given, found], cwd=here, check=False).returncode:
            raise SystemExit("graph-tool failed. Name its Python with --graph-tool-python.")
        with np.load(found) as arrays:
            return dict(arrays)


@contextmanager
def as_accelerator() -> Iterator[None]:
    """Fits and their extensions run on the CPU as they would on a GPU, and several times slower."""
    from ndmdnd_jax.inference.devices.placement import Placement, choose_placement

    def chosen(*arguments: Any) -> Placement:
        return replace(choose_placement(*arguments), on_cpu=False)

    with (
        patch("ndmdnd_jax.fitting.fit.choose_placement", chosen),
        patch("ndmdnd_jax.fitting.result.choose_placement", chosen),
    ):
        yield


def publish(table: pd.DataFrame, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    table.round(3).to_csv(path, index=False)
    print(table.round(3).to_string(index=False), end="\n\n", flush=True)
