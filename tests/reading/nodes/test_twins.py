import pytest

from ndmdnd_jax import read_network
from ndmdnd_jax.network.twins import likely_twins
from tests.reading.helpers import edges_of, read_aloud, refusal


def twins_among(*names):
    table = likely_twins(read_network([(names[0], "x"), *((name, "y") for name in names)]))
    return dict(zip(table["name"], table["new_name"], strict=True))


@pytest.mark.parametrize(
    ("usual", "other"),
    [
        ("DBS NOMINEES PTE LTD", "DBS Nominees (Private) Limited"),
        ("Vanguard Group, Inc. (The)", "The Vanguard Group"),
        ("Société Générale S.A.", "SOCIETE GENERALE SA"),
        ("Smith & Sons Intl", "Smith and Sons International"),
        ("J.P. Morgan", "JPMorgan"),
        ("037833100", "37833100"),
        ("00123A104", "123A104"),
    ],
)
def test_twins(usual, other):
    assert twins_among(usual, other) == {other: usual}


@pytest.mark.parametrize(
    "names",
    [
        ("Unilever PLC", "Unilever NV", "Unilever"),
        ("Growth Fund I", "Growth Fund II"),
        ("Fund 1-12", "Fund 11-2"),
        ("holder 0923", "holder 923"),
        ("C", "C#", "C++"),
        ("10", "100"),
    ],
)
def test_different_nodes(names):
    assert twins_among(*names) == {}


def test_an_id_shorter_than_its_padded_fellows():
    assert twins_among("000001", "600519", "300750", "2415") == {"2415": "002415"}


@pytest.mark.parametrize("header", ["", "name,new_name\n", "old,new\n"])
def test_rename_merges_only_what_it_is_told(file, header):
    rows = [("N Ltd", "Acme", 1), ("N Limited", "Acme", 2), ("n ltd", "Acme", 4)]
    expected = {("N Ltd", "Acme"): 3, ("n ltd", "Acme"): 4}
    assert edges_of(read_network(rows, rename=file(f"{header}N Limited,N Ltd\n"))) == expected
    assert edges_of(read_network(rows, rename={"N Limited": "N Ltd"})) == expected


def test_a_doubtful_rename_is_named(file):
    assert "no nodes: 'z'" in read_aloud([("a", "b")], rename={"z": "a"})[1]
    assert "two new names" in refusal([("a", "b")], rename=file("a,x\na,y\n"))
