"""Independent pieces of NumPy or SciPy work, side by side."""

import os
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from typing import TypeVar

from threadpoolctl import ThreadpoolController

Piece = TypeVar("Piece")
Result = TypeVar("Result")


def num_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_threads(work: Callable[[Piece], Result], pieces: Iterable[Piece]) -> list[Result]:
    """The results in order. After an error or Ctrl-C, no further piece is begun."""
    with ThreadPoolExecutor(num_cores()) as pool:
        return list(pool.map(work, pieces))


def native_pools() -> ThreadpoolController:
    """The threads of BLAS and OpenMP. The search for them is slow, so only an import repeats it."""
    return _pools_with(len(sys.modules))


@lru_cache(maxsize=1)
def _pools_with(num_modules: int) -> ThreadpoolController:
    return ThreadpoolController()
