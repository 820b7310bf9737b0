"""A register through time."""

import subprocess
import sys

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ndmdnd_jax as nd
from tests.reading.helpers import edges_of
from tests.report.known_fit import HOSTILE, known_fit

DATES = [f"2026-0{month}-28" for month in range(1, 6)]
STEADY = [(f"Holder {i}", f"Firm {i % 3}", 5.5 + i) for i in range(9)]


def dated(*lists, steady=STEADY):
    rows = [
        (date, *row) for date, its in zip(DATES, lists, strict=False) for row in [*its, *steady]
    ]
    return pd.DataFrame(rows, columns=["date", "holder", "company", "percent"])


def events_of(line, *kinds):
    table = line.events()
    return table[table["event"].isin(kinds)].astype(object).fillna("")


LISTS = st.dictionaries(
    st.tuples(st.sampled_from("PQRab"), st.sampled_from("abc")),
    st.sampled_from([3.5, 12, 19]),
    max_size=9,
)


@pytest.mark.filterwarnings("ignore::ndmdnd_jax.NdmdndWarning")
@settings(max_examples=15, deadline=None, derandomize=True, database=None)
@given(st.lists(LISTS, min_size=2, max_size=4))
def test_events_and_holdings_turn_the_first_date_into_each_later_one(lists):
    line = nd.timeline(dated(*([(*pair, w) for pair, w in each.items()] for each in lists)))
    assert list(line.dates) == DATES[: len(lists)]
    held, steady = edges_of(line.at(DATES[0])), {row[:2]: row[2] for row in STEADY}
    for date, wanted in zip(DATES[1:], lists[1:], strict=False):
        for row in events_of(line, "entry", "exit").query("date == @date").itertuples():
            assert held.pop((row.source, row.target), 0) == row.before
            held |= {(row.source, row.target): row.after} if row.event == "entry" else {}
        weights = line.holdings().query("date == @date").set_index(["source", "target"])["weight"]
        held = {pair: weights[pair] for pair in held}
        assert held == wanted | steady == edges_of(line.at(date))


def test_a_sale_moves_a_pyramid_and_is_its_cause():
    below = [("A", "B", 70), ("B", "C", 30)]
    line = nd.timeline(dated([("P", "A", 60), *below], [("P", "A", 15), ("Q", "A", 45), *below]))
    heads = events_of(line, "head")
    assert heads[["target", "former", "source", "doubt"]].to_numpy().tolist() == [
        [x, "P", "Q", ""] for x in "ABC"
    ]
    assert set(heads["cause"]) == {"Q's stake in A went from 0% to 45%, from P"}
    assert events_of(line, "controller")[["target", "source"]].to_numpy().tolist() == [
        ["A", ""],
        ["B", "A"],
    ]
    assert events_of(line, "crossing").query("source == 'P'")["threshold"].tolist() == [0.5, 0.25]


@pytest.mark.parametrize(
    ("lists", "doubt"),
    [
        ([[("Oak", "A", 60)], [("Elm", "A", 60)]], ""),
        ([[("Oak", "A", 60)], [("Z Nominees", "A", 60)]], "custody"),
        ([[("Oak", "A", 60)], [("Elm", "A", 60)], [("Oak", "A", 60)]], "custody"),
        ([[], [("State", "A", 52)]], "gap"),
        ([[("State", "A", 3)], [("State", "A", 55)]], "gap"),
        ([[("Oak", "A", 55)], [("Oak", "A", 40)], [("Oak", "A", 55)]], "gap"),
        ([[("Oak", "A", 55)], [("Oak", "A", 40)]], ""),
        (
            [[("Danantara Asset Mgt", "A", 60)], [("Danantara Asset Management Persada", "A", 60)]],
            "spelling",
        ),
    ],
)
def test_what_is_probably_no_event_is_marked(lists, doubt):
    line = nd.timeline(dated(*lists, steady=[*STEADY, ("Holder 0", "A", 6)]))
    assert set(events_of(line, "controller")["doubt"]) == {doubt}
    if len(lists) == 2:
        assert set(nd.changes(*map(line.at, line.dates)).events()["doubt"]) == {doubt}


