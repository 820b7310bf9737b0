"""A fit as a NetworkX graph."""

import math
from typing import TYPE_CHECKING

from ndmdnd_jax.posterior.posterior import Posterior

if TYPE_CHECKING:
    from networkx import Graph


def to_graph(fit: Posterior, num_blocks: int | None) -> "Graph":
    """Attributes are plain Python values, since the GEXF and GraphML writers refuse others."""
    import networkx as nx

    network, tree, cut = fit.network, fit.blocks.tree, fit.blocks.cut(num_blocks)
    graph = nx.DiGraph() if network.directed else nx.Graph()
    names, roles = fit.descriptions.names(cut), cut.table()["role"].tolist()
    keys = [f"block_{number}" for number in range(2, tree.num_leaves + 1)]
    # The last entry is for the nodes with no edge, whose leaf is -1.
    by_leaf = [*tree.block[1:].T.tolist(), [-1] * len(keys)]
    cuts_of_leaf = [dict(zip(keys, blocks, strict=True)) for blocks in by_leaf]
    groups = fit.communities.summary()["name"].tolist()
    columns = (network.nodes, cut.label, cut.certainty, tree.leaf, fit.grouping.label)
    for node, block, certainty, leaf, group in zip(*(c.tolist() for c in columns), strict=True):
        graph.add_node(node, block=block, community=group)
        if block >= 0:
            graph.nodes[node].update(
                block_name=names[block], role=roles[block], certainty=certainty
            )
            graph.nodes[node]["community_name"] = groups[group]
        graph.nodes[node].update(cuts_of_leaf[leaf])
    graph.add_edges_from(
        (source, target, {} if math.isnan(weight) else {"weight": weight})
        for source, target, weight in network.to_frame().itertuples(index=False, name=None)
    )
    return graph
