"""Form 13F as single filings and as the SEC's data sets, and plain tables of portfolios."""

import ast
import re
from typing import NamedTuple

import pandas as pd
import pytest

from ndmdnd_jax import read_network
from tests.reading.helpers import edges_of, notes_of, read_aloud, refusal, zipped

ACME, BOLT, CORE = "00123A104", "04567E108", "07890C102"


class Filing(NamedTuple):
    manager: str
    holdings: dict[str, int]
    period: str = "2024-12-31"
    filed: str = "2025-02-14"
    amendment: str = ""
    cik: int = 0

    @property
    def filer(self):
        return f"{self.cik or ord(self.manager[0]):010}"

    @property
    def accession(self):
        return f"{self.filer}-{self.filed[2:4]}-{self.filed[5:7]}{self.filed[8:]}{self.period[5:7]}"

    @property
    def form(self):
        return ("13F-HR" if self.holdings else "13F-NT") + ("/A" if self.amendment else "")


def information_table(holdings):
    rows = "".join(
        f"<n:infoTable><n:nameOfIssuer>A &amp; B</n:nameOfIssuer><n:cusip>{cusip.lower()}</n:cusip>"
        f"<n:value>{value}</n:value><n:shrsOrPrnAmt><n:sshPrnamt>9</n:sshPrnamt></n:shrsOrPrnAmt>"
        "</n:infoTable>"
        for cusip, value in holdings.items()
    )
    return f'<n:informationTable xmlns:n="urn:13f">{rows}</n:informationTable>' if rows else ""


def cover_page(filing):
    period, filed = (f"{day[5:]}-{day[:4]}" for day in (filing.period, filing.filed))
    return (
        f'<?xml version="1.0"?>\n<edgarSubmission><submissionType>{filing.form}</submissionType>'
        f"<cik>{filing.filer}</cik><reportCalendarOrQuarter>{period}</reportCalendarOrQuarter>"
        f"<amendmentType>{filing.amendment}</amendmentType><filingManager>\n<name>{filing.manager}"
        f"</name></filingManager><signatureDate>{filed}</signatureDate></edgarSubmission>"
    )


def submission(filing):
    return (
        f"<SEC-DOCUMENT>\nACCESSION NUMBER:\t{filing.accession}\n"
        f"CONFORMED SUBMISSION TYPE:\t{filing.form}\n"
        f"CONFORMED PERIOD OF REPORT:\t{filing.period.replace('-', '')}\n"
        f"FILED AS OF DATE:\t{filing.filed.replace('-', '')}\n"
        f"COMPANY CONFORMED NAME:\t{filing.manager}\nCENTRAL INDEX KEY:\t{filing.filer}\n"
        f"<XML>{cover_page(filing)}</XML><XML>{information_table(filing.holdings)}</XML>\n"
    )


def data_set(*filings):
    def day(text):
        return pd.Timestamp(text).strftime("%d-%b-%Y").upper()

    tables = {
        "INFOTABLE": ["INFOTABLE_SK\tCUSIP\tVALUE\tSSHPRNAMT"],
        "COVERPAGE": ["REPORTCALENDARORQUARTER\tAMENDMENTTYPE\tFILINGMANAGER_NAME"],
        "SUBMISSION": ["FILING_DATE\tCIK"],
    }
    tables = {name: [f"ACCESSION_NUMBER\t{lines[0]}"] for name, lines in tables.items()}
    for each in filings:
        start = f"{each.accession}\t"
        tables["INFOTABLE"] += [f"{start}1\t{k.lower()}\t{v}\t9" for k, v in each.holdings.items()]
        tables["COVERPAGE"] += [f"{start}{day(each.period)}\t{each.amendment}\t{each.manager}"]
        tables["SUBMISSION"] += [f"{start}{day(each.filed)}\t{each.filer}"]
    return {f"{name}.tsv": "\n".join(lines) + "\n" for name, lines in tables.items()}


def in_folders(folders):
    return {f"{at}/{name}": text for at, each in enumerate(folders) for name, text in each.items()}


def as_on_edgar(filing):
    table = {"infotable.xml": information_table(filing.holdings)} if filing.holdings else {}
    return {"primary_doc.xml": cover_page(filing), **table}


