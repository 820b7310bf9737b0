"""Time `read_network` on a large CSV file: python -m inference.speed.reading_speed [--rows N]."""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv

import ndmdnd_jax as nd

_BATCH_ROWS = 1_000_000


def write_edges(path: Path, num_rows: int, num_nodes: int) -> None:
    """Uniformly random pairs of quoted names, which leave the reader few repeats to exploit."""
    random = np.random.default_rng(0)
    names = pa.array([f"Company {number}, Inc." for number in range(num_nodes)])
    schema = pa.schema({"holder": pa.string(), "company": pa.string(), "percent": pa.float64()})
    with csv.CSVWriter(path, schema) as writer:
        for start in range(0, num_rows, _BATCH_ROWS):
            size = min(_BATCH_ROWS, num_rows - start)
            ends = [names.take(end) for end in random.integers(num_nodes, size=(2, size))]
            writer.write(pa.table([*ends, random.uniform(0.01, 100, size).round(2)], schema=schema))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=10_000_000)
    parser.add_argument("--nodes", type=int, default=1_000_000)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "edges.csv"
        write_edges(path, options.rows, options.nodes)
        wall, processor = time.perf_counter(), time.process_time()
        network = nd.read_network(path)
        wall, processor = time.perf_counter() - wall, time.process_time() - processor
        print(f"{options.rows:,} rows, {path.stat().st_size / 1e6:.0f} MB: {network}")
    print(f"{wall:.1f} s on the clock, {processor:.1f} s of processor time")


if __name__ == "__main__":
    main()
