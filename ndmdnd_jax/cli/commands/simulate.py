"""ndmdnd simulate"""

from typing import Annotated

import typer

import ndmdnd_jax as nd
from ndmdnd_jax.cli.console import tell
from ndmdnd_jax.cli.csv_files import check_destination, deliver
from ndmdnd_jax.cli.flags.model import ModelName, ModelOptions
from ndmdnd_jax.cli.flags.paths import Force, OutFile
from ndmdnd_jax.cli.flags.sampling import Seed


def simulate(
    *,
    model: ModelName = "ndmdnd",
    model_options: ModelOptions,
    num_edges: Annotated[
        int, typer.Option(metavar="N", help="Edges to draw, repeats included.")
    ] = 1000,
    num_nodes: Annotated[
        int | None, typer.Option(metavar="N", help="sparse_block: the number of nodes.")
    ] = None,
    discount: Annotated[
        float | None,
        typer.Option(metavar="X", help="Adaptive prior: near 1 a power law, below 0 even."),
    ] = None,
    level_shares: Annotated[
        str | None,
        typer.Option(metavar="SHARES", help="ndmdnd: each weight level's share, as 0.7,0.2,0.1."),
    ] = None,
    seed: Seed = 0,
    out: OutFile = None,
    force: Force = False,
) -> None:
    """Draw a network from a model's prior, as CSV with a row per drawn edge.

    Concentrations that are not given have the paper's values.
    """
    check_destination(out, force)
    options = model_options.keywords() | {
        "num_nodes": num_nodes,
        "discount": discount,
        "level_shares": None if level_shares is None else level_shares.split(","),
    }
    drawn = nd.simulate(model, num_edges, seed=seed, **options)
    tell(f"Simulated from {model}: {drawn.network._headline()}.")
    deliver(drawn.edges, out)
