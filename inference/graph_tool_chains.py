"""graph-tool for the benchmark: python3 graph_tool_chains.py TASK INPUT.npz OUTPUT.npz.

Run it with the Python that has graph-tool. It uses one thread. TASK is "dcsbm" for one
degree-corrected chain or "nested" for four nested ones, which give the pairs' `score` and each
chain's finest partition at its shortest description. "levels" gives every level of one nested fit.
"""

import sys

import numpy as np
from graph_tool.all import (
    Graph,
    minimize_blockmodel_dl,
    minimize_nested_blockmodel_dl,
    openmp_set_num_threads,
    seed_rng,
)
from graph_tool_scores import NUM_STATES, levels_of, next_edge_chance

MODELS = {"dcsbm": (minimize_blockmodel_dl, 1), "nested": (minimize_nested_blockmodel_dl, 4)}


def main() -> None:
    task, given = sys.argv[1], np.load(sys.argv[2])
    edges, pairs, directed = given["edges"], given["pairs"], bool(given["directed"])
    openmp_set_num_threads(1)
    seed_rng(int(given["seed"]) + 1)
    np.random.seed(int(given["seed"]))  # noqa: NPY002  graph-tool draws from NumPy's global state
    graph = Graph(directed=directed)
    graph.add_vertex(int(given["num_nodes"]))
    graph.add_edge_list(edges)
    if task == "levels":
        np.savez(sys.argv[3], partitions=levels_of(minimize_nested_blockmodel_dl(graph)))
        return
    if not directed:
        edges = np.vstack([edges, edges[:, ::-1]])
    minimize, num_chains = MODELS[task]
    score, partitions = np.zeros(len(pairs)), []
    for _ in range(num_chains):
        state = minimize(graph)
        partitions.append(levels_of(state)[0])
        for _ in range(NUM_STATES):
            state.multiflip_mcmc_sweep(niter=5)
            score += next_edge_chance(levels_of(state), edges, pairs, degree_corrected=True)
    np.savez(sys.argv[3], score=score, partitions=partitions)


if __name__ == "__main__":
    main()
