"""ndmdnd demo"""

from pathlib import Path

import ndmdnd_jax as nd
from ndmdnd_jax.cli.console import say
from ndmdnd_jax.cli.csv_files import write_csv
from ndmdnd_jax.cli.flags.paths import Force, OutFolder
from ndmdnd_jax.cli.flags.reading import Reading
from ndmdnd_jax.cli.folder import Folder
from ndmdnd_jax.cli.summary import present

_COLUMNS = {"source": "holder", "target": "company", "weight": "percent"}
_SETTINGS = {"weights": "binary", "num_warmup": 300, "num_samples": 300, "max_blocks": 32}


def demo(out: OutFolder = Path("ndmdnd-demo"), force: Force = False) -> None:
    """Fit a simulated ownership network, to see what a result looks like."""
    from ndmdnd_jax.models.planted import ownership_network

    network, groups = ownership_network()
    folder, holdings = Folder(out), out / "simulated_holdings.csv"
    folder.check()
    # An earlier demo may be replaced, and no other fit.
    if not (force or (folder.fit.exists() and nd.load(out).network.nodes.isin(groups.index).all())):
        folder.refuse_earlier_work()
    say(f"This network is SIMULATED: {groups.nunique()} groups of made-up funds and companies.")
    write_csv(network.to_frame().rename(columns=_COLUMNS), holdings)
    fit = nd.fit(Reading(str(holdings)).read_aloud(), **_SETTINGS)
    folder.save(fit)
    present(fit, folder, "A simulated ownership network")
