"""From the arguments of a NumPyro model to what the sampler is given."""

import hashlib
import inspect
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ndmdnd_jax.inference.edges import Multigraph
from ndmdnd_jax.inference.priors import Structure
from ndmdnd_jax.models import declarations
from ndmdnd_jax.models.observed import checked_edges, is_traced, nodes_named
from ndmdnd_jax.models.pitman_yor import new_node_weight
from ndmdnd_jax.models.sizes import check_max_nodes, room_for_nodes
from ndmdnd_jax.models.spec import (
    PAPER_VALUES,
    GammaPrior,
    ModelSpec,
    checked_concentrations,
    model_spec,
)
from ndmdnd_jax.network.levels import NUM_LEVELS
from ndmdnd_jax.support.errors import InputError

EDGE_SITES = ("source", "target", "weight_level")


class Call(NamedTuple):
    """A call of one of the three models."""

    model: str
    options: dict[str, Any]  # the arguments given, by name, other than concentrations
    concentrations: dict[str, Any]

    @classmethod
    def of(
        cls, model: Callable[..., None], args: Sequence[Any], kwargs: Mapping[str, Any] | None
    ) -> "Call":
        kwargs = dict(kwargs or {})
        if isinstance(model, partial):
            return cls.of(model.func, (*model.args, *args), model.keywords | kwargs)
        name = getattr(model, "__name__", type(model).__name__)
        if name not in PAPER_VALUES or model is not getattr(declarations, name):
            raise InputError(
                "CollapsedGibbs integrates the parameters out by formulas that hold only for "
                f"nd.models.ndmdnd, nd.models.mdnd and nd.models.sparse_block, so it cannot run "
                f"{name!r}. Give one of those itself, unwrapped, and pass its data to `run`."
            )
        try:
            options = inspect.signature(model).bind_partial(*args, **kwargs).arguments
        except TypeError as error:
            raise InputError(f"Model {name!r} cannot take these arguments: {error}.") from None
        return cls(name, options, options.pop("concentrations", {}))

    def all_options(self) -> dict[str, Any]:
        """With the model's defaults, and None for what has none."""
        parameters = inspect.signature(getattr(declarations, self.model)).parameters.values()
        named = (each for each in parameters if each.kind != each.VAR_KEYWORD)
        defaults = {p.name: None if p.default is p.empty else p.default for p in named}
        return defaults | self.options

    def checked_concentrations(self) -> dict[str, Any]:
        """Those given, under their own names. Traced ones cannot be read, and pass as they are."""
        given = {k: v for k, v in self.concentrations.items() if v is not None}
        checked = checked_concentrations(self.model, {k: _readable(v) for k, v in given.items()})
        return dict(zip(checked, given.values(), strict=True))

    def digests(self) -> dict[str, str]:
        """Of each option that can be read, to tell whether a later call has the same."""
        readable = {k: v for k, v in self.all_options().items() if not is_traced(v)}
        return {name: _digest(value) for name, value in readable.items()}


class Problem(NamedTuple):
    spec: ModelSpec
    graph: Multigraph  # its edges are sorted, so that the copies of one are neighbours
    order: NDArray[np.intp]  # which of the user's edges stands in each row of the graph
    max_blocks: Any

    @classmethod
    def of(cls, call: Call) -> "Problem":
        options = call.all_options()
        if traced := [name for name, value in options.items() if is_traced(value)]:
            raise InputError(
                f"CollapsedGibbs lays out the network before it compiles, so {traced[0]} cannot be "
                "a traced value. Close over it, or call `init` outside of `jax.jit`."
            )
        num_edges, num_nodes, max_blocks, max_nodes = (
            options.pop(name, None)
            for name in ("num_edges", "num_nodes", "max_blocks", "max_nodes")
        )
        sites = {name: options.pop(name, None) for name in EDGE_SITES}
        if sites["source"] is None or sites["target"] is None:
            raise InputError(
                "CollapsedGibbs needs the observed edges: pass source= and target=. To draw from "
                "the prior, use numpyro.infer.Predictive or nd.simulate."
            )
        concentrations = {name: _readable(value) for name, value in call.concentrations.items()}
        spec = model_spec(call.model, concentrations, learn=False, **options)
        if len(spec.level_shares) > NUM_LEVELS:
            raise InputError(
                f"The sampler takes at most {NUM_LEVELS} levels, not {len(spec.level_shares)}."
            )
        seen = checked_edges(spec, num_edges, **sites)
        check_max_nodes(spec, max_nodes, nodes_named(seen))
        ends = np.stack([seen[name].astype(np.int32) for name in EDGE_SITES[:2]], 1)
        if spec.num_blocks:
            num_nodes = room_for_nodes("num_nodes", num_nodes, nodes_named(seen))
        else:
            named, number = np.unique(ends, return_inverse=True)
            ends, num_nodes = number.reshape(ends.shape).astype(np.int32), len(named)
        _require_possible(spec, ends)
        order, level = np.lexsort(ends.T[::-1]), None
        if spec.level_shares:
            # The sampler counts levels from 1. Its level 0 is one that was not observed.
            level = np.zeros(num_edges, np.uint8)
            level[:] = seen["weight_level"][order] + 1 if "weight_level" in seen else 0
        return cls(spec, Multigraph(ends[order], num_nodes, level), order, max_blocks)


def _readable(value: Any) -> Any:
    """A concentration or its prior in plain numbers, with 1 for each that is traced.

    Chains that are vectorised may each have their own, and then the least is the one to check.
    """
    if isinstance(value, GammaPrior):
        return GammaPrior._make(map(_readable, value))
    if is_traced(value):
        return 1.0
    return np.min(value).item() if hasattr(value, "shape") else value


def _digest(value: Any) -> str:
    array = np.asarray(value)
    is_numeric = array.dtype.kind in "biuf"
    content = array.astype(np.float64).tobytes() if is_numeric else repr(value).encode()
    return hashlib.sha256(content).hexdigest()


def _require_possible(spec: ModelSpec, ends: NDArray[np.int32]) -> None:
    """A negative discount allows only so many nodes."""
    structure = Structure.of(spec)
    if spec.discount is None or not structure.holds_gamma_node:
        return
    most = max(len(np.unique(side)) for side in ends.reshape(-1, structure.sides).T)
    gamma_node = spec.concentrations["gamma_node"]
    if not new_node_weight(1 - spec.discount, gamma_node, most - 1) > 0:
        raise InputError(
            f"discount={spec.discount:g} and gamma_node={gamma_node:g} allow fewer nodes than the "
            f"{most:,} that the edges have. Raise either, or give gamma_node a prior."
        )
