"""Time graph-tool for peer_speed.py: python3 graph_tool_timing.py TASK INPUT.npz OUTPUT.npz.

Run it with the Python that has graph-tool. TASK is "dcsbm" for one degree-corrected fit, or
"nested" for four nested fits, each followed by 250 sweeps. Scoring is not timed.
"""

import sys
import time

import numpy as np
from graph_tool.all import Graph, minimize_blockmodel_dl, minimize_nested_blockmodel_dl, seed_rng
from graph_tool_scores import levels_of, next_edge_chance


def main() -> None:
    task, given = sys.argv[1], np.load(sys.argv[2])
    edges, pairs = given["edges"], given["pairs"]
    seed_rng(int(given["seed"]) + 1)
    graph = Graph(directed=True)
    graph.add_vertex(int(given["num_nodes"]))
    graph.add_edge_list(edges)
    seconds, score = 0.0, np.zeros(len(pairs))
    for _ in range(4 if task == "nested" else 1):
        start = time.perf_counter()
        if task == "nested":
            state = minimize_nested_blockmodel_dl(graph)
            state.multiflip_mcmc_sweep(niter=250)
        else:
            state = minimize_blockmodel_dl(graph)
        seconds += time.perf_counter() - start
        score += next_edge_chance(levels_of(state), edges, pairs, degree_corrected=True)
    np.savez(sys.argv[3], seconds=seconds, score=score)


if __name__ == "__main__":
    main()
