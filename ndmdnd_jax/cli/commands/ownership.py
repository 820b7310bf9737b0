"""ndmdnd ownership"""

import warnings
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import ndmdnd_jax as nd
from ndmdnd_jax.cli.console import say, say_table, tell
from ndmdnd_jax.cli.csv_files import Tables
from ndmdnd_jax.cli.flags.paths import Excel, Force, OutFolder
from ndmdnd_jax.cli.flags.reading import Reading, Unit

if TYPE_CHECKING:
    import pandas as pd

    from ndmdnd_jax.control.tables import Ownership

_TABLES = (
    "controllers",
    "integrated",
    "paths",
    "cross_holdings",
    "common_ownership",
    "beneficial_owners",
    "unknown_owners",
    "undecided",
    "controlled_by",
)
_MOST_SHOWN, _MOST_TRACED = 5, 20


def ownership(
    reading: Reading,
    out: OutFolder = Path("ndmdnd-ownership"),
    threshold: Annotated[
        float, typer.Option(metavar="FRACTION", help="Control takes more than this of a company.")
    ] = 0.5,
    inclusive: Annotated[
        bool, typer.Option("--inclusive", help="Exactly the threshold is enough.")
    ] = False,
    unit: Unit = None,
    holder: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Only this holder's integrated stakes. Repeatable."),
    ] = None,
    company: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Only integrated stakes in this company. Repeatable."),
    ] = None,
    min_stake: Annotated[
        float, typer.Option(metavar="FRACTION", help="The smallest integrated stake to list.")
    ] = 0.001,
    pairs: Annotated[
        int, typer.Option(metavar="N", min=1, help="How many pairs with common owners to list.")
    ] = 100,
    controlled_by: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Names, one a line: list what they control together."),
    ] = None,
    nominees: Annotated[
        str | None,
        typer.Option(metavar="auto|none|FILE", help="Who holds for clients, and so is no owner."),
    ] = None,
    owner_threshold: Annotated[
        float, typer.Option(metavar="FRACTION", help="A beneficial owner has more than this.")
    ] = 0.25,
    excel: Excel = False,
    force: Force = False,
) -> None:
    """Find who owns and controls whom, through chains of companies. This needs no fit."""
    from ndmdnd_jax.control.tables import check_fraction
    from ndmdnd_jax.reading.pairs import read_names

    check_fraction("owner_threshold", owner_threshold)
    lists = [path for path in (controlled_by, nominees) if path]
    folder = Tables(out, _TABLES, [*reading.inputs(), *lists], force, excel)
    listed = None if controlled_by is None else read_names(controlled_by)
    stand_ins = (
        []
        if nominees == "none"
        else nominees
        if nominees in (None, "auto")
        else read_names(str(nominees))
    )
    network = reading.read_aloud()
    with warnings.catch_warnings(record=True) as caught:
        owned = nd.ownership(
            network, threshold, inclusive=inclusive, unit=unit and unit.value, nominees=stand_ins
        )
    cautions = [str(warning.message) for warning in caught]
    say(*(f"  {note}" for note in owned.notes if note not in cautions))
    for caution in cautions:
        tell(f"Warning: {caution}")

    stakes = owned.integrated(holder, company, min_stake)
    tables = {
        "controllers": owned.controllers(),
        "integrated": stakes,
        "paths": _paths(owned, stakes, direct_too=bool(holder and company)),
        "cross_holdings": owned.cross_holdings(),
        "common_ownership": owned.common_ownership(pairs),
        "beneficial_owners": owned.beneficial_owners(owner_threshold),
        "unknown_owners": owned.unknown_owners(),
        "undecided": owned.undecided(),
    }
    if listed is not None:
        tables["controlled_by"] = owned.controlled_by(_found(listed, network.nodes))
    written = folder.write({name: table.round(12) for name, table in tables.items()})
    summarise_control(tables["controllers"], tables["cross_holdings"])
    say("", f"Wrote to {out}, with stakes as fractions:", *written)


def _found(names: list[str], nodes: "pd.Index") -> list[str]:
    """Those of a list that are nodes. Each other is reported, with its near matches."""
    from ndmdnd_jax.network.lookup import each_not_found, positions

    place, unknown = positions(nodes, names, "--controlled-by")
    for line in each_not_found(nodes, unknown):
        tell(f"Warning: Not in the network: {line}")
    if len(unknown):
        tell(f"Warning: {len(unknown):,} of the {len(set(names)):,} listed names were not found.")
    return [name for name, at in zip(names, place, strict=True) if at < len(nodes)]


def _paths(owned: "Ownership", stakes: "pd.DataFrame", direct_too: bool) -> "pd.DataFrame":
    """The chains behind the stakes that gain most from chains."""
    import pandas as pd

    gain = (stakes["integrated"] - stakes["direct"]).nlargest(_MOST_TRACED)
    traced = stakes.loc[gain.index[(gain > 1e-12) | direct_too]]
    rows = [
        (holder, company, " > ".join(map(str, path)), stake, share)
        for holder, company in zip(traced["holder"], traced["company"], strict=True)
        for path, stake, share in owned.paths(holder, company).itertuples(index=False)
    ]
    return pd.DataFrame(rows, columns=["holder", "company", "path", "stake", "share"])


def summarise_control(controllers: "pd.DataFrame", cross_holdings: "pd.DataFrame") -> None:
    groups = controllers.groupby("controller", sort=False).size()
    rings = cross_holdings.drop_duplicates("holder").groupby("ring")["holder"]
    say(
        "",
        f"Controlled companies: {controllers['company'].nunique():,}. Groups: {len(groups):,}. "
        f"Rings of cross-holdings: {len(rings):,}.",
    )
    largest = [(_members(names), len(names)) for _, names in islice(rings, _MOST_SHOWN)]
    for heading, rows in (
        ("Largest groups", groups[:_MOST_SHOWN].items()),
        ("Largest rings", largest),
    ):
        if rows := list(rows):
            say("")
            say_table([heading, "Companies"], rows, [heading])


def _members(names: "pd.Series") -> str:
    return " + ".join(map(str, names[:2])) + " + ..." * (len(names) > 2)
