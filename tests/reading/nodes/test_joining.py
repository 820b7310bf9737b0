"""rename="auto": what it joins, and above all what it keeps apart."""

import random

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ndmdnd_jax as nd
from ndmdnd_jax.network.network import attributes_of, facts_of
from ndmdnd_jax.storage.network import network_group, read_network_group
from tests.reading.helpers import edges_of

pytestmark = pytest.mark.filterwarnings("ignore:The rows are of")


def read(rows, *more, **options):
    table = pd.DataFrame(rows, columns=["holder", "company", "percent", *more])
    return nd.read_network(table, rename="auto", **options)


def num_parties(*names):
    network = read([(name, f"Target {at}", 10.5) for at, name in enumerate(names)])
    return network.num_nodes - len(names)


@pytest.mark.parametrize(
    "names",
    [
        ("DBS NOMINEES PTE LTD", "DBS Nominees (Private) Limited", "dbs nominees pte. ltd."),
        ("PT BANK MANDIRI", "BANK MANDIRI ( PERSERO ) Tbk", "Bank Mandiri Tbk, P.T."),
        ("PERUSAHAAN PERSEROAN (PERSERO) PT WIJAYA KARYA TBK", "PT.WIJAYA KARYA"),
        ("Vanguard Group, Inc. (The)", "The Vanguard Grp"),
        ("Société Générale S.A.", "SOCIETE GENERALE SA", "Société Générale"),
        ("Smith & Sons Intl", "Smith and Sons International"),
        ("Keppel Corp", "Keppel Corporation Limited"),
        ("Acme Limited Liability Company", "ACME, L.L.C."),
        ("BP p.l.c.", "BP PLC"),
        ("AB Volvo", "Volvo AB"),
        ("HongKong Land Ltd", "Hong Kong Land Limited"),
        ("台灣水泥股份有限公司", "臺灣水泥(股)公司", "台灣水泥公司"),
        ("株式会社トヨタ", "トヨタ(株)"),
        ("Oak Holdings Ltd", "BIG BANK S/A OAK HOLDINGS LIMITED", "KH A/C UB A/C Oak Holdings"),
        ("Acme", "BIG BANK S/A ACME"),
    ],
)
def test_one_party(names):
    assert num_parties(*names) == 1


@pytest.mark.parametrize(
    "names",
    [
        ("Unilever PLC", "Unilever NV", "Unilever"),
        ("Genting Bhd", "Genting Sdn Bhd"),
        ("Acme GmbH", "Acme GmbH & Co. KG"),
        ("Acme Pte Ltd", "Acme Pvt Ltd", "Acme Private Limited", "Acme Pty Ltd", "Acme Ltd"),
        ("Acme Ltd", "Acme Ltda", "Acme Inc", "Acme Corp", "Acme Holdings Ltd"),
        ("Growth Fund I LP", "Growth Fund II LP", "Growth Fund 2 LP", "Growth Fund LP"),
        ("Fund 1-12 Ltd", "Fund 11-2 Ltd", "Fund 1.12 Ltd"),
        ("B&M Ltd", "BMX Ltd", "B&MX Ltd"),
        ("Li Na", "Lina"),
        ("Nguyễn Văn Hùng", "Nguyễn Văn Hưng", "Nguyen Van Hung"),
        ("कमल शर्मा", "कोमल शर्मा"),
        ("AB Large Cap Fund", "Large Cap Fund"),
        ("0015g00000aB3xZ", "0015g00000Ab3Xz", "BRK.A", "BRKA"),
        ("台灣水泥股份有限公司", "台灣水泥有限公司"),
        ("Alfa S/A Crédito Imobiliário", "Beta S/A Crédito Imobiliário"),
        ("One Bank A/C Clients", "Two Bank A/C Clients", "One Bank A/C 2", "Two Bank A/C 2"),
        ("Swiss Re - Europe Ltd", "Europe Ltd"),
    ],
)
def test_different_parties(names):
    assert num_parties(*names) == len(names)


FORMS = [
    ("Ltd", "Limited"),
    ("Pte Ltd", "Pte. Limited"),
    ("Inc", "Incorporated"),
    ("Sdn Bhd", "Sendirian Berhad"),
    ("Bhd", "Berhad"),
    ("GmbH", "G.m.b.H."),
    ("GmbH & Co KG", "GmbH & Co. KG"),
    ("NV", "N.V."),
    ("LP", "L.P."),
    ("LLP", "Limited Liability Partnership"),
]
firms = st.tuples(
    st.sampled_from(["Oak", "Oak Hill", "Oak Trading", "Elm"]),
    st.sampled_from(["", "I", "II", "1", "2", "12", "2019", "A", "B"]),
    st.sampled_from(FORMS),
)


@settings(max_examples=100, deadline=None, derandomize=True, database=None)
@given(st.sets(firms, min_size=2, max_size=25), st.integers(0, 2**32))
def test_planted_firms_come_out_whole_and_apart(planted, seed):
    rng, rows, truth = random.Random(seed), [], []
    for number, (stem, serial, form) in enumerate(sorted(planted)):
        for _ in range(3):
            name = f"{stem} {serial}".strip() + rng.choice([" ", ", ", "  "]) + rng.choice(form)
            rows.append((rng.choice([str, str.upper, str.lower])(name), f"T{len(rows)}", 10.5))
            truth.append(number)
    found = read(rng.sample(rows, len(rows))).to_frame().set_index("target")["source"]
    assert pd.factorize(found[[row[1] for row in rows]])[0].tolist() == truth


