"""ndmdnd demo"""

from pathlib import Path
from typing import TYPE_CHECKING

import ndmdnd_jax as nd
from ndmdnd_jax.cli.commands.ownership import summarise_control
from ndmdnd_jax.cli.console import say, say_table
from ndmdnd_jax.cli.csv_files import write_csv
from ndmdnd_jax.cli.flags.paths import Force, OutFolder
from ndmdnd_jax.cli.flags.reading import Reading
from ndmdnd_jax.cli.folder import Folder
from ndmdnd_jax.cli.summary import present
from ndmdnd_jax.support.text import times

if TYPE_CHECKING:
    from ndmdnd_jax.fitting.result import Fit

_COLUMNS = {"source": "holder", "target": "company", "weight": "percent"}
_NUM_LINKS = 5


def demo(out: OutFolder = Path("ndmdnd-demo"), force: Force = False) -> None:
    """Fit a simulated ownership network, to see what a result looks like."""
    from ndmdnd_jax.models.planted import ownership_network
    from ndmdnd_jax.network.network import attributes_of

    network, groups = ownership_network()
    folder = Folder(out)
    holdings, attributes = out / "simulated_holdings.csv", out / "simulated_attributes.csv"
    folder.check()
    # An earlier demo may be replaced, and no other fit.
    if not (force or (folder.fit.exists() and nd.load(out).network.nodes.isin(groups.index).all())):
        folder.refuse_earlier_work()
    say(f"This network is SIMULATED: {groups.nunique()} groups of made-up funds and companies.")
    write_csv(network.to_frame().rename(columns=_COLUMNS), holdings)
    write_csv(attributes_of(network).rename_axis("node").reset_index(), attributes)
    fit = nd.fit(Reading(str(holdings), attributes=attributes).read_aloud())
    present(
        fit, folder, folder.save(fit, title="A simulated ownership network"), _control_and_links
    )


def _control_and_links(fit: "Fit") -> None:
    owned = nd.ownership(fit.network)
    summarise_control(owned.groups(), owned.controllers(), owned.cross_holdings())
    say("", "The likeliest missing holdings:")
    links = fit.top_links(_NUM_LINKS).itertuples()
    say_table(
        ["Holder", "Company", "As likely as usual", "Likely stake"],
        (
            [link.source, link.target, times(link.lift), f"{link.weight_median:.1f}%"]
            for link in links
        ),
        text=["Holder", "Company"],
    )
