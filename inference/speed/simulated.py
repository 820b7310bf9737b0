"""The simulated registers on which the GPU is studied, and what a default fit makes of each."""

from dataclasses import replace
from inspect import signature
from typing import NamedTuple

import numpy as np
import pandas as pd

import ndmdnd_jax as nd
from ndmdnd_jax.fitting.settings import checked_settings
from ndmdnd_jax.inference.edges import Multigraph
from ndmdnd_jax.inference.schedule import Opening
from ndmdnd_jax.models.spec import ModelSpec
from ndmdnd_jax.network.levels import level_shares, to_levels
from ndmdnd_jax.network.network import edges_of, from_positions

_BLOCKS_A_SIDE, _NOISE = 24, 0.1


class Simulated(NamedTuple):
    network: nd.Network
    graph: Multigraph
    spec: ModelSpec
    capacity: int
    num_warmup: int
    num_samples: int


def simulated(num_edges: int) -> Simulated:
    """Holders and companies in blocks, with heavy-tailed degrees and stakes that follow the blocks.

    A node has two edges at 13,000 edges, as in sgx_holders, and ten from 260,000.
    """
    rng = np.random.default_rng(0)
    side = max(min(num_edges // 4, 13_000), num_edges // 20, 2 * _BLOCKS_A_SIDE)
    holder, company = (rng.random((2, 2, 2 * num_edges)).prod(0) * side).astype(np.int64)
    own_block = company - company % _BLOCKS_A_SIDE + holder % _BLOCKS_A_SIDE
    company = np.where((rng.random(len(holder)) < _NOISE) | (own_block >= side), company, own_block)
    source, target = np.divmod(pd.unique(holder * side + company)[:num_edges], side)
    stake = rng.lognormal(source % 3, 1)
    network = from_positions(pd.Index(np.arange(2 * side)), source, side + target, stake)

    source, target, stake = edges_of(network)
    graph = Multigraph(np.stack([source, target], 1), network.num_nodes, to_levels(stake))
    defaults = {name: each.default for name, each in signature(nd.fit).parameters.items()}
    settings = checked_settings(defaults).for_network(network).for_size("levels", num_edges)
    spec = replace(settings.spec, level_shares=level_shares(graph.level))
    opening = Opening.of(spec, num_edges, len(np.unique(graph.ends)), 1, None, settings.max_blocks)
    return Simulated(
        network, graph, spec, opening.capacity, settings.num_warmup, settings.num_samples
    )
