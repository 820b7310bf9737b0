"""Each register's own rules, on made-up records."""

import json
import math
import warnings

import pytest

import ndmdnd_jax as nd
from ndmdnd_jax.network.network import attributes_of
from tests.reading.helpers import edges_of, notes_of, read_aloud, refusal


def lines(*records):
    return "".join(json.dumps(record) + "\n" for record in records)


def controllers(network):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", nd.NdmdndWarning)
        table = nd.ownership(network).controllers()
    return dict(zip(table.company, table.controller, strict=True))


def facts(network):
    return attributes_of(network).set_axis(network.nodes)


def statement(record_id, kind, details, date="2020-01-01", status="new"):
    return {
        "statementDate": date,
        "recordId": record_id,
        "recordType": kind,
        "recordStatus": status,
        "recordDetails": details,
    }


def interest(share=None, kind="shareholding", route="direct", **more):
    share = share if isinstance(share, dict | None) else {"exact": share}
    return {"type": kind, "directOrIndirect": route, "share": share, **more}


def holds(holder, company, *interests, record=None, **options):
    details = {"interestedParty": holder, "subject": company, "interests": interests}
    return statement(record or f"{holder}-{company}", "relationship", details, **options)


def bods(*statements):
    about = {"entityType": {"type": "registeredEntity"}, "jurisdiction": {"code": "US-DE"}}
    firms = [statement(name[0], "entity", {"name": name, **about}) for name in ("Acme", "Top")]
    people = [
        statement(name[0], "person", {"names": [{"fullName": name}]}) for name in ("Pia", "Rui")
    ]
    return json.dumps([*statements, *firms, *people], indent=1)


def test_bods_gives_names_kinds_and_countries(file):
    both = interest(60), interest(60, "votingRights"), interest(30, "boardChair")
    network = nd.read_network(file(bods(holds("T", "A", *both), holds("P", "T", interest(100)))))
    assert edges_of(network) == {("Top", "Acme"): 60, ("Pia", "Top"): 100}
    assert controllers(network) == {"Acme": "Pia", "Top": "Pia"}
    assert facts(network).loc["Top"].to_dict() == {"kind": "registered entity", "country": "US"}
    assert facts(network).kind["Pia"] == "person"


@pytest.mark.parametrize("order", [1, -1])
def test_bods_history_in_either_order(file, order):
    history = [
        holds("P", "A", interest(100, startDate="2019-01-01")),
        holds("P", "A", interest(40, startDate="2021-06-01"), date="2021-06-09", status="updated"),
        holds("R", "A", interest(60, startDate="2021-06-01"), date="2021-06-09"),
        holds("P", "A", interest(40), date="2023-01-01", status="closed"),
    ]
    path = file(bods(*history[::order]))
    network, said = read_aloud(path)
    assert edges_of(network) == {("Rui", "Acme"): 60}
    assert "keep='ended'" in said
    shared = {("Pia", "Acme"): 40, ("Rui", "Acme"): 60}
    assert edges_of(nd.read_network(path, keep="ended")) == shared
    assert edges_of(nd.read_network(path, as_of="2021-06-02")) == shared
    assert controllers(nd.read_network(path, as_of="2020")) == {"Acme": "Pia"}


def test_bods_leaves_out_what_is_ended_indirect_or_unspecified(file):
    summary = holds("R", "A", interest(70, route="unknown"))
    summary["recordDetails"]["componentRecords"] = ["T"]
    path = file(
        bods(
            holds("T", "A", interest(70)),
            holds("P", "A", interest(10), interest(70, route="indirect")),
            holds("R", "T", interest(100, endDate="2020-02-01")),
            holds({"reason": "interestedPartyExemptFromDisclosure"}, "A", interest(20)),
            holds("P", "T", interest(None, "boardMember")),
            summary,
        )
    )
    network, said = read_aloud(path)
    assert edges_of(network) == {("Top", "Acme"): 70, ("Pia", "Acme"): 10}
    assert network.num_nodes == 3
    for words in ("1 ended", "2 indirect", "unspecified", "boardMember"):
        assert words in said
    assert edges_of(read_aloud(path, keep="indirect")[0])["Pia", "Acme"] == 80