# The files' names give dates that are wrong, and run against the order of filing.
LAYOUTS = {
    "submissions": lambda all_: {f"{2019 - at}Q1.txt": submission(f) for at, f in enumerate(all_)},
    "one text": lambda all_: {"all.txt": "".join(map(submission, all_))},
    "edgar": lambda all_: {"all.zip": zipped(in_folders(map(as_on_edgar, all_)))},
    "data set": lambda all_: data_set(*all_),
    "zips": lambda all_: {f"{2019 - at}q1.zip": zipped(data_set(f)) for at, f in enumerate(all_)},
    "one zip": lambda all_: {"all.zip": zipped(in_folders(map(data_set, all_)))},
    "mixed": lambda all_: data_set(all_[0]) | LAYOUTS["submissions"](all_[1:]),
}


def written(folder, files):
    for name, text in files.items():
        (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder


@pytest.fixture(params=LAYOUTS)
def filed(request, tmp_path):
    return lambda *filings: written(tmp_path, LAYOUTS[request.param](filings))


def offered(said):
    """The options that the warnings offer."""
    found = re.findall(r"use (\w+)=('[^']*')", said)
    return [{name: ast.literal_eval(value)} for name, value in found]


NORTH, SOUTH = Filing("North", {ACME: 12, BOLT: 3}), Filing("South", {ACME: 40})
BOTH = {("North", ACME): 12, ("North", BOLT): 3, ("South", ACME): 40}


def test_a_restatement_replaces_and_new_holdings_add(filed):
    path = filed(
        Filing("North", {ACME: 999, CORE: 5}),
        Filing("North", {CORE: 7}, filed="2025-02-20", amendment="NEW HOLDINGS"),
        Filing("North", {BOLT: 3}, filed="2025-04-01", amendment="NEW HOLDINGS"),
        Filing("North", {ACME: 12}, filed="2025-03-01", amendment="RESTATEMENT"),
        SOUTH,
    )
    assert edges_of(read_network(path)) == BOTH


def test_a_filing_given_twice_counts_once(tmp_path):
    added = Filing("South", {BOLT: 1}, filed="2025-03-01", amendment="NEW HOLDINGS")
    files = {"a.txt": submission(NORTH), "b.txt": submission(NORTH), **as_on_edgar(added)}
    written(tmp_path, files | {"c.zip": zipped(data_set(NORTH, SOUTH, added))})
    assert edges_of(read_network(tmp_path)) == BOTH | {("South", BOLT): 1}
    assert read_network([tmp_path / "a.txt"] * 2).total_weight == 15


def test_a_second_original_is_taken_to_replace_the_first(filed):
    path = filed(NORTH, SOUTH._replace(filed="2025-02-01", holdings={BOLT: 1}), SOUTH)
    network, said = read_aloud(path)
    assert edges_of(network) == BOTH
    assert edges_of(read_network(path, **offered(said)[0])) == BOTH | {("South", BOLT): 1}


def test_an_addition_without_its_report(filed):
    assert (
        "'South' are incomplete" in read_aloud(filed(SOUTH._replace(amendment="NEW HOLDINGS")))[1]
    )


def test_one_period_is_read_and_the_others_are_offered(filed):
    before = Filing("North", {ACME: 10, CORE: 5}, "2024-09-30", "2024-11-14")
    early = Filing("West", {BOLT: 1}, "2025-03-31", "2025-04-02")
    path = filed(before, NORTH, SOUTH, early)
    network, said = read_aloud(path)
    assert edges_of(network) == BOTH
    assert "'West'" in said
    latest, dated, every = (edges_of(read_aloud(path, **each)[0]) for each in offered(said))
    assert latest == dated == BOTH | {("West", BOLT): 1}
    assert every == latest | {("North", ACME): 22, ("North", CORE): 5}
    assert edges_of(read_network(path, as_of="2024Q3")) == {("North", ACME): 10, ("North", CORE): 5}
    assert "The first is 2024-09-30" in refusal(path, as_of=2020)
    assert "No row meets" in refusal(path, as_of="latest", where=f"cusip={CORE}")


def test_where_may_choose_the_period(tmp_path):
    written(tmp_path, data_set(NORTH, SOUTH, Filing("North", {CORE: 5}, "2024-09-30")))
    network = read_network(tmp_path, where="reportcalendarorquarter=30-SEP-2024")
    assert edges_of(network) == {("North", CORE): 5}


def test_the_day_of_filing_decides_the_unit(filed):
    path = filed(
        Filing("North", {ACME: 12}, "2022-09-30", "2022-12-30"),
        Filing("South", {ACME: 40}, "2022-09-30", "2023-01-03"),
    )
    network, said = read_aloud(path)
    assert edges_of(network) == {("North", ACME): 12_000, ("South", ACME): 40}
    assert "thousands" in said
    assert read_network(path, **offered(said)[0]).total_weight == 18


def test_tables_without_a_cover_page(tmp_path):
    written(tmp_path, {f"{f.manager}.xml": information_table(f.holdings) for f in (NORTH, SOUTH)})
    network, said = read_aloud(tmp_path)
    assert edges_of(network) == BOTH
    assert "unit of the values is unknown" in said


def test_a_data_set_that_lacks_a_table(tmp_path):
    written(tmp_path, data_set(Filing("North", {ACME: 12}, "2022-09-30")))
    (tmp_path / "SUBMISSION.tsv").unlink()
    assert "unit of the values is unknown" in read_aloud(tmp_path)[1]
    assert "INFOTABLE alone" in notes_of(read_aloud(tmp_path / "INFOTABLE.tsv")[0])
    written(tmp_path, {"COVERPAGE.tsv": data_set(SOUTH)["COVERPAGE.tsv"]})
    assert "which COVERPAGE lacks" in refusal(tmp_path)


def test_a_notice_among_reports(filed):
    assert edges_of(read_network(filed(NORTH, Filing("West", {}), SOUTH))) == BOTH


def test_a_notice_alone(filed):
    assert "notice (13F-NT)" in refusal(filed(Filing("West", {})))


def test_a_manager_is_known_by_its_number(filed):
    renamed = Filing("Nova", {ACME: 1}, filed="2025-03-01", amendment="RESTATEMENT")
    network = read_network(filed(NORTH, renamed, SOUTH, SOUTH._replace(cik=7)))
    assert set(network.nodes) == {"Nova", f"South ({SOUTH.filer})", "South (0000000007)", ACME}


def test_what_is_no_whole_filing(file, tmp_path):
    assert "no whole information table" in refusal(file(submission(NORTH)[:-60]))
    assert "form 10-K" in refusal(file(submission(NORTH).replace("13F-HR", "10-K")))
    assert "cover page" in refusal(file(cover_page(NORTH)))
    written(tmp_path, {"input": submission(NORTH), "edges.csv": "from,to\na,b\n"})
    assert "'edges.csv' is no 13F filing" in refusal(tmp_path)


def pairs_read(lists, columns):
    """Each list is a date, a party, and the letters of the parties at the other end."""
    rows = [(f"2024-{day}", party, other, 1234) for day, party, row in lists for other in row]
    network, said = read_aloud(pd.DataFrame(rows, columns=["date", *columns]), as_of="latest")
    return {"".join(sorted(pair)) for pair in edges_of(network)}, said


@pytest.mark.parametrize(
    "columns",
    [
        ("manager", "company", "value"),
        ("manager", "company", "shares"),
        ("company", "holder", "shares"),
        ("company", "holder", "value"),
    ],
)
@pytest.mark.parametrize("days", [("03-31", "06-30"), ("01-15", "07-15"), ("03-31", None)])
def test_as_of_goes_by_the_end_that_lists_everything_anew(columns, days):
    lists = [("03-31", "A", "uvwx"), ("06-30", "A", "uvwy"), (days[0], "B", "uvz")]
    lists += [(days[1], "B", "uv")] if days[1] else [("03-31", "C", "u"), ("06-30", "C", "u")]
    pairs, said = pairs_read(lists, columns)
    expected = {"Au", "Av", "Aw", "Ay", "Bu", "Bv"} | (set() if days[1] else {"Bz", "Cu"})
    assert (pairs, said) == (expected, "")


def test_a_doubt_about_who_reports_is_spoken():
    lists = [("03-31", holder, "uv") for holder in "ABC"] + [("06-30", h, "u") for h in "ABC"]
    pairs, said = pairs_read(lists, ("manager", "company", "value"))
    assert pairs == {"Au", "Bu", "Cu"}
    assert offered(said) == [{"where": "date=2024-06-30"}]
    rows = [(f"2024-{day}", party, other, 1234) for day, party, row in lists for other in row]
    frame = pd.DataFrame(rows, columns=["date", "manager", "company", "value"])
    assert read_network(frame, **offered(said)[0]).num_edges == 3
