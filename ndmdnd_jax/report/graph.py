"""A fit as a NetworkX graph."""

import networkx as nx

from ndmdnd_jax.posterior.posterior import Posterior


def to_graph(fit: Posterior) -> nx.Graph:
    """Attributes are plain Python values, since the GEXF and GraphML writers refuse others."""
    network = fit.network
    graph = nx.DiGraph() if network.directed else nx.Graph()
    cut = fit.blocks.cut()
    columns = (network.nodes.tolist(), cut.label.tolist(), cut.certainty.tolist())
    roles = dict(enumerate(fit.blocks.cut().table()["role"].tolist()))
    for name, block, certainty in zip(*columns, strict=True):
        graph.add_node(name, block=block)
        if block >= 0:
            graph.nodes[name].update(certainty=certainty, role=roles[block])
    graph.add_weighted_edges_from(network.to_frame().itertuples(index=False, name=None))
    return graph
