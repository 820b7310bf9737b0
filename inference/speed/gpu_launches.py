"""Compile every move for an H100, with no GPU: python -m inference.speed.gpu_launches --out FILE.

It needs the package's `cuda` extra. FILE is JSON with an entry for each number of edges. That has
each move's launches by its name, their mean over the iterations of a default fit without the sweep
as `others_per_iteration`, and each move's `details`.
"""

import argparse
import json
import math
import time
from pathlib import Path
from typing import Any

import jax
import numpy as np
from jax.experimental import topologies

from inference.speed.hlo import cost_of
from inference.speed.simulated import Simulated, simulated
from ndmdnd_jax.inference import schedule
from ndmdnd_jax.inference.devices.placement import Placement
from ndmdnd_jax.inference.devices.room import bytes_needed
from ndmdnd_jax.inference.edges import lay_out
from ndmdnd_jax.inference.kernels import MOVES, Shared, Sizes, kernel, moves_of
from ndmdnd_jax.inference.packing import to_state
from ndmdnd_jax.inference.priors import Structure, make_prior
from ndmdnd_jax.inference.start import blank_start

# An H100 SXM with 80 GB, in the terms of XLA's GpuDeviceInfoProto.
_H100 = {
    "cuda_compute_capability": "{ major: 9 }",
    "core_count": 132,
    "fpus_per_core": 128,
    "clock_rate_ghz": 1.98,
    "device_memory_size": 80 * 2**30,
    "memory_bandwidth": 3_352_320_000_000,
    "l2_cache_size": 50 * 2**20,
    "threads_per_warp": 32,
    "threads_per_block_limit": 1024,
    "threads_per_core_limit": 2048,
    "shared_memory_per_block": 48 * 2**10,
    "shared_memory_per_block_optin": 227 * 2**10,
    "shared_memory_per_core": 228 * 2**10,
    "registers_per_block_limit": 2**16,
    "registers_per_core_limit": 2**16,
    **dict(zip(("block_dim_limit_" + x for x in "xyz"), (2**31 - 1, 65535, 65535), strict=True)),
    **dict(zip(("thread_dim_limit_" + x for x in "xyz"), (1024, 1024, 64), strict=True)),
}


def absent_h100() -> Any:
    chip = ", ".join(f"{field}: {value}" for field, value in _H100.items())
    target = (
        f'platform_name: "CUDA" device_description_str: "NVIDIA H100 80GB HBM3" '
        f"dnn_version_info {{ major: 9 }} gpu_device_info {{ {chip} }}"
    )
    try:
        found = topologies.get_topology_desc(
            platform="cuda", target_config=target, topology="1x1x1"
        )
    except (RuntimeError, NotImplementedError) as error:
        raise SystemExit(f"Install the package's 'cuda' extra. JAX said: {error}") from None
    return found.devices[0]


def measure(case: Simulated, num_chains: int, names: list[str], device: Any) -> dict[str, Any]:
    graph, spec, placement = case.graph, case.spec, Placement((device,), on_cpu=False)
    structure, num_edges = Structure.of(spec), len(graph.ends)
    layout = lay_out(graph, 0, structure.sides, dealt=True)
    batch_size = schedule.first_batch_size(num_edges)
    sizes = Sizes.of(batch_size, num_edges, len(layout.edges.node) // 2, placement)
    plans = schedule.Schedule(case.num_warmup, structure, num_edges, on_cpu=False)

    def shapes(arrays: Any, *leading: int) -> Any:
        there = jax.NamedSharding(placement.mesh, jax.P())
        return jax.tree.map(
            lambda a: jax.ShapeDtypeStruct((*leading, *a.shape), a.dtype, sharding=there), arrays
        )

    state = to_state(blank_start(graph, spec, case.capacity), layout)
    prior = make_prior(spec, graph.num_nodes, case.capacity)
    own = shapes((np.zeros(2, np.uint32), state), num_chains)
    shared = shapes(Shared.of(layout.edges, prior, 0, batch_size, plans.at(0)))
    table = 4 * math.prod(own[1].counts.node.shape)
    result: dict[str, Any] = {"chains": num_chains, "capacity": case.capacity}
    result |= {"batches": sizes.num_batches, "node_counts_bytes": table, "details": {}}
    lengths = (num_edges, len(layout.edges.degree) - 1, case.capacity // structure.sides)
    result["device_bytes_allowed_for"] = bytes_needed(num_chains, *lengths)
    for name in names:
        start = time.perf_counter()
        program = kernel(name, structure, sizes, placement).lower(own, shared).compile()
        seconds, cost = time.perf_counter() - start, cost_of(program.as_text())
        memory = program.memory_analysis()
        result[name] = cost.launches
        result["details"][name] = details = {
            "largest_copy_in_a_loop_bytes": cost.looped_copy,
            "loops_of_unknown_length": cost.open_loops,
            "compile_seconds": round(seconds, 1),
            "device_bytes": memory.argument_size_in_bytes + memory.temp_size_in_bytes,
        }
        print(f"{num_edges:,} edges, {name}: {cost.launches:,} launches, {details}", flush=True)
    iterations = range(case.num_warmup + case.num_samples)
    others = [move for each in iterations for move in moves_of(plans.at(each)) if move != "sweep"]
    if set(others) <= set(names):
        result["others_per_iteration"] = round(sum(map(result.get, others)) / len(iterations))
    return result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("study-output/gpu_launches.json"))
    parser.add_argument("--edges", type=int, nargs="+", default=[13_000, 260_000])
    parser.add_argument("--chains", type=int, default=16)
    parser.add_argument("--moves", nargs="+", choices=MOVES, default=MOVES)
    options = parser.parse_args()
    jax.config.update("jax_platforms", "cpu")
    device, results = absent_h100(), {}
    options.out.parent.mkdir(parents=True, exist_ok=True)
    for num_edges in options.edges:
        results[num_edges] = measure(simulated(num_edges), options.chains, options.moves, device)
        options.out.write_text(json.dumps(results, indent=2) + "\n")


if __name__ == "__main__":
    main()