@pytest.mark.parametrize(
    ("share", "size"),
    [
        ({"exclusiveMinimum": 50, "maximum": 75}, 50.01),
        ({"minimum": 50, "exclusiveMinimum": True}, 50.01),
        ({"minimum": 50, "exclusiveMinimum": False}, 50),
        ({"minimum": 50, "maximum": 75}, 50),
        ({"maximum": 75}, math.nan),
        ({"exact": 1}, 1),
    ],
)
def test_bods_shares(file, share, size):
    network, _ = read_aloud(file(bods(holds("P", "A", interest(share)))))
    assert edges_of(network)["Pia", "Acme"] == pytest.approx(size, nan_ok=True)
    if not math.isnan(size):
        assert controllers(network) == ({"Acme": "Pia"} if size > 50 else {})


def test_votes_decide_unless_shares_are_asked_for(file):
    path = file(
        bods(
            holds("P", "A", interest(30), interest(80, "votingRights")),
            holds("R", "A", interest(70)),
        )
    )
    network, said = read_aloud(path)
    assert controllers(network) == {"Acme": "Pia"}
    assert "weight='shares'" in said
    assert controllers(nd.read_network(path, weight="shares")) == {"Acme": "Rui"}


def test_two_records_of_one_pair_do_not_add_up(file):
    path = file(bods(holds("P", "A", interest(30)), holds("P", "A", interest(30), record="again")))
    network, said = read_aloud(path)
    assert edges_of(network) == {("Pia", "Acme"): 30}
    assert "keep='copies'" in said
    assert edges_of(nd.read_network(path, keep="copies")) == {("Pia", "Acme"): 60}


def test_bods_with_no_stake_keeps_control_as_unknown(file):
    network, _ = read_aloud(file(bods(holds("T", "A", interest(30, "appointmentOfBoard")))))
    assert math.isnan(edges_of(network)["Top", "Acme"])


def test_bods_before_records_follows_replacements(file):
    def entity(own, name, **more):
        return {"statementID": own, "statementType": "entityStatement", "name": name, **more}

    def stake(own, holder, **more):
        return {
            "statementID": own,
            "statementType": "ownershipOrControlStatement",
            "subject": {"describedByEntityStatement": "a"},
            "interestedParty": {"describedByEntityStatement": holder},
            "interests": [{"type": "voting-rights", "share": {"exact": 90}}],
            **more,
        }

    firms = entity("a", "Old name"), entity("b", "Bolt"), entity("c", "Core")
    later = entity("d", "Acme", replacesStatements=["a"]), stake("2", "c", replacesStatements=["1"])
    network, _ = read_aloud(file(lines(*firms, stake("1", "b"), *later)))
    assert edges_of(network) == {("Core", "Acme"): 90}


def thing(own, schema, **properties):
    listed = {name: each if type(each) is list else [each] for name, each in properties.items()}
    return {"id": own, "schema": schema, "properties": listed}


def owns(owner, asset, percentage, **more):
    own = f"{owner}{asset}"
    return thing(own, "Ownership", owner=owner, asset=asset, percentage=percentage, **more)


THINGS = [thing(name[0], "Company", name=name, country="fi") for name in ("Acme", "Bolt", "Top")]


def test_ftm_reads_current_direct_ownership(file):
    content = lines(
        owns("T", "A", "60 %"),
        owns("P", "T", "more than 50%"),
        owns("P", "A", "31", ownershipType="Indirect"),
        owns("B", "A", "90", endDate="2019"),
        owns("A", "B", "12,5"),
        owns("T", "B", "25-50%"),
        owns("P", "B", "a golden share"),
        thing("d", "Directorship", director="P", organization="A"),
        thing("P", "Person", name="Pia"),
        owns("F", "B", "60"),
        thing("F", "LegalEntity", name="Free float"),
        *THINGS,
    )
    network, said = read_aloud(file(content))
    found = edges_of(network)
    assert math.isnan(found.pop(("Pia", "Bolt")))
    expected = {("Top", "Acme"): 60, ("Pia", "Top"): 50.01, ("Acme", "Bolt"): 12.5}
    assert found == expected | {("Top", "Bolt"): 25}
    assert controllers(network) == {"Acme": "Pia", "Top": "Pia"}
    assert "a golden share" in said
    assert "1 Directorship" in notes_of(network)
    assert facts(network).country["Acme"] == "FI"


