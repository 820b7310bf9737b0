"""ndmdnd evaluate"""

from dataclasses import asdict
from typing import Annotated

import typer

import ndmdnd_jax as nd
from ndmdnd_jax.cli.console import say
from ndmdnd_jax.cli.csv_files import check_destination, deliver
from ndmdnd_jax.cli.flags.model import ModelNames, ModelOptions
from ndmdnd_jax.cli.flags.paths import Force, OutFile
from ndmdnd_jax.cli.flags.reading import Reading
from ndmdnd_jax.cli.flags.sampling import Running, Sampling
from ndmdnd_jax.support.text import counted


def evaluate(
    *,
    reading: Reading,
    model: ModelNames = None,
    model_options: ModelOptions,
    sampling: Sampling,
    running: Running,
    num_splits: Annotated[
        int | None, typer.Option(metavar="N", help="Random splits: 3, or 1 with --test.")
    ] = None,
    test: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="A later snapshot, whose new links are to be found."),
    ] = None,
    test_share: Annotated[
        float, typer.Option(metavar="SHARE", help="The share of the edges to hide.")
    ] = 0.2,
    negatives: Annotated[
        str,
        typer.Option(metavar="KIND", help="uniform, or hard: a real sender and a real receiver."),
    ] = "uniform",
    num_negatives: Annotated[
        int, typer.Option(metavar="N", help="The most non-edges to test on.")
    ] = 100_000,
    out: OutFile = None,
    force: Force = False,
) -> None:
    """Hide some links, fit the rest, and measure how well they are found."""
    check_destination(out, force)
    options = model_options.keywords() | asdict(sampling) | asdict(running)
    result = nd.evaluate(
        reading.read_aloud(),
        [name.strip() for names in model or ["ndmdnd"] for name in names.split(",")],
        num_splits,
        test=None if test is None else reading.of_snapshot(test).read_aloud(),
        test_share=test_share,
        negatives=negatives,
        num_negatives=num_negatives,
        **options,
    )
    if out is not None:
        deliver(result.splits, out)
    last = result.splits.iloc[-1]
    links = counted(int(last.num_links), "hidden link")
    others = counted(int(last.num_non_edges), f"{negatives} non-edge")
    splits = counted(int(last.split) + 1, "split")
    say("", f"{links} against {others}, in {splits}.", "", *repr(result).splitlines())
