"""Groups by their head, holders who act together, and nominees."""

from functools import cache
from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ndmdnd_jax as nd
from ndmdnd_jax.control import heads
from tests.control.test_properties import examples, holdings, owned_as

pytestmark = pytest.mark.filterwarnings("ignore:A closed ring")


def owned(rows, columns=("holder", "company", "percent"), **options):
    return nd.ownership(pd.DataFrame(rows, columns=list(columns)), **options)


def heads_of(ownership, *least):
    return {
        row.company: (row.head, round(100 * row.votes))
        for row in ownership.groups(*least).itertuples()
    }


def leader(held, top, company, least):
    """The bloc that a company should follow, in exact whole numbers, and its votes."""
    totals = np.bincount(top, held[:, company])
    is_clear = totals.max() >= max(least, 1) and np.sum(totals == totals.max()) == 1
    return (totals.argmax() if is_clear else -1), totals.max()


@settings(examples, max_examples=300)
@given(holdings(), st.sampled_from([0, 20, 20, 25, 50]))
def test_without_rings_heads_agree_with_the_definition(held, least):
    held = np.triu(held)
    held[0, 1] += not held.any()

    @cache
    def top_of(node):
        head, votes = leader(
            held, [*map(top_of, range(node)), *range(node, len(held))], node, least
        )
        if head >= 0:
            expected[node] = head, votes, "majority" if votes > 50 else "dominant"
        return node if head < 0 else head

    expected = {}
    top_of(len(held) - 1)
    table = owned_as(held).groups(least / 100)
    assert {c: (h, round(100 * v), t) for c, h, v, t in table.to_numpy()} == expected


def stable_outcomes(held):
    """Every way to hang each node from a holder or from none, in which none would choose anew."""
    size = len(held)
    for via in product(*([node, *np.flatnonzero(held[:, node])] for node in range(size))):
        steps = [np.array(via)]
        for _ in range(2 * size):
            steps.append(steps[0][steps[-1]])
        top = np.min(steps[size:], axis=0)
        wanted = [leader(held, top, node, 20)[0] for node in range(size)]
        if wanted == [-1 if via[node] == node else top[node] for node in range(size)]:
            yield blocs(top), tuple(each >= 0 for each in wanted)


def blocs(top):
    return tuple(pd.factorize(np.array(top))[0])


@settings(examples, max_examples=200)
@given(holdings().filter(lambda held: len(held) <= 6))
def test_with_rings_heads_are_a_stable_outcome_that_brute_force_finds(held):
    found = owned_as(held)._analysis.heads
    assert (blocs(found.top), tuple(found.head >= 0)) in set(stable_outcomes(held))


@settings(examples, max_examples=200)
@given(holdings(), st.randoms(use_true_random=False))
def test_heads_keep_a_company_with_its_controller_in_any_order_of_the_rows(held, random):
    analysis, order = owned_as(held)._analysis, random.sample(range(len(held)), len(held))
    top = analysis.heads.top
    assert (top[analysis.control.company] == top[analysis.control.top]).all()
    assert blocs(top[order]) == blocs(owned_as(held[order][:, order])._analysis.heads.top)


@settings(examples, max_examples=200)
@given(holdings())
def test_arrays_settle_a_ring_as_the_loop_does(held):
    by_loop = owned_as(held)._analysis.heads
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(heads, "_LARGE_RING", 2)
        by_arrays = owned_as(held)._analysis.heads
    np.testing.assert_allclose(by_arrays[:3], by_loop[:3])
    first, second = (
        {top: set(ring) for top, ring in x.rings.items()} for x in (by_arrays, by_loop)
    )
    assert first == second


def test_a_bloc_adds_up_and_a_tie_gives_no_head():
    rows = [("P", "A", 25), ("P", "B", 15), ("A", "B", 15), ("Q", "B", 28), ("Fund", "A", 2)]
    rows += [("P", "JV", 50), ("Q", "JV", 50), ("JV", "C", 90), ("Fund", "D", 19.9)]
    assert heads_of(owned(rows)) == {"A": ("P", 25), "B": ("P", 30), "C": ("JV", 90)}
    assert heads_of(owned(rows), 0.28) == {"B": ("Q", 28), "C": ("JV", 90)}
    assert owned(rows).controllers()["company"].tolist() == ["C"]
    with pytest.raises(nd.InputError, match="least"):
        owned(rows).groups(20)


def test_a_ring_heads_itself_unless_an_outsider_has_more():
    ring = [("A", "B", 60), ("B", "A", 25), ("B", "C", 70)]
    assert {head for head, _ in heads_of(owned([*ring, ("P", "A", 22)])).values()} == {"A + B"}
    assert heads_of(owned([*ring, ("P", "A", 30)]))["A"] == ("P", 55)


