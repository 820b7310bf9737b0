"""ndmdnd communities"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import ndmdnd_jax as nd
from ndmdnd_jax.cli.console import say, say_table
from ndmdnd_jax.cli.csv_files import Tables
from ndmdnd_jax.cli.flags.paths import Excel, Force, OutFolder
from ndmdnd_jax.cli.flags.reading import Reading
from ndmdnd_jax.cli.names import for_each_spelling, write_names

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
    from ndmdnd_jax.grouping.tables import num_companies

    names = ("communities", "community_summary", "bridges")
    folder = Tables(out, names, reading.inputs(), force, excel)
    network = reading.read_aloud()
    found = nd.communities(network, resolution, seed)
    summary = found.summary().reset_index()
    tables = (for_each_spelling(members(found), network), summary, found.bridges())
    written = folder.write(dict(zip(names, tables, strict=True)))
    written += write_names([network], out, excel, reading.inputs())
    say("", f"Communities: {len(summary):,}. {found.verdict}")
    say(f"Two halves of the runs agree at {found.agreement:.2f} of 1.", "")
    shown = summary[["community", "num_nodes", "stability", "name"]]
    shown = shown.set_axis(["Community", "Nodes", "Stability", "Name"], axis=1)
    if (companies := num_companies(found)) is not None:
        # Small holders count as nodes, so the largest communities need not be the largest groups.
        shown.insert(1, "Companies", companies)
        shown = shown.sort_values("Companies", ascending=False, kind="stable")
    shown = shown.assign(
        Nodes=shown["Nodes"].map("{:,}".format), Stability=shown["Stability"].map("{:.2f}".format)
    )
    say_table(list(shown), shown[:_MOST_SHOWN].itertuples(index=False), text=["Name"])
    say("", f"Wrote to {out}:", *written)


def members(found: "Communities") -> "pd.DataFrame":
    """The table of communities.csv."""
    table = found.labels().to_frame().join(found.certainty())
    return table.assign(name=table["community"].map(found.summary()["name"])).reset_index()
