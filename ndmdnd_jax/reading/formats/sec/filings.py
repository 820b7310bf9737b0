"""Filings: cover pages and their holdings, as filed, from whichever kind of file."""

from dataclasses import dataclass, replace
from pathlib import PurePath

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ndmdnd_jax.reading.formats.stacking import each_row, stem_of
from ndmdnd_jax.reading.limits import check_rows
from ndmdnd_jax.reading.rows import TEXT
from ndmdnd_jax.reading.table import Table
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.text import quoted

_TEXTS = ["accession", "manager", "cik", "amendment", "withholds"]
_NUMBERS = ["period", "filed", "amendment_number"]


@dataclass(kw_only=True)
class Filings(Table):
    """The frame has every filing's holdings, with no manager or period yet."""

    covers: pd.DataFrame
    """A row for each filing: see `cover_pages`."""
    filing: NDArray[np.intp]
    """Each holding's position among the covers."""
    headings: tuple[str, str] = ("manager", "period")
    """What the columns of the manager and the period are to be called."""
    lacks_table: bool = False
    """Whether it is the cover page of a report whose holdings are in another file."""

    @property
    def lacks_cover(self) -> bool:
        return bool((self.covers["manager"] == "").all())


def cover_pages(facts: pd.DataFrame) -> pd.DataFrame:
    """The facts that decide which filings stand. An unknown text is "", and a number NaN.

    `period` and `filed` are days such as 20241231. `amendment` is "" for an original, and else
    "RESTATEMENT", "NEW HOLDINGS" or any other text for an amendment of unknown type. `withholds` is
    "true" or "Y" if holdings were left out as confidential.
    """
    texts = facts.reindex(columns=_TEXTS).astype(TEXT).fillna("")
    texts["amendment"] = texts["amendment"].str.strip().str.upper()
    numbers = facts.reindex(columns=_NUMBERS).apply(pd.to_numeric, errors="coerce").astype(float)
    return pd.concat([texts, numbers], axis=1).reset_index(drop=True)


def joined(parts: list[Filings]) -> Filings:
    """All filings as one. XML and the data sets spell the same columns in different cases."""
    if len(parts) == 1:
        return parts[0]
    spelling = {name.upper(): name for part in parts[::-1] for name in part.frame.columns}
    check_rows(sum(len(part.frame) for part in parts), len(spelling))
    frames = [part.frame.rename(columns=lambda name: spelling[name.upper()]) for part in parts]
    starts = np.cumsum([0, *(len(part.covers) for part in parts[:-1])])
    return replace(
        parts[0],
        frame=pd.concat(frames),
        covers=pd.concat([part.covers for part in parts], ignore_index=True),
        filing=np.concatenate([part.filing + at for part, at in zip(parts, starts, strict=True)]),
        files=None,
    )


def of_files(files: dict[str, Filings]) -> Filings:
    """The filings of several files. A table with no cover page is named after its file."""
    files = _with_covers_beside(files)
    whole = joined(
        [
            replace(part, covers=part.covers.assign(manager=stem_of(path)))
            if part.lacks_cover
            else part
            for path, part in files.items()
        ]
    )
    sizes = [len(part.frame) for part in files.values()]
    return replace(whole, files=each_row(list(map(stem_of, files)), sizes))


def _with_covers_beside(files: dict[str, Filings]) -> dict[str, Filings]:
    """EDGAR keeps a filing as a folder with two files: the cover page and the table."""
    files = dict(files)
    for path in [path for path, part in files.items() if part.lacks_table]:
        beside = [other for other in files if PurePath(other).parent == PurePath(path).parent]
        tables = [other for other in beside if files[other].lacks_cover]
        if len(tables) != 1 or sum(files[other].lacks_table for other in beside) != 1:
            raise InputError(
                f"{quoted(path)} is the cover page of a 13F report, and lists no holdings. Give "
                "it in a folder with its information table alone, or give the complete submission."
            )
        files[tables[0]] = replace(files[tables[0]], covers=files.pop(path).covers)
    return files
