"""The SEC's tables of all the filings that it received in three months."""

import pandas as pd

from ndmdnd_jax.reading.formats.sec.filings import Filings, cover_pages
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import TEXT
from ndmdnd_jax.reading.values.dates import to_days
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.text import listed, quoted

NEEDED_TABLES = {"infotable", "coverpage"}
TABLES = {*NEEDED_TABLES, "submission", "summarypage"}
_FILING, _MANAGER, _PERIOD = "ACCESSION_NUMBER", "FILINGMANAGER_NAME", "REPORTCALENDARORQUARTER"
_PLACE = "FILINGMANAGER_STATEORCOUNTRY"
_FACTS = {_FILING: "accession", _MANAGER: "manager", "CIK": "cik"}
_FACTS |= {"AMENDMENTTYPE": "amendment", "AMENDMENTNO": "amendment_number"}


def read_data_set(tables: dict[str, pd.DataFrame], request: Request) -> Filings:
    holdings = _with_columns(tables["infotable"], "INFOTABLE", "CUSIP", "VALUE")
    pages = _with_columns(tables["coverpage"], "COVERPAGE", _MANAGER, _PERIOD)
    pages = pages.drop_duplicates(_FILING)
    facts = pages.rename(columns=_FACTS).assign(period=to_days(pages[_PERIOD], request))
    if "submission" in tables:
        sent = _with_columns(tables["submission"], "SUBMISSION", "CIK", "FILING_DATE")
        sent = sent.drop_duplicates(_FILING).set_index(_FILING).reindex(pages[_FILING])
        facts = facts.assign(cik=sent["CIK"].array, filed=to_days(sent["FILING_DATE"], request))
    if "ISCONFIDENTIALOMITTED" in (summary := tables.get("summarypage", pd.DataFrame())):
        summary = _with_columns(summary, "SUMMARYPAGE").drop_duplicates(_FILING).set_index(_FILING)
        facts["withholds"] = summary["ISCONFIDENTIALOMITTED"].reindex(pages[_FILING]).array
    covers = cover_pages(facts)
    if "ISAMENDMENT" in pages:
        is_amendment = pages["ISAMENDMENT"].isin(["Y"]).to_numpy()
        covers.loc[is_amendment & (covers["amendment"] == ""), "amendment"] = "UNKNOWN"

    filing = pd.Index(pages[_FILING]).get_indexer(holdings[_FILING])
    if (filing < 0).any():
        orphan = holdings[_FILING].iloc[filing.argmin()]
        raise InputError(
            f"INFOTABLE has holdings of the filing {quoted(orphan)}, which "
            "COVERPAGE lacks. Give the tables of one data set together."
        )
    frame = holdings.drop(columns=_FILING)
    if _PLACE in pages:
        frame[_PLACE] = pages[_PLACE].array.take(filing)
    return Filings(
        frame, True, "INFOTABLE's line", covers=covers, filing=filing, headings=(_MANAGER, _PERIOD)
    )


def mention_lone_table(frame: pd.DataFrame, request: Request) -> None:
    if {_FILING, "INFOTABLE_SK", "VALUE"} <= set(frame.columns) and _MANAGER not in frame:
        request.note(
            "INFOTABLE alone tells no manager, period or amendment, and the unit of VALUE is "
            "unknown: thousands of dollars if filed before 3 January 2023, and dollars since. "
            "Give the whole 13F data set to settle these."
        )


def _with_columns(frame: pd.DataFrame, name: str, *columns: str) -> pd.DataFrame:
    if lacking := [each for each in (_FILING, *columns) if list(frame.columns).count(each) != 1]:
        raise InputError(f"The 13F table {name} needs {listed(lacking)}. Download it again.")
    return frame.astype(TEXT)
