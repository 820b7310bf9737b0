"""Is the GPU right, and how much faster is it? python -m inference.speed.gpu

It needs only a GPU and the package's `cuda` extra. Each part runs in a process of its own, with a
limit on its time, and prints its results as they come. So a part that fails loses no other.
`--rehearse` runs the accelerator's code on the CPU, at small sizes, and its times mean nothing.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Iterator
from contextlib import nullcontext, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

Row = dict[str, Any]

_SIZES, _REHEARSED_SIZES = (13_000, 260_000, 5_000_000), (1500, 3000)
# The CPU that the moves are compared with has this many cores, each running one chain at a time.
_CHAINS, _CPU_CORES, _ROUNDS = 16, 2, 5
# Each part's seconds. One that ends early leaves its time to the last, and all take under eight
# minutes.
_LIMITS, _IN_ALL = {"proof": 70, "moves": 80, "fit": 110, "storage": 70}, 470


def proof(_: int, rehearse: bool) -> Iterator[Row]:
    """Whole fits on the device against an enumerated posterior, and with a wrong prior."""
    from inference.proofs.replicates import MAX_ERRORS
    from inference.proofs.whole import errors_of_fit

    right = errors_of_fit(400, separate_roles=True)
    yield {"errors": round(right, 1), "passes": bool(right < MAX_ERRORS)}
    wrong = errors_of_fit(200, separate_roles=True, gamma_block=0.15)
    yield {"errors with a wrong prior": round(wrong, 1), "passes": bool(wrong > MAX_ERRORS)}


def moves(num_edges: int, rehearse: bool) -> Iterator[Row]:
    """Milliseconds for all chains. The CPU's are one chain's, scaled up to its two cores."""
    from inference.sampling.single_chain import SingleChain
    from inference.speed.simulated import simulated
    from ndmdnd_jax.inference import schedule
    from ndmdnd_jax.inference.devices.placement import choose_placement
    from ndmdnd_jax.inference.kernels import moves_of
    from ndmdnd_jax.inference.priors import Structure
    from ndmdnd_jax.inference.start import start_chains

    case, iteration = simulated(num_edges), {}
    [start] = start_chains(case.graph, case.spec, [case.capacity * 3 // 4], case.capacity, 0)
    accelerator = replace(choose_placement("cpu" if rehearse else "gpu"), on_cpu=False)
    for name, placement in (("gpu", accelerator), ("cpu", choose_placement("cpu"))):
        plans = schedule.Schedule(
            case.num_warmup, Structure.of(case.spec), num_edges, on_cpu=placement.on_cpu
        )
        length = case.num_warmup + case.num_samples
        every = [move for each in range(length) for move in moves_of(plans.at(each))]
        chain = SingleChain(
            case.graph,
            case.spec,
            start,
            placement.for_chains(1),
            schedule.first_batch_size(num_edges),
            copies=1 if placement.on_cpu else _CHAINS,
        )
        names = sorted(set(every), key=lambda move: (move == "global_update", move != "sweep"))
        chain.compile(names)
        seconds: dict[str, list[float]] = {move: [] for move in names}
        for number in range(_ROUNDS):
            for move in names:
                began = time.perf_counter()
                chain.move(move, number)
                seconds[move].append(time.perf_counter() - began)
        scale = 1000 * (_CHAINS / _CPU_CORES if placement.on_cpu else 1)
        row = {move: round(scale * np.median(each), 1) for move, each in seconds.items()}
        iteration[name] = sum(map(row.get, every)) / length
        yield {"device": name, "ms": row, "ms in a mean iteration": round(iteration[name], 1)}
    yield {"times faster": round(iteration["cpu"] / iteration["gpu"], 2)}


def fit(num_edges: int, rehearse: bool) -> Iterator[Row]:
    """A default fit, compiling included, and then its tree."""
    import ndmdnd_jax as nd
    from inference.speed.simulated import simulated

    network, began = simulated(num_edges).network, time.perf_counter()
    done = nd.fit(network, num_chains=2 if rehearse else None, progress_bar=False)
    accepted = float(done.to_arviz()["sample_stats"]["acceptance_rate"].mean())
    yield {"chains": done.settings["num_chains"], "accepted": round(accepted, 2)} | _since(began)
    began = time.perf_counter()
    yield {"blocks": len(done.blocks())} | _since(began)


def storage(num_edges: int, rehearse: bool) -> Iterator[Row]:
    """Stop, resume, save and load. After the fit of this size, the code should be in the cache."""
    import jax

    import ndmdnd_jax as nd
    from inference.speed.simulated import simulated
    from ndmdnd_jax.inference import chains

    def one_segment(*arguments: Any) -> Iterator[Any]:
        yield next(advance(*arguments))
        raise KeyboardInterrupt

    def trace(fitted: nd.Fit) -> np.ndarray:
        return fitted.to_arviz()["posterior"]["log_lik"].to_numpy()

    compiling: list[float] = []
    jax.monitoring.register_event_duration_secs_listener(
        lambda event, seconds, **_: compiling.append(seconds * ("backend_compile" in event))
    )
    network, advance = simulated(num_edges).network, chains.advance
    options = {"num_chains": 2 if rehearse else None, "calibrate": False, "progress_bar": False}
    whole = nd.fit(network, **options)
    yield {"seconds compiling": round(sum(compiling), 1)}
    with tempfile.TemporaryDirectory() as folder:
        options |= {"checkpoint": Path(folder, "checkpoint.nc"), "resume": True}
        with patch.object(chains, "advance", one_segment), suppress(KeyboardInterrupt):
            nd.fit(network, **options)
        yield {
            "resumes to the same draws": np.array_equal(
                trace(nd.fit(network, **options)), trace(whole)
            )
        }
        whole.save(Path(folder, "fit.nc"))
        loaded = nd.load(folder)
        yield {"loads whole": np.array_equal(trace(loaded), trace(whole))}
        yield {"draws once extended": trace(loaded.extend(5, progress_bar=False)).shape[1]}


PARTS = {part.__name__: part for part in (proof, moves, fit, storage)}


def _since(began: float) -> Row:
    return {"seconds": round(time.perf_counter() - began, 1)}


def run_part(name: str, num_edges: int, rehearse: bool) -> None:
    import jax

    import ndmdnd_jax as nd
    from inference.common import as_accelerator
    from ndmdnd_jax.inference.devices.placement import choose_placement

    warnings.simplefilter("ignore", nd.NdmdndWarning)
    card = choose_placement("cpu" if rehearse else "gpu").devices[0].device_kind
    about = {"part": name, "edges": num_edges, "card": card, "jax": jax.__version__}
    with as_accelerator() if rehearse else nullcontext():
        for row in PARTS[name](num_edges, rehearse):
            print(json.dumps(about | row), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rehearse", action="store_true")
    parser.add_argument("--part", choices=PARTS, help="run this part alone, with no limit")
    parser.add_argument("--edges", type=int, default=_SIZES[0], help="for that part")
    options = parser.parse_args()
    if options.part:
        return run_part(options.part, options.edges, options.rehearse)
    small, middling, *large = _REHEARSED_SIZES if options.rehearse else _SIZES
    parts = [("proof", 4), ("moves", middling), ("fit", small), ("storage", small)]
    parts += [("fit", size) for size in (middling, *large)]
    end, failed = time.monotonic() + _IN_ALL, []
    with tempfile.TemporaryDirectory() as cache:
        for name, size in parts:
            left = max(end - time.monotonic(), 1)
            limit = left if (name, size) == parts[-1] else min(_LIMITS[name], left)
            command = [sys.executable, "-m", __spec__.name, "--part", name, "--edges", str(size)]
            try:
                subprocess.run(
                    command + ["--rehearse"] * options.rehearse,
                    env=os.environ | {"NDMDND_CACHE_DIR": cache},
                    timeout=None if options.rehearse else limit,
                    check=True,
                )
            except subprocess.SubprocessError as error:
                failed.append(f"--part {name} --edges {size}")
                print(f"Failed: {error}", flush=True)
    sys.exit(f"These did not finish: {'; '.join(failed)}" if failed else 0)


if __name__ == "__main__":
    main()
