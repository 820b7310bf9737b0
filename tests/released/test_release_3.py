"""What release 3 added: every name, keyword, column, flag and file that its docs first list.

Never edit this file to make a change pass. It imports only public names, and asks that results
contain what was released, so later releases are free to add to them and to change defaults.
"""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import ndmdnd_jax as nd
from tests.released.test_release_2 import (
    FIXTURES,
    READING,
    assert_has,
    ndmdnd,
    read,
    rows_of,
    suits_excel,
    write,
)

# Which doubts a release voices is not part of the promise.
pytestmark = pytest.mark.filterwarnings("ignore::ndmdnd_jax.NdmdndWarning")

STORED = FIXTURES / "version3.nc"
EXPECTED = json.loads((FIXTURES / "version3.json").read_text())
HEADINGS = ["holder", "company", "percent"]
OAK = [("Oak", "Oak Rail", 80), ("Oak", "Oak Port", 60), ("Oak Port", "Harbour", 70)]
ELM = [("Elm", "Elm Foods", 100), ("Elm", "Elm Farms", 90), ("Elm", "Harbour", 30)]
# Elm has bought most of Harbour.
LATER = [*OAK[:2], ("Oak Port", "Harbour", 20), *ELM[:2], ("Elm", "Harbour", 80)]
COMMUNITY_TABLES = {
    "communities": "node community certainty name",
    "community_summary": "community num_nodes num_edges stability head name",
    "bridges": "source target weight source_community target_community",
}
OWNER_TABLES = {
    "beneficial_owners": "company owner stake controls",
    "unknown_owners": "company unknown",
    "undecided": "company holder at_least at_most",
}
CHANGE_TABLES = {
    "edges": "source target before after change",
    "control": "company before after",
    "crossings": "source target before after threshold direction",
    "renames": "name new_name reason similarity shared",
}
BY_BLOCK = "source_block target_block before after change source_name target_name"
SIMILAR = "node similarity num_shared shared"


@pytest.fixture(scope="module")
def stored():
    return nd.load(STORED)


def table_of(rows):
    return pd.DataFrame(rows, columns=HEADINGS)


# The Python interface


@pytest.mark.parametrize(
    ("kind", "heading", "rows", "more"),
    [
        ("ended", "status", "N,A,10,current\nS,A,60,former\n", 60),
        ("indirect", "type", "N,A,10,direct\nS,A,60,indirect\n", 60),
        ("copies", "type", "N,A,10,direct\nN,A,10,direct\n", 10),
        ("remainders", "type", "N,A,10,direct\nFree float,A,90,direct\n", 90),
    ],
)
def test_reading_rows_that_are_no_holding(tmp_path, kind, heading, rows, more):
    path = write(tmp_path / "holdings.csv", f"holder,company,percent,{heading}\n{rows}")
    assert read(path) == {("N", "A", 10)}
    for keep in kind, [kind]:
        assert nd.read_network(path, keep=keep).total_weight == 10 + more
    assert json.loads(ndmdnd("info", path, "--json --keep", kind))["total_weight"] == 10 + more


def test_reading_a_matrix_either_way_and_every_sheet(tmp_path):
    matrix = write(tmp_path / "matrix.csv", ",a,b,c\na,0,2,0\nb,0,0,3\nc,0,0,0\n")
    assert read(matrix, source="rows") == {("a", "b", 2), ("b", "c", 3)}
    assert read(matrix, source="columns") == {("b", "a", 2), ("c", "b", 3)}
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        for name, rows in ("One", OAK), ("Two", ELM):
            table_of(rows).to_excel(book, sheet_name=name, index=False)
    assert read(tmp_path / "book.xlsx", sheet="all") == {*OAK, *ELM}


def bods_record(name, kind, /, **details):
    dated = {"statementDate": "2020-01-01", "recordStatus": "new"}
    return dated | {"recordId": name, "recordType": kind, "recordDetails": details}


def ftm_entity(name, schema, /, **properties):
    return {"id": name, "schema": schema, "properties": {k: [v] for k, v in properties.items()}}


