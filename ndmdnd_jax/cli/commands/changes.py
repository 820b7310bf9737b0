"""ndmdnd changes"""

import warnings
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import ndmdnd_jax as nd
from ndmdnd_jax.cli.console import say, typed
from ndmdnd_jax.cli.csv_files import Tables
from ndmdnd_jax.cli.flags.paths import Excel, Force, OutFolder
from ndmdnd_jax.cli.flags.reading import Reading, Unit
from ndmdnd_jax.cli.names import write_names
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.notes import Notes

if TYPE_CHECKING:
    import pandas as pd

    from ndmdnd_jax.comparing.tables import Changes
    from ndmdnd_jax.network.network import Network

_TABLES = ("edges", "events", "control", "crossings", "dilutions", "renames", "by_block")


class Reporter(StrEnum):
    source = "source"
    target = "target"
    none = "none"


ReportedBy = Annotated[
    Reporter | None, typer.Option(help="Who lists the edges. Found from the data unless given.")
]


def changes(
    reading: Reading,
    out: OutFolder = Path("ndmdnd-changes"),
    before: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="In one file: by default its last date but one."),
    ] = None,
    after: Annotated[
        str | None, typer.Option(metavar="DATE", help="In one file: by default its last date.")
    ] = None,
    reported_by: ReportedBy = None,
    unit: Unit = None,
    fit: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A fit, to sum the change by its blocks.")
    ] = None,
    excel: Excel = False,
    force: Force = False,
) -> None:
    """Find what changed between two files, or between two dates of one. This needs no fit."""
    from ndmdnd_jax.report.page.changes import render_changes

    page = out / "changes.html"
    folder = Tables(out, _TABLES, reading.inputs(), force, excel, page)
    networks, saved = _two_networks(reading, before, after), fit and nd.load(fit)
    earlier, later = networks.values()
    options = {"reported_by": reported_by and reported_by.value, "unit": unit and unit.value}
    moved = nd.changes(earlier, later, **options)
    tables = _tables(moved, saved) | {"renames": (renames := moved.renames())}
    written = folder.write(tables, render_changes(moved, tables, networks))
    written += write_names(networks.values(), out, excel, reading.inputs())
    say("", f"Edges: {repr(moved)[len('<Changes: ') : -1]}.", *moved.notes)
    if count := len(renames):
        say(
            f"Names that seem to have a new spelling: {count:,}. To merge them, check "
            f"{typed(out / 'renames.csv')}, copy it, and run again with --rename and the copy."
        )
    say("", f"Wrote to {out}:", *written, f"Open the page: {page}")


def _tables(moved: "Changes", fit: Any) -> dict[str, "pd.DataFrame"]:
    from ndmdnd_jax.comparing.tables import pairs_of

    tables = {"edges": moved.edges(), "events": moved.events()}
    if pairs_of(moved).stake is not None:
        tables |= {"control": moved.control(), "crossings": moved.crossings().round(12)}
        if pairs_of(moved).shares is not None:
            tables["dilutions"] = moved.dilutions().round({"before": 12, "after": 12})
    return tables | ({"by_block": moved.by_block(fit)} if fit else {})


def _two_networks(reading: Reading, before: str | None, after: str | None) -> dict[str, "Network"]:
    """By what the page calls each."""
    from ndmdnd_jax.reading.dated import two_dates

    more = reading.more_files or []
    if len(more) == 1 and before is None and after is None:
        files = [reading.file, more[0]]
        readings = [replace(reading, file=file, more_files=None) for file in files]
        names = [Path(file).name for file in files]
        names = names if len(set(names)) == 2 else [f"{files[0]} (before)", f"{files[1]} (after)"]
    elif reading.as_of is not None or reading.file == "-":
        raise InputError(
            "To compare two dates, give a file with --before and --after, not --as-of."
        )
    else:
        notes = Notes()
        with warnings.catch_warnings(action="ignore"):
            names = [
                *two_dates(lambda day: replace(reading, as_of=day).read(), before, after, notes)
            ]
        notes.warn()
        readings = [replace(reading, as_of=date) for date in names]
    with warnings.catch_warnings():
        # A former name is rightly missing on the later date.
        first = readings[0].read_aloud()
        warnings.filterwarnings("ignore", "rename ")
        return dict(zip(names, (first, readings[1].read_aloud()), strict=True))
