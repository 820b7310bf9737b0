"""ndmdnd report"""

from pathlib import Path
from typing import Annotated

import typer

import ndmdnd_jax as nd
from ndmdnd_jax.cli.claims import claim
from ndmdnd_jax.cli.console import say
from ndmdnd_jax.cli.csv_files import check_destination
from ndmdnd_jax.cli.flags.paths import Excel, Force, Saved, expanded
from ndmdnd_jax.cli.folder import Folder


def report(
    saved: Saved,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write only the report, here.", callback=expanded),
    ] = None,
    force: Force = False,
    excel: Excel = False,
    title: Annotated[str | None, typer.Option(metavar="TEXT", help="The page's heading.")] = None,
    wording: Annotated[
        str,
        typer.Option(metavar="NAME", help="ownership (holders), general (senders) or auto."),
    ] = "auto",
    num_blocks: Annotated[
        int | None,
        typer.Option(
            min=1,
            metavar="N",
            help="Cut the tree into this many blocks. levels.csv lists the cuts.",
            show_default="the finest cut that repeats",
        ),
    ] = None,
) -> None:
    """Write a saved fit's report and tables."""
    folder = Folder.holding(saved, excel)
    if folder and out is None and folder.fit.exists():
        claim(folder.path)
    fit = nd.load(saved)
    if folder and out is None:
        folder.write_outputs(fit, num_blocks, title=title, wording=wording)
        out = folder.report
    else:
        out = out or saved.with_suffix(".html")
        check_destination(out, force)
        fit.report(out, title=title, wording=wording, num_blocks=num_blocks)
    say(f"Open the report: {out}")
