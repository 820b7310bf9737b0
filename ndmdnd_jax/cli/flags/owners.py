"""The options of `ownership`."""

import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import ndmdnd_jax as nd
from ndmdnd_jax.cli.console import say, tell
from ndmdnd_jax.cli.flags.reading import Reading, Unit

if TYPE_CHECKING:
    from ndmdnd_jax.network.network import Network
    from ndmdnd_jax.owners.tables import Ownership


@dataclass(frozen=True)
class Owning:
    threshold: Annotated[
        float, typer.Option(metavar="FRACTION", help="Control takes more than this of a company.")
    ] = 0.5
    inclusive: Annotated[
        bool, typer.Option("--inclusive", help="Exactly the threshold is enough.")
    ] = False
    unit: Unit = None
    nominees: Annotated[
        str | None,
        typer.Option(metavar="auto|none|FILE", help="Who holds for clients, and so is no owner."),
    ] = None
    together: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A table of holders who act as one, and their party."),
    ] = None

    def inputs(self) -> list[str | Path]:
        return [path for path in (self.nominees, self.together) if path]

    def read_aloud(self, reading: Reading) -> tuple["Network", "Ownership"]:
        from ndmdnd_jax.reading.pairs import read_names

        nominees: Any = self.nominees
        if nominees not in (None, "auto"):
            nominees = [] if nominees == "none" else read_names(nominees)
        network = reading.read_aloud()
        with warnings.catch_warnings(record=True) as caught:
            owned = nd.ownership(
                network,
                self.threshold,
                inclusive=self.inclusive,
                unit=self.unit and self.unit.value,
                nominees=nominees,
                together=self.together,
            )
        cautions = [str(warning.message) for warning in caught]
        say(*(f"  {note}" for note in owned.notes if note not in cautions))
        for caution in cautions:
            tell(f"Warning: {caution}")
        return network, owned
