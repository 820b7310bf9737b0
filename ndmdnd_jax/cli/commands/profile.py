"""ndmdnd profile"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import ndmdnd_jax as nd
from ndmdnd_jax.cli.console import say, say_table
from ndmdnd_jax.cli.csv_files import check_destination
from ndmdnd_jax.cli.flags.owners import Owning
from ndmdnd_jax.cli.flags.paths import Force, expanded
from ndmdnd_jax.cli.flags.reading import Reading
from ndmdnd_jax.support.errors import InputError

if TYPE_CHECKING:
    from ndmdnd_jax.control.profile import Profile

_MOST_ROWS = 25


def profile(
    reading: Reading,
    name: Annotated[
        str, typer.Argument(metavar="NAME", help="A company or a holder, in any spelling or by id.")
    ],
    *,
    out: Annotated[
        Path, typer.Option(metavar="PAGE", help="The page to write.", callback=expanded)
    ] = Path("profile.html"),
    fit: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A fit, for similar nodes and likely links.")
    ] = None,
    owning: Owning,
    force: Force = False,
) -> None:
    """Write a page on one company or holder: who is behind it, and what it holds."""
    from ndmdnd_jax.network.network import facts_of
    from ndmdnd_jax.owners.tables import profile_of, with_history

    out = out / "profile.html" if out.is_dir() else out
    if out.resolve() in [Path(each).resolve() for each in (*reading.inputs(), *owning.inputs())]:
        raise InputError(f"The page would overwrite the input {out}. Change --out.")
    check_destination(out, force)
    saved = fit and nd.load(fit)
    network, owned = owning.read_aloud(reading)
    if facts_of(network).day is not None and reading.file != "-":
        with_history(owned, reading.timeline)
    owned.profile(name, out, fit=saved)
    found = profile_of(owned, name)
    say("", found.name, *found.standing(), *found.about(), "", f"Open the page: {out}")


def say_profile(found: "Profile") -> None:
    say("", found.name + (f", as of {found.date}" if found.date else ""))
    say(*found.standing(), *found.about())
    for heading, cells, numbers in (
        found.holders(),
        found.owners(),
        found.holdings(),
        found.fellows(),
    ):
        if len(cells):
            say("", f"{heading} ({len(cells):,})")
            text = [column for column in cells if column not in numbers]
            say_table(list(cells), cells[:_MOST_ROWS].itertuples(index=False), text)
        if len(cells) > _MOST_ROWS:
            say(f"... and {len(cells) - _MOST_ROWS:,} more, which `ndmdnd profile` lists.")
    say("", "What the data does not show", *(f"  {sentence}" for sentence in found.gaps()))
