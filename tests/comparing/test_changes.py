import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ndmdnd_jax as nd
from ndmdnd_jax.network.twins import likely_twins
from tests.reading.helpers import edges_of
from tests.report.known_fit import HOSTILE, known_fit

EDGES = st.dictionaries(st.tuples(*[st.sampled_from("abcdef")] * 2), st.integers(1, 4), min_size=1)


def table(*rows, weight="percent"):
    return pd.DataFrame(rows, columns=["holder", "company", weight])


def kinds(moved):
    return {row.source + row.target: row.change for row in moved.edges().itertuples()}


@settings(max_examples=150, deadline=None)
@given(EDGES, EDGES, st.booleans(), st.sampled_from([None, "none", "target"]))
def test_the_changes_turn_the_first_network_into_the_second(first, second, directed, reported_by):
    before, after = (
        nd.read_network([(*pair, w) for pair, w in each.items()], directed=directed)
        for each in (first, second)
    )

    def edges(network):
        return {pair if directed else frozenset(pair): w for pair, w in edges_of(network).items()}

    applied = edges(before)
    for source, target, old, new, change in (
        nd.changes(before, after, reported_by=reported_by).edges().to_numpy()
    ):
        pair = (source, target) if directed else frozenset((source, target))
        assert applied.pop(pair, 0) == np.nan_to_num(old)
        applied |= {pair: new} if new > 0 else {}
        by_size = "new" if old == 0 else "ended" if new == 0 else "raised" if new > old else "cut"
        assert change == ("unreported" if np.isnan(old + new) else by_size)
        assert old != new
    assert applied == edges(after)


def test_a_fund_that_did_not_file_has_not_sold():
    before = table(("N", "A", 5e6), ("N", "B", 1e6), ("S", "A", 2e6), weight="value")
    moved = nd.changes(before, table(("N", "A", 7e6), ("N", "C", 1e6), weight="value"))
    assert kinds(moved) == {"NA": "raised", "NB": "ended", "NC": "new", "SA": "unreported"}
    assert "move with the price" in moved.notes[-1]
    with pytest.raises(nd.InputError, match="needs stakes"):
        moved.control()


def test_in_a_register_a_sale_differs_from_a_missing_list():
    stays = [("K", "Z", 10), ("B", "Sub", 100)]
    before = table(("P", "A", 60), ("P", "C", 70), ("K", "B", 55), ("L", "B", 5), *stays)
    moved = nd.changes(before, table(("Q", "A", 60), ("Q", "C", 40), *stays))
    assert kinds(moved) == {"PA": "ended", "PC": "ended", "QA": "new", "QC": "new"} | dict.fromkeys(
        ["KB", "LB"], "unreported"
    )
    assert moved.control().to_numpy().tolist() == [["A", "P", "Q"], ["C", "P", None]]
    assert "B" not in set(moved.crossings()["target"])
    whole = nd.changes(before, table(*stays), reported_by="none").control()
    assert whole.set_index("company").loc["Sub"].tolist() == ["K", "B"]


def test_a_new_name_beside_a_silent_holder_has_not_bought_its_stake():
    before = table(("Old", "A", 40), ("S", "A", 9), ("S", "B", 9), ("K", "B", 5))
    moved = kinds(nd.changes(before, table(("New", "A", 40), ("K", "B", 5))))
    assert moved == {"OldA": "ended", "NewA": "new", "SA": "unreported", "SB": "unreported"}


@pytest.mark.parametrize("thresholds", [[0.05, 0.1, 0.5], (5, 10, 50)])
def test_crossings_and_two_units(thresholds):
    before = table(("N", "A", 4), ("S", "A", 50), ("S", "B", 20))
    after = table(("N", "A", 0.12), ("S", "A", 0.5001), ("S", "B", 0.1), weight="fraction")
    moved = nd.changes(before, after)
    assert moved.edges()["after"].tolist() == pytest.approx([10, 12, 50.01])
    found = moved.crossings(thresholds)[["source", "target", "threshold", "direction"]]
    assert found.to_numpy().tolist() == [
        ["S", "A", 0.5, "up"],
        ["S", "B", 0.1, "down"],
        ["N", "A", 0.1, "up"],
        ["N", "A", 0.05, "up"],
    ]
    with pytest.raises(nd.InputError, match="cannot be compared"):
        nd.changes(before, table(("N", "A", 5e6), weight="value"))


def test_changes_are_summed_by_block():
    before = table(("N", "A", 10), ("S", "A", 20), ("N", "B", 5), ("S", "B", 5))
    fit = known_fit(nd.read_network(before), [0, 0, 1, 1])
    after = table(("N", "A", 15), ("S", "A", 22), ("N", "B", 5), ("S", "B", 4), ("W", "B", 1))
    found, label = nd.changes(before, after).by_block(fit, 2), fit.labels(2)
    assert found.iloc[:, :5].to_numpy().tolist() == [
        [label["N"], label["A"], 40, 46, 6],
        [-1, label["A"], 0, 1, 1],
    ]


SYLLABLES = [a + b for a in "bdfgklmnprstvz" for b in "aeiou"]
RESPELLINGS = [
    str.upper,
    lambda name: name.replace(" Ltd", " Limited").replace("股份有限公司", "(股)公司"),
    lambda name: name[:3] + name[4:],
    lambda name: name.replace(" Ltd", " Co., Ltd.").replace("股份有限公司", "有限公司"),
    lambda name: name[:2] + name[3] + name[2] + name[4:],
]


