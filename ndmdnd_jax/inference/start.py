"""Where chains begin: clusters of a spectral embedding, in a different number for each chain."""

import warnings

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from sklearn.cluster import KMeans
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics import pairwise_distances_argmin
from sklearn.preprocessing import normalize
from sklearn.utils.extmath import randomized_svd
from threadpoolctl import threadpool_limits

from ndmdnd_jax.inference.edges import Multigraph
from ndmdnd_jax.inference.priors import Structure, first_concentrations
from ndmdnd_jax.inference.record import Snapshot
from ndmdnd_jax.models.spec import ModelSpec

_MOST_DIMENSIONS = 32
_MOST_CLUSTERED_NODES = 20_000


def start_chains(
    graph: Multigraph, spec: ModelSpec, init_blocks: list[int], capacity: int, seed: int
) -> list[Snapshot]:
    """One start for each entry of `init_blocks`. Two sides have half of the blocks each."""
    structure = Structure.of(spec)
    sides, num_nodes = structure.sides, graph.num_nodes
    ends = graph.by_side(sides)
    degree = np.bincount(ends.ravel(), minlength=sides * num_nodes).reshape(sides, -1)
    has_weight = degree > 0 if structure.open_ended else np.ones_like(degree)
    beta = (has_weight / has_weight.sum(1, keepdims=True)).astype(np.float32)
    log_weights = np.full((3, capacity), -np.log(capacity) * structure.open_ended, np.float32)
    concentrations = np.array(first_concentrations(spec, num_nodes))
    if structure.adaptive:
        concentrations[-1] = has_weight.sum(1).min()
    starts = []
    # One thread, since the order of threaded sums would make the clusters vary from run to run.
    with threadpool_limits(1):
        embedding = _embed(graph.ends, num_nodes, min(max(init_blocks), _MOST_DIMENSIONS), seed)
        for chain, num_blocks in enumerate(init_blocks):
            rng, number = np.random.default_rng([seed, chain]), max(num_blocks // sides, 1)
            points = embedding[:, : 2 * num_blocks]
            labels = [
                sides * _cluster(points[:, side::sides], degree[side], number, rng) + side
                for side in range(sides)
            ]
            block = _in_allowed_pairs(np.concatenate(labels)[ends], spec, rng).astype(np.uint16)
            starts.append(Snapshot.plain(block, concentrations, beta, 0, log_weights))
    return starts


def _embed(ends: NDArray[np.int32], num_nodes: int, rank: int, seed: int) -> NDArray[np.float32]:
    """Each node as a sender and as a receiver, in turn for each singular value."""
    links = sparse.csr_array((np.ones(len(ends), np.float32), ends.T), (num_nodes, num_nodes))
    links.data[:] = 1
    # Adding the mean degree keeps leaves and small components from taking the leading vectors.
    out_scale, in_scale = (
        sparse.diags_array((degree + degree[degree > 0].mean()) ** -0.5)
        for degree in (links.sum(1), links.sum(0))
    )
    left, values, right = randomized_svd(
        out_scale @ links @ in_scale, min(rank, num_nodes), n_iter=4, random_state=seed % 2**32
    )
    return np.stack([left * values, right.T * values], 2).reshape(num_nodes, -1)


def _cluster(
    embedding: NDArray[np.float32], degree: NDArray[np.intp], number: int, rng: np.random.Generator
) -> NDArray[np.uint16]:
    points = normalize(embedding)
    some = rng.permutation(np.flatnonzero(degree))[:_MOST_CLUSTERED_NODES]
    means = KMeans(min(number, len(some)), max_iter=15, random_state=rng.integers(2**31))
    with warnings.catch_warnings():
        # Nodes with the same neighbours may give fewer clusters than asked, which is fine.
        warnings.simplefilter("ignore", ConvergenceWarning)
        means.fit(points[some], sample_weight=np.sqrt(degree[some]))
    return pairwise_distances_argmin(points, means.cluster_centers_).astype(np.uint16)


def _in_allowed_pairs(
    block: NDArray[np.uint16], spec: ModelSpec, rng: np.random.Generator
) -> NDArray:
    """Move the edges to pairs that the model allows."""
    structure = Structure.of(spec)
    if structure.tied_ends:
        one_end = block[np.arange(len(block)), rng.integers(2, size=len(block))]
        stride = structure.slots_per_block
        return stride * one_end[:, None] + np.array([0, stride - 1])
    if spec.allowed_pairs is not None:
        forbidden = ~spec.pair_mask()[block[:, 0], block[:, 1]]
        block[forbidden] = rng.choice(spec.allowed_pairs, forbidden.sum())
    return block
