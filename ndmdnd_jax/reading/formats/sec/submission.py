"""One filing: its complete submission, its XML information table, or its XML cover page."""

import html
import re

import numpy as np
import pandas as pd

from ndmdnd_jax.reading.errors import refusing_damage
from ndmdnd_jax.reading.formats.graphs.markup import elements
from ndmdnd_jax.reading.formats.sec.filings import Filings, cover_pages, joined
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import TEXT
from ndmdnd_jax.reading.values.dates import to_day
from ndmdnd_jax.support.errors import InputError

_FIELDS = [
    *("nameOfIssuer", "titleOfClass", "cusip", "value", "sshPrnamt", "sshPrnamtType"),
    *("putCall", "investmentDiscretion"),
]
_PREFIX = r"(?:\w{1,20}:)?"
_TABLE = re.compile(rf"</?{_PREFIX}informationTable\b")
_OPENING = re.compile(
    rf"\W{{0,9}}?(?:\s|<[?!][^>]*+>)*+<(?:SEC-DOCUMENT|SEC-HEADER|SUBMISSION|{_PREFIX}informationTable"
    rf"|{_PREFIX}edgarSubmission)\b".encode()
)
# Each fact's label in a submission's header or the daily feed's, and its element on the cover.
_FACTS = {
    "accession": ("ACCESSION NUMBER:|<ACCESSION-NUMBER>", None),
    "form": ("CONFORMED SUBMISSION TYPE:|<TYPE>", "submissionType"),
    "manager": ("COMPANY CONFORMED NAME:|<CONFORMED-NAME>", rf"filingManager>\s*+<{_PREFIX}name"),
    "cik": ("CENTRAL INDEX KEY:|<CIK>", "cik"),
    "period": ("PERIOD OF REPORT:|<PERIOD>", "(?:reportCalendarOrQuarter|periodOfReport)"),
    "filed": ("FILED AS OF DATE:|<FILING-DATE>", "signatureDate"),
    "amendment": (None, "amendmentType"),
    "amendment_number": (None, "amendmentNo"),
    "withholds": (None, "isConfidentialOmitted"),
}


def is_filing(content: bytes) -> bool:
    return _OPENING.match(content) is not None


def read_information_table(text: str, request: Request) -> Filings:
    """One file may hold several submissions, one after another."""
    starts = [found.start() for found in re.finditer("<SEC-DOCUMENT>|<SUBMISSION>", text)][1:]
    ends = zip([0, *starts], [*starts, len(text)], strict=True)
    return joined([_filing(text[start:end]) for start, end in ends])


def _filing(text: str) -> Filings:
    tags = list(_TABLE.finditer(text))
    # A header that was copied from a web page has spaces that do not break.
    cover = (text[: tags[0].start()] if tags else text).replace("\xa0", " ")
    facts = {name: _fact(cover, *where) for name, where in _FACTS.items()}
    form = facts["form"].upper()
    if form and not form.startswith("13F"):
        raise InputError(f"This is the SEC's form {form[:20]}. Only Form 13F can be read.")
    is_notice = form.startswith("13F-NT")
    lacks_table = (
        not (tags or is_notice) and bool(form) and not re.search("<SEC-|<SUBMISSION>", text)
    )
    if len(tags) < 2 and not (is_notice or lacks_table):
        raise InputError(
            "The filing has no whole information table. Check that it is complete. Filings from "
            "before May 2013 list their holdings as free text, which cannot be read."
        )
    records = _holdings(text[tags[0].start() : tags[-1].end()] + ">") if tags else []
    if form.endswith("/A"):
        facts["amendment"] = facts["amendment"] or form
    days = {name: to_day(facts[name], day_first=False) for name in ("period", "filed")}
    return Filings(
        pd.DataFrame(records, range(1, len(records) + 1), _FIELDS, TEXT),
        True,
        "holding",
        covers=cover_pages(pd.DataFrame([{**facts, **days}])),
        filing=np.zeros(len(records), np.intp),
        lacks_table=lacks_table,
    )


def _fact(cover: str, label: str | None, element: str | None) -> str:
    found = label and re.search(rf"(?:{label})([^\r\n]+)", cover)
    found = found or (element and re.search(rf"<{_PREFIX}{element}>(?:<!\[CDATA\[)?([^<]*)", cover))
    return html.unescape(found[1].strip().removesuffix("]]>")) if found else ""


def _holdings(markup: str) -> list[list[str]]:
    records = []
    with refusing_damage("a 13F information table"):
        for element, _ in elements(markup, "informationTable"):
            if element.tag == "infoTable":
                records.append([element.findtext(f".//{name}", "").strip() for name in _FIELDS])
                element.clear()
    return records
