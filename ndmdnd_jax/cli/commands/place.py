"""ndmdnd place"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

import ndmdnd_jax as nd
from ndmdnd_jax.cli.commands.similar import with_few_shared
from ndmdnd_jax.cli.console import say, say_table
from ndmdnd_jax.cli.csv_files import Tables
from ndmdnd_jax.cli.flags.paths import Excel, Force, OutFolder, Saved
from ndmdnd_jax.cli.flags.reading import Reading

_TABLES = ("placed_labels", "placed_memberships", "placed_similar", "placed_links")
_NUM_SIMILAR, _MOST_SHOWN = 5, 20


def place(
    saved: Saved,
    reading: Reading,
    out: OutFolder = Path("ndmdnd-placed"),
    top: Annotated[int, typer.Option(metavar="N", min=1, help="How many links to list.")] = 100,
    excel: Excel = False,
    force: Force = False,
) -> None:
    """Place new nodes among a fit's blocks, by their edges to its nodes. The fit stays as it is."""
    from ndmdnd_jax.fitting.placement import similar_to_each

    folder, fit = Tables(out, _TABLES, reading.inputs(), force, excel), nd.load(saved)
    directed = fit.network.directed if reading.directed is None else reading.directed
    placed = fit.place(replace(reading, directed=directed).read_aloud())
    labels = placed.labels().to_frame().join(placed.certainty())
    labels = labels.assign(name=labels["block"].map(fit.blocks()["name"]).fillna("")).reset_index()
    alike = similar_to_each(placed, _NUM_SIMILAR)
    memberships = placed.memberships().round(6).reset_index()
    tables = labels, memberships, with_few_shared(alike), placed.top_links(top)
    written = folder.write(dict(zip(_TABLES, tables, strict=True)))
    likest = alike.drop_duplicates("placed").set_index("placed")["node"]
    rows = (
        [row.node, row.block, f"{row.certainty:.2f}", row.name, likest.get(row.node, "")]
        for row in labels[:_MOST_SHOWN].itertuples()
    )
    say("")
    say_table(
        ["Node", "Block", "Certainty", "Name", "Most like"], rows, ["Node", "Name", "Most like"]
    )
    if len(labels) > _MOST_SHOWN:
        say(f"... and {len(labels) - _MOST_SHOWN:,} more.")
    say("", f"Wrote to {out}:", *written)
