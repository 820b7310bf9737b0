"""ndmdnd communities"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import ndmdnd_jax as nd
from ndmdnd_jax.cli.console import say, say_table
from ndmdnd_jax.cli.csv_files import Tables
from ndmdnd_jax.cli.flags.paths import Excel, Force, OutFolder
from ndmdnd_jax.cli.flags.reading import Reading

if TYPE_CHECKING:
    import pandas as pd

    from ndmdnd_jax.grouping.tables import Communities

_MOST_SHOWN = 10


def communities(
    reading: Reading,
    out: OutFolder = Path("ndmdnd-communities"),
    resolution: Annotated[
        float, typer.Option(metavar="NUMBER", help="Above 1 for smaller groups, below for larger.")
    ] = 1,
    seed: Annotated[int, typer.Option(metavar="N", help="The same seed repeats a result.")] = 0,
    excel: Excel = False,
    force: Force = False,
) -> None:
    """Find who belongs together, such as business groups. This needs no fit."""
    names = ("communities", "community_summary", "bridges")
    folder = Tables(out, names, reading.inputs(), force, excel)
    found = nd.communities(reading.read_aloud(), resolution, seed)
    summary = found.summary().reset_index()
    tables = (members(found), summary, found.bridges())
    written = folder.write(dict(zip(names, tables, strict=True)))
    say("", f"Communities: {len(summary):,}. {found.verdict}")
    say(f"Two halves of the runs agree at {found.agreement:.2f} of 1.", "")
    rows = summary[:_MOST_SHOWN].itertuples()
    say_table(
        ["Community", "Nodes", "Stability", "Name"],
        ([row.community, f"{row.num_nodes:,}", f"{row.stability:.2f}", row.name] for row in rows),
        text=["Name"],
    )
    say("", f"Wrote to {out}:", *written)


def members(found: "Communities") -> "pd.DataFrame":
    """The table of communities.csv."""
    table = found.labels().to_frame().join(found.certainty())
    return table.assign(name=table["community"].map(found.summary()["name"])).reset_index()
