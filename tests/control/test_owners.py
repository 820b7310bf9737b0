"""Who is behind a company: sets of holders, beneficial owners, nominees and the line at half."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ndmdnd_jax as nd
from ndmdnd_jax.cli import main
from ndmdnd_jax.control import owners
from tests.control.test_properties import by_inverse, examples, holdings, owned_as

pytestmark = pytest.mark.filterwarnings("ignore:A closed ring")


def table(*rows):
    return pd.DataFrame(rows, columns=["holder", "company", "percent"])


def rows_of(frame):
    return frame.round(6).to_numpy().tolist()


def test_two_listed_persons_block_what_neither_does_alone():
    owned = nd.ownership(table(("X", "A", 25), ("Y", "A", 25), ("A", "B", 50)), inclusive=True)
    assert rows_of(owned.controlled_by(["X", "Y"])) == [["A", 0.5], ["B", 0.5]]
    assert owned.controlled_by("X").empty
    assert owned.controlled_by(["Y"]).empty
    assert owned.controlled_by([]).empty
    with pytest.raises(nd.InputError, match="Not in the network: 'Z'"):
        owned.controlled_by(["X", "Z"])


@examples
@given(holdings(), st.sets(st.integers(0, 11), min_size=1), st.booleans())
def test_a_set_controls_what_it_would_as_one_holder(held, chosen, inclusive):
    chosen = sorted({each % len(held) for each in chosen})
    merged = np.pad(held, (0, 1))
    merged[-1, :-1] = held[chosen].sum(0)
    merged[chosen] = merged[:, chosen] = 0
    found = owned_as(held, inclusive=inclusive).controlled_by(chosen)
    if not merged.any():
        assert found.empty
        return
    expected = owned_as(merged, inclusive=inclusive).controllers()
    expected = expected[expected["controller"] == len(held)][["company", "votes"]]
    assert sorted(rows_of(found)) == sorted(rows_of(expected))


@examples
@given(holdings(), st.sampled_from([0, 0.25]), st.sampled_from([2, 60]))
def test_beneficial_owners_agree_with_a_dense_inverse(held, threshold, most_steps):
    owned, is_owner = owned_as(held), ~held.any(0)
    stake = by_inverse(held, 1e-11) * is_owner[:, None]
    controls = np.zeros(held.shape, bool)
    for company, controller, _ in owned.controllers().itertuples(index=False):
        if not isinstance(controller, str):
            controls[controller, company] = is_owner[controller]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(owners, "_MOST_STEPS", most_steps)
        found = owned.beneficial_owners(threshold)
    assert list(found) == ["company", "owner", "stake", "controls"]
    pairs = found["owner"].to_numpy(), found["company"].to_numpy()
    assert sorted(zip(*pairs, strict=True)) == list(
        map(tuple, np.argwhere((stake > threshold + 1e-8) | controls))
    )
    assert found["stake"].to_numpy() == pytest.approx(stake[pairs], abs=1e-7)
    assert np.array_equal(found["controls"], controls[pairs])
    unknown = owned.unknown_owners()
    assert unknown["unknown"].to_numpy() == pytest.approx(1 - stake.sum(0)[~is_owner], abs=1e-7)


def test_a_tangle_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(owners, "_MOST_PRODUCTS", 0)
    owned = nd.ownership(table(("P", "A", 2), ("A", "B", 50), ("P", "B", 30)))
    with pytest.warns(nd.NdmdndWarning, match="under 5% may be missing"):
        assert rows_of(owned.beneficial_owners()) == [["B", "P", 0.3, False]]


REGISTER = table(("DBS Nominees", "A", 70), ("Ann", "A", 26), ("A", "B", 100), ("Bank", "C", 90))


def test_a_nominee_is_no_owner_and_nor_is_the_company_that_it_holds():
    owned = nd.ownership(REGISTER)
    assert "DBS Nominees" in set(owned.controllers()["controller"])
    with pytest.warns(nd.NdmdndWarning, match="Took 1 nominee.*'DBS Nominees'"):
        found = owned.beneficial_owners()
    assert rows_of(found) == [
        ["A", "Ann", 0.26, False],
        ["B", "Ann", 0.26, False],
        ["C", "Bank", 0.9, True],
    ]
    with pytest.warns(nd.NdmdndWarning, match="Took 1 nominee.*'DBS Nominees'"):
        assert rows_of(owned.unknown_owners()) == [["A", 0.74], ["B", 0.74], ["C", 0.1]]
    assert nd.ownership(REGISTER[::2], nominees="auto").beneficial_owners().empty


def test_nominees_may_be_listed():
    owned = nd.ownership(REGISTER, nominees=["Bank"])
    assert owned.nominees == ("Bank",)
    assert set(owned.beneficial_owners().query("controls")["owner"]) == {"DBS Nominees"}
    assert set(nd.ownership(REGISTER, nominees="auto").controllers()["controller"]) == {"A", "Bank"}


def test_a_broker_is_known_by_how_widely_it_holds():
    rows = [("Kay & Co", f"C{i}", 2) for i in range(60)] + [("Parent Securities", "C0", 60)]
    rows += [("Sun Securities", f"C{i}", 1) for i in range(12)]
    assert nd.ownership(table(*rows), nominees="auto").nominees == ("Sun Securities",)
    rows += [(f"Nominee {i}", "C1", 5) for i in range(3)]
    assert "Kay & Co" in nd.ownership(table(*rows), nominees="auto").nominees


@pytest.mark.filterwarnings("ignore::ndmdnd_jax.NdmdndWarning")
def test_a_range_is_a_part_of_the_shares_that_vote():
    owned = nd.ownership(table(("A", "A", "20%"), ("P", "A", "30-42%")))
    assert rows_of(owned.undecided()) == [["A", "P", 0.375, 0.525]]


def test_a_bad_owner_threshold_is_named_by_its_own_flag(tmp_path, capsys):
    REGISTER.to_csv(file := tmp_path / "register.csv", index=False)
    assert main(["ownership", str(file), "--out", str(tmp_path), "--owner-threshold", "25"]) == 1
    assert "(--owner-threshold) is a fraction" in capsys.readouterr().err


def test_free_float_controls_nothing():
    assert nd.ownership([("Free float", "A", 70), ("P", "A", 30)]).controllers().empty


@pytest.mark.parametrize("second", ["S", "P"])
def test_the_error_of_32_bit_numbers_gives_no_control(second):
    rows = table(("P", "S", 100), ("P", "A", 10.1), (second, "A", 39.9)).astype({"percent": "f4"})
    network = nd.read_network(rows.set_axis(["source", "target", "weight"], axis=1))
    assert "A" not in set(nd.ownership(network).controllers()["company"])
    assert "A" in set(nd.ownership(network, inclusive=True).controllers()["company"])
    assert len(nd.ownership(table(("P", "A", 50.000001))).controllers()) == 1


def test_an_excess_within_rounding_changes_no_vote():
    rows = table(("P", "A", 50), *((name, "A", 16.67) for name in "XYZ"))
    assert rows_of(nd.ownership(rows, inclusive=True).controllers()) == [["A", "P", 0.5]]
    assert nd.ownership(rows).integrated()["integrated"].sum() == pytest.approx(1)
    with pytest.warns(nd.NdmdndWarning, match="Scaled"):
        assert nd.ownership([("P", "A", 50.2), ("Q", "A", 50.2)]).controllers().empty


@pytest.mark.filterwarnings("ignore::ndmdnd_jax.support.errors.NdmdndWarning")
def test_a_range_or_an_unknown_stake_leaves_control_undecided():
    rows = [("P", "Open", "40-60%"), ("P", "Band", "25-50%"), ("P", "Above", ">25")]
    rows += [("P", "Blank", ""), ("Q", "Blank", "30"), ("P", "Full", ""), ("Q", "Full", "50")]
    rows += [("P", "S", "50-75%"), ("P", "Sub", "100"), ("Sub", "Both", "30"), ("P", "Both", "<25")]
    network = nd.read_network(table(*rows))
    with pytest.warns(nd.NdmdndWarning, match="undecided who controls 'Open'"):
        owned = nd.ownership(nd.read_network(network, nodes=["Z"]))
    assert rows_of(owned.undecided()) == [
        ["Open", "P", 0.4, 0.6],
        ["Above", "P", 0.2501, 1],
        ["Blank", "P", 0, 0.7],
        ["S", "P", 0.5, 0.75],
        ["Both", "P", 0.3, 0.55],
    ]


@pytest.mark.parametrize(
    ("rows", "controllers"),
    [
        ([("P", "Acme Ltd", 60), ("ACME LTD.", "B", 70)], {"P"}),
        ([("Acme Ltd", "B", 30), ("ACME LTD.", "B", 30), ("Acme Ltd", "C", 5)], {"Acme Ltd"}),
    ],
)
def test_a_spelling_that_hides_a_controller_gets_a_warning(rows, controllers):
    with pytest.warns(nd.NdmdndWarning, match="1 name may be another spelling"):
        assert set(nd.ownership(table(*rows)).controllers().controller) != controllers
    merged = nd.read_network(table(*rows), rename={"ACME LTD.": "Acme Ltd"})
    assert set(nd.ownership(merged).controllers().controller) == controllers


def test_a_spelling_that_changes_no_owner_gets_none():
    owned = nd.ownership(table(("Acme Ltd", "A", 60), ("ACME LTD.", "B", 70)))
    assert not any("spelling" in note for note in owned.notes)
