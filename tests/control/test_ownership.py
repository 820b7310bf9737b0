"""Worked examples, and awkward input."""

import subprocess
import sys

import numpy as np
import pytest

import ndmdnd_jax as nd
from ndmdnd_jax.control.stakes import stake_unit
from ndmdnd_jax.models.planted import ownership_network, planted_network
from ndmdnd_jax.network.network import EdgeList, Network, edges_of

PYRAMID = [
    ("P", "A", 80),
    ("P", "B", 60),
    ("P", "C", 10),
    ("A", "C", 40),
    ("B", "A", 10),
    ("B", "C", 20),
]
RING = [("M", "S", 84.43), ("S", "M", 57.95), ("S", "C", 75)]


def stakes(owned, **options):
    table = owned.integrated(**options)
    return pytest.approx({row.holder + row.company: row.integrated for row in table.itertuples()})


def control(owned):
    return {(row.company, row.controller) for row in owned.controllers().itertuples()}


def with_unit(rows, unit):
    network = nd.read_network(rows)
    return Network(network.nodes, edges_of(network), True, unit=unit)


@pytest.mark.parametrize("whole", [100, 1])
def test_a_pyramid(whole):
    owned = nd.ownership([(a, b, stake * whole / 100) for a, b, stake in PYRAMID])
    assert stakes(owned, holder="P") == {"PA": 0.86, "PB": 0.6, "PC": 0.564}
    assert list(owned.integrated("P")["direct"]) == pytest.approx([0.8, 0.6, 0.1])
    table = owned.controllers().set_index("company")
    assert set(table["controller"]) == {"P"}
    assert dict(table["votes"]) == pytest.approx({"A": 0.9, "B": 0.6, "C": 0.7})
    paths = owned.paths("P", "C")
    assert ["".join(path) for path in paths["path"]] == ["PAC", "PBC", "PC", "PBAC"]
    assert list(paths["stake"]) == pytest.approx([0.32, 0.12, 0.1, 0.024])
    assert paths["share"].sum() == pytest.approx(1)
    assert owned.paths("C", "P").empty
    assert owned.cross_holdings().empty


def test_a_ring_is_counted_once_and_named_as_one():
    owned = nd.ownership(RING)
    expected = {"MS": 0.8443, "MC": 0.8443 * 0.75, "MM": 0.8443 * 0.5795}
    assert stakes(owned, holder="M") == expected
    assert control(owned) == {(company, "M + S") for company in "MSC"}
    assert owned.cross_holdings().to_numpy().tolist() == [
        [1, "M", "S", pytest.approx(0.8443)],
        [1, "S", "M", pytest.approx(0.5795)],
    ]
    assert list(owned.paths("M", "M")["path"]) == [("M", "S", "M")]


@pytest.mark.parametrize("parts", [(10, 20, 20), (0.1, 32.2, 17.7), (2.9, 28.7, 18.4), (50,)])
def test_exactly_half_is_control_only_if_inclusive(parts):
    rows = [("P", f"S{i}", 100) for i in range(len(parts))]
    rows += [(f"S{i}", "C", part) for i, part in enumerate(parts)] + [("Q", "C", 50)]
    assert "C" not in set(nd.ownership(rows).controllers()["company"])
    assert {("C", "P"), ("C", "Q")} <= control(nd.ownership(rows, inclusive=True))


def test_a_company_held_over_100_percent_is_scaled_down():
    with pytest.warns(nd.NdmdndWarning, match="at most 150.00%: 'C'"):
        owned = nd.ownership([("A", "C", 90), ("B", "C", 60), ("A", "B", 10)])
    assert stakes(owned, company="C") == {"AC": 0.64, "BC": 0.4}
    with pytest.warns(nd.NdmdndWarning, match="at most 180.00%: 'C'"):
        assert stakes(nd.ownership([("A", "C", 90), ("B", "C", 90)])) == {"AC": 0.5, "BC": 0.5}


def test_own_shares_do_not_vote():
    owned = nd.ownership([("C", "C", 20), ("A", "C", 45), ("D", "D", 100)])
    assert stakes(owned) == {"AC": 45 / 80}
    assert control(owned) == {("C", "A")}
    assert "own shares" in owned.notes[-1]


def test_an_unknown_stake_counts_as_zero():
    known = nd.read_network(PYRAMID)
    source, target, weight = edges_of(known)
    edges = EdgeList(source, target, np.where(weight == 40, np.nan, weight))
    with (
        pytest.warns(nd.NdmdndWarning, match="undecided who controls 'C'"),
        pytest.warns(nd.NdmdndWarning, match="1 holding of unknown size.*'C'"),
    ):
        owned = nd.ownership(Network(known.nodes, edges, True))
    assert stakes(owned, company="C") == {"PC": 0.22, "BC": 0.2}


