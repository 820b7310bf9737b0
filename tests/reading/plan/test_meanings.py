"""Columns, dates and layouts that change what a row means, and those that only seem to."""

import json

import pytest

from ndmdnd_jax import ownership, read_network
from tests.reading.helpers import HOLDINGS, edges_of, read_aloud, refusal, zipped


def with_column(name, *values):
    rows = zip(HOLDINGS.items(), values, strict=True)
    lines = [f"{holder},{company},{stake},{value}" for ((holder, company), stake), value in rows]
    return "\n".join([f"Holder,Company,Percent,{name}", *lines])


@pytest.mark.parametrize(
    "column",
    [
        ("Option expiry", "2019-01-31", "", "2020-01-31"),
        ("Industry", "Indirect lending", "Direct mail", "Steel"),
        ("Holder type", "Former director", "Current director", "Fund"),
        ("Type", "Closed-end fund", "Active fund", "Bank"),
        ("Origin", "D", "I", "D"),
        ("Weight", "0.5", "0.2", "0.3"),
    ],
)
def test_a_column_about_something_else_changes_no_row(file, column):
    assert edges_of(read_network(file(with_column(*column)))) == HOLDINGS


@pytest.mark.parametrize(
    ("column", "condition"),
    [
        (("Channel", "Indirect", "Direct", "Direct"), "Channel!=Indirect"),
        (("Company status", "Inactive", "Active", "Active"), "Company status!=Inactive"),
        (("Mandate ended", "2019-01-31", "", ""), "Mandate ended="),
    ],
)
def test_a_mark_under_a_heading_of_something_else_is_only_mentioned(file, column, condition):
    network, said = read_aloud(path := file(with_column(*column)))
    assert edges_of(network) == HOLDINGS
    assert f"where='{condition}'" in said
    assert read_network(path, where=condition).num_edges == 2


@pytest.mark.parametrize(
    "column",
    [
        ("Nature of interest", "Indirect via a trust", "Direct", "Direct"),
        ("Role", "Former shareholder", "Shareholder", "Shareholder"),
        ("持股状态", "历史", "当前", "当前"),
        ("Ownership end date", "2019-01-31", "", ""),
    ],
)
def test_a_heading_and_its_values_together_leave_a_row_out(file, column):
    network, said = read_aloud(file(with_column(*column)))
    assert ("North", "Acme") not in edges_of(network)
    assert (network.num_edges, "Left out 1 row" in said) == (2, True)


NOTICES = """holder,company,percent,date
Elm,Acme,30,2020-01-07\nElm,Acme,41,2020-02-11\nElm,Acme,52,2020-03-05\nOak,Acme,6,2020-04-20
Oak,Bolt,5,2020-05-14\nOak,Bolt,8,2020-06-02\nAsh,Bolt,7,2020-07-21\nAsh,Bolt,0,2020-08-19"""


def test_in_a_log_of_notices_each_pairs_latest_counts(file):
    expected = {("Elm", "Acme"): 52, ("Oak", "Acme"): 6, ("Oak", "Bolt"): 8}
    for as_of in (None, "latest"):
        assert edges_of(read_aloud(file(NOTICES), as_of=as_of)[0]) == expected
    assert edges_of(read_network(file(NOTICES), as_of="2020-05-31")) == expected | {
        ("Oak", "Bolt"): 5
    }


def test_what_a_portfolio_no_longer_lists_was_sold(file):
    lists = {2021: "ABCD", 2022: "BCDE", 2023: "CDEF"}
    rows = [f"{year},Elm,{company},60" for year, held in lists.items() for company in held]
    network, _ = read_aloud(file("\n".join(["year,holder,company,percent", *rows])))
    assert "".join(network.to_frame()["target"]) == "CDEF"


@pytest.mark.parametrize(
    "names",
    [
        ("list-nov2023", "list-Feb2024"),
        ("holders 31 March 2024", "holders 30 April 2024"),
        ("2023_dec_x", "2024_jan_x"),
        ("Q4 2023", "Q1 2024"),
        ("x_31.12.2023", "x_30.06.2024"),
        ("x202312", "x202401"),
        ("FY22", "FY23"),
        ("x_4Q23", "x_1Q24"),
        ("märz2024", "okt2024"),
    ],
)
def test_files_named_for_dates_do_not_add_up(file, names):
    files = {
        f"{name}.csv": f"holder,company,percent\nP,A,{20 + at}" for at, name in enumerate(names)
    }
    network, said = read_aloud(file(zipped(files)))
    assert (edges_of(network), "2 dates" in said) == ({("P", "A"): 21}, True)


@pytest.mark.parametrize(
    ("years", "expected"),
    [
        ((2019, 2020), {("Fund_list", "Bolt"): 4}),
        ((2080, 2090), {("Fund_2080_list", "Acme"): 4, ("Fund_2090_list", "Bolt"): 4}),
    ],
)
def test_a_past_year_in_a_files_name_is_its_date(file, years, expected):
    texts = (f"Name,Country,Ownership\n{name},NO,4" for name in ("Acme", "Bolt"))
    files = {f"Fund_{year}_list.csv": text for year, text in zip(years, texts, strict=True)}
    assert edges_of(read_aloud(file(zipped(files)))[0]) == expected


