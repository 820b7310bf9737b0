"""The kernel's chains before their first step. They start as those of `fit` do."""

import threading
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from ndmdnd_jax.defaults import PRESETS
from ndmdnd_jax.inference.devices.placement import choose_placement
from ndmdnd_jax.inference.edges import lay_out, num_counts
from ndmdnd_jax.inference.kernels import RATES, Sizes
from ndmdnd_jax.inference.mcmc.arguments import Call, Problem
from ndmdnd_jax.inference.mcmc.state import GibbsState, Internals, Setup
from ndmdnd_jax.inference.mcmc.step import draw_of
from ndmdnd_jax.inference.packing import to_state
from ndmdnd_jax.inference.priors import Structure, make_prior, units
from ndmdnd_jax.inference.schedule import Opening, Schedule, first_batch_size, whole_vectors
from ndmdnd_jax.inference.start import blank_start, start_chains
from ndmdnd_jax.inference.state import State
from ndmdnd_jax.models.observed import is_traced
from ndmdnd_jax.models.sizes import block_limits
from ndmdnd_jax.models.spec import ModelSpec

_COUNTS = ("num_blocks", "effective_blocks", "num_block_pairs", "log_lik")
# The capacity cannot grow, so by default it holds this many blocks even where a fit starts in
# fewer. At the paper's gamma_block of 10, the MDND expects 47 blocks among a thousand edges.
_LEAST_ROOM = 64
# Parallel chains ask for their starts at once, and a start sets limits for the whole process.
_ONE_AT_A_TIME = threading.Lock()


def first_state(
    keys: Array, num_warmup: int, call: Call, init_blocks: int | None, max_blocks: int | None
) -> GibbsState:
    """A chain for each key. The keys may be traced."""
    spec, graph, order, models_limit = Problem.of(call)
    structure, placement = Structure.of(spec), choose_placement("auto")
    scale = 1 + int(np.diff(graph.ends, axis=0).any(1).sum())
    limit = models_limit if max_blocks is None else max_blocks
    opening = _opening(spec, scale, len(np.unique(graph.ends)), init_blocks, limit)
    num_counts(graph.num_nodes, opening.capacity)
    layout = lay_out(graph, 0, structure.sides, dealt=not placement.on_cpu)

    def start(seed: Any) -> State:
        """A chain does not know of the others, so it draws its place among a fit's starts."""
        number, choice = np.asarray(seed).tolist()
        blocks = opening.blocks[choice % len(opening.blocks)]
        with _ONE_AT_A_TIME:
            [snapshot] = start_chains(graph, spec, [blocks], opening.capacity, number)
        return to_state(snapshot, layout, placement.on_cpu)

    keys, for_start = jax.vmap(jax.random.split, out_axes=1)(keys)
    seeds = jax.vmap(partial(jax.random.bits, shape=(2,), dtype=jnp.uint32))(for_start)
    if is_traced(seeds):
        blank = to_state(blank_start(graph, spec, opening.capacity), layout, placement.on_cpu)
        shapes = jax.tree.map(lambda each: jax.ShapeDtypeStruct(each.shape, each.dtype), blank)
        start = partial(jax.pure_callback, start, shapes, vmap_method="sequential")
    chains = jax.tree.map(lambda *each: jnp.stack(each), *map(start, seeds))

    batch_size = first_batch_size(scale)
    sizes = Sizes.of(batch_size, scale, len(layout.edges.node) // 2, placement)
    setup = Setup(
        Schedule(num_warmup, structure, scale, opening.starts_low, placement.on_cpu),
        sizes,
        sizes.batch if placement.on_cpu else batch_size,
        tuple(units(spec, graph.num_nodes).items()),
        tuple(call.digests().items()),
    )
    prior = make_prior(spec, graph.num_nodes, opening.capacity)
    place = np.argsort(order[layout.order]).astype(np.int32)
    inner = Internals(setup, None, layout.edges, prior, place, np.float32(0), np.False_)  # type: ignore[arg-type]
    alike = ((np.int32(0), np.int32(batch_size), *[np.float32(np.nan)] * len(RATES)), inner)
    numbers, inner = jax.tree.map(lambda a: jnp.broadcast_to(a, (len(keys), *a.shape)), alike)
    draw = _first_draw(setup, chains, layout.edges, prior)
    z = {name: draw[name] for name in _sites(spec)}
    return GibbsState._make((z, keys, *numbers, inner._replace(chain=chains)))


_first_draw = jax.jit(jax.vmap(draw_of, (None, 0, None, None)))


def _opening(
    spec: ModelSpec, num_edges: int, num_nodes: int, init_blocks: int | None, max_blocks: int | None
) -> Opening:
    """That of a default fit, but with all the room that the chains will ever have."""
    preset, stride = PRESETS["default"], Structure.of(spec).slots_per_block
    init_blocks, limit = block_limits(spec, init_blocks, max_blocks, preset.max_blocks)
    opening = Opening.of(spec, num_edges, num_nodes, preset.chains[1], init_blocks, limit)
    room = _LEAST_ROOM if max_blocks is None and not spec.num_blocks else limit
    return opening._replace(capacity=max(opening.capacity, whole_vectors(room * stride)))


def _sites(spec: ModelSpec) -> list[str]:
    """The counts, and what the model draws of the concentrations and the discount."""
    structure = Structure.of(spec)
    drawn = [*spec.learned, *["discount"] * (structure.adaptive and not structure.holds_discount)]
    by_side = [name for name in drawn if name in ("gamma_node", "discount")]
    return [*_COUNTS, *drawn, *(f"{name}_receivers" for name in by_side if structure.sides == 2)]