INTEREST = {"type": "shareholding", "directOrIndirect": "direct", "share": {"exact": 75}}
GLEIF = {
    "StartNode": {"NodeID": "01"},
    "EndNode": {"NodeID": "PIA"},
    "RelationshipType": "IS_DIRECTLY_CONSOLIDATED_BY",
    "RelationshipStatus": "ACTIVE",
    "RelationshipQuantifiers": {"RelationshipQuantifier": {"QuantifierAmount": "75"}},
}
PSC = {
    "kind": "individual-person-with-significant-control",
    "name": "PIA",
    "natures_of_control": ["ownership-of-shares-75-to-100-percent"],
}
REGISTERS = {
    "bods": [
        bods_record("p", "person", names=[{"fullName": "PIA"}]),
        bods_record("c", "entity", name="01"),
        bods_record("r", "relationship", interestedParty="p", subject="c", interests=[INTEREST]),
    ],
    "ftm": [
        ftm_entity("p", "Person", name="PIA"),
        ftm_entity("c", "Company", name="01"),
        ftm_entity("r", "Ownership", owner="p", asset="c", percentage="75"),
    ],
    "gleif": [{"Relationship": GLEIF}],
    "psc": [{"company_number": "01234567", "data": PSC}],
}


@pytest.mark.parametrize("name", REGISTERS)
def test_formats(tmp_path, name):
    path = write(tmp_path / "register", "".join(f"{json.dumps(r)}\n" for r in REGISTERS[name]))
    holding = {("PIA", "01234567" if name == "psc" else "01", 75)}
    assert read(path) == read(path, format=name) == holding
    weight = {"gleif": "percent", "ftm": None}.get(name, "shares")
    assert read(path, weight=weight, as_of="2022-06-30") == holding


def test_names_of_communities():
    for found in nd.communities(OAK + ELM, 1, 0), nd.communities(OAK + ELM, resolution=1, seed=3):
        assert isinstance(found, nd.Communities)
        labels = found.labels()
        assert labels["Oak"] == labels["Harbour"] == 0
        assert labels["Elm"] == labels["Elm Farms"] == 1
        assert found.certainty().between(0, 1).all()
        assert_has(found.summary().reset_index(), COMMUNITY_TABLES["community_summary"])
        assert list(found.summary()["head"]) == ["Oak", "Elm"]
        assert_has(found.bridges(), COMMUNITY_TABLES["bridges"])
        assert rows_of(found.bridges()) == {("Elm", "Harbour", 30)}
        for figure in found.agreement, found.modularity, found.rewired_modularity:
            assert figure == pytest.approx(0, abs=1.001)
        assert isinstance(found.verdict, str)


def test_ownership_behind_a_company():
    owned = nd.ownership(OAK + ELM)
    for name, columns in OWNER_TABLES.items():
        assert_has(getattr(owned, name)(), columns)
    harbour = owned.beneficial_owners().query("company == 'Harbour'").set_index("owner")
    np.testing.assert_allclose(harbour.stake[["Oak", "Elm"]], [0.42, 0.3])
    assert list(harbour.controls[["Oak", "Elm"]]) == [True, False]
    for large in owned.beneficial_owners(0.35), owned.beneficial_owners(threshold=0.35):
        assert list(large.query("company == 'Harbour'").owner) == ["Oak"]
    assert owned.unknown_owners().set_index("company").unknown["Harbour"] == pytest.approx(0.28)
    listed = nd.ownership([("X", "A", 25), ("Y", "A", 25), ("A", "B", 50)], inclusive=True)
    for together in listed.controlled_by(["X", "Y"]), listed.controlled_by(holders=["X", "Y"]):
        assert rows_of(together, "company votes") == {("A", 0.5), ("B", 0.5)}
    ranged = nd.ownership(table_of([("P", "A", "40-60%"), ("Q", "A", "10")]))
    assert rows_of(ranged.undecided(), "company holder at_least at_most") == {("A", "P", 0.4, 0.6)}


def test_ownership_with_nominees():
    rows = [("Bay Nominees Ltd", "A", 60), ("P", "A", 30)]
    for nominees in "auto", ["Bay Nominees Ltd"]:
        owned = nd.ownership(rows, nominees=nominees)
        assert list(owned.nominees) == ["Bay Nominees Ltd"]
        assert owned.controllers().empty
        assert list(owned.beneficial_owners().owner) == ["P"]
    assert_has(nd.ownership(rows, nominees=[]).beneficial_owners().owner.str[:3], "Bay P")


