from pathlib import Path

import pandas as pd
import pytest

HOLDINGS = "Holder,Company,Percent\nM,S,84.43\nS,M,57.95\nS,C,75\nQ,D,50\n"


@pytest.fixture
def holdings(ndmdnd):
    Path("holdings.csv").write_text(HOLDINGS)
    return "holdings.csv"


def test_it_writes_five_tables_and_keeps_earlier_ones(ndmdnd, refused, holdings):
    assert "M + S" in ndmdnd("ownership", holdings, "--out", "out").out
    tables = {file.stem: pd.read_csv(file) for file in Path("out").iterdir()}
    assert len(tables) == 5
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