def test_a_ring_that_does_not_settle_stops_as_in_a_tie(monkeypatch):
    rows = [("P", "A", 30), ("Q", "B", 25), ("A", "B", 20), ("P", "B", 10), ("B", "A", 1)]
    assert heads_of(owned(rows))["B"] == ("P", 30)
    monkeypatch.setattr(heads, "_FREE_ROUNDS", 1)
    assert heads_of(owned(rows)) == {"A": ("P", 30)}


FAMILY = [("Ann", "X", 18), ("Bob", "X", 18), ("V", "X", 18), ("Q", "X", 25), ("X", "Y", 60)]
FAMILY += [("Ann", "V", 40), ("Bob", "V", 40)]


@pytest.mark.parametrize(
    "together",
    [
        {"Lee": ["Ann", "Bob"]},
        {"Lee": ["Ann", "Bob", "V"]},
        {"Ann": "Lee", "Bob": "Lee"},
        pd.DataFrame({"family": ["Lee", "Lee"], "member": ["Ann", "Bob"]}),
        "holder,group\nAnn,Lee\nBob,Lee\n",
        "Lee;Ann\nLee;Bob\n",
    ],
)
def test_holders_who_act_together_are_one_bloc_and_stay_visible(together, tmp_path):
    if isinstance(together, str):
        (tmp_path / "family.csv").write_text(together)
        together = tmp_path / "family.csv"
    alone, joint = owned(FAMILY), owned(FAMILY, together=together)
    assert heads_of(alone) == {"X": ("Q", 25), "Y": ("Q", 60)}
    assert heads_of(joint) == {"V": ("Lee", 80), "X": ("Lee", 54), "Y": ("Lee", 60)}
    assert set(joint.controllers()["controller"]) == {"Lee"}
    assert set(joint.controllers()["company"]) == {"V", "X", "Y"}
    assert joint.integrated().equals(alone.integrated())
    assert {"X", "Y"} <= set(joint.controlled_by("Lee")["company"])
    owners = joint.beneficial_owners().set_index(["company", "owner"])
    assert owners.loc[("X", "Lee"), "controls"]
    assert owners.loc[("V", "Ann"), "stake"] == pytest.approx(0.4)


def test_a_party_is_named_after_its_members_or_after_one_of_them():
    assert heads_of(owned(FAMILY, together=[["Ann", "Bob"]]))["X"] == ("Ann + Bob", 54)
    assert heads_of(owned(FAMILY, together={"Ann": ["Bob"]}))["X"] == ("Ann", 54)


def test_a_wrong_party_is_named():
    with pytest.raises(nd.InputError, match="'Ann' in 'One', 'Two'"):
        owned(FAMILY, together={"One": ["Ann"], "Two": ["Ann", "Bob"]})
    with pytest.raises(nd.InputError, match="Not in the network: 'Zed'"):
        owned(FAMILY, together={"One": ["Zed"]})
    with pytest.warns(nd.NdmdndWarning, match="Not in the network: 'Zed'"):
        owned(FAMILY, together={"One": ["Ann", "Zed"]})


def test_nominees_by_their_type_though_a_holder_has_two():
    rows = [("Kay Hian", f"C{i}", 40, "Securities Company") for i in range(3)]
    rows += [("Kay Hian", "C3", 40, "Corporate"), ("Alpine Bank", "D", 60, "Private Bank")]
    rows += [("Parent Bank", "Bank Kecil", 90, "Private Bank"), ("Founder", "C0", 21, "Individual")]
    rows += [("Big Nominees S/A Oak Holdings Ltd", "E", 70, "Corporate")]
    found = owned(rows, ("holder", "company", "percent", "holder type"), nominees="auto")
    assert set(found.nominees) == {"Kay Hian", "Alpine Bank"}
    assert {company: head for company, (head, _) in heads_of(found).items()} == {
        "C0": "Founder",
        "Bank Kecil": "Parent Bank",
        "E": "Big Nominees S/A Oak Holdings Ltd",
    }


def test_groups_leave_out_nominees_unasked_and_say_so():
    with pytest.warns(nd.NdmdndWarning, match="Z Nominees"):
        assert heads_of(owned([("Z Nominees", "A", 60), ("P", "A", 20)])) == {"A": ("P", 20)}


def test_a_file_of_parties_may_have_odd_spaces_but_may_not_be_empty(tmp_path):
    rows, path = [("Ann", "X", 18), ("Lee", "X", 15), ("Fund", "X", 25)], tmp_path / "parties.csv"
    path.write_text("holder,party\nAnn,Lee\N{NO-BREAK SPACE}family\nLee,Lee family\n", "utf-8")
    assert list(nd.ownership(rows, together=path).groups()["head"]) == ["Lee family"]
    for text in "", "holder,party\n":
        path.write_text(text)
        with pytest.raises(nd.InputError, match="names no holder"):
            nd.ownership(rows, together=path)
