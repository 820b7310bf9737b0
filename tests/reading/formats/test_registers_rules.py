"""Where a register says one thing twice, or the same words mean another party or stake."""

import json

import pytest

import ndmdnd_jax as nd
from tests.reading.formats import test_form_13f as sec
from tests.reading.formats.test_registers import (
    DIRECT,
    HALF,
    MOST,
    QUARTER,
    THINGS,
    ULTIMATE,
    bods,
    controllers,
    firm,
    gleif_files,
    holds,
    interest,
    lines,
    owns,
    person,
    relation,
    statement,
)
from tests.reading.helpers import edges_of, read_aloud, refusal

pytestmark = pytest.mark.filterwarnings("ignore::ndmdnd_jax.NdmdndWarning")


def entity(record, name, number):
    identifiers = [{"scheme": "XX-REG", "id": number}]
    return statement(record, "entity", {"name": name, "identifiers": identifiers})


@pytest.mark.parametrize(("number", "top"), [("17", "Pia"), ("0", "Mid (m1)")])
def test_bods_joins_the_records_of_one_company_by_its_identifiers(file, number, top):
    both = entity("m1", "Mid", number), entity("m2", "Mid", number)
    path = file(bods(*both, holds("m1", "A", interest(70)), holds("P", "m2", interest(70))))
    assert controllers(path)["Acme"] == top


@pytest.mark.parametrize("order", [1, -1])
def test_a_bods_correction_is_the_one_published_later(file, order):
    versions = [
        holds("P", "A", interest(share)) | {"publicationDetails": {"publicationDate": day}}
        for share, day in ((72, "2020-01-02"), (27, "2020-03-01"))
    ]
    assert edges_of(nd.read_network(file(bods(*versions[::order])))) == {("Pia", "Acme"): 27}


@pytest.mark.parametrize("order", [1, -1])
def test_an_old_bods_statement_may_end_an_interest_that_it_does_not_replace(file, order):
    def old(own, holder, **dates):
        return {
            "statementID": own,
            "statementType": "ownershipOrControlStatement",
            "subject": {"describedByEntityStatement": "A"},
            "interestedParty": {"describedByPersonStatement": holder},
            "interests": [interest(80, startDate="2017-01-01", **dates)],
        }

    said = [old("1", "P"), old("2", "P", endDate="2021-01-01"), old("3", "R")]
    assert edges_of(nd.read_network(file(lines(*said[::order])))) == {("R", "A"): 80}


def test_the_uks_bands_keep_their_meaning_in_other_formats(file):
    share = {"minimum": 50, "maximum": 75}
    ticked = [interest(share, details=f"{HALF}{how}") for how in ("", "-as-trust", "-as-firm")]
    assert edges_of(nd.read_network(file(bods(holds("P", "A", *ticked))))) == {
        ("Pia", "Acme"): 50.01
    }
    assert not controllers(file(bods(holds("P", "A", interest(share)))))
    role = "Voting rights - More than 50% but less than 75%"
    assert controllers(file(lines(*THINGS, owns("T", "A", "50-75", role=role)))) == {"Acme": "Top"}


def test_an_open_upper_end_in_bods_stays_under_the_threshold(file):
    for name, count in (("maximum", 1), ("exclusiveMaximum", 0)):
        path = file(bods(holds("P", "A", interest({"minimum": 25, name: 50}))))
        assert len(nd.ownership(path, inclusive=True).undecided()) == count


def test_followthemoney_bought_back_and_consolidated(file):
    again = owns("T", "A", "60", startDate=["2010", "2011", "2019"], endDate="2014-06-30")
    path = file(lines(*THINGS, again, owns("T", "B", "0.9", role="Directly consolidated by")))
    assert edges_of(nd.read_network(path)) == {("Top", "Acme"): 60, ("Top", "Bolt"): 90}
    held = {
        year: "Acme" in nd.read_network(path, as_of=year).nodes for year in ("2012", "2016", "2020")
    }
    assert held == {"2012": True, "2016": False, "2020": True}


def test_as_of_says_so_where_a_register_has_no_dates(file):
    assert (
        "could leave none out"
        in read_aloud(file(lines(*THINGS, owns("T", "A", "9"))), as_of="2020")[1]
    )


@pytest.mark.parametrize("order", [1, -1])
def test_trustees_report_one_stake(file, order):
    trustees = [person("1", name, f"{QUARTER}-as-trust") for name in ("Bo", "Cy", "Di")]
    network, said = read_aloud(file(lines(*[person("1", "Al", HALF), *trustees][::order])))
    assert (network.total_weight, edges_of(network)["Bo", "00000001"]) == pytest.approx(
        (75.02, 25.01)
    )
    assert (controllers(network), "behind a trust" in said) == ({"00000001": "Al"}, True)
    members = file(lines(*(person("1", name, f"{MOST}-as-firm") for name in ("Bo", "Cy"))))
    assert not controllers(members)
    assert sorted(nd.ownership(members).undecided()["holder"]) == ["Bo", "Cy"]


