"""ndmdnd similar"""

from typing import TYPE_CHECKING, Annotated

import typer

import ndmdnd_jax as nd
from ndmdnd_jax.cli.csv_files import check_destination, deliver
from ndmdnd_jax.cli.flags.paths import Excel, Force, OutFile, Saved

if TYPE_CHECKING:
    import pandas as pd

_MOST_SHARED = 5


def similar(
    saved: Saved,
    node: Annotated[str, typer.Argument(metavar="NAME", help="A node of the fit.")],
    top: Annotated[int, typer.Option(metavar="N", min=1, help="How many nodes to list.")] = 10,
    out: OutFile = None,
    excel: Excel = False,
    force: Force = False,
) -> None:
    """List the nodes that link most like one node, with the rarest partners in common."""
    check_destination(out, force)
    deliver(with_few_shared(nd.load(saved).similar(node, top)), out, excel)


def with_few_shared(table: "pd.DataFrame") -> "pd.DataFrame":
    """The rarest partners come first and tell most. `num_shared` counts them all."""
    shared = ["; ".join(map(str, partners[:_MOST_SHARED])) for partners in table["shared"]]
    return table.assign(shared=shared)
