"""CPU time and peak memory of reading with rename="auto": python -m inference.speed.joining_scale.

Each company has five holders. Those that are companies are spelled otherwise as holders.
"""

import argparse
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import ndmdnd_jax as nd
from inference.common import publish
from inference.speed.isolated import by_shape_and_size, peak_gb
from ndmdnd_jax.network.network import facts_of

# The share of the holdings whose holder is a company.
SHAPES = {"market": 0.05, "pyramids": 1.0}


def register(shape: str, size: int) -> pd.DataFrame:
    rng, company = np.random.default_rng(0), np.repeat(np.arange(size), 5)
    letters = rng.integers(ord("A"), ord("Z") + 1, (2 * size, 14), np.uint8)
    letters[:, 7] = ord(" ")
    stems = pd.Series(letters.view("S14").ravel().astype(str), dtype="str")
    names = pd.concat(["PT " + stems[:size] + " TBK.", stems[size:] + " Fund LP"])
    is_company = rng.random(len(company)) < SHAPES[shape]
    holder = rng.integers(size, size=len(company)) + size * ~is_company
    columns = {
        "holder": names.array.take(holder),
        "company": (stems[:size].str.title() + " Tbk").array.take(company),
        "percent": rng.uniform(1, 19, len(company)).round(2),
    }
    return pd.DataFrame(columns)


def measure(shape: str, size: int) -> dict[str, float]:
    warnings.simplefilter("ignore", nd.NdmdndWarning)
    table, read = register(shape, size), nd.read_network
    start = time.process_time()
    spellings = facts_of(read(table, rename="auto")).spellings
    seconds = time.process_time() - start
    assert spellings is not None
    return {"joined": len(spellings), "seconds": seconds, "peak_gb": peak_gb()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--companies", type=int, nargs="+", default=[10**5, 10**6])
    parser.add_argument("--out", type=Path, default=Path("study-output"))
    options = parser.parse_args()
    table = by_shape_and_size(measure, list(SHAPES), options.companies)
    publish(table, options.out / "joining_scale.csv")


if __name__ == "__main__":
    main()