def test_names_of_changes():
    moved = nd.changes(OAK + ELM, LATER)
    assert isinstance(moved, nd.Changes)
    assert all(isinstance(note, str) for note in moved.notes)
    for name, columns in CHANGE_TABLES.items():
        assert_has(getattr(moved, name)(), columns)
    assert rows_of(moved.edges(), CHANGE_TABLES["edges"]) == {
        ("Oak Port", "Harbour", 70, 20, "cut"),
        ("Elm", "Harbour", 30, 80, "raised"),
    }
    assert rows_of(moved.control(), CHANGE_TABLES["control"]) == {("Harbour", "Oak", "Elm")}
    for crossed in moved.crossings(0.75), moved.crossings(thresholds=[0.75]):
        assert rows_of(crossed, "source threshold direction") == {("Elm", 0.75, "up")}
    for reporter, change in ("source", "unreported"), ("target", "unreported"), ("none", "ended"):
        silent = nd.changes(before=OAK + ELM[:2], after=OAK, reported_by=reporter, unit="percent")
        assert set(silent.edges().change) == {change}
    assert set(nd.changes(OAK, OAK + ELM, reported_by="none").edges().change) == {"new"}
    respelled = table_of(OAK + ELM).replace("Elm", "ELM LTD")
    renames = nd.changes(OAK + ELM, respelled).renames()
    assert rows_of(renames, "name new_name reason") == {("Elm", "ELM LTD", "spelling")}
    assert nd.changes(nd.read_network(OAK + ELM, rename=renames), respelled).edges().empty


def test_what_a_fit_gained(stored):
    assert_has(stored.levels(), "information")
    assert isinstance(stored.communities(), nd.Communities)
    assert_has(stored.to_networkx().nodes["n3"], "community community_name")
    for alike in stored.similar("n3", 4), stored.similar(node="n3", n=4):
        assert_has(alike, SIMILAR)
        assert len(alike) == 4
        assert alike.similarity.between(0, 1).all()
    edges = stored.network.to_frame()
    moved = nd.changes(edges, edges[5:], reported_by="none")
    for summed in moved.by_block(stored), moved.by_block(fit=stored, num_blocks=2):
        assert_has(summed, BY_BLOCK)
        assert summed.change.sum() == pytest.approx(-edges.weight[:5].sum())


# The command

ALL_READING = (
    f"{READING} --keep= --source= --target= --weight= --unweighted --nodes= --directed "
    "--undirected --skip-bad-rows --format= --separator= --encoding= --decimal= --header "
    "--no-header --sheet="
)
WRITING = "--out= --force --excel"
# A flag that takes a value ends in "=".
FLAGS = {
    **dict.fromkeys(["info", "fit", "evaluate"], "--keep="),
    "ownership": "--keep= --controlled-by= --nominees= --owner-threshold=",
    "communities": f"{ALL_READING} {WRITING} --resolution= --seed=",
    "changes": f"{ALL_READING} {WRITING} --before= --after= --reported-by= --unit= --fit=",
    "similar": f"{WRITING} --top=",
}


@pytest.mark.parametrize("command", FLAGS)
def test_flags_are_known(command):
    """`--help` is reached only if all before it parses, and is not taken as a flag's value."""
    for flag in FLAGS[command].split():
        assert "Usage" in ndmdnd(command, flag.replace("=", " 1"), "--help")


