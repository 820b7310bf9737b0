"""One table of the holdings that stand, each with its manager and period, and in dollars."""

import numpy as np
import pandas as pd

from ndmdnd_jax.reading.formats.graphs.graph import distinct_names
from ndmdnd_jax.reading.formats.sec.choice import standing
from ndmdnd_jax.reading.formats.sec.filings import Filings, of_files
from ndmdnd_jax.reading.formats.stacking import stacked
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import TEXT, Mask
from ndmdnd_jax.reading.table import Table
from ndmdnd_jax.reading.values.dates import written
from ndmdnd_jax.reading.values.numerals import rough_floats
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.notes import way_out
from ndmdnd_jax.support.text import counted, listed
from ndmdnd_jax.support.vocabulary import key

# The SEC's description of its data sets gives this day for the change from thousands to dollars.
_FIRST_DAY_OF_DOLLARS = 2023_01_03
# EDGAR was closed from the end of this period until that day, so no report of it is in thousands.
_FIRST_PERIOD_OF_DOLLARS = 2022_12_31


def current_holdings(files: dict[str, Filings], request: Request) -> Table:
    if all(part.lacks_cover and len(part.frame) for part in files.values()):
        return _of_bare_tables(files, request)
    filings = of_files(files)
    covers = filings.covers.assign(size=np.bincount(filings.filing, minlength=len(filings.covers)))
    covers = standing(_with_filers(covers, request), filings.headings[1], request)
    if not covers["size"].any():
        raise InputError(
            f"The 13F filing of {listed(covers['manager'].unique(), 3)} lists no holdings. A "
            "notice (13F-NT) only says that another manager reports them. Give that manager's "
            "report (13F-HR)."
        )
    covers = covers[covers["size"] > 0]
    position = covers.index.get_indexer(pd.Index(filings.filing))
    kept, position = position >= 0, position[position >= 0]
    frame = filings.frame[kept].copy()
    cusip, value = _column(frame, "cusip"), _column(frame, "value")
    manager, period = filings.headings
    frame[cusip] = frame[cusip].str.upper()
    frame[manager] = covers["manager"].array.take(position)
    if covers["period"].notna().any():
        frame[period] = covers["period"].map(written).astype(TEXT).array.take(position)

    in_thousands = covers["filed"] < _FIRST_DAY_OF_DOLLARS
    unknown = covers["filed"].isna() & ~(covers["period"] >= _FIRST_PERIOD_OF_DOLLARS)
    if in_thousands.any():
        frame[value] = _in_dollars(frame[value], in_thousands.to_numpy()[position])
    _mention_units(int(in_thousands.sum()), int(unknown.sum()), frame, request)
    return Table(
        frame,
        True,
        filings.unit,
        files=None if filings.files is None else filings.files[kept].remove_unused_categories(),
        roles=(manager, cusip, value),
        reporter="source",
        ids=covers.set_index("manager")["filer"].loc[lambda cik: cik.str.isdecimal()],
    )


def _of_bare_tables(files: dict[str, Filings], request: Request) -> Table:
    """With no cover page, these are like any tables that name no holder."""
    tables = {
        path: Table(
            part.frame.assign(cusip=part.frame["cusip"].str.upper()),
            True,
            part.unit,
            files=part.files,
            roles=("file", "cusip", "value"),
            reporter="source",
        )
        for path, part in files.items()
    }
    table = stacked(tables, request)
    _mention_units(0, len(files), table.frame, request)
    return table


def _with_filers(covers: pd.DataFrame, request: Request) -> pd.DataFrame:
    """A manager is known by its CIK number, and goes by the name on its last report."""
    cik = covers["cik"].mask(covers["cik"] == "")
    cik = cik.fillna(cik.groupby(covers["manager"]).transform("last")).fillna(covers["manager"])
    covers = covers.assign(cik=cik, filer=cik.str.lstrip("0"))
    reports = covers[covers["size"] > 0].sort_values(["filed", "accession"], na_position="first")
    last = reports.groupby("filer").last()
    names = distinct_names(pd.Index(last["manager"]), pd.Index(last["cik"]), request)
    manager = covers["filer"].map(pd.Series(names, last.index)).astype(TEXT)
    return covers.assign(manager=manager.fillna(covers["manager"]))


def _in_dollars(values: pd.Series, in_thousands: Mask) -> pd.Series:
    """A value that is no number stays as written, and is refused later with its place."""
    # The form has no decimal comma, so a comma comes from a spreadsheet's grouping of digits.
    numbers = rough_floats(values[in_thousands].str.replace(",", "").fillna(""))
    changed = in_thousands.copy()
    changed[in_thousands] = np.isfinite(numbers)
    values = values.copy()
    values[changed] = np.char.mod("%.0f", 1000 * numbers[np.isfinite(numbers)])
    return values


def _mention_units(in_thousands: int, unknown: int, frame: pd.DataFrame, request: Request) -> None:
    if request.unweighted or key(request.weight or "value") != "value":
        return
    shares = _column(frame, "sshPrnamt")
    ways_out = [way_out("To weigh by shares instead", weight=shares)] if shares else []
    if in_thousands:
        request.caution(
            f"Turned the values of {counted(in_thousands, 'filing')} into dollars. Values filed "
            "before 3 January 2023 are in thousands.",
            *ways_out,
        )
    if unknown:
        request.caution(
            f"The unit of the values is unknown in {counted(unknown, 'filing')} with no filing "
            "date: thousands of dollars if filed before 3 January 2023, and dollars since. They "
            "were left as written. A complete submission or data set gives the date.",
            *ways_out,
        )


def _column(frame: pd.DataFrame, name: str) -> str:
    return next((each for each in frame.columns if each.upper() == name.upper()), "")
