"""Each doubt is spoken, and each option that its message offers gives the network that it says."""

import ast
import json
import re
import shlex

import pandas as pd
import pytest

from ndmdnd_jax import InputError, NdmdndWarning, ownership, read_network
from ndmdnd_jax.cli import main
from ndmdnd_jax.network.parties import are_remainders
from tests.reading.helpers import edges_of, read_aloud, refusal, zipped

OFFER = re.compile(r", use ((?:\w+=(?:'[^']*'|\[.*?\]|\w+)(?: and )?)+) \((--.*?)\)\.(?: |$)")
NORTH, SOUTH = {("North", "Acme"): 60}, {("South", "Acme"): 30}
MATRIX = {("North", "Acme"): 62.5, ("North", "Bolt"): 71, ("South", "Bolt"): 9}


def backwards(edges):
    return {pair[::-1]: weight for pair, weight in edges.items()}


# The text, words of the warning, the edges by default, and those by each option in turn.
DOUBTS = {
    "ceased": (
        "Holder,Company,%,Ceased on\nNorth,Acme,60,2020-01-31\nSouth,Acme,30,\n",
        "ended, by 'Ceased on'",
        [SOUTH, NORTH | SOUTH, SOUTH],
    ),
    "an end in the future": (
        "Holder,Company,%,From,To\nNorth,Acme,60,2010,2020\nSouth,Acme,30,2015,2099\n",
        "ended, by 'To'",
        [SOUTH, NORTH | SOUTH, SOUTH],
    ),
    "no end still open": (
        "Holder,Company,%,From,To\nNorth,Acme,60,2010,2020\nSouth,Acme,30,2020,2024\n",
        "ended on several dates",
        [NORTH | SOUTH, SOUTH],
    ),
    "status": (
        "Holder,Company,%,Status\nNorth,Acme,60,Inactive\nSouth,Acme,30,Active\n",
        "ended, by 'Status'",
        [SOUTH, NORTH | SOUTH, SOUTH],
    ),
    "indirect": (
        "股东名称,公司,持股比例,持股方式\nNorth,Acme,60,间接持股\nSouth,Acme,30,直接持股\n",
        "indirect holdings",
        [SOUTH, NORTH | SOUTH, SOUTH],
    ),
    "only indirect": (
        "Holder,Company,%,Kind\nNorth,Acme,60,indirect\n",
        "all rows",
        [NORTH, NORTH],
    ),
    "copies": (
        "Rank,Holder,Company,%\n1,South,Acme,30\n2,South,Acme,30\n",
        "exact copies",
        [SOUTH, {("South", "Acme"): 60}],
    ),
    "the public": (
        "Holder,Company,%\nPublic (<5%),Acme,70\nSouth,Acme,30\n",
        "many holders",
        [SOUTH, SOUTH | {("Public (<5%)", "Acme"): 70}],
    ),
    "own shares": (
        "Holder,Company,%\nTreasury shares,Acme,9\nSouth,Acme,30\n",
        "own shares",
        [SOUTH | {("Acme", "Acme"): 9}, SOUTH | {("Treasury shares", "Acme"): 9}],
    ),
    "votes": (
        "Holder,Company,% of votes,% of capital\nNorth,Acme,60,20\n",
        "control goes by votes",
        [{("North", "Acme"): 20}, NORTH],
    ),
    "classes": (
        "Holder,Company,Class,%\nNorth,Acme,B,60\nSouth,Acme,A,30\n",
        "classes of shares",
        [NORTH | SOUTH, SOUTH],
    ),
    "child first": (
        "from,relation,to,percent\nAcme,is owned by,North,60\n",
        "lead to the parent",
        [NORTH, backwards(NORTH)],
    ),
    "both ways": (
        "from,relation,to,percent\nAcme,SUBSIDIARY_OF,North,60\nSouth,OWNS,Acme,30\n",
        "lead to the parent",
        [NORTH | SOUTH, backwards(NORTH) | SOUTH],
    ),
    "a score": (
        "Holder,Company,Confidence\nNorth,Acme,0.9\n",
        "no size",
        [{("North", "Acme"): 1}, {("North", "Acme"): 0.9}],
    ),
    "order": (
        "x,y,percent\nAcme,North,62.5\nBolt,North,71\nBolt,South,9\n",
        "direction is a guess",
        [MATRIX, backwards(MATRIX)],
    ),
    "a matrix with the wrong corner": (
        "Holders,North,South\nAcme,62.5,\nBolt,71,9\n",
        "backwards",
        [backwards(MATRIX), MATRIX],
    ),
    "a square from column to row": (
        ",Acme,Bolt,North,South\nAcme,,,62.5,\nBolt,,,71,9\nNorth,,,,\nSouth,,,,\n",
        "backwards",
        [backwards(MATRIX), MATRIX],
    ),
    "bonds": (
        "Fund,Issuer,Value,SH/PRN\nNorth,Acme,60,SH\nSouth,Acme,30,PRN\n",
        "bond principal",
        [NORTH | SOUTH, NORTH],
    ),
    "a citation": (
        "Shareholder,Target,%,Source\nNorth,Acme,60,Annual report\n",
        "citation",
        [NORTH, {("Annual report", "Acme"): 60}],
    ),
}


@pytest.mark.parametrize("doubt", DOUBTS)
def test_each_option_offered_does_what_it_says(file, capsys, doubt):
    text, words, (by_default, *by_option) = DOUBTS[doubt]
    path = file(text)
    network, said = read_aloud(path)
    assert edges_of(network) == by_default
    assert words in said
    for (keywords, flags), expected in zip(OFFER.findall(said), by_option, strict=True):
        call = ast.parse(f"f({keywords.replace(' and ', ', ')})").body[0].value
        options = {each.arg: ast.literal_eval(each.value) for each in call.keywords}
        network, again = read_aloud(path, **options)
        assert edges_of(network) == expected
        assert words not in again or doubt == "both ways"
        assert main(["info", str(path), "--json", *shlex.split(flags)]) == 0
        assert json.loads(capsys.readouterr().out)["notes"] == list(network._notes)


