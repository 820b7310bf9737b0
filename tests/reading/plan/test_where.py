"""`where` and dates must keep the owners that the table gives, and bring back no former ones."""

import datetime

import pandas as pd
import pytest

from ndmdnd_jax import read_network
from ndmdnd_jax.reading.formats.registers.fields import last_day
from ndmdnd_jax.reading.values.dates import to_day
from tests.reading.helpers import edges_of, read_aloud, refusal

HEADER = "holder,company,percent"
SHRUNK = f"{HEADER},date\nA,X,60,2023-12-31\nA,X,2,2024-06-30\n"


def test_a_bound_or_a_code_is_compared_as_it_is_read(file):
    path = file(f"{HEADER}\nA,X,>50\nB,X,12\nC,X,3\nD,Y,WO\nE,Z,25-50%\nF,Z,n.a.\n")
    network, said = read_aloud(path, where="percent>=10")
    assert edges_of(network) == {("A", "X"): 50.01, ("B", "X"): 12, ("D", "Y"): 100, ("E", "Z"): 25}
    assert "left out 1 row with no number or date to compare in 'percent'" in said


@pytest.mark.parametrize("least", ["2000", "2.000", "1999.5", "1999,5"])
def test_a_condition_follows_the_decimal_mark(file, least):
    path = file("holder;company;shares\nA;X;1.200\nB;X;2.500\n")
    network = read_network(path, where=f"shares>={least}", decimal=",")
    assert edges_of(network) == {("B", "X"): 2500}


def test_ids_that_differ_in_zeros_stay_apart(file):
    path = file(f"{HEADER}\n007,X,5\n7,X,6\n008,Y,3\n")
    assert edges_of(read_aloud(path, where="holder=007")[0]) == {("007", "X"): 5}
    assert edges_of(read_aloud(path, where="holder=8")[0]) == {("008", "Y"): 3}


@pytest.mark.parametrize("as_of", [None, "latest", "2024"])
def test_a_stake_that_has_shrunk_does_not_return(file, as_of):
    path = file(f"{SHRUNK}A,Y,30,2023-12-31\nA,Y,30,2024-06-30\n")
    assert edges_of(read_aloud(path, where="percent>=5", as_of=as_of)[0]) == {("A", "Y"): 30}


def test_only_an_earlier_row_is_large_enough(file):
    path = file(SHRUNK)
    assert "No current row" in refusal(path, where="percent>=5", as_of="latest")
    assert edges_of(read_network(path, where="percent>=5", as_of="2023")) == {("A", "X"): 60}
    assert edges_of(read_network(path, where="date=2023-12-31")) == {("A", "X"): 60}


@pytest.mark.parametrize("as_of", [None, "latest"])
def test_a_dated_file_is_its_holders_whole_list(tmp_path, as_of):
    lists = {"North_2024Q3": "X,4\nZ,60", "North_2024Q4": "X,5", "South_2024Q3": "X,70"}
    for name, rows in lists.items():
        (tmp_path / f"{name}.csv").write_text(f"company,percent\n{rows}\n")
    network, _ = read_aloud(tmp_path, as_of=as_of)
    assert edges_of(network) == {("North", "X"): 5, ("South", "X"): 70}


@pytest.mark.parametrize("as_of", [None, "latest"])
def test_a_dated_file_replaces_one_that_shares_no_holding_with_it(tmp_path, as_of):
    for name, rows in {
        "North_2024Q3": "Z,60",
        "North_2024Q4": "X,5",
        "South_2024Q4": "X,7",
    }.items():
        (tmp_path / f"{name}.csv").write_text(f"company,percent\n{rows}\n")
    assert edges_of(read_aloud(tmp_path, as_of=as_of)[0]) == {("North", "X"): 5, ("South", "X"): 7}


@pytest.mark.parametrize("as_of", [None, "latest"])
@pytest.mark.parametrize("end", ["2090-01-01", ""])
def test_a_holding_that_starts_in_the_future_is_left_out(file, as_of, end):
    path = file(f"{HEADER},effective date,end date\nA,X,60,2020-01-01,{end}\nB,X,70,2090-01-01,\n")
    network, said = read_aloud(path, as_of=as_of)
    assert edges_of(network) == {("A", "X"): 60}
    assert "1 row of holdings that start in the future" in said
    assert edges_of(read_network(path, where="effective date!=2090-01-01")) == {("A", "X"): 60}
    assert ("B", "X") in edges_of(read_aloud(path, keep="ended")[0])
    assert edges_of(read_aloud(path, as_of="2091")[0]) == {("B", "X"): 70}


def test_a_holding_since_this_year_has_begun(file):
    path = file(f"{HEADER},since\nA,X,60,{datetime.date.today().year}\nB,X,30,2010\n")
    assert edges_of(read_network(path)) == {("A", "X"): 60, ("B", "X"): 30}


@pytest.mark.parametrize(
    ("period", "day"),
    [("2024Q2", "2024-06-30"), ("2024H1", "2024-06-30"), ("2024-02", "2024-02-29")],
)
def test_a_period_equals_its_last_day(file, period, day):
    for written, asked in ((day, period), (period, day)):
        path = file(f"{HEADER},date\nA,X,60,2023-12-31\nB,X,70,{written}\n")
        for relation in ("=", ">="):
            assert edges_of(read_network(path, where=f"date{relation}{asked}")) == {("B", "X"): 70}
        assert edges_of(read_network(path, where=f"date<{asked}")) == {("A", "X"): 60}


