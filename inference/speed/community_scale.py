"""Wall time and peak memory of `nd.communities`: python -m inference.speed.community_scale.

The networks are those of `ownership_scale`. Each shape and size runs in a process of its own.
"""

import argparse
import time
from pathlib import Path

import ndmdnd_jax as nd
from inference.common import publish
from inference.speed.isolated import by_shape_and_size, peak_gb
from inference.speed.ownership_scale import holdings


def cost(shape: str, size: int) -> dict[str, float]:
    network, communities = holdings(shape, size), nd.communities
    start = time.perf_counter()
    number = len(communities(network).summary())
    return {"found": number, "seconds": time.perf_counter() - start, "peak_gb": peak_gb()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shapes", nargs="+", default=["pyramids", "tangle", "giant holder"])
    parser.add_argument("--companies", type=int, nargs="+", default=[10**5, 10**6])
    parser.add_argument("--out", type=Path, default=Path("study-output"))
    options = parser.parse_args()
    table = by_shape_and_size(cost, options.shapes, options.companies)
    publish(table, options.out / "community_scale.csv")


if __name__ == "__main__":
    main()
