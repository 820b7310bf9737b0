"""ndmdnd ownership"""

from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ndmdnd_jax.cli.commands.profile import say_profile
from ndmdnd_jax.cli.console import say, say_table, tell
from ndmdnd_jax.cli.csv_files import Tables
from ndmdnd_jax.cli.flags.owners import Owning
from ndmdnd_jax.cli.flags.paths import Excel, Force, OutFolder
from ndmdnd_jax.cli.flags.reading import Reading
from ndmdnd_jax.cli.names import write_names
from ndmdnd_jax.support.text import nickname

if TYPE_CHECKING:
    import pandas as pd

    from ndmdnd_jax.network.network import Network
    from ndmdnd_jax.owners.tables import Ownership

_TABLES = (
    "groups",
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
_MOST_HEADS, _MOST_RINGS, _MOST_TRACED = 10, 5, 20


def ownership(
    reading: Reading,
    out: OutFolder = Path("ndmdnd-ownership"),
    *,
    owning: Owning,
    holder: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Answer for this holder alone. Repeatable."),
    ] = None,
    company: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Answer for this company alone. Repeatable."),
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
    owner_threshold: Annotated[
        float, typer.Option(metavar="FRACTION", help="A beneficial owner has more than this.")
    ] = 0.25,
    excel: Excel = False,
    force: Force = False,
) -> None:
    """Find who owns and controls whom, through chains of companies. This needs no fit."""
    from ndmdnd_jax.owners.tables import check_fraction, profile_of
    from ndmdnd_jax.reading.pairs import read_names

    check_fraction("owner_threshold", owner_threshold)
    inputs = [*reading.inputs(), *owning.inputs(), *filter(None, [controlled_by])]
    folder = Tables(out, _TABLES, inputs, force, excel)
    listed = None if controlled_by is None else read_names(controlled_by)
    network, owned = owning.read_aloud(reading)

    stakes = owned.integrated(holder, company, min_stake)
    tables = {
        "groups": owned.groups(),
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
        tables["controlled_by"] = owned.controlled_by(_found(listed, network))
    written = folder.write({name: table.round(12) for name, table in tables.items()})
    written += write_names([network], out, excel, inputs)
    for name in (asked := [*(company or ()), *(holder or ())]):
        say_profile(profile_of(owned, name))
    if not asked:
        summarise_control(tables["groups"], tables["controllers"], tables["cross_holdings"])
    say("", f"Wrote to {out}, with stakes as fractions:", *written)


def _found(names: list[str], network: "Network") -> list[str]:
    """Those of a list that are nodes. Each other is reported, with its near matches."""
    from ndmdnd_jax.network.lookup import each_not_found, positions

    place, unknown = positions(network, names, "--controlled-by")
    for line in each_not_found(network.nodes, unknown):
        tell(f"Warning: Not in the network: {line}")
    if len(unknown):
        tell(f"Warning: {len(unknown):,} of the {len(set(names)):,} listed names were not found.")
    return [name for name, at in zip(names, place, strict=True) if at < network.num_nodes]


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


def summarise_control(
    groups: "pd.DataFrame", controllers: "pd.DataFrame", cross_holdings: "pd.DataFrame"
) -> None:
    heads = groups.groupby("head", sort=False)
    rings = cross_holdings.drop_duplicates("holder").groupby("ring")["holder"]
    say(
        "",
        f"Companies that follow a head, whose bloc is the largest and has 20%: {len(groups):,}. "
        f"Heads: {len(heads):,}.",
    )
    rows = [
        (head, len(its), int((its["tier"] == "majority").sum()), _some(its["company"]))
        for head, its in islice(heads, _MOST_HEADS)
    ]
    if rows:
        say("")
        say_table(["Head", "Companies", "By majority", "Such as"], rows, ["Head", "Such as"])
    say(
        "",
        f"Controlled companies: {controllers['company'].nunique():,}. Controllers: "
        f"{controllers['controller'].nunique():,}. Rings of cross-holdings: {len(rings):,}.",
    )
    if largest := [(_members(names), len(names)) for _, names in islice(rings, _MOST_RINGS)]:
        say("")
        say_table(["Largest rings", "Companies"], largest, ["Largest rings"])


def _some(names: "pd.Series") -> str:
    return "; ".join(nickname(name, 28) for name in names[:2])


def _members(names: "pd.Series") -> str:
    return " + ".join(map(str, names[:2])) + " + ..." * (len(names) > 2)
