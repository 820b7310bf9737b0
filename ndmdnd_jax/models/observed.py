"""Check the edges that a NumPyro model is given as data."""

from typing import Any

import jax
import numpy as np

from ndmdnd_jax.models.sizes import whole_number
from ndmdnd_jax.models.spec import ModelSpec
from ndmdnd_jax.support.errors import InputError

# By site, a whole number for each edge: a NumPy array, or a traced one under `jax.jit`.
Observed = dict[str, Any]


def is_traced(value: Any) -> bool:
    return any(isinstance(leaf, jax.core.Tracer) for leaf in jax.tree.leaves(value))


def checked_edges(spec: ModelSpec, num_edges: int, **sites: Any) -> Observed:
    """The sites that are not None. Traced values cannot be read, so only their form is checked."""
    num_edges, num_levels = whole_number("num_edges", num_edges), len(spec.level_shares)
    seen = {k: _numbers(k, values, num_edges) for k, values in sites.items() if values is not None}
    if "weight_level" in seen and not num_levels:
        raise InputError("weight_level needs level_shares, the expected share of each level.")
    if _count(seen.get("weight_level")) > num_levels:
        raise InputError(
            f"weight_level has a level {seen['weight_level'].max()}, but level_shares has only "
            f"levels 0 to {num_levels - 1}."
        )
    return seen


def nodes_named(seen: Observed) -> int:
    """One more than the highest node number that can be read."""
    return max(_count(seen.get(name)) for name in ("source", "target"))


def _count(values: Any) -> int:
    return 0 if values is None or is_traced(values) else int(values.max()) + 1


def _numbers(name: str, given: Any, num_edges: int) -> Any:
    values = given if isinstance(given, jax.core.Tracer) else np.asarray(given)
    if values.shape != (num_edges,):
        raise InputError(
            f"{name} must have one entry for each of the {num_edges:,} edges, but its shape is "
            f"{values.shape}."
        )
    if values.dtype.kind not in "iu":
        raise InputError(
            f"{name} must hold whole numbers, not values of type {values.dtype}. "
            "`pandas.factorize` turns names into numbers: give it sources and targets together."
        )
    if not is_traced(values) and not 0 <= values.min() <= values.max() < 2**31:
        wrong = values.min() if values.min() < 0 else values.max()
        raise InputError(f"{name} must hold numbers from 0 to 2^31 - 1, but it has {wrong}.")
    return values