def test_a_closed_ring_owns_all_of_itself():
    with pytest.warns(nd.NdmdndWarning, match="closed ring"):
        owned = nd.ownership([("A", "B", 100), ("B", "A", 100), ("A", "C", 30), ("B", "C", 25)])
    assert stakes(owned) == {"AA": 1, "AB": 1, "BA": 1, "BB": 1, "AC": 0.55, "BC": 0.55}
    assert control(owned) == {(company, "A + B") for company in "ABC"}


def test_the_unit_can_be_given():
    rows = [("A", "C", 0.9), ("B", "C", 0.05)]
    assert "fractions" in nd.ownership(rows).notes[0]
    with pytest.warns(nd.NdmdndWarning, match="hardly any is over 1%"):
        named = nd.ownership(with_unit(rows, "percent"))
    for owned in (nd.ownership(rows, unit="percent"), named):
        assert stakes(owned) == {"AC": 0.009}
        assert owned.controllers().empty


@pytest.mark.parametrize(
    ("network", "options", "reason"),
    [
        ([("A", "C", 5e6), ("B", "C", 40)], {}, "dollars"),
        ([("A", "C", 5e6), ("B", "C", 4e6)], {"unit": "percent"}, "dollars"),
        (with_unit([("A", "C", 50)], "amount"), {}, "dollars"),
        ([("A", "C"), ("B", "C")], {}, "Every weight is 1"),
        ([(holder, "C", 0.7) for holder in "XYZ"], {}, "unclear"),
        ([(holder, f"C{i}", 60) for holder in "XY" for i in range(11)], {}, "Numbers of shares"),
        (nd.read_network(RING, directed=False), {}, "undirected"),
        (RING, {"unit": "fraction"}, "Fractions are at most 1"),
        (RING, {"unit": "%"}, "'percent' or 'fraction'"),
        (RING, {"threshold": 50}, "fraction from 0 to 1"),
        (RING, {"threshold": 1}, "inclusive"),
    ],
)
def test_refusals(network, options, reason):
    with pytest.raises(nd.InputError, match=reason):
        nd.ownership(network, **options)


def test_bad_questions():
    owned = nd.ownership([("Acme", "Bolt", 60)])
    with pytest.raises(nd.InputError, match="did you mean 'Acme'"):
        owned.integrated("Acne")
    with pytest.raises(nd.InputError, match="one holder"):
        owned.paths(["Acme"], "Bolt")
    with pytest.raises(nd.InputError, match="1 or more"):
        owned.common_ownership(0)


def test_a_table_too_large_to_make_is_refused_but_one_holder_is_not():
    owned = nd.ownership([(i, i + 1, 100) for i in range(100_000)])
    with pytest.raises(nd.InputError, match="one holder"):
        owned.integrated()
    assert list(owned.integrated(0)["integrated"]) == [1] * 100_000
    assert set(owned.controllers()["controller"]) == {0}


def test_counts_are_not_taken_for_stakes_unasked():
    assert stake_unit(ownership_network().network) == "percent"
    assert stake_unit(nd.read_network(RING)) == "percent"
    assert stake_unit(with_unit([("A", "B", 0.6)], "fraction")) == "fraction"
    assert stake_unit(with_unit(PYRAMID, "amount")) is None
    assert stake_unit(planted_network(4, 200, 20_000).network) is None


def test_a_nominee_in_control_is_noted():
    owned = nd.ownership([("Bank Nominees Ltd", "A", 70), ("Other Nominees", "B", 20)])
    assert "seem to be: 'Bank Nominees Ltd'." in owned.notes[-1]
    assert not any("Nominees" in note for note in nd.ownership(PYRAMID).notes)


def test_neither_the_function_nor_the_command_imports_jax(tmp_path):
    (tmp_path / "in.csv").write_text("Holder,Company,Percent\nA,B,60\nB,C,70\n")
    program = f"""
import runpy, sys, ndmdnd_jax as nd
nd.ownership({RING}).controllers()
sys.argv = ["ndmdnd", "ownership", {str(tmp_path / "in.csv")!r}, "--out", {str(tmp_path)!r}]
try:
    runpy.run_module("ndmdnd_jax", run_name="__main__")
finally:
    assert callable(nd.ownership) and "jax" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", program], check=True)
    assert "C,A,0.7" in (tmp_path / "controllers.csv").read_text()
