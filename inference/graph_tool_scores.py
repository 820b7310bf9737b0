"""Score pairs with graph-tool's block models, for paper_table.py.

Run it with the Python that has graph-tool: python3 graph_tool_scores.py INPUT.npz OUTPUT.npz.
The input has num_nodes, edges, weights, pairs and seed. The output has an array per model.
"""

import sys
from typing import Any

import numpy as np
from graph_tool.all import (
    Graph,
    minimize_blockmodel_dl,
    minimize_nested_blockmodel_dl,
    openmp_set_num_threads,
    seed_rng,
)

# A score is the mean over this many states, five sweeps apart, from the shortest description on.
NUM_STATES = 50


def pair_shares(levels: list[np.ndarray], edges: np.ndarray) -> np.ndarray:
    """The chance of each block pair for the next edge. `levels` has node blocks, lowest first.

    Each pair of parents divides its chance among its children by their edges plus one, which is
    what the model's uniform prior implies.
    """
    parent_of_node, shares = np.zeros_like(levels[0]), np.ones((1, 1))
    for blocks in reversed(levels):
        size = blocks.max() + 1
        parent = np.zeros(size, int)
        parent[blocks] = parent_of_node
        counts = np.ones((size, size))
        np.add.at(counts, tuple(blocks[edges].T), 1)
        parents, totals = np.ix_(parent, parent), np.zeros_like(shares)
        np.add.at(totals, parents, counts)
        parent_of_node, shares = blocks, shares[parents] * counts / totals[parents]
    return shares


def next_edge_chance(
    levels: list[np.ndarray], edges: np.ndarray, pairs: np.ndarray, degree_corrected: bool
) -> np.ndarray:
    levels = [np.unique(blocks, return_inverse=True)[1] for blocks in levels]
    blocks = levels[0]
    chance = pair_shares(levels, edges)[tuple(blocks[pairs].T)]
    for end in range(2):
        activity = 1 + degree_corrected * np.bincount(edges[:, end], minlength=len(blocks))
        chance *= (activity / np.bincount(blocks, activity)[blocks])[pairs[:, end]]
    return chance


def levels_of(state: Any) -> list[np.ndarray]:
    if not hasattr(state, "get_bs"):
        return [np.array(state.get_blocks().a)]
    lowest, *upper = state.get_bs()
    levels = [np.array(lowest)]
    for parents in upper:
        levels.append(np.array(parents)[levels[-1]])
    return levels


def main() -> None:
    given = np.load(sys.argv[1])
    edges, pairs = given["edges"], given["pairs"]
    openmp_set_num_threads(1)
    seed_rng(int(given["seed"]) + 1)
    np.random.seed(int(given["seed"]))  # noqa: NPY002  graph-tool draws from NumPy's global state
    graph = Graph(directed=True)
    graph.add_vertex(int(given["num_nodes"]))
    graph.add_edge_list(edges)
    models = {
        "SBM": (minimize_blockmodel_dl, {"deg_corr": False}),
        "DCSBM": (minimize_blockmodel_dl, {"deg_corr": True}),
        "nested": (minimize_nested_blockmodel_dl, {"deg_corr": True}),
    }
    if np.ptp(given["weights"]) > 0:
        logs = graph.new_edge_property("double", vals=np.log(given["weights"]))
        lognormal = {"deg_corr": True, "recs": [logs], "rec_types": ["real-normal"]}
        models["weighted DCSBM"] = (minimize_blockmodel_dl, lognormal)
    scores = {}
    for name, (minimize, options) in models.items():
        state, total = minimize(graph, state_args=options), np.zeros(len(pairs))
        for _ in range(NUM_STATES):
            state.multiflip_mcmc_sweep(niter=5)
            total += next_edge_chance(levels_of(state), edges, pairs, options["deg_corr"])
        scores[name] = total / NUM_STATES
    np.savez(sys.argv[2], **scores)


if __name__ == "__main__":
    main()
