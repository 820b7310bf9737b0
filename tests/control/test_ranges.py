"""Stakes that are ranges, and tables in any order, against the definitions taken literally."""

from fractions import Fraction
from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ndmdnd_jax as nd
from tests.control.test_owners import rows_of, table
from tests.control.test_properties import examples, holdings

pytestmark = pytest.mark.filterwarnings("ignore::ndmdnd_jax.NdmdndWarning")
# An open end is tried a hair inside its range.
HAIR = Fraction(1, 10**6)


def controlled_by(top, stakes, inclusive):
    group = {top}
    while True:
        votes = {company: 0 for _, company in stakes}
        for (holder, company), stake in stakes.items():
            votes[company] += stake * (holder in group)
        taken = {each for each, total in votes.items() if total > 50 or (inclusive and total == 50)}
        if taken <= group:
            return taken - {top}
        group |= taken


@st.composite
def ranged(draw):
    """Rows down an order of nodes, each with its text and its two ends. None pass 100% in all."""
    rng, rows = np.random.default_rng(draw(st.integers(0, 2**32))), {}
    for company in range(1, draw(st.integers(2, 7))):
        holders = rng.permutation(company)[: rng.integers(1, 4)]
        tops = 5 * rng.multinomial(20, rng.dirichlet([*[2] * len(holders), 0.5]))
        for holder, high in zip(holders.tolist(), tops.tolist(), strict=False):
            low = 5 * int(rng.integers(1, high // 5)) if high > 5 else high
            forms = [
                (f"{high}", high, high),
                (f"{low}-{high}%", low, high),
                (f">{low} but less than {high}", low + HAIR, high - HAIR),
                (f"<{high}", 0, high - HAIR),
            ]
            is_open = low < high and sum(a != b for _, a, b in rows.values()) < 6
            if high:
                rows[f"n{holder}", f"n{company}"] = forms[rng.integers(4) if is_open else 0]
    return rows | {("x", "y"): ("70", 70, 70)}


@settings(examples, max_examples=200)
@given(ranged(), st.booleans())
def test_controllers_and_undecided_agree_with_trying_the_ends(rows, inclusive):
    frame = table(*((*pair, text) for pair, (text, *_) in rows.items()))
    owned = nd.ownership(frame, inclusive=inclusive)
    nodes = {node for pair in rows for node in pair}
    outcomes = [
        {top: controlled_by(top, dict(zip(rows, ends, strict=True)), inclusive) for top in nodes}
        for ends in product(*(set(each[1:]) for each in rows.values()))
    ]
    always, ever = (
        {top: join(*(each[top] for each in outcomes)) for top in nodes}
        for join in (set.intersection, set.union)
    )
    tops = nodes - set().union(*always.values())
    sure = {(company, top) for top in tops for company in always[top]}
    unsure = {(company, top) for top in tops for company in ever[top] - always[top]}
    assert {tuple(row[:2]) for row in owned.controllers().to_numpy()} == sure
    assert {tuple(row[:2]) for row in owned.undecided().to_numpy()} == unsure


def controllers(frame):
    return sorted(rows_of(nd.ownership(frame).controllers()))


UNRELATED = {
    "Sector": ["Direct marketing", "Indirect tax", "Energy"],
    "Holder role": ["Former CEO", "Current CEO"],
    "Lock-up expiry": ["2019-03-31", None, "2020-06-30"],
    "Employees": [12, 5400, 87, 230],
    "Weight": [0.1, 0.25, 0.4],
    "Sales channel": ["Direct", "Indirect"],
    "Company status": ["Active", "Closed"],
    "Remark": ["see note", None],
}


@examples
@given(holdings(), st.sampled_from(list(UNRELATED)), st.sampled_from([1, 100]), st.randoms())
def test_no_order_or_unrelated_column_or_company_changes_a_controller(held, name, whole, random):
    rows = [(f"n{a}", f"n{b}", held[a, b] * whole / 100) for a, b in np.argwhere(held)]
    frame = table(*rows, ("x", "y", 0.7 * whole)).rename(columns={"percent": "stake"})
    expected = controllers(frame)
    assert controllers(frame.sample(frac=1, random_state=random.randrange(2**32))) == expected
    wider = frame.copy()
    wider.insert(random.randrange(4), name, random.choices(UNRELATED[name], k=len(frame)))
    assert controllers(wider) == expected
    other = pd.DataFrame([("u", "v", 0.2 * whole)], columns=frame.columns)
    assert controllers(pd.concat([other, frame])) == expected


@pytest.mark.parametrize("size", [600, 30_000])
def test_sorting_a_long_table_does_not_change_how_it_reads(size):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(
        {
            "holder": [f"h{at}" for at in range(size)],
            "company": [f"c{at}" for at in range(size)],
            "stake": np.where(np.arange(size) % 2, 0.5, rng.integers(2, 100, size)).astype(str),
        }
    )
    frame.loc[::2, "stake"] = frame.loc[::2, "stake"].mask(rng.random(size // 2) < 0.7, "n.a.")
    expected = controllers(frame)
    assert len(expected) == (pd.to_numeric(frame["stake"], errors="coerce") > 50).sum()
    for ascending in (True, False):
        assert controllers(frame.sort_values("stake", ascending=ascending)) == expected


def test_a_range_is_followed_up_a_chain():
    owned = nd.ownership(table(("P", "A", "40-60%"), ("P", "C", "30"), ("A", "C", "30")))
    assert rows_of(owned.undecided()) == [["A", "P", 0.4, 0.6], ["C", "P", 0.3, 0.6]]


def test_four_holders_of_more_than_a_quarter_are_all_beneficial_owners():
    owned = nd.ownership(table(*((name, "A", ">25") for name in "PQRS")))
    assert not any("Scaled" in note for note in owned.notes)
    assert sorted(owned.beneficial_owners()["owner"]) == list("PQRS")


def test_the_step_of_an_open_end_gives_no_control():
    rows = [("P", "S", "100"), ("P", "A", ">25"), ("S", "A", "24.995"), ("Q", "A", "10")]
    assert [row[0] for row in controllers(table(*rows))] == ["S"]


@pytest.mark.parametrize("name", ["stake", "percent", "weight"])
def test_one_slip_among_fractions_erases_no_controller(name):
    rows = [(f"P{at}", f"A{at}", 0.6) for at in range(300)] + [("Q", "A0", 0.4), ("Z", "Y", 1.2)]
    assert len(controllers(table(*rows).rename(columns={"percent": name}))) == 301


@pytest.mark.parametrize("columns", [["fund", "issuer", "percent"], ["source", "target", "weight"]])
def test_the_parts_of_portfolios_are_no_stakes(columns):
    rows = [("N", "A", 65), ("N", "B", 35), ("S", "C", 80), ("S", "B", 20)]
    with pytest.raises(nd.InputError, match="parts of its portfolio"):
        nd.ownership(pd.DataFrame(rows, columns=columns))
    assert len(nd.ownership(pd.DataFrame(rows, columns=columns), unit="percent").controllers()) == 2


def test_a_class_of_holders_controls_nothing():
    rows = [
        ("Promoter & Promoter Group", "A", 62),
        ("Mutual Funds", "B", 55),
        ("Banks Inc", "C", 51),
    ]
    owned = nd.ownership(table(*rows))
    assert rows_of(owned.controllers()) == [["C", "Banks Inc", 0.51]]
    assert "stands for many holders" in " ".join(owned.notes)


def test_joint_filers_count_once_and_founders_each():
    rows = [("Elm LP", "A", 27.43), ("Elm GP", "A", 27.43), ("Elm GP", "Elm LP", 80)]
    rows += [("Ann", "B", 33.33), ("Bo", "B", 33.33)]
    owned = nd.ownership(table(*rows))
    assert rows_of(owned.controllers()) == [["Elm LP", "Elm GP", 0.8]]
    assert rows_of(owned.integrated(company=["A", "B"])[["holder", "direct"]]) == [
        ["Ann", 0.3333],
        ["Bo", 0.3333],
        ["Elm LP", 0.2743],
        ["Elm GP", 0],
    ]
    assert len(controllers(nd.read_network(table(*rows), keep="copies"))) == 2


def test_too_many_undecided_cases_leave_the_direct_ones_and_a_warning(monkeypatch):
    monkeypatch.setattr("ndmdnd_jax.control.undecided._MOST_FOLLOWED", 0)
    rows = [("P", "A", "40-60"), ("A", "B", "70"), ("Q", "C", "40-60"), ("C", "D", "70")]
    owned = nd.ownership(table(*rows))
    with pytest.warns(nd.NdmdndWarning, match="some cases are missing"):
        assert owned.undecided()["company"].tolist() == ["A", "C", "B"]
