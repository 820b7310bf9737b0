"""The file of a network, and the options of `read_network`."""

import warnings
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import ndmdnd_jax as nd
from ndmdnd_jax.cli.console import say
from ndmdnd_jax.network.network import notes_of

if TYPE_CHECKING:
    from ndmdnd_jax.network.network import Network

_flag = partial(typer.Option, rich_help_panel="Reading (found from the file unless given)")
_column = partial(_flag, metavar="COLUMN")


@dataclass(frozen=True, kw_only=True)
class FileLayout:
    """What any file of rows may need to be told, whether it holds edges or pairs to score."""

    format: Annotated[
        str | None, _flag(metavar="NAME", help="csv, excel, parquet, pajek, gml, graphml or mtx.")
    ] = None
    separator: Annotated[
        str | None, _flag(metavar="MARK", help="One character, tab or whitespace.")
    ] = None
    encoding: Annotated[str | None, _flag(metavar="NAME", help="Such as cp1250.")] = None
    header: Annotated[bool | None, _flag(help="Whether a row names the columns.")] = None
    sheet: Annotated[str | None, _flag(metavar="NAME", help="The workbook's sheet.")] = None


@dataclass(frozen=True)
class Reading(FileLayout):
    file: Annotated[
        str,
        typer.Argument(
            metavar="FILE",
            help="CSV, an edge list, Excel, Parquet, Pajek, GML, GraphML or Matrix Market, packed "
            "or not. - is standard input.",
        ),
    ]
    source: Annotated[str | None, _column(help="The edges' starts, by name or number.")] = None
    target: Annotated[str | None, _column(help="The edges' ends.")] = None
    weight: Annotated[str | None, _column(help="The weights.")] = None
    unweighted: Annotated[bool, _flag("--unweighted", help="Count each row as 1.")] = False
    nodes: Annotated[
        Path | None, _flag(metavar="FILE", help="Names to include even without an edge.")
    ] = None
    directed: Annotated[
        bool | None, _flag("--directed/--undirected", help="Whether edges have a direction.")
    ] = None
    skip_bad_rows: Annotated[
        bool, _flag("--skip-bad-rows", help="Skip rows with a missing end or a bad weight.")
    ] = False
    decimal: Annotated[
        str | None, _flag(metavar="MARK", help="The weights' decimal mark, . or ,")
    ] = None

    def read(self) -> "Network":
        from ndmdnd_jax.network.pairs import read_names

        options = asdict(self) | {"nodes": self.nodes and read_names(self.nodes)}
        return nd.read_network(options.pop("file"), **options)

    def read_aloud(self) -> "Network":
        """Read, and say what was read and how. Notes that are warnings stand only as warnings."""
        with warnings.catch_warnings(record=True) as caught:
            network = self.read()
        cautions = [str(warning.message) for warning in caught]
        say(f"Read {'standard input' if self.file == '-' else self.file}: {network._headline()}.")
        say(*(f"  {note}" for note in notes_of(network) if note not in cautions))
        for warning in caught:
            warnings.showwarning(warning.message, warning.category, warning.filename, 0)
        return network
