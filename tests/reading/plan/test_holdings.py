"""Ownership tables as registers, data vendors and annual reports lay them out."""

import math

import pandas as pd
import pytest

from ndmdnd_jax import read_network
from ndmdnd_jax.network.holdings import sample_edge
from ndmdnd_jax.network.network import unit_of
from tests.reading.helpers import HOLDINGS, edges_of, notes_of, read_aloud, refusal

COMPANY_FIRST = "Acme,North,12.5\nAcme,South,40\nBolt,North,3\n"
DATED = (
    "holder,company,date,percent\nNorth,Acme,{0},60\nWest,Acme,{0},5\nNorth,Acme,{1},62\n"
    "South,Acme,{1},10\nSouth,Bolt,{0},5\n"
)


@pytest.mark.parametrize(
    "header",
    [
        "Issuer,Name of Beneficial Owner,Percent of Class",
        "Company,Parent company,Stake",
        "Company,Name,Percent",
        "Entity,Controlling entity,Voting rights %",
        "COMPANYNAME,SHAREHOLDERNAME,PCT",
        "Invested company,Investing company,Ratio",
        "证券代码,股东名称,占总股本比例",
        "ISSUER_NM,HOLDER_NM,PCT_OS",
        "Gesellschaft,Großaktionäre,Kapitalanteil",
        "Spółka,Akcjonariusze,Udział w kapitale",
        'Эмитент,Наименование акционера,"Доля, %"',
        "銘柄名,株主名,所有割合(%)",
        "الشركة,اسم المساهم,نسبة الملكية",
    ],
)
def test_the_holder_is_known_wherever_it_stands(file, header):
    network = read_network(file(f"{header}\n{COMPANY_FIRST}"))
    assert (edges_of(network), unit_of(network)) == (HOLDINGS, "percent")
    assert sample_edge(network) == "For example, 'North' holds 12.5% of 'Acme'."


def test_sums_decide_a_direction_that_headings_do_not(file):
    network, said = read_aloud(file("x,y,percent\nAcme,North,60\nAcme,South,40\nBolt,North,70\n"))
    assert ("North", "Bolt") in edges_of(network)
    assert "direction is a guess" in said
    network, said = read_aloud(file(f"x,y,percent\n{COMPANY_FIRST}"))
    assert "position" in said
    assert "--source 2 --target 1" in said
    assert edges_of(read_network(file(f"x,y,percent\n{COMPANY_FIRST}"), 2, 1)) == HOLDINGS


