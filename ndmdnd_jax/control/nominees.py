"""Nominees and custodians, who hold shares for clients whom a register does not name."""

import re

import numpy as np
from numpy.typing import NDArray

from ndmdnd_jax.network.network import Network, edges_of

_NOMINEE = re.compile(r"\b(nominees?|custod(y|ian)|deposit[ao]ry|cede (&|and) co)\b", re.IGNORECASE)


def is_nominee(name: object) -> bool:
    return bool(_NOMINEE.search(str(name)))


def find_nominees(network: Network) -> NDArray[np.bool_]:
    """[nodes] the holders that are nominees by their names."""
    found = np.bincount(edges_of(network).source, minlength=network.num_nodes) > 0
    found[found] = [is_nominee(name) for name in network.nodes[found].tolist()]
    return found
