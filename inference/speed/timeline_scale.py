"""CPU time and peak memory of `ndmdnd timeline`: python -m inference.speed.timeline_scale.

Twelve dates of a market in which each company has ten holders, and a tenth of the stakes move.
"""

import argparse
import contextlib
import io
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from inference.common import publish
from inference.speed.isolated import by_shape_and_size, peak_gb
from ndmdnd_jax import cli


def register(size: int, num_dates: int = 12) -> pd.DataFrame:
    """Small stakes end more often, so that a forecast has something to find."""
    rng, company, tables = np.random.default_rng(0), np.arange(size) // 10, []
    activity = 1 + rng.pareto(1.2, size // 5).clip(max=500)
    holder, stake, moves = np.zeros(size, int), np.zeros(size), np.ones(size, bool)
    for date in pd.date_range("2025-01-31", periods=num_dates, freq="ME"):
        holder[moves] = rng.choice(len(activity), moves.sum(), p=activity / activity.sum())
        stake[moves] = np.where(np.flatnonzero(moves) % 10, 4, 60) * rng.uniform(
            0.05, 1, moves.sum()
        )
        columns = {
            "date": str(date.date()),
            "holder": holder.copy(),
            "company": company,
            "percent": stake.round(2),
        }
        tables.append(pd.DataFrame(columns).drop_duplicates(["holder", "company"]))
        moves = rng.random(size) < 0.3 / (1 + stake)
    table = pd.concat(tables)
    return table.assign(
        holder="Fund " + table["holder"].astype(str) + " LP",
        company="Firm " + table["company"].astype(str) + " Ltd",
    )


def measure(_: str, size: int) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
        register(size).to_csv(f"{folder}/register.csv", index=False)
        start, clock = time.process_time(), time.perf_counter()
        assert cli.main(["timeline", f"{folder}/register.csv", "--out", f"{folder}/out"]) == 0
    seconds = {"cpu_seconds": time.process_time() - start, "seconds": time.perf_counter() - clock}
    return seconds | {"peak_gb": peak_gb()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, nargs="+", default=[10**4, 10**5], help="of each date")
    parser.add_argument("--out", type=Path, default=Path("study-output"))
    options = parser.parse_args()
    table = by_shape_and_size(measure, ["market"], options.rows).rename(
        columns={"companies": "rows"}
    )
    publish(table, options.out / "timeline_scale.csv")


if __name__ == "__main__":
    main()