LAYOUTS = {
    "units": "Company,Holder,Stake\n,,(%)\n" + COMPANY_FIRST,
    "two levels": "Company,Holder,Direct interest,,Deemed interest,\n,,Shares,%,Shares,%\n"
    "Acme,North,125,12.5,-,-\nAcme,South,400,40,9,1\nBolt,North,30,3,-,-\n",
    "subtotals": "Company,Holder,%\nAcme,North,12.5\nAcme,South,40\nAcme Total,,52.5\n"
    "Bolt,North,3\nBolt Total,,3\nGrand Total,,55.5\nSource: filings\n* at year end\n",
    "ditto": "Company,Holder,%\nAcme,North,12.5\n〃,South,40\nBolt,North,3\n",
    "side by side": "Company,Owner 1,% 1,Owner 2,% 2\nAcme,North,12.5,South,40\nBolt,North,3,,\n",
    "pivot": "Company,North,South,Total\nAcme,12.5,40,52.5\nBolt,3,,3\nTotal,15.5,40,55.5\n",
    "ids": "holder_id,holder_name,company_id,company_name,shares,pct\n1,North,1,Acme,125,12.5\n"
    "2,South,1,Acme,400,40\n1,North,2,Bolt,30,3\n",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts_that_leave_no_doubt(file, layout):
    assert edges_of(read_network(file(LAYOUTS[layout]))) == HOLDINGS


@pytest.mark.parametrize(
    "text",
    [
        "Company,Holder,%\nAcme,North,12.5\n,South,40\nBolt,North,3\n",
        "Company,Holder,%\nAcme,,\n,North,12.5\n,South,40\n,Total,52.5\nBolt,,\n,North,3\n",
        "Holder,Shares,%\nAcme,,\nNorth,125,12.5\nSouth,400,40\nBolt,,\nNorth,30,3\n",
    ],
)
def test_a_company_named_once_is_filled_down_aloud(file, text):
    network, said = read_aloud(file(text))
    assert edges_of(network) == HOLDINGS
    assert "--no-fill-down" in said


def test_a_cell_that_is_merely_missing_is_not_filled(file):
    path = file("Holder,Company\nNorth,Acme\nSouth,Acme\n,Bolt\nNorth,Core\n")
    assert "--fill-down" in refusal(path)
    assert ("South", "Bolt") in edges_of(read_network(path, fill_down=True))


def test_a_company_called_total_stays(file):
    network = read_network(file("Holder,Company,%\nNorth,Acme,5\nNorth,Total,3\nSouth,Total,4\n"))
    assert network.num_edges == 3


@pytest.mark.parametrize(
    ("written", "size"),
    [("WO", 100), ("MO", 50.01), (">50", 50.01), ("<0.01", 0.01), ("25-50%", 25), ("7.5*", 7.5)]
    + [("More than 25% but not more than 50%", 25.01), ("50% + 1 share", 50.01), ("5%以上", 5)]
    + [(unknown, math.nan) for unknown in ("n.a.", "-", "", "<5")],
)
def test_a_stake_that_is_no_number_keeps_its_holding(file, written, size):
    network, said = read_aloud(file(f"Holder,Company,%\nNorth,Acme,3\nSouth,Bolt,{written}\n"))
    assert edges_of(network)["South", "Bolt"] == pytest.approx(size, nan_ok=True)
    assert repr(written) in said


@pytest.mark.parametrize(
    "dates",
    [
        ("2023-12-31", "2024-06-30"),
        ("31.12.2023", "30.06.2024"),
        ("12/31/2023", "6/30/2024"),
        ("Q4 2023", "Q2 2024"),
        ("31-Dec-23", "30-Jun-24"),
        ("2023", "2024"),
        ("45291", "45473"),
        ("202312", "202406"),
        ("1703980800", "1719705600"),
        ("2023-Dec-31", "2024-Jun-30"),
    ],
)
def test_each_company_is_read_at_one_date(file, dates):
    path = file(DATED.format(*dates))
    latest = {("North", "Acme"): 62, ("South", "Acme"): 10, ("South", "Bolt"): 5}
    network, said = read_aloud(path)
    assert edges_of(network) == edges_of(read_network(path, as_of="latest")) == latest
    assert "--as-of" in said
    assert edges_of(read_network(path, as_of="2023-12-31"))["North", "Acme"] == 60
    network, said = read_aloud(path, as_of="all")
    assert edges_of(network)["North", "Acme"] == 122
    assert "over 100% held, such as 'Acme' with 137%" in said


def test_as_of_needs_dates(file):
    assert "'latest', 'all' or a date" in refusal(file("a,b\n"), as_of="soon")
    assert "needs a column" in refusal(file("holder,company\na,b\n"), as_of="latest")
    assert "or before" in refusal(file(DATED.format(2023, 2024)), as_of=2020)


@pytest.mark.parametrize(
    "where",
    [
        "putCall=",
        "putcall!=put",
        ["value>=70", "value!=500"],
        {"putCall": None},
        {"value": [70, 1000]},
    ],
)
def test_where_leaves_options_out(file, where):
    path = file(
        "cik,nameOfIssuer,cusip,value,putCall\n11,ACME,037833100,1000,\n"
        "11,ACME,037833100,500,Put\n12,BOLT,04567E108,70,\n"
    )
    assert "--where 'putCall='" in read_aloud(path)[1]
    expected = {("11", "037833100"): 1000, ("12", "04567E108"): 70}
    assert edges_of(read_network(path, where=where)) == expected


def test_a_bad_condition_is_named():
    frame = pd.DataFrame({"source": ["a"], "target": ["b"], "kind": ["loan"]})
    assert "such as 'loan'" in refusal(frame, where="kind=bond")
    assert "no column 'type'" in refusal(frame, where="type=bond")
    assert "a condition such as" in refusal(frame, where="loan")


def test_two_ranges_of_ids(file):
    path = file("investor_id,company_id,percent\n1,1,10\n1,2,20\n2,1,5\n")
    assert "--bipartite" in read_aloud(path)[1]
    assert read_network(path, bipartite=False).num_nodes == 2
    assert edges_of(read_network(path, bipartite=True))["investor 2", "company 1"] == 5


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ('Company,Investors\nAcme,"North, South"\nBolt,South\n', "may be several"),
        ("owner_id,owner,company\n1,Smith,Acme\n2,Smith,Bolt\n", "several ids"),
        ("Fund,Ticker,Shares\nNorth,ACME,5\nNorth,-,7\n", "'-' in 'Ticker'"),
        ("Holder,Company,Percent\nNorth,Acme,5\nNorth,Acme,6\n", "different dates"),
    ],
)
def test_doubts_are_spoken(file, text, doubt):
    assert doubt in read_aloud(file(text))[1]


def test_a_fund_s_own_list_is_a_portfolio(tmp_path):
    path = tmp_path / "North.csv"
    path.write_text("Ticker,Name,Sector,Value,Weight (%)\nAC,Acme,IT,6,60\nBO,Bolt,IT,4,40\n")
    network, said = read_aloud(path)
    assert edges_of(network) == {("North", "AC"): 60, ("North", "BO"): 40}
    assert unit_of(network) == "amount"
    assert "name of the file" in said
    assert "'North' holds 'AC', with weight 60" in notes_of(network)


def test_tables_below_one_another_take_their_captions(file):
    text = "Acme\nHolder,Percent\nNorth,12.5\nSouth,40\n\nBolt\nHolder,Percent\nNorth,3\n"
    assert edges_of(read_aloud(file(text))[0]) == HOLDINGS


@pytest.mark.parametrize(
    ("text", "options", "right"),
    [
        ("Company,Zed,%\nNorth,Acme,1\n", {"source": "Company", "target": "Zed"}, 1),
        ("Holder,Company,Zed\nNorth,Acme,48213\n", {"unweighted": True}, 1),
        ("from,to,weight,year\nNorth,Acme,2.5,2023\nNorth,Acme,3.5,2024\n", {"as_of": 2024}, 3.5),
    ],
)
def test_a_doubt_names_the_option_that_settles_it(file, text, options, right):
    said = read_aloud(file(text))[1]
    assert all(f"{option}=" in said for option in options)
    assert edges_of(read_network(file(text), **options)) == {("North", "Acme"): right}


def test_as_of_keeps_holdings_that_have_their_own_dates(file):
    path = file("holder,company,percent,date\nNorth,Acme,5,2023-02-01\nSouth,Acme,9,2024-05-01\n")
    assert read_network(path).num_edges == 2
    assert read_network(path, as_of="latest").num_edges == 2
    assert edges_of(read_network(path, as_of="2023")) == {("North", "Acme"): 5}


def test_as_of_says_when_it_drops_a_holder_that_a_later_one_seems_to_replace(file):
    path = file("holder,company,percent,date\nNorth,Acme,55,2023-02-01\nSouth,Acme,90,2024-05-01\n")
    assert "date of its own" in read_aloud(path, as_of="latest")[1]
