"""The adaptive node prior's popularity of nodes, as a Pitman-Yor process.

With a = 1 - discount, its strength is gamma_node a. A negative discount needs a whole number M of
nodes and a strength of -discount M, so there the strength is rounded up to the next such value.
"""

from types import ModuleType
from typing import Any

import numpy as np

# Keeps rounding error from adding a node where the ratio is a whole number.
_JUST_UNDER_ONE = 1 - 1e-6


def new_node_weight(evenness: Any, gamma_node: Any, num_seen: Any = 0, xp: ModuleType = np) -> Any:
    """strength + discount * num_seen, for `evenness` a. `xp` is NumPy or `jax.numpy`."""
    finite = evenness > 1
    each = xp.where(finite, evenness - 1, 1)
    num_nodes = xp.ceil(gamma_node * evenness / each * _JUST_UNDER_ONE)
    unbounded = gamma_node * evenness + (1 - evenness) * num_seen
    return xp.where(finite, each * xp.maximum(num_nodes - num_seen, 0), unbounded)
