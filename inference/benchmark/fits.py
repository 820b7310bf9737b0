"""Default fits, kept in a folder so that each is made once."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

import ndmdnd_jax as nd
from inference.benchmark.store import Skipped
from ndmdnd_jax.fitting.result import posterior_of
from ndmdnd_jax.network.network import edges_of

SEEDS = (0, 1)


class Fits(NamedTuple):
    folder: Path | None
    saved_only: bool = False

    def get(self, network: nd.Network, name: str, seed: int = 0, **options: bool) -> nd.Fit:
        """A saved fit gives its draws and its link layer. Its tree is grown anew."""
        path = self.folder and self.folder / f"{name}.nc"
        if path and path.exists():
            saved = nd.load(path)
            if not _same_pairs(saved.network, network):
                raise SystemExit(f"{path} is a fit of another network. Move it away.")
            posterior = posterior_of(saved)
            return nd.Fit(posterior.sample, posterior.settings, posterior.links.calibration)
        if self.saved_only:
            raise Skipped(f"there is no saved fit {name}.nc")
        fit = nd.fit(network, seed=seed, progress_bar=False, **options)
        if path:
            path.parent.mkdir(parents=True, exist_ok=True)
            fit.save(path)
        return fit

    def by_seed(self, network: nd.Network, name: str, seeds: tuple = SEEDS) -> list[nd.Fit]:
        return [self.get(network, f"{name}-{seed}", seed) for seed in seeds]


def _same_pairs(one: nd.Network, other: nd.Network) -> bool:
    same_ends = all(map(np.array_equal, edges_of(one)[:2], edges_of(other)[:2]))
    return same_ends and one.nodes.equals(other.nodes) and one.directed == other.directed
