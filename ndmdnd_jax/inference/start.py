"""Where chains begin: clusters of a spectral embedding, blurred by noise.

From a hard clustering, the first global updates would fit tiny concentrations, and the chain would
freeze there. So some edges take the block pair of another edge. An edge between busy nodes does so
most often, since their other edges can bring it back. A sparse network would never recover.
"""

import warnings

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from sklearn.cluster import KMeans
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics import pairwise_distances_argmin
from sklearn.preprocessing import normalize
from sklearn.utils.extmath import randomized_svd

from ndmdnd_jax.inference.edges import Multigraph
from ndmdnd_jax.inference.priors import Structure, first_concentrations
from ndmdnd_jax.inference.record import Snapshot
from ndmdnd_jax.models.spec import ModelSpec
from ndmdnd_jax.support.threads import in_threads, native_pools

_MOST_DIMENSIONS = 32
_MOST_CLUSTERED_NODES = 20_000
# The chance of noise is NOISE d / (d + NOISE_DEGREE), where d is the lesser degree of the two ends.
NOISE, NOISE_DEGREE = 0.6, 8


def blank_start(graph: Multigraph, spec: ModelSpec, capacity: int) -> Snapshot:
    """The parameters that every chain begins with, and all ends in the first slot."""
    structure = Structure.of(spec)
    degree = _degrees(graph, structure.sides)
    has_weight = degree > 0 if structure.open_ended else np.ones_like(degree)
    beta = (has_weight / has_weight.sum(1, keepdims=True)).astype(np.float32)
    log_weights = np.full((3, capacity), -np.log(capacity) * structure.open_ended, np.float32)
    concentrations = np.array(first_concentrations(spec, graph.num_nodes))
    if structure.adaptive and not structure.holds_gamma_node:
        concentrations[-1] = has_weight.sum(1).min()
    block = np.zeros(graph.ends.shape, np.uint16)
    blank = Snapshot.plain(block, concentrations, beta, 0, log_weights)
    blank.popularity[1:] -= spec.discount or 0
    return blank


def start_chains(
    graph: Multigraph, spec: ModelSpec, init_blocks: list[int], capacity: int, seed: int
) -> list[Snapshot]:
    """One start for each entry of `init_blocks`. Two sides have half of the blocks each."""
    sides, num_nodes = Structure.of(spec).sides, graph.num_nodes
    ends, degree = graph.by_side(sides), _degrees(graph, sides)
    blank = blank_start(graph, spec, capacity)
    lesser = degree.ravel().astype(np.float32)[ends].min(1)
    noise = NOISE * lesser / (lesser + NOISE_DEGREE)

    def start(chain: int) -> Snapshot:
        rng, num_blocks = np.random.default_rng([seed, chain]), init_blocks[chain]
        points, number = embedding[:, : 2 * num_blocks], max(num_blocks // sides, 1)
        # OpenMP's limit holds only in the thread that sets it.
        with pools.select(user_api="openmp").limit(limits=1):
            labels = [
                sides * _cluster(points[:, side::sides], degree[side], number, rng) + side
                for side in range(sides)
            ]
        block = _in_allowed_pairs(np.concatenate(labels)[ends], spec, rng).astype(np.uint16)
        noisy = np.flatnonzero(rng.random(len(block), np.float32) < noise)
        block[noisy] = block[rng.integers(len(block), size=len(noisy))]
        return blank._replace(block=block)

    # One thread, since the order of threaded sums would make the clusters vary from run to run.
    pools = native_pools()
    with pools.limit(limits=1), warnings.catch_warnings():
        # Nodes with the same neighbours may give fewer clusters than asked, which is fine.
        warnings.simplefilter("ignore", ConvergenceWarning)
        embedding = _embed(graph.ends, num_nodes, min(max(init_blocks), _MOST_DIMENSIONS), seed)
        return in_threads(start, range(len(init_blocks)))


def _degrees(graph: Multigraph, sides: int) -> NDArray[np.intp]:
    """[sides, nodes]"""
    ends = graph.by_side(sides).ravel()
    return np.bincount(ends, minlength=sides * graph.num_nodes).reshape(sides, -1)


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
