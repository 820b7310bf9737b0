from pathlib import Path

import pandas as pd
import pytest

HOLDINGS = "Holder,Company,Percent\nM,S,84.43\nS,M,57.95\nS,C,75\nQ,D,50\n"


@pytest.fixture
def holdings(ndmdnd):
    Path("holdings.csv").write_text(HOLDINGS)
    return "holdings.csv"


def test_it_writes_its_tables_and_keeps_earlier_ones(ndmdnd, refused, holdings):
    assert "M + S" in ndmdnd("ownership", holdings, "--out", "out").out
    tables = {file.stem: pd.read_csv(file) for file in Path("out").iterdir()}
    assert len(tables) == 9
    assert tables["integrated"].set_index(["holder", "company"])["integrated"]["M", "C"] == 0.633225
    assert tables["paths"]["path"][0] == "M > S > C"
    assert set(tables["controllers"]["company"]) == set("MSC")
    assert len(tables["cross_holdings"]) == len(tables["common_ownership"]) == 2

    assert "--force" in refused("ownership", holdings, "--out", "out")
    ndmdnd("ownership", holdings, "--out", "out", "--force", "--inclusive", "--holder", "Q")
    assert set(pd.read_csv("out/controllers.csv")["company"]) == set("MSCD")
    assert list(pd.read_csv("out/integrated.csv")["company"]) == ["D"]


def test_refusals_write_nothing(refused):
    Path("paths.csv").write_text("Holder,Company,Value\nA,C,5000000\nB,C,120000\n")
    assert "dollars" in refused("ownership", "paths.csv", "--out", "out")
    assert "overwrite the input" in refused("ownership", "paths.csv", "--out", ".", "--force")
    assert not Path("out/controllers.csv").exists()


def test_a_list_of_holders_is_followed_and_its_strangers_are_reported(ndmdnd):
    Path("in.csv").write_text(
        "Holder,Company,%\nIvan Petrov,A,25\nY,A,25\nA,B,50\nZ Nominees,C,90\n"
    )
    Path("list.txt").write_text("Ivan Petrov\nY\nPETROV, Ivan\nNo One\n")
    said = ndmdnd(
        "ownership", "in.csv", "--out", "out", "--inclusive", "--controlled-by", "list.txt"
    )
    assert "'PETROV, Ivan' (did you mean 'Ivan Petrov'?)" in said.err
    assert "'No One'" in said.err
    assert "'Z Nominees'" in said.err
    assert list(pd.read_csv("out/controlled_by.csv")["company"]) == ["A", "B"]
    assert pd.read_csv("out/beneficial_owners.csv").empty
    ndmdnd("ownership", "in.csv", "--out", "out", "--force", "--nominees", "none")
    assert list(pd.read_csv("out/beneficial_owners.csv")["owner"]) == ["Z Nominees"]
    assert not Path("out/controlled_by.csv").exists()


def test_changes_takes_two_files_or_two_dates(ndmdnd, refused, holdings):
    Path("later.csv").write_text(HOLDINGS.replace("Q,D,50", "Q,D,51"))
    assert "1 raised" in ndmdnd("changes", holdings, "later.csv", "--out", "out").out
    assert pd.read_csv("out/control.csv")["after"].tolist() == ["Q"]
    assert "no two reporting dates" in refused("changes", holdings, "--out", "other")
    Path("spans.csv").write_text("Holder,Company,%,From,To\nP,A,60,2010,2019\nQ,A,60,2020,\n")
    ndmdnd("changes", "spans.csv", "--before", "2015", "--after", "2022", "--out", "spans")
    assert pd.read_csv("spans/control.csv").to_numpy().tolist() == [["A", "P", "Q"]]