def test_ftm_nested_entities_and_fragments_count_once(file):
    nested = thing("o", "Ownership", owner=thing("T", "Company", name="Acme"), percentage="30")
    acme = thing("A", "Company", name="Acme", ownershipAsset=nested, notes="x" * 300_000)
    acme["properties"]["description"] = [thing("o", "Ownership", asset="A")]
    network = nd.read_network(file(json.dumps([acme, acme, thing("o", "Ownership", owner="T")])))
    assert edges_of(network) == {("Acme (T)", "Acme (A)"): 30}


DIRECT, ULTIMATE = "IS_DIRECTLY_CONSOLIDATED_BY", "IS_ULTIMATELY_CONSOLIDATED_BY"
RELATIONS = [
    ("C", "B", DIRECT, "ACTIVE", "", "80"),
    ("B", "A", DIRECT, "ACTIVE", "", "1.00"),
    ("B", "A", ULTIMATE, "ACTIVE", "", ""),
    ("C", "A", ULTIMATE, "ACTIVE", "", ""),
    ("C", "X", DIRECT, "INACTIVE", "2020-01-01T00:00:00Z", "90"),
]


def relation(child, parent, kind, status, end, amount):
    periods = [
        {"EndDate": "2018-12-31T00:00:00Z", "PeriodType": "ACCOUNTING_PERIOD"},
        {"EndDate": end, "PeriodType": "RELATIONSHIP_PERIOD"},
    ]
    relationship = {
        "StartNode": {"NodeID": child},
        "EndNode": {"NodeID": parent},
        "RelationshipType": kind,
        "RelationshipStatus": status,
        "RelationshipPeriods": {"RelationshipPeriod": periods},
        "RelationshipQuantifiers": {"RelationshipQuantifier": {"QuantifierAmount": amount}},
    }
    return {"RelationshipRecord": {"Relationship": relationship}}


def wrapped(value):
    if isinstance(value, dict):
        return {name: wrapped(each) for name, each in value.items()}
    return list(map(wrapped, value)) if isinstance(value, list) else {"$": value}


def tagged(name, value):
    if isinstance(value, list):
        return "".join(tagged(name, each) for each in value)
    inner = "".join(map(tagged, value, value.values())) if isinstance(value, dict) else value
    return f"<rr:{name}>{inner}</rr:{name}>\n"


def gleif_files(relations):
    records = [relation(*each) for each in relations]
    headings = "StartNode.NodeID EndNode.NodeID RelationshipType RelationshipStatus"
    headings += " Period.2.endDate Quantifiers.1.QuantifierAmount Period.2.periodType"
    header = ",".join(f'"Relationship.{name}"' for name in headings.split())
    body = "".join(tagged("RelationshipRecord", each["RelationshipRecord"]) for each in records)
    return {
        "golden": json.dumps({"relations": wrapped(records)}),
        "lines": lines(*(each["RelationshipRecord"] for each in records)),
        "xml": '<?xml version="1.0"?>\n<rr:RelationshipData xmlns:rr="urn:made-up">'
        f"<rr:RelationshipRecords>{body}</rr:RelationshipRecords></rr:RelationshipData>",
        "csv": header + "".join(f"\n{','.join(each)},RELATIONSHIP_PERIOD" for each in relations),
    }


@pytest.mark.parametrize("form", ["golden", "lines", "xml", "csv"])
def test_gleif_leads_from_parent_to_child(file, form):
    content = gleif_files(RELATIONS)[form]
    network, said = read_aloud(file(content))
    assert edges_of(network) == {("B", "C"): 80, ("A", "B"): 100}
    assert controllers(network) == {"B": "A", "C": "A"}
    assert "keep='ended'" in said
    assert "keep='indirect'" in said
    assert ("X", "C") in edges_of(read_aloud(file(content), as_of="2019")[0])
    assert ("A", "C") in edges_of(read_aloud(file(content), keep="indirect")[0])
    assert "line " in refusal(file(content[:-30])).lower()


