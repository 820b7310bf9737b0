"""ndmdnd info"""

import json
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ndmdnd_jax.cli.console import say, say_table
from ndmdnd_jax.cli.csv_files import check_destination, deliver
from ndmdnd_jax.cli.flags.paths import Force
from ndmdnd_jax.cli.flags.reading import Reading
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.text import counted, in_full, quoted

if TYPE_CHECKING:
    import pandas as pd

_MOST_TWINS_SHOWN = 10
_PLAN_HEADINGS = ["In the table", "Taken as", "Basis"]


def info(
    reading: Reading,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    twins: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the names that may be one node, for --rename."),
    ] = None,
    force: Force = False,
) -> None:
    """Show what a file holds, how it is read, and which names may be one node."""
    from ndmdnd_jax.network.network import notes_of, plan_of
    from ndmdnd_jax.network.twins import likely_twins

    if twins is not None and twins.exists():
        if any(twins.resolve() == Path(path).expanduser().resolve() for path in reading.inputs()):
            raise InputError(f"The twins would overwrite the input {twins}. Change --twins.")
        if not force:
            raise InputError(f"{twins} exists. Add --force to replace it, or change --twins.")
    check_destination(twins, force)
    # It shows the file as it is, so that --twins lists every pair.
    reading = replace(reading, rename=reading.rename or "none")
    network = reading.read() if as_json else reading.read_aloud()
    found = likely_twins(network)
    if as_json:
        more = {
            "notes": notes_of(network),
            "plan": [each._asdict() for each in plan_of(network)],
            "twins": found.to_dict("records"),
        }
        print(json.dumps(network.summary() | more, indent=2))
    else:
        if plan := plan_of(network):
            say("")
            say_table(_PLAN_HEADINGS, plan, _PLAN_HEADINGS)
        _say_figures(network.summary())
        _say_twins(found, twins)
    if twins is not None:
        deliver(found, twins)


def _say_twins(found: "pd.DataFrame", path: Path | None) -> None:
    if found.empty:
        return
    say("", f"{counted(len(found), 'name')} may stand for another node, and were kept apart.")
    for name, new_name, reason, _ in found.head(_MOST_TWINS_SHOWN).itertuples(index=False):
        say(f"  {quoted(name)} may be {quoted(new_name)} ({reason})")
    if len(found) > _MOST_TWINS_SHOWN:
        say(f"  and {len(found) - _MOST_TWINS_SHOWN:,} more")
    first = "write them all with --twins twins.csv, " if path is None else ""
    say("--rename auto joins those that are sure, as the other commands do for holdings.")
    say(f"To choose, {first}delete the wrong rows, and add --rename {path or 'twins.csv'}.")


def _say_figures(figures: dict[str, Any]) -> None:
    lines = {
        "Nodes": f"{figures['num_nodes']:,} ({figures['num_isolated_nodes']:,} without an edge)",
        "Edges": f"{figures['num_edges']:,} ({figures['num_self_loops']:,} from a node to itself)",
        "Density": f"{figures['density']:.3g}",
        "Degree": _span(figures, "degree"),
        "Weight": _span(figures, "weight"),
    }
    say("", *(f"{name:<9}{text}" for name, text in lines.items()))


def _span(figures: dict[str, Any], name: str) -> str:
    low, high = figures[f"min_{name}"], figures[f"max_{name}"]
    return "none" if low is None else f"{in_full(low)} to {in_full(high)}"
