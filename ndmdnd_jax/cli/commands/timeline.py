"""ndmdnd timeline"""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import ndmdnd_jax as nd
from ndmdnd_jax.cli.commands.changes import ReportedBy
from ndmdnd_jax.cli.console import say, say_table
from ndmdnd_jax.cli.csv_files import Tables
from ndmdnd_jax.cli.flags.paths import Excel, Force, OutFolder
from ndmdnd_jax.cli.flags.reading import Reading, Unit
from ndmdnd_jax.cli.names import write_names
from ndmdnd_jax.support.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from ndmdnd_jax.history.timeline import Timeline

_TABLES = (
    "events",
    "holdings",
    "forecast_new",
    "forecast_ending",
    "backtest",
    "by_block",
    "block_moves",
)


def timeline(
    reading: Reading,
    out: OutFolder = Path("ndmdnd-timeline"),
    date: Annotated[
        list[str] | None,
        typer.Option("--date", metavar="DATE", help="A date to take. By default, all. Repeatable."),
    ] = None,
    reported_by: ReportedBy = None,
    unit: Unit = None,
    top: Annotated[int, typer.Option(metavar="N", min=1, help="How many forecasts to list.")] = 200,
    fit: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A fit, to follow its blocks.")
    ] = None,
    excel: Excel = False,
    force: Force = False,
) -> None:
    """Follow a dated table or dated files through time, and forecast the next date."""
    from ndmdnd_jax.history.timeline import ranked_events
    from ndmdnd_jax.report.page.listings import counts_of
    from ndmdnd_jax.report.page.timeline import render_timeline

    if reading.as_of is not None:
        raise InputError("A timeline has several dates. Choose them with --date, not --as-of.")
    page = out / "timeline.html"
    folder, saved = Tables(out, _TABLES, reading.inputs(), force, excel, page), fit and nd.load(fit)
    options = {"reported_by": reported_by and reported_by.value, "unit": unit and unit.value}
    line = reading.timeline(dates=date or None, **options)
    last = line.at(line.dates[-1])
    say(f"Read {len(line.dates)} dates. The last, {line.dates[-1]}, is {last._headline()}.")
    say(*(f"  {note}" for note in line.notes))
    verdict, forecasts = _forecast(line, top)
    tables = {"events": line.events(), "holdings": line.holdings()} | forecasts
    if saved:
        tables["by_block"], tables["block_moves"] = line.by_block(saved)
    written = folder.write(tables, render_timeline(line, tables, verdict))
    written += write_names(map(line.at, line.dates[::-1]), out, excel, reading.inputs())
    counts = {day: counts_of(rows) for day, rows in ranked_events(line).groupby("date")}
    names = {
        "entry": "Entries",
        "exit": "Exits",
        "controller": "Controllers changed",
        "doubts": "In doubt",
    }
    rows = ([day, *(f"{each[name]:,}" for name in names)] for day, each in counts.items())
    say("")
    say_table(["Date", *names.values()], rows, ["Date"])
    say("", verdict, "", f"Wrote to {out}:", *written, f"Open the page: {page}")


def _forecast(line: "Timeline", top: int) -> tuple[str, dict[str, "pd.DataFrame"]]:
    try:
        forecast = line.forecast()
    except InputError as error:
        return str(error), {}
    # The verdict says why a list is empty.
    with warnings.catch_warnings(action="ignore", category=nd.NdmdndWarning):
        lists = {"forecast_new": forecast.new(top), "forecast_ending": forecast.ending(top)}
    return forecast.verdict, lists | {"backtest": forecast.backtest}
