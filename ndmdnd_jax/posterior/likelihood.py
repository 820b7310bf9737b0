"""The log-likelihood of each edge in each kept draw, for ArviZ's `loo` and `compare`.

The blocks' distributions are integrated out, so an edge's likelihood is its probability given the
other edges and their blocks: p(y_i | y_-i, z_-i). The posterior of z_-i is that without the edge
times this very term, so its inverse is the importance weight that `loo` expects.
"""

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ndmdnd_jax.inference.priors import Structure
from ndmdnd_jax.network.network import edges_of
from ndmdnd_jax.posterior.links.surprise import left_out_scores
from ndmdnd_jax.posterior.sample import Draw, Sample, expected_tables
from ndmdnd_jax.posterior.traces import trace_groups
from ndmdnd_jax.support.memory import require_memory


def groups_with_likelihood(sample: Sample) -> dict[str, xr.Dataset]:
    """`trace_groups` at the draws that are kept whole, and `log_likelihood`."""
    record, network = sample.record, sample.network
    shape = (record.num_chains, len(record.kept), network.num_edges)
    require_memory(8.0 * np.prod(shape), "The pointwise log-likelihood", "Use evaluate() instead.")
    edges, values = np.arange(network.num_edges), np.empty(shape)
    for chain, place in np.ndindex(shape[:2]):
        values[chain, place] = left_out_scores(
            Draw(sample, record.kept[place][chain]), edges, _prior_counts
        )
    np.log(np.maximum(values, np.finfo(float).tiny, out=values), out=values)

    kept = record.stride * np.arange(1, shape[1] + 1) - 1
    groups = {name: group.sel(draw=kept) for name, group in trace_groups(sample).items()}
    source, target, _ = edges_of(network)
    coords = dict(groups["posterior"].coords) | {
        "edge": edges,
        "source": ("edge", network.nodes[source].to_numpy()),
        "target": ("edge", network.nodes[target].to_numpy()),
    }
    likelihood = xr.Dataset({"link": (("chain", "draw", "edge"), values)}, coords)
    return groups | {"log_likelihood": likelihood}


def _prior_counts(
    draw: Draw, nodes: NDArray[np.int32], counts: NDArray[np.intp]
) -> NDArray[np.float64]:
    """[nodes, slots] tau_k beta_i, where `counts` are a node's ends without the edge.

    Without its only edge a node is new, and the model predicts that, but not its name.
    """
    structure = Structure.of(draw.sample.spec)
    if not structure.open_ended:
        return draw.prior_counts(nodes)
    on_side = draw.side[:, None] == np.arange(len(draw.unseen))
    is_new, drawn = counts @ on_side == 0, draw.snapshot.beta[:, nodes].T.astype(np.float64)
    beta = drawn + is_new * draw.unseen
    if structure.adaptive:
        # Beta is integrated out here, so the edge's own table must go too.
        tables = (counts > 0).astype(np.float64)
        row, slot = np.nonzero(counts > 1)
        base = draw.tau_node[slot] * drawn[row, draw.side[slot]]
        tables[row, slot] = expected_tables(base, counts[row, slot])
        shape = np.where(is_new, draw.new_node_weight, tables @ on_side) - 1 + draw.evenness
        beta = np.maximum(shape, 0) / (draw.beta_total - 1)
    return beta[:, draw.side] * draw.tau_node
