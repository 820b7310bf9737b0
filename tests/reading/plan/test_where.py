"""`where` and dates must keep the owners that the table gives, and bring back no former ones."""

import pytest

from ndmdnd_jax import read_network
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
