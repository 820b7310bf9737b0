"""ndmdnd similar"""

from typing import Annotated

import typer

import ndmdnd_jax as nd
from ndmdnd_jax.cli.csv_files import check_destination, deliver
from ndmdnd_jax.cli.flags.paths import Excel, Force, OutFile, Saved


def similar(
    saved: Saved,
    node: Annotated[str, typer.Argument(metavar="NAME", help="A node of the fit.")],
    top: Annotated[int, typer.Option(metavar="N", min=1, help="How many nodes to list.")] = 10,
    out: OutFile = None,
    excel: Excel = False,
    force: Force = False,
) -> None:
    """List the nodes that link most like one node, and the partners that they share with it."""
    check_destination(out, force)
    table = nd.load(saved).similar(node, top)
    shared = ["; ".join(map(str, partners)) for partners in table["shared"]]
    deliver(table.assign(shared=shared), out, excel)