@pytest.fixture
def _holdings(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    table_of(OAK + ELM).to_csv("before.csv", index=False)
    table_of(LATER).to_csv("after.csv", index=False)


def assert_wrote(folder, tables):
    for name, columns in tables.items():
        assert_has(pd.read_csv(f"{folder}/{name}.csv"), columns)


@pytest.mark.usefixtures("_holdings")
def test_info_command():
    plan = pd.DataFrame(json.loads(ndmdnd("info before.csv --json"))["plan"])
    assert_has(plan, "subject part basis")


@pytest.mark.usefixtures("_holdings")
def test_ownership_command():
    ndmdnd("ownership before.csv --controlled-by", write(Path("listed.txt"), "Elm\n"))
    assert_wrote("ndmdnd-ownership", OWNER_TABLES | {"controlled_by": "company votes"})
    for nominees, owners in ("auto", "Elm Oak"), ("none", "Elm Oak"), ("listed.txt", "Oak"):
        ndmdnd("ownership before.csv --force --owner-threshold 0.35 --nominees", nominees)
        found = pd.read_csv("ndmdnd-ownership/beneficial_owners.csv")
        assert set(found.owner) == set(owners.split())


@pytest.mark.usefixtures("_holdings")
def test_communities_command():
    ndmdnd("communities before.csv")
    assert_wrote("ndmdnd-communities", COMMUNITY_TABLES)
    ndmdnd("communities before.csv", status=1)
    ndmdnd("communities before.csv --out groups --resolution 1.5 --seed 1 --excel --force")
    assert suits_excel(Path("groups/bridges.csv"))


@pytest.mark.usefixtures("_holdings")
def test_changes_command():
    ndmdnd("changes before.csv after.csv")
    assert_wrote("ndmdnd-changes", CHANGE_TABLES)
    assert "Harbour" in Path("ndmdnd-changes/changes.html").read_text("utf-8")
    dated = [
        table_of(OAK + ELM).assign(date="2023-12-31"),
        table_of(LATER).assign(date="2024-12-31"),
    ]
    pd.concat(dated).to_csv("dated.csv", index=False)
    for dates in "", "--before 2023-12-31 --after 2024-12-31 --reported-by none --unit percent":
        ndmdnd("changes dated.csv --out moved --force --excel", dates)
        assert list(pd.read_csv("moved/control.csv").after) == ["Elm"]
    assert suits_excel(Path("moved/edges.csv"))


def test_commands_on_a_fit(stored, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    shutil.copy(STORED, "fit.nc")
    ndmdnd("similar . n3 --top 3 --out alike.csv --force --excel")
    assert_has(pd.read_csv("alike.csv"), SIMILAR)
    assert len(ndmdnd("similar fit.nc n3 --top 3").splitlines()) == 4
    ndmdnd("report .")
    assert_has(pd.read_csv("communities.csv"), COMMUNITY_TABLES["communities"])
    stored.network.to_frame().to_csv("edges.csv", index=False)
    ndmdnd("changes edges.csv edges.csv --fit fit.nc --out moved")
    assert_wrote("moved", {"by_block": BY_BLOCK})


# Files of format version 3


def test_a_version_3_fit_opens(stored, tmp_path):
    exact, close = EXPECTED["exact"], EXPECTED["close"]
    nodes = exact["nodes"]
    pairs = ["NA", "007", "Société, 株式会社", *nodes[-9:]], nodes[:12]
    nd.load(STORED).save(tmp_path / "again.nc")
    for fit in stored, nd.load(tmp_path / "again.nc"):
        assert list(fit.network.nodes) == nodes
        assert fit.settings.items() >= EXPECTED["settings"].items()
        assert list(fit.labels()) == exact["labels"]
        groups = fit.communities()
        assert list(groups.labels()) == exact["communities"]
        assert list(groups.summary()["head"]) == exact["heads"]
        found = {
            "score": fit.score(*pairs),
            "predict": fit.predict(*pairs),
            "predict_weight": fit.predict_weight(nodes[:6], nodes[6:12]).iloc[:, :3],
            "memberships": fit.memberships().iloc[:3],
            "information": fit.levels().information,
            "community_certainty": groups.certainty().iloc[:20],
            "community_stability": groups.summary().stability,
            "community_figures": [groups.agreement, groups.modularity, groups.rewired_modularity],
        }
        for name, values in found.items():
            np.testing.assert_allclose(np.ravel(values), close[name], rtol=1e-4, err_msg=name)


def test_a_version_3_fit_extends():
    fit = nd.load(STORED).extend(2, progress_bar=False)
    log_lik = fit.to_arviz()["posterior"]["log_lik"].to_numpy()
    assert log_lik.shape == (2, 7)
    np.testing.assert_allclose(log_lik[:, :5].ravel(), EXPECTED["close"]["log_lik"], 1e-6)


def test_a_version_3_checkpoint_resumes_as_it_was_begun(stored, tmp_path):
    """`nd.fit(network, **begun)` left it, after its trials and 110 of 115 iterations."""
    checkpoint = shutil.copy(FIXTURES / "version3-checkpoint.nc", tmp_path)
    begun = {"num_chains": 2, "num_warmup": 100, "num_samples": 15, "max_blocks": 32}
    with xr.open_datatree(checkpoint, engine="h5netcdf") as saved:
        finished = saved["run_main"]["trace_log_lik"].to_numpy()[:, begun["num_warmup"] :]
    fit = nd.fit(stored.network, **begun, checkpoint=checkpoint, resume=True, progress_bar=False)
    assert fit.settings.items() >= EXPECTED["resumed_settings"].items()
    draws = fit.to_arviz()["posterior"]["log_lik"].to_numpy()
    assert draws.shape == (2, 15)
    np.testing.assert_array_equal(draws[:, :10], finished)
    assert np.isfinite(draws).all()
