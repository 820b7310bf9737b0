"""ndmdnd info"""

import json
from typing import Annotated, Any

import typer

from ndmdnd_jax.cli.console import say
from ndmdnd_jax.cli.flags.reading import Reading
from ndmdnd_jax.network.network import notes_of


def info(
    reading: Reading,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Show what a file holds, and how it is read."""
    if as_json:
        network = reading.read()
        print(json.dumps(network.summary() | {"notes": notes_of(network)}, indent=2))
        return
    figures = reading.read_aloud().summary()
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
    return "none" if low is None else f"{low:,.10g} to {high:,.10g}"
