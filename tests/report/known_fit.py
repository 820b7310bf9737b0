"""Fits whose blocks are given and not sampled, so that a test knows what must be shown."""

import numpy as np
import pandas as pd

import ndmdnd_jax as nd
from ndmdnd_jax.fitting.settings import checked_settings
from ndmdnd_jax.inference.record import Record, Snapshot
from ndmdnd_jax.models.spec import CONCENTRATIONS
from ndmdnd_jax.network.network import edges_of
from ndmdnd_jax.network.weights import repeated_ends
from ndmdnd_jax.posterior.sample import Sample

HOSTILE = [
    "</script><script>window.broken = 1</script>",
    '<img src="missing.png" onerror="window.broken = 1">',
    "<!--<script>",
    "$x^$ and $\\nope$",
    "{{ 7 * 7 }} &amp; 'both' \"quotes\"",
    "Société Générale",
    "__proto__",
    "W" * 300,
]


def known_fit(network, labels, num_chains=2, num_samples=20):
    """Every draw puts each end in the block that `labels` gives its node."""
    settings = {
        "model": "ndmdnd",
        "weights": "binary",
        "preset": "default",
        "num_chains": num_chains,
        "num_warmup": 0,
        "num_samples": num_samples,
        "init_blocks": None,
        "max_blocks": 128,
        "seed": 0,
        "sampler": "minibatch",
        "calibrate": False,
    }
    repeats = np.ones(network.num_edges, np.int32)
    ends = repeated_ends(network, repeats, seed=0)
    block = pd.factorize(np.asarray(labels))[0].astype(np.uint16)[ends]
    capacity = int(block.max()) + 8
    degree = np.bincount(ends.ravel(), minlength=network.num_nodes)
    snapshot = Snapshot.plain(
        block,
        np.ones(len(CONCENTRATIONS), np.float32),
        (0.99 * degree / degree.sum()).astype(np.float32),
        np.float32(0.01),
        np.full((3, capacity), -np.log(capacity), np.float32),
    )
    noise = np.random.default_rng(0).normal(size=(num_chains, num_samples))
    traces = dict.fromkeys((*CONCENTRATIONS, "log_lik"), 100 + noise)
    traces |= dict.fromkeys(("num_blocks", "num_block_pairs"), 0 * noise + block.max() + 1)
    chains = [snapshot] * num_chains
    record = Record(0, 1, num_samples, chains, num_samples, [chains], traces)
    sample = Sample(network, checked_settings(settings).spec, repeats, ends, record)
    return nd.Fit(sample, settings, {})


def renamed(network, names):
    return nd.Network(pd.Index(names), edges_of(network), network.directed)