@settings(max_examples=50, deadline=None, derandomize=True, database=None)
@given(
    st.sampled_from(["holder id", "LEI", "birth year"]),
    st.lists(st.integers(0, 2), min_size=2, max_size=4),
)
def test_namesakes_with_different_ids_or_births_stay_apart(column, who):
    spellings = ["Kim Lee", "KIM LEE", "kim lee", "Kim  Lee"]
    rows = [(spellings[at], f"T{at}", 10.5, 1960 + each) for at, each in enumerate(who)]
    rows += [(f"Other {at}", f"T{at % 2}", 1.5, 1900 + at) for at in range(6)]
    found = read(rows, column).to_frame().query("weight > 10").set_index("target")["source"]
    assert pd.factorize(found.sort_index())[0].tolist() == pd.factorize(pd.Series(who))[0].tolist()


def test_a_founder_is_not_their_firm_and_no_firm_holds_most_of_itself():
    rows = [("John Smith", "John Smith Ltd", 30), ("JOHN SMITH", "B", 5.5)]
    rows += [("ACME TBK.", "Acme Tbk", 85), ("PT BOLT TBK", "Bolt Tbk", 4)]
    assert set(edges_of(read(rows))) == {
        ("JOHN SMITH", "John Smith Ltd"),
        ("JOHN SMITH", "B"),
        ("ACME TBK.", "Acme Tbk"),
        ("Bolt Tbk", "Bolt Tbk"),
    }
    typed = [("Ann Lee", "A", 5.5, "Individual"), ("Ann Lee Ltd", "B", 5, "Corporate")]
    assert read(typed, "holder type").num_nodes == 4


REGISTER = [
    ("Jardine Ltd", "ASTRA INTERNATIONAL Tbk", 50.1, "ASII"),
    ("PT ASTRA INTERNATIONAL TBK", "ASTRA AGRO Tbk", 79.7, "AALI"),
    ("Astra International, PT", "ASTRA OTOPARTS Tbk", 80, "AUTO"),
]


@pytest.mark.parametrize("target", ["company", "ticker", "both"])
def test_a_company_keeps_its_name_and_every_other_still_works(target):
    rows = [(a, f"{b} [{t}]" if target == "both" else b, w, t) for a, b, w, t in REGISTER]
    network = read(rows, "ticker", target=target.replace("both", "company"))
    kept = "ASII" if target == "ticker" else rows[0][1]
    assert set(facts_of(network).spellings["new_name"]) == {kept}
    for again in (
        network,
        nd.read_network(network, nodes=["Z"]),
        read_network_group(network_group(network)),
    ):
        owned = nd.ownership(again)
        assert set(owned.groups()["head"]) == {"Jardine Ltd"}
        for name in "Astra International, PT", "ASII", "astra international":
            assert owned.integrated(company=name)["company"].tolist() == [kept]


def test_without_the_option_nothing_is_joined():
    table = pd.DataFrame(REGISTER, columns=["holder", "company", "percent", "ticker"])
    for options in {}, {"rename": "none"}:
        assert nd.read_network(table, **options).num_nodes == 6
    with pytest.warns(nd.NdmdndWarning, match="rename='auto'"):
        nd.ownership(table)
    assert nd.read_network(nd.read_network(table), rename="auto").num_nodes == 4


def test_two_classes_of_shares_leave_the_holder_in_doubt():
    rows = [("P", "Alphabet Inc", 5.5, "GOOG"), ("P", "Alphabet Inc", 6, "GOOGL")]
    network = read([*rows, ("ALPHABET INC", "X Inc", 9, "X")], "ticker", target="ticker")
    assert "ALPHABET INC" in network.nodes


def test_a_company_that_changes_its_name_keeps_its_ticker_and_drops_its_old_rows():
    rows = [("P", "Old Tbk", 60, "X", "2026-01-31"), ("Q", "New Tbk", 60, "X", "2026-02-28")]
    for date in "2026-01-31", "2026-02-28":
        rows += [("PT OLD", "B Tbk", 30, "B", date), ("R", "B Tbk", 3, "B", date)]
    assert set(edges_of(read(rows, "ticker", "date"))) == {
        ("Q", "New Tbk"),
        ("New Tbk", "B Tbk"),
        ("R", "B Tbk"),
    }


def test_declared_nodes_and_attributes_follow_a_joined_name():
    rows = [("OAK LTD", "A", 5.5), ("OAK LTD", "B", 5), ("Oak Limited", "C", 5)]
    network = read(rows, nodes=["Oak Limited"], attributes={"Oak Limited": {"land": "NZ"}})
    assert network.num_nodes == 4
    assert attributes_of(network)["land"]["OAK LTD"] == "NZ"


def test_two_dates_that_were_joined_apart_are_matched():
    before, after = (read([(name, "A", 60), ("Q", "A", 5.5)]) for name in ("PT OAK", "Oak, PT."))
    assert nd.changes(before, after).edges().empty
