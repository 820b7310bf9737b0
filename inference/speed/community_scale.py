"""Wall time and peak memory of `nd.communities`: python -m inference.speed.community_scale.

The networks are those of `ownership_scale`. Each shape and size runs in a process of its own.
"""

import argparse
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import pandas as pd

import ndmdnd_jax as nd
from inference.common import publish
from inference.speed.ownership_scale import holdings


def cost(shape: str, size: int) -> dict[str, float]:
    network, communities = holdings(shape, size), nd.communities
    start = time.perf_counter()
    number = len(communities(network).summary())
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9
    return {"found": number, "seconds": time.perf_counter() - start, "peak_gb": peak}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shapes", nargs="+", default=["pyramids", "tangle", "giant holder"])
    parser.add_argument("--companies", type=int, nargs="+", default=[10**5, 10**6])
    parser.add_argument("--out", type=Path, default=Path("study-output"))
    options, rows = parser.parse_args(), []
    for shape in options.shapes:
        for size in options.companies:
            with ProcessPoolExecutor(1, get_context("spawn")) as process:
                figures = process.submit(cost, shape, size).result()
            rows.append({"shape": shape, "companies": size} | figures)
    publish(pd.DataFrame(rows), options.out / "community_scale.csv")


if __name__ == "__main__":
    main()
