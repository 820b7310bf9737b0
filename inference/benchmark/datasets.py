"""The networks of a folder, each with its known groups and its split."""

import hashlib
import warnings
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

import numpy as np
import pandas as pd

import ndmdnd_jax as nd
from inference.common import known_groups, read_split
from ndmdnd_jax.evaluation.figures import Tested
from ndmdnd_jax.evaluation.splits import hold_out, non_edges
from ndmdnd_jax.network.aliases import spellings_of
from ndmdnd_jax.network.holdings import looks_like_holdings
from ndmdnd_jax.posterior.links.edge_set import EdgeSet, Pairs

HIDDEN_SHARE = 0.2
MOST_NON_EDGES = 100_000
SUFFIXES = {".csv", ".tsv", ".txt", ".edges", ".edgelist", ".parquet"}


@dataclass(frozen=True)
class LinkTask:
    """Training edges, and the pairs that every method ranks."""

    train: nd.Network
    pairs: Pairs
    is_link: np.ndarray

    @property
    def links(self) -> Pairs:
        return self.pairs[0][self.is_link], self.pairs[1][self.is_link]

    @cached_property
    def seen(self) -> np.ndarray:
        return EdgeSet(self.train).both_seen(*self.pairs)

    def figures(self, score: np.ndarray) -> dict[str, float]:
        found = Tested(self.is_link, self.seen).figures(score)
        kept = {name: found[name] for name in ("auc_pr_seen", "auc_pr", "auc_roc")}
        return kept | {"share_seen": self.seen[self.is_link].mean()}


def seeded_task(
    network: nd.Network, seed: int, share: float = HIDDEN_SHARE, most: int = MOST_NON_EDGES
) -> LinkTask:
    rng = np.random.default_rng(seed)
    split = hold_out(network, int(share * network.num_edges), rng)
    return LinkTask(split.train, *split.against(non_edges(network, "uniform", most, rng)))


@dataclass(frozen=True)
class Dataset:
    """`path` is an edge list, or a folder that has one as edges.csv."""

    name: str
    path: Path
    undirected: bool = False

    @cached_property
    def whole(self) -> nd.Network:
        edges = self.path / "edges.csv" if self.path.is_dir() else self.path
        read = partial(nd.read_network, edges, directed=False if self.undirected else None)
        with warnings.catch_warnings(action="ignore"):
            joins = looks_like_holdings(read())
        return read(rename="auto" if joins else None)

    @cached_property
    def joined(self) -> dict[str, str]:
        """The node that each other spelling stands for, in a network of holdings."""
        return {name: self.whole.nodes[at] for name, at in spellings_of(self.whole).items()}

    @cached_property
    def groups(self) -> pd.Series | None:
        truth = known_groups(self.path)
        return None if truth is None else truth[truth.index.isin(self.whole.nodes)]

    @cached_property
    def task(self) -> LinkTask:
        if not (self.path / "pairs.csv.gz").exists():
            return seeded_task(self.whole, 0)
        train, table = read_split(self.path, self.whole.directed)
        if self.joined:
            train, table = self._with_names_joined(table)
        source, target = (train.nodes.get_indexer(table[end]) for end in ("source", "target"))
        if min(source.min(), target.min()) < 0:
            raise SystemExit(f"{self.path / 'pairs.csv.gz'} names nodes that edges.csv lacks.")
        return LinkTask(train, (source, target), table.label.to_numpy() == 1)

    def _with_names_joined(self, pairs: pd.DataFrame) -> tuple[nd.Network, pd.DataFrame]:
        """A pair is dropped if joining makes it a loop, a repeat or a training edge."""
        train = nd.read_network(self.path / "train.csv", rename=self.joined, nodes=self.whole.nodes)
        ends = ["source", "target"]
        pairs = pairs.assign(**{end: pairs[end].replace(self.joined) for end in ends})
        pairs = pairs.sort_values("label", ascending=False, kind="stable").drop_duplicates(ends)
        is_known = EdgeSet(train).has(*(train.nodes.get_indexer(pairs[end]) for end in ends))
        return train, pairs[~is_known & (pairs["source"] != pairs["target"])]

    @cached_property
    def digest(self) -> str:
        """Changes with the input, so that a result of other data is not reused."""
        inside = (self.path / x for x in ("edges.csv", "labels.csv", "train.csv", "pairs.csv.gz"))
        digest = hashlib.sha256(bytes([self.undirected]) + repr(self.joined).encode())
        for path in filter(Path.is_file, [self.path, *inside]):
            digest.update(path.read_bytes())
        return digest.hexdigest()[:16]


def find_datasets(root: Path, undirected: list[str]) -> dict[str, Dataset]:
    """The subfolders with an edges.csv. Only where there is none are plain files taken."""
    paths = {path.parent.name: path.parent for path in root.glob("*/edges.csv")}
    if not paths:
        files = (path for path in root.glob("*") if SUFFIXES.intersection(path.suffixes))
        for path in filter(Path.is_file, files):
            name = Path(path.name.removesuffix(".gz")).stem
            if paths.setdefault(name, path) != path:
                raise SystemExit(f"Two files in {root} are named {name}. Rename one.")
    if not paths:
        raise SystemExit(f"{root} has no edge list, and no folder with an edges.csv.")
    return {name: Dataset(name, paths[name], name in undirected) for name in sorted(paths)}
