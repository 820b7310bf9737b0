"""The file of a network, and the options of `read_network`."""

import warnings
from dataclasses import asdict, dataclass, replace
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import ndmdnd_jax as nd
from ndmdnd_jax.cli.console import say

if TYPE_CHECKING:
    from ndmdnd_jax.history.timeline import Timeline
    from ndmdnd_jax.network.network import Network

_flag = partial(typer.Option, rich_help_panel="Reading (found from the file unless given)")
_column = partial(_flag, metavar="COLUMN")


class _Units(StrEnum):
    percent = "percent"
    fraction = "fraction"


Unit = Annotated[
    _Units | None, typer.Option(help="What the stakes are. Found from the file unless given.")
]


@dataclass(frozen=True, kw_only=True)
class FileLayout:
    """What any file of rows may need to be told, whether it holds edges or pairs to score."""

    format: Annotated[
        str | None,
        _flag(
            metavar="NAME",
            help="csv, excel, parquet, json, pajek, gml, graphml, gexf, dl, mtx, 13f, bods, ftm, "
            "gleif or psc. "
            "Or the table's shape: matrix or adjlist.",
        ),
    ] = None
    separator: Annotated[
        str | None, _flag(metavar="MARK", help="One character, tab or whitespace.")
    ] = None
    encoding: Annotated[str | None, _flag(metavar="NAME", help="Such as cp1250.")] = None
    header: Annotated[bool | None, _flag(help="Whether a row names the columns.")] = None
    sheet: Annotated[str | None, _flag(metavar="NAME", help="The workbook's sheet, or all.")] = None


@dataclass(frozen=True)
class Reading(FileLayout):
    file: Annotated[
        str,
        typer.Argument(
            metavar="FILE",
            help="A table, a matrix or a graph file, packed or not, or a folder of tables. - is "
            "standard input.",
        ),
    ]
    more_files: Annotated[
        list[str] | None,
        typer.Argument(metavar="[FILE]...", help="More tables with the same columns."),
    ] = None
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
    bipartite: Annotated[
        bool | None, _flag(help="Whether a source and a target of one name are two nodes.")
    ] = None
    fill_down: Annotated[
        bool | None, _flag(help="Whether a blank name stands for the one above it.")
    ] = None
    as_of: Annotated[
        str | None, _flag(metavar="DATE", help="Of several dates keep: latest, a date, or all.")
    ] = None
    where: Annotated[
        list[str] | None,
        _flag(
            metavar="CONDITION", help="Keep rows such as type=common or 'percent>=5'. Repeatable."
        ),
    ] = None
    keep: Annotated[
        list[str] | None,
        _flag(metavar="ROWS", help="Keep ended, indirect, copies or remainders. Repeatable."),
    ] = None
    rename: Annotated[
        str | None,
        _flag(
            metavar="auto|none|FILE",
            help="Join the spellings of one party, as is the default for holdings, or not. Or a "
            "table of names and new names.",
        ),
    ] = None
    attributes: Annotated[
        Path | None, _flag(metavar="FILE", help="A table of nodes, to describe blocks by.")
    ] = None

    def inputs(self) -> list[str | Path]:
        """The paths that are read, which no result may replace."""
        paths = [self.file, *(self.more_files or ()), self.nodes, self.rename, self.attributes]
        return [path for path in paths if path is not None]

    def of_snapshot(self, file: str) -> "Reading":
        """The same options, for a file of the same network at another time."""
        as_of = self.as_of if self.as_of == "all" else self.as_of and "latest"
        return replace(self, file=file, more_files=None, nodes=None, attributes=None, as_of=as_of)

    def read(self) -> "Network":
        return nd.read_network(self._data, **self._options())

    def timeline(self, **more: Any) -> "Timeline":
        options = {name: value for name, value in self._options().items() if name != "as_of"}
        return nd.timeline(self._data, **options, **more)

    @property
    def _data(self) -> str | list[str]:
        return [self.file, *self.more_files] if self.more_files else self.file

    def _options(self) -> dict[str, Any]:
        from ndmdnd_jax.reading.build.renaming import OF_HOLDINGS
        from ndmdnd_jax.reading.pairs import read_names

        options = asdict(self) | {"nodes": self.nodes and read_names(self.nodes)}
        del options["file"], options["more_files"]
        return options | {"rename": self.rename or OF_HOLDINGS, "where": self.where or None}

    def read_aloud(self) -> "Network":
        """Read, and say what was read and how. Notes that are warnings stand only as warnings."""
        from ndmdnd_jax.network.network import notes_of

        with warnings.catch_warnings(record=True) as caught:
            network = self.read()
        cautions = [str(warning.message) for warning in caught]
        name = "standard input" if self.file == "-" else self.file
        more = f" and {len(self.more_files)} more" if self.more_files else ""
        say(f"Read {name}{more}: {network._headline()}.")
        say(*(f"  {note}" for note in notes_of(network) if note not in cautions))
        for warning in caught:
            warnings.showwarning(warning.message, warning.category, warning.filename, 0)
        return network