@pytest.mark.parametrize(
    "text",
    [
        "Holder,Company,%,End date\nNorth,Acme,60,2024-09-30\nSouth,Acme,30,2024-09-30\n",
        "Holder,Company,%,Ceased on\nNorth,Acme,60,\nSouth,Acme,30,\n",
        "Holder,Company,% of capital,Class,Votes %\nNorth,Acme,60,A,60\nSouth,Acme,30,B,30.2\n",
        "Holder,Company,%,Fund type\nNorth,Acme,60,closed\nSouth,Acme,30,open\n",
        "from,to,weight,ended\nNorth,Acme,60,2020-01-01\nSouth,Acme,15,\nSouth,Acme,15,\n",
    ],
)
def test_rows_that_only_resemble_those_kinds_stay_without_a_warning(file, text):
    assert edges_of(read_network(file(text))) == NORTH | SOUTH


def test_ownership_warns_of_such_rows_in_a_table_with_plain_headings(file):
    network = read_network(file("source,target,weight,end_date\nP,A,60,2019-01-01\nQ,A,30,\n"))
    with pytest.warns(NdmdndWarning, match="marks 1 row as ended.*where='end_date='"):
        ownership(network)


def test_the_weights_of_a_portfolio_are_no_stakes(file):
    network, _ = read_aloud(file("ISIN,Bezeichnung,Gewichtung\nUS01,Acme,60.5\nUS02,Bolt,39.5\n"))
    assert network.num_nodes == 3
    with pytest.raises(InputError, match="amounts"):
        ownership(network)


def test_a_matrix_of_numbered_firms_is_not_a_row_of_numbered_holders(file):
    text = "Holder,Firm 1,Firm 2,Firm 3\nFirm 1,,,\nFirm 2,55,,\nFirm 3,,70,\n"
    assert edges_of(read_network(file(text))) == {
        ("Firm 2", "Firm 1"): 55,
        ("Firm 3", "Firm 2"): 70,
    }


def test_as_of_gives_the_holdings_in_force_on_a_date(file):
    path = file("Holder,Company,%,Since,Until\nNorth,Acme,60,2010,2019\nSouth,Acme,30,2020,\n")
    assert edges_of(read_network(path, as_of="2015-06-30")) == NORTH
    assert edges_of(read_network(path, as_of="2021-06-30")) == SOUTH
    assert edges_of(read_network(path, as_of="all")) == NORTH | SOUTH
    assert "'copies'" in refusal(path, keep="everything")


@pytest.mark.parametrize("words", [(">", "="), ("more than", ""), ("supérieur à", "égal à")])
def test_a_bound_in_its_own_column_makes_a_majority(file, words):
    text = "Holder,x,Percent,Company\nNorth,{},50,Acme\nSouth,{},50,Bolt\n".format(*words)
    network, said = read_aloud(file(text))
    assert "'>50' as 50.01" in said
    assert ownership(network).controllers()["company"].tolist() == ["Acme"]


def test_shares_beside_shares_outstanding_give_a_stake(file):
    text = "Holder,Company,Value,Shares,Shares outstanding\nN,A,1,600,1000\nN,B,2,600,9000\n"
    network = read_network(file(text))
    assert network.total_weight == 1200
    assert ownership(network).controllers().to_numpy().tolist() == [["A", "N", 0.6]]
    assert ownership(read_network(network, nodes=["Z"])).unit == "shares"


def test_a_files_name_is_a_party_only_where_the_table_lacks_one(file, tmp_path):
    path = tmp_path / "North.csv"
    path.write_text(
        "Name,Ticker,Identifier,Weight\nAcme Inc,AC,00123A1,60\nBolt Co,BO,00456B1,40\n"
    )
    network, said = read_aloud(path)
    assert edges_of(network) == {("North", "AC"): 60, ("North", "BO"): 40}
    assert "No column names the holder" in said
    both = {"a.csv": "id,wer,wen,%\n1,North,Acme,60\n", "b.csv": "id,wer,wen,%\n2,South,Acme,30\n"}
    assert edges_of(read_aloud(file(zipped(both)))[0]) == NORTH | SOUTH
    each = {"Acme.csv": "Name,%\nNorth,62.5\n", "Bolt.csv": "Name,%\nNorth,71\nSouth,9\n"}
    network, said = read_aloud(file(zipped(each)))
    assert edges_of(network) == MATRIX
    assert "guess" in said


def test_a_remainder_is_known_by_its_whole_name():
    rest = ["Others", "FREE FLOAT", "Other shareholders (312)", "General public", "其他股东"]
    names = ["Public Bank Berhad", "Public Storage", "Other Ocean Ltd", "Small Investors Fund"]
    assert are_remainders(pd.Index(rest + names)).tolist() == [True] * 5 + [False] * 4


def test_info_prints_the_plan_with_every_column(file, capsys):
    extras = [f"x{at}" for at in range(40)]
    header, blanks = ",".join(["Holder,Company,%,Ceased", *extras]), "," * len(extras)
    path = file(f"{header}\nN,A,5,2020{blanks}\nS,A,7,{blanks}\n")
    assert main(["info", str(path), "--weight", "%"]) == 0
    lines = {" ".join(line.split()) for line in capsys.readouterr().out.splitlines()}
    assert {"Holder the source clear", "% the weight stated", "x39 not used clear"} <= lines
    assert "Ceased the end of a holding clear" in lines
