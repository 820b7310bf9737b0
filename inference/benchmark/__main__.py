"""Run ndmdnd and its peers on a folder of networks: python -m inference.benchmark FOLDER.

FOLDER has edge lists, or a folder per network with edges.csv and perhaps labels.csv (node, label).
A network's train.csv and pairs.csv.gz (source, target, label) take the place of a seeded split.
In a network of holdings, names are joined as the commands join them, for every method alike.

A finished result is kept as OUT/NETWORK/METHOD.json and not made again, so delete it after a change
to the code. The tables hold every result in OUT, whichever run made it.
"""

import argparse
import sys
import time
from collections.abc import Callable
from pathlib import Path

from inference.benchmark.datasets import Dataset, find_datasets
from inference.benchmark.fits import Fits
from inference.benchmark.markdown import between_markers, table
from inference.benchmark.methods import NEED_GROUPS, methods
from inference.benchmark.reliability import draw_reliability
from inference.benchmark.store import Result, Skipped, Store, write_atomically
from inference.benchmark.tables import TABLES

METHODS = list(methods(Fits(None), ""))
PICTURE = "images/reliability.png"


def parse(arguments: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        "python -m inference.benchmark",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("folder", type=Path)
    add("--networks", nargs="+", help="by default, all")
    add("--methods", nargs="*", choices=METHODS, default=METHODS, help="name none for tables only")
    add("--undirected", nargs="*", default=["football"], help="networks; by default, football")
    add("--out", type=Path, default=Path("study-output/benchmark"))
    add("--fits", type=Path, help="keeps NAME-SEED.nc and NAME-train-SEED.nc; by default OUT/fits")
    add("--saved-only", action="store_true", help="skip what would need a new fit")
    add("--graph-tool-python", default=sys.executable, help="has graph-tool 2.98 or later")
    add("--write", type=Path, metavar="PAGE", help="put the tables between this page's markers")
    options = parser.parse_args(arguments)
    if options.write and not options.write.is_file():
        parser.error(f"there is no page {options.write}")
    return options


def run(data: Dataset, name: str, method: Callable[[Dataset], Result], store: Store) -> None:
    if store.read(data, name) or (name in NEED_GROUPS and data.groups is None):
        return
    start = time.perf_counter()
    try:
        result = method(data)
    except Skipped as reason:
        print(f"Skipped {name} on {data.name}: {reason}.", flush=True)
        return
    seconds = round(time.perf_counter() - start, 1)
    store.write(data, name, result | {"seconds": seconds})
    print(f"Ran {name} on {data.name} in {seconds} s.", flush=True)


def publish(results: dict[str, dict[str, Result]], out: Path, page: Path | None) -> None:
    tables = {name: text for name, columns in TABLES.items() if (text := table(columns, results))}
    summary = "".join(f"\n## {name}\n\n{text}\n" for name, text in tables.items())
    write_atomically(out / "tables.md", f"# Benchmark\n{summary}")
    print(summary)
    curves = {name: x["links"]["reliability"] for name, x in results.items() if x["links"]}
    if curves:
        draw_reliability(curves, out / "reliability.png")
    if page:
        written = page.read_text(encoding="utf-8")
        for name, text in tables.items():
            written = between_markers(written, name, text)
        write_atomically(page, written)
        if curves and PICTURE in written:
            draw_reliability(curves, page.parent / PICTURE)


def main(arguments: list[str] | None = None) -> None:
    options = parse(arguments)
    datasets, store = find_datasets(options.folder, options.undirected), Store(options.out)
    if unknown := [name for name in options.networks or [] if name not in datasets]:
        raise SystemExit(f"{options.folder} has no {unknown[0]}. It has {', '.join(datasets)}.")
    fits = Fits(options.fits or options.out / "fits", options.saved_only)
    runners = methods(fits, options.graph_tool_python)
    for network in options.networks or datasets:
        for name in options.methods:
            run(datasets[network], name, runners[name], store)
    results = {
        network: {name: store.read(data, name) or {} for name in METHODS}
        for network, data in datasets.items()
    }
    publish(results, options.out, options.write)


if __name__ == "__main__":
    main()