def test_a_register_ends_a_month_on_the_same_day():
    assert last_day("2024-06") == to_day("2024-06") == to_day("2024-06-31") == 20240630


def test_a_condition_reads_a_bound_in_its_own_column(file):
    path = file("holder,sign,percent,company\nA,more than,50,X\nB,=,50,Y\nC,less than,60,Z\n")
    network, said = read_aloud(path, where="percent>50")
    assert edges_of(network) == {("A", "X"): 50.01}
    assert "left out 1 row with no number" in said


def test_a_number_has_no_decimal_mark(file):
    frame = pd.DataFrame({"holder": ["A", "B"], "company": "X", "percent": [2.125, 60]})
    assert edges_of(read_network(frame, where="percent>5", decimal=",")) == {("B", "X"): 60}
    path = file("holder;company;percent\nA;X;2,125\nB;X;60\n")
    network = read_network(path, where={"percent": 2.125}, decimal=",")
    assert edges_of(network) == {("A", "X"): 2.125}


@pytest.mark.parametrize("as_of", [None, "latest", "2024"])
@pytest.mark.parametrize("stated", [False, True])
@pytest.mark.parametrize(
    ("heading", "held", "sold"), [("status", "current", "former"), ("ceased on", "", "2024-03-01")]
)
def test_a_holding_that_has_ended_does_not_return(file, as_of, stated, heading, held, sold):
    path = file(
        f"{HEADER},date,{heading}\nA,X,60,2023-12-31,{held}\nA,X,60,2024-06-30,{sold}\n"
        f"B,Y,30,2024-06-30,{held}\n"
    )
    network, said = read_aloud(path, as_of=as_of, where=f"{heading}={held}" if stated else None)
    assert edges_of(network) == {("B", "Y"): 30}
    assert "1 earlier row of holdings that a later row marks as ended" in said
    assert edges_of(read_aloud(path, as_of="2023")[0]) == {("A", "X"): 60}


def test_no_holding_remains(file):
    path = file(f"{HEADER},date,status\nA,X,60,2023-12-31,current\nA,X,60,2024-06-30,former\n")
    assert "No holding is current" in refusal(path)


def test_an_end_says_nothing_certain_of_other_holdings(file):
    path = file(
        f"{HEADER},date,status,class\nA,X,60,2023-12-31,current,common\n"
        "B,X,30,2023-12-31,current,common\nA,X,5,2024-06-30,former,preferred\n"
    )
    network, said = read_aloud(path, where="class=common", as_of="latest")
    assert edges_of(network) == {("A", "X"): 60, ("B", "X"): 30}
    assert "2 rows that may be out of date" in said


def test_a_stake_that_was_bought_back_stays(file):
    path = file(f"{HEADER},date,ceased on\nA,X,60,2020-12-31,\nA,X,9,2024-06-30,2015-01-01\n")
    assert edges_of(read_aloud(path)[0]) == {("A", "X"): 60}


@pytest.mark.parametrize("as_of", [None, "latest"])
@pytest.mark.parametrize("where", ["class=common", "holder!=B"])
def test_rows_that_stand_only_for_want_of_later_ones_are_doubted(file, as_of, where):
    path = file(
        f"{HEADER},date,class\nA,X,60,2023-12-31,common\nB,X,9,2023-12-31,preferred\n"
        "B,X,9,2024-06-30,preferred\n"
    )
    network, said = read_aloud(path, where=where, as_of=as_of)
    assert edges_of(network) == {("A", "X"): 60}
    assert "1 row that may be out of date (the first is line 2)" in said
    read_network(path, where=[where, "date=2023-12-31"], as_of=as_of)
    read_network(path, where=where, as_of="2023")


def test_holdings_with_dates_of_their_own_are_not_doubted(file):
    path = file(f"{HEADER},date,class\nA,X,60,2023-02-01,common\nB,X,9,2024-06-30,preferred\n")
    assert edges_of(read_network(path, where="class=common")) == {("A", "X"): 60}


def test_the_end_of_an_indirect_holding_leaves_the_direct_one(file):
    path = file(
        f"{HEADER},date,status,type\nA,X,60,2023-12-31,current,direct\n"
        "A,X,5,2024-06-30,former,indirect\n"
    )
    network, said = read_aloud(path)
    assert edges_of(network) == {("A", "X"): 60}
    assert "may be out of date" in said


@pytest.mark.parametrize("typed", [list, pd.to_datetime])
def test_a_future_start_may_have_a_time_of_day(typed):
    starts = typed(["2020-01-01 09:30", "2090-01-01 09:30", None])
    frame = pd.DataFrame({"holder": [*"ABC"], "company": "X", "percent": 30, "start": starts})
    assert edges_of(read_aloud(frame)[0]) == {("A", "X"): 30, ("C", "X"): 30}


def test_a_condition_may_have_a_decimal_point_where_the_file_has_commas(file):
    path = file("holder;company;percent\nA;X;60,5\nB;X;12,125\n")
    assert edges_of(read_network(path, where="percent>12.125", decimal=",")) == {("A", "X"): 60.5}
    network, said = read_aloud(path, where="percent>1.125", decimal=",")
    assert network.num_edges == 2
    assert "as 1.125" in said


def test_a_start_with_a_short_year_is_not_decades_ahead(file):
    rows = "holder,company,percent,start date\nOld,A,60,25/03/65\nNew,A,10,25/03/15\n"
    assert read_network(file(rows)).total_weight == 70