@pytest.mark.filterwarnings("ignore::ndmdnd_jax.support.errors.NdmdndWarning")
@pytest.mark.parametrize("seed", range(5))
def test_planted_renames_are_found_among_real_comings_and_goings(seed):
    rng = np.random.default_rng(seed)

    def name(at):
        if at % 3:
            return "".join(rng.choice(SYLLABLES, 4)).title() + rng.choice(
                [" Holdings Ltd", " Capital Ltd", f" Fund {at} Ltd"]
            )
        return "".join(map(chr, rng.integers(0x5000, 0x9000, 6))) + "股份有限公司"

    names = [name(at) for at in range(1200)]
    rows = [
        (names[h], names[c], rng.integers(100, 2500) / 100)
        for c in range(300, 1200)
        for h in rng.choice(600, rng.integers(1, 4), False)
        if h != c
    ]
    gone, come, renamed = (set(part) for part in np.split(rng.permutation(names)[:300], 3))
    truth = {old: RESPELLINGS[rng.integers(len(RESPELLINGS))](old) for old in sorted(renamed)}
    before = table(*(row for row in rows if not come & {*row}))
    after = table(*(row for row in rows if not gone & {*row})).replace(truth)
    both = {*before["holder"], *before["company"]}, {*after["holder"], *after["company"]}
    planted = {(a, b) for a, b in truth.items() if a != b and a in both[0] and b in both[1]}
    renames = nd.changes(before, after).renames()
    found = set(zip(renames["name"], renames["new_name"], strict=True))
    assert len(found - planted) <= len(found) / 20
    assert len(found & planted) >= 0.9 * len(planted)
    assert {new for _, new in found} <= set(nd.read_network(before, rename=renames).nodes)


def test_sisters_and_members_of_a_series_are_not_renames():
    before = table(
        ("P", "Growth Fund II", 100), ("P", "富士康精密(深圳)有限公司", 100), ("P", "Z", 5)
    )
    after = table(
        ("P", "Growth Fund III", 100), ("P", "富士康精密(北京)有限公司", 100), ("P", "Z", 5)
    )
    assert nd.changes(before, after).renames().empty


@pytest.mark.parametrize(
    "names",
    [
        ("台灣水泥股份有限公司", "臺灣水泥(股)公司"),
        ("トヨタ自動車株式会社", "トヨタ自動車㈱"),
        ("삼성전자(주)", "주식회사 삼성전자"),
    ],
)
def test_eastern_legal_forms_are_known(names):
    assert len(likely_twins(nd.read_network([(name, "x") for name in names]))) == 1


def test_the_command_compares_the_last_two_dates_without_jax(tmp_path):
    rows = [(2021, "Old", "A", 90), (2022, "P", "A", 60), (2023, HOSTILE[0], "A", 60)]
    rows += [(2021, "K", "B", 9), (2023, "K", "B", 9), (2023, "L", "B", 9)]
    pd.DataFrame(rows, columns=["year", "holder", "company", "percent"]).to_csv(
        tmp_path / "in.csv", index=False
    )
    code = "import sys; from ndmdnd_jax.cli import main; sys.exit(main() or 'jax' in sys.modules)"
    arguments = ["changes", tmp_path / "in.csv", "--out", tmp_path]
    subprocess.run([sys.executable, "-c", code, *arguments], check=True)
    assert pd.read_csv(tmp_path / "control.csv").to_numpy().tolist() == [["A", "P", HOSTILE[0]]]
    assert (pd.read_csv(tmp_path / "edges.csv")["change"] == "unreported").sum() == 2
    page = (tmp_path / "changes.html").read_text("utf-8")
    assert "2022-12-31" in page
    assert HOSTILE[0] not in page


def test_an_unreported_stake_does_not_dilute_a_reported_majority():
    before, after = table(("P", "A", 60), ("Q", "A", 10)), table(("Q", "A", 60))
    for first, second, expected in (before, after, "APQ"), (after, before, "AQP"):
        moved = nd.changes(first, second, reported_by="source")
        assert moved.control().to_numpy().tolist() == [list(expected)]
        assert set(moved.crossings()["source"]) == {"Q"}


@pytest.mark.filterwarnings("ignore::ndmdnd_jax.NdmdndWarning")
def test_a_company_that_was_over_100_percent_held_keeps_its_silent_controller():
    before, after = table(("P", "A", 60), ("Q", "A", 50)), table(("Q", "A", 50))
    assert nd.changes(before, after, reported_by="source").control().empty


@pytest.mark.parametrize(
    ("weight", "directed", "unit", "message"),
    [
        (60, True, "fraction", "at most 1"),
        (6e6, True, "percent", "amounts"),
        (60, False, "percent", "who holds whom"),
    ],
)
def test_a_unit_in_which_the_weights_are_no_stakes_is_refused(weight, directed, unit, message):
    before, after = (nd.read_network([(each, "A", weight)], directed=directed) for each in "PQ")
    with pytest.raises(nd.InputError, match=message):
        nd.changes(before, after, unit=unit)


@pytest.mark.filterwarnings("ignore:Read 1 weight")
def test_a_range_that_leaves_control_open_is_no_sure_loss_of_it():
    before = table(("P", "A", "60"), ("Q", "A", "10"))
    unsure, sure = (table(("P", "A", stake), ("Q", "A", "10")) for stake in ("40-70", "25-50"))
    with pytest.warns(nd.NdmdndWarning, match="undecided who controls 'A'"):
        assert nd.changes(before, unsure).control().to_numpy().tolist() == [["A", "P", None]]
    assert nd.changes(before, sure).control().to_numpy().tolist() == [["A", "P", None]]
