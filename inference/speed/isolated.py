"""Measurements that each have a process of their own, so that its peak memory is theirs alone."""

import resource
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from multiprocessing import get_context
from typing import Any

import pandas as pd

Measure = Callable[..., dict[str, float]]


def isolated(measure: Measure, *arguments: Any) -> dict[str, float]:
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(measure, *arguments).result()


def by_shape_and_size(measure: Measure, shapes: list[str], sizes: list[int]) -> pd.DataFrame:
    return pd.DataFrame(
        {"shape": shape, "companies": size} | isolated(measure, shape, size)
        for shape, size in product(shapes, sizes)
    )


def peak_gb() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9