@pytest.mark.parametrize(
    ("facts", "number"),
    [
        ({}, "00123456"),
        (
            {"country_registered": "Not specified", "place_registered": "Companies House"},
            "00123456",
        ),
        ({"legal_form": "Charitable company limited by guarantee"}, "00123456"),
        ({"legal_form": "Limited Liability Partnership"}, "OC123456"),
        ({"legal_form": "Limited partnership", "country_registered": "Scotland"}, "SL123456"),
        ({"legal_form": "Registered charity"}, None),
        ({"legal_form": "Community Benefit Society"}, None),
    ],
)
def test_which_company_a_holders_number_is_of(file, facts, number):
    holder = firm("1", "Wren", "123456", "England", MOST)
    holder["data"]["identification"] |= facts
    owners = [person(each, f"of {each}", MOST) for each in ("00123456", "OC123456", "SL123456")]
    found = controllers(file(lines(holder, *owners)))["00000001"]
    assert found == (f"of {number}" if number else "Wren")


def test_an_overseas_entitys_band_has_no_upper_end(file):
    nature = "voting-rights-more-than-25-percent-registered-overseas-entity"
    assert nd.ownership(file(lines(person("OE1", "Al", nature)))).undecided()["at_most"][0] == 1
    assert nd.ownership(file(lines(person("1", "Al", QUARTER)))).undecided().empty


def test_gleif_leaves_out_deleted_records(file):
    rows = [("B", "A", DIRECT, "ACTIVE", "", ""), ("C", "B", DIRECT, "ACTIVE", "", "")]
    records = [relation(*each)["RelationshipRecord"] for each in rows]
    records[0]["Extension"] = {"gleif:Deletion": {"gleif:DeletedAt": {"$": "2023-01-01"}}}
    header, first, second = gleif_files(rows)["csv"].split("\n")
    for content in (lines(*records), f"{header},DeletedAt\n{first},2023-01-01\n{second},"):
        assert edges_of(nd.read_network(file(content))) == {("B", "C"): 1}


def test_a_child_in_gleif_is_held_once(file):
    kinds = [
        ("C", "B", DIRECT),
        ("C", "A", ULTIMATE),
        ("F", "A", DIRECT),
        ("F", "M", "IS_SUBFUND_OF"),
    ]
    path = file(gleif_files([(*each, "ACTIVE", "", "") for each in kinds])["csv"])
    assert nd.read_network(path).num_edges == 4
    assert controllers(path) == {"C": "A", "F": "A"}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("LEI,Exception.Category,Exception.Reason.1\nA,DIRECT,NO_LEI\n", "reporting exceptions"),
        (json.dumps({"exceptions": []}), "reporting exceptions"),
        ("id,entity_id,prop,schema,value\n1,a,name,Person,Al\n", "FollowTheMoney statements"),
    ],
)
def test_a_registers_other_files_are_refused_by_name(file, content, words):
    assert words in refusal(file(content))


def test_13f_from_the_daily_feed(file):
    header = "<SUBMISSION>\n<TYPE>13F-HR\n<PERIOD>20240331\n<FILING-DATE>20240510\n"
    text = f"{header}<CONFORMED-NAME>North\n<CIK>7\n{sec.information_table({sec.ACME: 5})}"
    assert edges_of(nd.read_network(file(text))) == {("North", sec.ACME): 5}


def test_13f_says_that_holdings_were_withheld(file, tmp_path):
    flag = "<isConfidentialOmitted>true</isConfidentialOmitted></edgarSubmission>"
    text = sec.submission(sec.NORTH).replace("</edgarSubmission>", flag)
    summary = f"ACCESSION_NUMBER\tISCONFIDENTIALOMITTED\n{sec.NORTH.accession}\tY\n"
    (folder := tmp_path / "set").mkdir()
    sec.written(folder, sec.data_set(sec.NORTH, sec.SOUTH) | {"SUMMARYPAGE.tsv": summary})
    for data in (file(text), folder):
        assert "'North' leaves out holdings as confidential" in read_aloud(data)[1]


def test_a_manager_with_a_new_name_is_known_by_its_cik(file):
    renamed = sec.NORTH._replace(manager="Boreal", cik=ord("N"))
    before, after = (nd.read_network(file(sec.submission(each))) for each in (sec.NORTH, renamed))
    assert nd.changes(before, after).edges().empty