def test_files_a_table_and_a_dict_are_one_timeline_with_one_name_for_each_party(tmp_path):
    table = dated([("PT OAK", "A", 60)], [("Oak, PT", "A", 60)], [("OAK PT.", "A", 61)])
    by_date = {date: rows.drop(columns="date") for date, rows in table.groupby("date")}
    for date, rows in by_date.items():
        rows.to_csv(tmp_path / f"register_{date}.csv", index=False)
    for data in table, tmp_path, sorted(tmp_path.iterdir()), by_date:
        line = nd.timeline(data)
        assert line.events().empty
        assert line.holdings("PT OAK")[["source", "weight"]].to_numpy().tolist() == [
            ["OAK PT.", w] for w in (60, 60, 61)
        ]
    assert edges_of(line.at("2026-03-01")) == edges_of(line.at(DATES[1]))


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda: nd.timeline(dated([])), "two reporting dates"),
        (lambda: nd.timeline(STEADY), "two reporting dates"),
        (lambda: nd.timeline({"soon": STEADY, 2024: STEADY}), "'soon' is no date"),
        (lambda: nd.timeline(dated([], []), as_of="latest"), "not 'as_of'"),
        (lambda: nd.timeline(dated([], [])).at(2020), "begins on 2026-01-28"),
        (lambda: nd.timeline(dated([], [])).holdings("Zed"), "Not in the network"),
        (lambda: nd.timeline(dated([], [])).forecast(), "three dates"),
    ],
)
def test_refusals(call, said):
    with pytest.raises(nd.InputError, match=said):
        call()


def test_a_node_that_changes_its_partners_changes_block():
    def market(mover):
        rows = [
            (f"{k}{i}", f"{k.lower()}{j}", 2.5) for k in "AB" for i in range(6) for j in range(6)
        ]
        return rows + [("Mover", f"{mover}{j}", 2.5) for j in range(6)]

    line = nd.timeline(dated(market("a"), market("a"), market("b"), steady=[]))
    network = line.at(DATES[0])
    fit = known_fit(network, network.nodes.str[0].str.replace("M", "A"))
    flows, moves = line.by_block(fit)
    label = fit.labels()
    assert moves.iloc[:, :4].to_numpy().tolist() == [[DATES[2], "Mover", label["A0"], label["B0"]]]
    last = flows[flows["date"] == DATES[2]].set_index(["source_block", "target_block"])["change"]
    assert (last[label["A0"], label["a0"]], last[label["B0"], label["b0"]]) == (-15, 15)


def test_the_command_and_a_profile_with_history_load_no_jax(tmp_path):
    dated([("P", "A", 60)], [("P", "A", 60)], [(HOSTILE[0], "A", 58)]).to_csv(
        tmp_path / "in.csv", index=False
    )
    code = (
        "import sys; from ndmdnd_jax.cli import main; "
        "assert main('timeline in.csv --out .'.split()) == 0; "
        "assert main('profile in.csv A'.split()) == 0; assert 'jax' not in sys.modules"
    )
    said = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, check=True, capture_output=True, text=True
    )
    assert "too little changes to tell" in said.stdout
    assert pd.read_csv(tmp_path / "events.csv").iloc[0, :3].tolist() == [
        DATES[2],
        "controller",
        HOSTILE[0],
    ]
    assert pd.read_csv(tmp_path / "forecast_new.csv").empty
    timeline, profile = (
        (tmp_path / f"{name}.html").read_text("utf-8") for name in ("timeline", "profile")
    )
    assert "Changes of control" in timeline
    assert "Its main holders over time" in profile
    assert "The controller of A changed from P to" in profile
    assert HOSTILE[0] not in timeline + profile