def test_gleif_does_not_mix_percentages_with_counts(file):
    path = file(gleif_files([RELATIONS[0], ("D", "A", ULTIMATE, "ACTIVE", "", "")])["csv"])
    network, said = read_aloud(path)
    assert edges_of(network) == {("B", "C"): 1, ("A", "D"): 1}
    assert "weight='percent'" in said
    assert edges_of(read_aloud(path, weight="percent")[0])["B", "C"] == 80


def test_gleif_table_with_named_columns_is_a_table(file):
    path = file(gleif_files(RELATIONS[:1])["csv"])
    assert list(edges_of(read_aloud(path, 1, 2, unweighted=True)[0])) == [("C", "B")]


def test_gleif_tells_what_it_did_not_use(file):
    header, row = gleif_files([("B", "A", "", "ACTIVE", "", "most")])["csv"].split("\n")
    _, said = read_aloud(file(f"{header},Stake\n{row},30\n"))
    for words in ("'Stake'", "'most'", "no type"):
        assert words in said


def test_gleif_refuses_entities(file):
    content = '<!DOCTYPE r [<!ENTITY a "b">]><RelationshipData>&a;</RelationshipData>'
    assert "entities" in refusal(file(content))


def person(company, name, *natures, year=1970, **more):
    data = {
        "kind": "individual-person-with-significant-control",
        "name": name,
        "date_of_birth": {"year": year, "month": 3},
        "natures_of_control": natures,
        "notified_on": "2016-04-06",
    }
    return {"company_number": company, "data": data | more}


def firm(company, name, number, country, *natures):
    facts = {"registration_number": number, "country_registered": country}
    kind = "corporate-entity-person-with-significant-control"
    return person(company, name, *natures, kind=kind, identification=facts)


QUARTER, HALF, MOST = (
    f"ownership-of-shares-{band}-percent" for band in ("25-to-50", "50-to-75", "75-to-100")
)


def test_psc_joins_chains_and_reads_bands(file):
    content = lines(
        {"company_number": "00000009", "data": {"kind": "exemptions"}},
        firm("00000001", "Top Ltd", "2", "England And Wales", MOST),
        person("00000002", "Ms Pia Lund", HALF, "voting-rights-50-to-75-percent"),
        person("00000002", "Rui Sal", QUARTER + "-as-trust", QUARTER),
        person("00000002", "Old Owner", MOST, ceased_on="2019-05-01"),
        person("00000001", "Pia Lund", MOST),
        person("00000003", "Rui Sal", "significant-influence-or-control", year=1944),
        {"company_number": "4", "data": {"kind": "persons-with-significant-control-statement"}},
        {"data": {"kind": "totals#persons-of-significant-control-snapshot"}},
    )
    network, said = read_aloud(file(content))
    found = edges_of(network)
    assert math.isnan(found.pop(("Rui Sal (born 1944-03)", "00000003")))
    assert found == {
        ("Top Ltd", "00000001"): 75,
        ("Pia Lund", "Top Ltd"): 50.01,
        ("Rui Sal (born 1970-03)", "Top Ltd"): 25.01,
    }
    assert controllers(network) == {"00000001": "Pia Lund", "Top Ltd": "Pia Lund"}
    assert "1 ended" in said
    assert "1 indirect" in said


@pytest.mark.parametrize(
    ("number", "country", "company", "is_joined"),
    [
        ("sc 1234", "United Kingdom", "SC001234", True),
        ("1234", "Scotland", "SC001234", True),
        ("1234", "Scotland", "00001234", False),
        ("1234", "Jersey, UK", "00001234", False),
        ("1234", "New South Wales", "00001234", False),
        ("1234", "Ukraine", "00001234", False),
    ],
)
def test_psc_joins_only_british_numbers(file, number, country, company, is_joined):
    content = lines(firm("00000001", "Top", number, country, MOST), person(company, "Pia", MOST))
    assert controllers(read_aloud(file(content))[0])["00000001"] == ("Pia" if is_joined else "Top")


def test_psc_list_from_the_api(file):
    page = {
        "items": [person("", "Pia", HALF)["data"]],
        "total_results": 2,
        "links": {"self": "/company/00000007/persons-with-significant-control"},
    }
    network, said = read_aloud(file(json.dumps(page, indent=2)))
    assert edges_of(network) == {("Pia", "00000007"): 50.01}
    assert "more pages" in said
