"""Find the SEC's 13F filings and data sets among several files."""

from collections.abc import Iterator, Mapping
from pathlib import PurePath

from ndmdnd_jax.reading.formats.sec.data_set import NEEDED_TABLES, TABLES, read_data_set
from ndmdnd_jax.reading.formats.sec.filings import Filings
from ndmdnd_jax.reading.formats.stacking import stem_of
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.sources.files import Loaders
from ndmdnd_jax.reading.sources.node_tables import plain_table
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.text import listed, quoted

FilingsByFile = dict[str, Filings]
"""Filings stay apart until all files are read, since one may replace another in any file."""


def data_sets(files: Loaders, request: Request) -> Iterator[tuple[str, Filings]]:
    """The data set in each folder. Its tables are taken out of `files`."""
    stems = {name: stem_of(name).lower() for name in files if not name.lower().endswith(".xml")}
    if not set(stems.values()) >= NEEDED_TABLES:
        return
    names = [name for name, stem in stems.items() if stem in TABLES]
    for folder in dict.fromkeys(PurePath(name).parent for name in names):
        own = [name for name in names if PurePath(name).parent == folder]
        tables = {stems[name]: files.pop(name) for name in own}
        if len(tables) < len(own) or not tables.keys() >= NEEDED_TABLES:
            raise InputError(
                f"A 13F data set has one INFOTABLE and one COVERPAGE, unlike {listed(own, 5)}. "
                "Give each data set whole, in a folder or a zip archive of its own."
            )
        frames = {stem: plain_table(load(), Request()) for stem, load in tables.items()}
        yield str(folder), read_data_set(frames, request)


def only_filings(reads: Mapping[str, object]) -> FilingsByFile:
    filings: FilingsByFile = {}
    for name, read in reads.items():
        if not isinstance(read, dict):
            raise InputError(f"{quoted(name)} is no 13F filing, and the others are. Read it alone.")
        filings |= read
    return filings
