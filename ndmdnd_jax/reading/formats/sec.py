"""Form 13F, on which large managers report their holdings to the SEC each quarter."""

import html
import re
from collections.abc import Callable, Container

import numpy as np
import pandas as pd

from ndmdnd_jax.reading.errors import refusing_damage
from ndmdnd_jax.reading.formats.graphs.graph import distinct_names
from ndmdnd_jax.reading.formats.graphs.markup import elements
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import TEXT
from ndmdnd_jax.reading.table import Table
from ndmdnd_jax.reading.values.dates import to_days
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.text import counted, listed

_FILING, _MANAGER, _PERIOD = "ACCESSION_NUMBER", "FILINGMANAGER_NAME", "REPORTCALENDARORQUARTER"
_FIELDS = ("nameOfIssuer", "titleOfClass", "cusip", "value", "sshPrnamt", "sshPrnamtType")
_FIELDS_OF_NOTE = ("putCall", "investmentDiscretion")
_TABLE = re.compile(r"</?(?:\w{1,20}:)?informationTable\b")


def read_information_table(text: str, request: Request) -> Table:
    """One filing's XML table, alone or within its complete submission, which names the manager."""
    tags = list(_TABLE.finditer(text))
    if len(tags) < 2:
        raise InputError("The filing has no whole information table. Check that it is complete.")
    markup = text[tags[0].start() : tags[-1].end()] + ">"
    records = []
    with refusing_damage("a 13F information table"):
        for element, _ in elements(markup, "informationTable"):
            if element.tag == "infoTable":
                fields = (*_FIELDS, *_FIELDS_OF_NOTE)
                records.append(
                    {name: element.findtext(f".//{name}", "").strip() for name in fields}
                )
                element.clear()
    frame = pd.DataFrame(records, range(1, len(records) + 1), [*_FIELDS, *_FIELDS_OF_NOTE], TEXT)
    frame["cusip"] = frame["cusip"].str.upper()
    for column, label in (("manager", "COMPANY CONFORMED NAME"), ("period", "PERIOD OF REPORT")):
        if found := re.search(rf"{label}:(.+)", text[: tags[0].start()]):
            frame[column] = html.unescape(found[1].strip())
    holder = "manager" if "manager" in frame else "file"
    return Table(frame, True, "holding", roles=(holder, "cusip", "value"))


def read_data_set(
    table: Callable[[str], pd.DataFrame], stems: Container[str], request: Request
) -> Table:
    """The SEC's quarterly tables of all filings, with each holding's manager and period."""
    holdings = _with_columns(table("infotable"), "INFOTABLE", _FILING, "CUSIP", "VALUE")
    filings = _with_columns(table("coverpage"), "COVERPAGE", _FILING, _MANAGER, _PERIOD)
    filings = filings.drop_duplicates(_FILING).set_index(_FILING)
    filings = filings.assign(filer=filings[_MANAGER], filed=0.0)
    if "submission" in stems:
        sent = _with_columns(table("submission"), "SUBMISSION", _FILING, "CIK", "FILING_DATE")
        sent = sent.drop_duplicates(_FILING).set_index(_FILING).reindex(filings.index)
        filings["filer"] = sent["CIK"].fillna(filings["filer"])
        filings["filed"] = to_days(sent["FILING_DATE"], request)
    if "AMENDMENTNO" in filings:
        filings["filed"] += pd.to_numeric(filings["AMENDMENTNO"], errors="coerce").fillna(0) / 100
    filings = filings[filings.index.isin(holdings[_FILING])].sort_index()
    filings = filings.sort_values("filed", kind="stable")
    filers = filings.groupby("filer")[_MANAGER].last()
    filers[:] = distinct_names(pd.Index(filers), filers.index, request)
    filings[_MANAGER] = filings["filer"].map(filers)

    replaced = holdings[_FILING].isin(_restated(filings))
    if replaced.any():
        request.note(
            f"Left out {counted(int(replaced.sum()), 'row')} that a later filing restates."
        )
    about = [
        name for name in (_MANAGER, _PERIOD, "FILINGMANAGER_STATEORCOUNTRY") if name in filings
    ]
    frame = holdings[~replaced].join(filings[about], _FILING).drop(columns=_FILING)
    frame["CUSIP"] = frame["CUSIP"].str.upper()
    return Table(frame, True, "INFOTABLE's line", roles=(_MANAGER, "CUSIP", "VALUE"))


def _restated(filings: pd.DataFrame) -> pd.Index:
    """An amendment either adds holdings, or replaces all the filer's earlier ones of its period."""
    if "AMENDMENTTYPE" not in filings:
        return filings.index[:0]
    order = pd.Series(np.arange(len(filings)), filings.index)
    restatements = order.where(filings["AMENDMENTTYPE"].str.upper() == "RESTATEMENT")
    last = restatements.groupby([filings["filer"], filings[_PERIOD]]).transform("max")
    return filings.index[order < last]


def _with_columns(frame: pd.DataFrame, name: str, *columns: str) -> pd.DataFrame:
    if lacking := [column for column in columns if list(frame.columns).count(column) != 1]:
        raise InputError(f"The 13F table {name} needs {listed(lacking)}. Download it again.")
    return frame.astype(TEXT)