@pytest.mark.parametrize(
    ("end", "options"),
    [("", {}), ("2023-01-01", {"keep": "ended"}), ("2023-01-01", {"where": "Until!=x"})],
)
def test_as_of_leaves_out_what_had_not_begun(file, end, options):
    text = f"holder,company,percent,Since,Until\nP,A,60,2015-01-01,{end}\nQ,A,70,2023-01-01,\n"
    assert edges_of(read_network(file(text), as_of="2020", **options)) == {("P", "A"): 60}


def test_as_of_is_refused_where_there_are_no_dates(file):
    assert "as_of" in refusal(file("*Vertices 2\n*Arcs\n1 2\n"), as_of="2020")


def test_relations_of_several_kinds_get_a_warning_and_can_be_chosen(file):
    path = file("from,to,tie\nAcme,Elm,owned by\nAnn,Acme,director of\n")
    assert "where='tie=owned by'" in read_aloud(path)[1]
    assert edges_of(read_aloud(path, where="tie=owned by")[0]) == {("Elm", "Acme"): 1}
    assert "several kinds" in read_aloud(file("from,to,role\na,b,owner\nc,b,director\n"))[1]


def test_namesakes_with_other_years_of_birth_stay_apart(file):
    rows = ["Acme,Jo Lee,1950,30", "Acme,Jo Lee,1988,30", "Bolt,Jo Lee,1950,9", "Bolt,Al,1950,8"]
    network = read_network(file("\n".join(["company,holder,year of birth,percent", *rows])))
    assert {*network.to_frame()["source"]} == {"Jo Lee (1950)", "Jo Lee (1988)", "Al"}


@pytest.mark.parametrize(
    "text",
    [
        "num_holders,fund name,company,percent\n2,North,Acme,12.5\n2,South,Acme,40\n1,North,Bolt,3",
        "accession,filer name,issuer,percent\nA,North,Acme,12.5\nB,South,Acme,40\nC,North,Bolt,3",
        "owners,name,company,percent\n2,North,Acme,12.5\n2,South,Acme,40\n1,North,Bolt,3",
        "股东名称,公司,持股比例\n没有单位,没有单位,%\nNorth,Acme,12.5\nSouth,Acme,40\nNorth,Bolt,3",
        ":START_ID(Fund),weight,:END_ID(Firm),x\nNorth,12.5,Acme,a\nSouth,40,Acme,b\nNorth,3,Bolt,c",
        "firm,firmLabel,owner,ownerLabel,percent\nhttp://x/1,Acme,http://x/7,North,12.5\n"
        "http://x/1,Acme,http://x/8,South,40\nhttp://x/2,Bolt,http://x/7,North,3",
    ],
)
def test_layouts(file, text):
    assert edges_of(read_network(file(text))) == HOLDINGS


def test_amounts_with_a_suffix(file):
    network, said = read_aloud(file("fund,ticker,value\nN,A,$1.07M\nN,B,25k\nS,A,2 bn\nS,B,7"))
    assert list(edges_of(network).values()) == [1_070_000, 25_000, 2e9, 7]
    assert "'25k' as 25,000" in said


def test_columns_can_be_added_up(file):
    path = file("source,target,mail,calls\na,b,1,\na,c,2,3\nb,c,0,4\n")
    assert "weight='mail+calls'" in refusal(path)
    assert list(edges_of(read_network(path, weight="mail+calls")).values()) == [1, 5, 4]


def test_a_list_of_weights_gives_its_last(file):
    links = [{"source": "a", "target": "b", "weights": [0.1, 0.7]}]
    network, said = read_aloud(file(json.dumps({"nodes": ["a", "b"], "links": links})))
    assert (edges_of(network), "is a list" in said) == ({("a", "b"): 0.7}, True)


def test_a_companys_own_number_of_shares_is_the_whole(file):
    text = "Selskap;Aksjonær;Antall aksjer;Antall aksjer selskap\nA;P;30;50\nA;Q;20;50\n"
    assert ownership(file(text)).controllers().to_numpy().tolist() == [["A", "P", 0.6]]


def test_one_funds_export_is_weighed_by_value(file):
    text = (
        "Holdings,Ticker,Style,Shares,Market Value\nAcme,ACM,Growth,9,450\nBolt,BLT,Core,15,300\n"
    )
    assert list(edges_of(read_aloud(file(text))[0]).values()) == [450, 300]


def test_fractions_among_complete_lists_of_percentages_get_a_warning(file):
    text = "owner,company,percent\nP,A,100\nP,B,70\nQ,B,30\nP,C,0.8\nQ,C,0.2\n"
    assert "'C' add up to 1" in read_aloud(file(text))[1]
