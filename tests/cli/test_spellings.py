"""What the commands do with the spellings of one party, and their answers on one company."""

import pandas as pd
import pytest

from ndmdnd_jax.cli import main

REGISTER = """holder,company,ticker,percent
Jardine Ltd,Astra Tbk,ASII,45
PT ASTRA TBK,Agro Tbk,AALI,80
"Astra, PT",Auto Tbk,AUTO,80
Big Nominees,Agro Tbk,AALI,12.5
Elm Ltd,Auto Tbk,AUTO,6
ELM LTD - TRADING,Astra Tbk,ASII,1
"""


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.csv").write_text(REGISTER)

    def command(line, status=0):
        assert main(line.split()) == status
        return "".join(capsys.readouterr())

    return command


def test_names_are_joined_unless_told_otherwise(run):
    said = run("ownership in.csv --out a")
    assert "Joined 2 other spellings" in said
    assert said.index("Jardine Ltd   ") < said.index("Controlled companies")
    assert pd.read_csv("a/names.csv").fillna("").to_numpy().tolist() == [
        ["Astra, PT", "Astra Tbk", "spelling", ""],
        ["PT ASTRA TBK", "Astra Tbk", "spelling", ""],
        ["ELM LTD - TRADING", "", "doubtful", "Elm Ltd"],
    ]
    assert set(pd.read_csv("a/groups.csv")["head"]) == {"Jardine Ltd"}
    run("ownership in.csv --out b --rename a/names.csv")
    assert pd.read_csv("b/groups.csv").equals(pd.read_csv("a/groups.csv"))
    run("ownership in.csv --out c --rename none")
    assert pd.read_csv("c/groups.csv")["head"].nunique() == 3


def test_a_table_of_nodes_has_every_spelling(run):
    run("communities in.csv --out a")
    found = pd.read_csv("a/communities.csv").set_index("node")["community"]
    assert set(found.index) == set(pd.read_csv("in.csv")[["holder", "company"]].stack())
    assert found["PT ASTRA TBK"] == found["Astra Tbk"]


def test_other_networks_and_a_users_own_file_are_left_alone(run, tmp_path):
    (tmp_path / "words.csv").write_text("from,to\nRose,rose\nrose,red\n")
    assert "3 nodes" in run("communities words.csv --out a")
    (tmp_path / "names.csv").write_text("mine\n")
    assert "Left names.csv as it is" in run("ownership in.csv --out .")
    assert (tmp_path / "names.csv").read_text() == "mine\n"


def test_one_company_in_the_terminal(run):
    said = run("ownership in.csv --company AALI").partition("\nAgro Tbk\n")[2]
    assert "The chain: Jardine Ltd > Astra Tbk > Agro Tbk." in said
    assert "12.50%  nominee" in said
    assert "remaining 7.50%" in said
    assert "Controlled companies" not in said


def test_a_profile_is_written_once_and_never_over_its_input(run, tmp_path):
    (tmp_path / "family.csv").write_text("holder,party\nJardine Ltd,Keswick\nElm Ltd,Keswick\n")
    assert "Its head is Keswick" in run("profile in.csv AUTO --out p.html --together family.csv")
    assert "<h1><bdi>Auto Tbk</bdi></h1>" in (tmp_path / "p.html").read_text("utf-8")
    assert "--force" in run("profile in.csv AUTO --out p.html", 1)
    assert "overwrite the input" in run("profile in.csv AUTO --out in.csv --force", 1)
    assert "did you mean 'Auto Tbk'" in run("profile in.csv Autu_Tbk --out q.html", 1)
