"""What gradient boosting knows of a pair: degrees, paths and low-rank reconstructions."""

import numpy as np
from scipy import sparse
from sklearn.utils.extmath import randomized_svd

import ndmdnd_jax as nd
from ndmdnd_jax.network.network import edges_of
from ndmdnd_jax.posterior.links.edge_set import Pairs

RANKS = (8, 32)
SOURCES_AT_ONCE = 256


def adjacency(network: nd.Network) -> sparse.csr_array:
    """Ones for the edges, both ways if they have no direction. Self-loops are left out."""
    source, target, _ = edges_of(network)
    ends = source[source != target], target[source != target]
    links = sparse.csr_array((np.ones(len(ends[0])), ends), (network.num_nodes,) * 2)
    return links if network.directed else (links + links.T).tocsr()


def pair_features(network: nd.Network, pairs: Pairs) -> np.ndarray:
    """[pairs, 15]"""
    links, (source, target) = adjacency(network), pairs
    either = (links + links.T).sign()
    sent, received = links.sum(1), links.sum(0)
    # Paths through busy nodes say less.
    damped = _inverse(np.sqrt(sent)) @ links @ _inverse(np.sqrt(received))
    paths = [
        [links.T],
        [links, links],
        [links, links.T],
        [links.T, links],
        [either, _inverse(either.sum(1)) @ either],
        [links, links.T, links],
        [damped, damped.T, damped],
        [_inverse(sent) @ links, _inverse(received) @ links.T, _inverse(sent) @ links],
    ]
    left, values, right = randomized_svd(links, max(RANKS), random_state=0)
    terms = (left * values)[source] * right.T[target]
    return np.column_stack(
        [degree[end] for degree in (sent, received) for end in pairs]
        + [sent[source] * received[target]]
        + [_product_at(steps, pairs) for steps in paths]
        + [terms[:, :rank].sum(1) for rank in RANKS]
    )


def _inverse(values: np.ndarray) -> sparse.dia_array:
    return sparse.diags_array(1 / np.maximum(values, 1))


def _product_at(steps: list[sparse.sparray], pairs: Pairs) -> np.ndarray:
    """Entries of a product of matrices, which may be too dense to hold whole."""
    (first, *rest), (source, target) = (step.tocsr() for step in steps), pairs
    found = np.zeros(len(source))
    for start in range(0, first.shape[0], SOURCES_AT_ONCE):
        rows = first[start : start + SOURCES_AT_ONCE]
        for step in rest:
            rows = rows @ step
        chosen = (start <= source) & (source < start + SOURCES_AT_ONCE)
        found[chosen] = rows.toarray()[source[chosen] - start, target[chosen]]
    return found
