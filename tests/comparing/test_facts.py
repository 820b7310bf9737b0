"""What the file says of a holding reaches `changes`: its end, its range, its shares and its ids."""

import json

import pandas as pd
import pytest

import ndmdnd_jax as nd
from ndmdnd_jax.cli import main
from ndmdnd_jax.storage.network import network_group, read_network_group
from tests.comparing.test_changes import kinds, table

pytestmark = pytest.mark.filterwarnings("ignore::ndmdnd_jax.NdmdndWarning")
BEFORE = table(("P", "A", "55"), ("P", "B", "80"), ("Q", "A", "9"), ("Q", "B", "4"))


def frame(columns, *rows):
    return pd.DataFrame(rows, columns=columns.split(","))


def saved_and_opened(data):
    return read_network_group(network_group(nd.read_network(data)))


@pytest.mark.parametrize("read", [nd.read_network, saved_and_opened])
@pytest.mark.parametrize(
    ("after", "change"),
    [
        (BEFORE.assign(**{"Date ceased": ["2021-01-05", "2021-01-05", None, None]}), "ended"),
        (BEFORE.assign(status=["former", "former", "current", "current"]), "ended"),
        (BEFORE.assign(percent=["0", "0", "9", "4"]), "ended"),
        (BEFORE.assign(percent=["<3", "less than 5%", "9", "4"]), "cut"),
    ],
)
def test_a_stake_that_the_file_says_has_gone_has_changed(read, after, change):
    moved = nd.changes(read(BEFORE), read(after))
    assert kinds(moved) == {"PA": change, "PB": change}
    assert moved.control().to_numpy().tolist() == [["A", "P", None], ["B", "P", None]]
    assert len(moved.crossings()) == 8
    back = nd.changes(read(after), read(BEFORE))
    assert set(kinds(back).values()) == {{"ended": "new", "cut": "raised"}[change]}


def test_a_date_on_which_all_has_ended():
    for after in (BEFORE.assign(percent=0), BEFORE.assign(status="ceased")):
        moved = nd.changes(BEFORE, after)
        assert set(kinds(moved).values()) == {"ended"}
        assert len(moved.control()) == 2


def test_a_bound_crosses_only_the_thresholds_above_it():
    moved = nd.changes(BEFORE, BEFORE.assign(percent=["<20", "<90", "9", "4"]))
    assert kinds(moved) == {"PA": "cut", "PB": "unreported"}
    assert moved.crossings()["threshold"].tolist() == [0.5, 0.25]


@pytest.mark.parametrize("with_percent", [False, True])
def test_dilution_is_told_from_a_sale_and_a_split_is_no_change(with_percent):
    def date(*rows):
        made = frame("holder,company,shares,shares outstanding", *rows)
        percent = 100 * made["shares"] / made.pop("shares outstanding") if with_percent else None
        return made.assign(percent=percent) if with_percent else made

    before = date(
        ("P", "A", 700, 1000), ("P", "B", 700, 1000), ("P", "C", 60, 100), ("Q", "C", 9, 100)
    )
    after = date(
        ("P", "A", 700, 2000), ("P", "B", 400, 1000), ("P", "C", 90, 200), ("Q", "C", 18, 200)
    )
    moved = nd.changes(before, after)
    assert kinds(moved) == {"PA": "cut", "PB": "cut", "PC": "cut"}
    assert moved.dilutions().to_numpy().tolist() == [["P", "A", 0.7, 0.35, 700, 700]]
    assert "1 stake fell by dilution" in " ".join(moved.notes)
    with pytest.raises(nd.InputError, match="numbers of shares"):
        nd.changes(BEFORE, BEFORE).dilutions()


IDS = "holder id,holder,ticker,company,percent"


@pytest.mark.parametrize("read", [nd.read_network, saved_and_opened])
def test_parties_are_matched_by_id(read):
    stays = ("H2", "Quay", "ZED", "Zed", 70)
    before = frame(IDS, ("H1", "North", "ACM", "Acme", 60), ("H3", "Lee", "BLT", "Bolt", 60), stays)
    after = frame(IDS, ("H1", "Polar", "ACM", "Apex", 61), ("H4", "Lee", "BLT", "Bolt", 60), stays)
    moved = nd.changes(read(before), read(after))
    assert kinds(moved) == {"PolarApex": "raised", "Lee (earlier)Bolt": "ended", "LeeBolt": "new"}
    assert moved.control().to_numpy().tolist() == [["Bolt", "Lee (earlier)", "Lee"]]
    assert nd.changes(nd.read_network(before, rename={"Lee": "Lee"}), after).control().empty


def test_ids_that_each_file_counts_anew_are_not_trusted():
    before = frame(IDS, (1, "North", "ACM", "Acme", 60), (2, "Quay", "ZED", "Zed", 70))
    after = frame(IDS, (1, "Quay", "ZED", "Zed", 70), (2, "North", "ACN", "Acme", 60))
    assert nd.changes(before, after).edges().empty


def test_the_uk_register_is_compared_by_numbers_births_and_cessations(tmp_path):
    def person(company, name, year, **more):
        data = {"kind": "individual-person-with-significant-control", "name": name}
        data |= {"natures_of_control": ["voting-rights-50-to-75-percent"]}
        return {"company_number": company, "data": data | {"date_of_birth": {"year": year}} | more}

    first = [person("00000011", "Jo Reed", 1950), person("00000012", "Al Birch", 1960)]
    second = [first[0], person("00000013", "Jo Reed", 1991)]
    second.append(person("00000012", "Al Birch", 1960, ceased_on="2022-02-02"))
    for name, records in (("a", first), ("b", second)):
        (tmp_path / name).write_text("\n".join(map(json.dumps, records)))
    control = nd.changes(tmp_path / "a", tmp_path / "b").control()
    assert control.to_numpy().tolist() == [["00000012", "Al Birch", None]]


def test_inputs_in_the_wrong_order_get_a_note():
    later, earlier = (BEFORE.assign(date=day) for day in ("2024-12-31", "2023-12-31"))
    assert "Check their order" in " ".join(nd.changes(later, earlier).notes)
    assert not nd.changes(earlier, later).notes


def run_changes(folder, *tables):
    for at, each in enumerate(tables):
        each.to_csv(folder / f"{at}.csv", index=False)
    files = [str(folder / f"{at}.csv") for at in range(len(tables))]
    assert main(["changes", *files, "--out", str(folder / "out")]) == 0
    return (folder / "out" / "changes.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("name", "stake", "is_shown"),
    [
        ("Bank of Westmark", 75, True),
        ("Bank of Westmark", 90, False),
        ("BANK OF EASTMARK", 75, False),
    ],
)
def test_a_like_name_hides_no_change_of_control_whose_stakes_differ(
    tmp_path, name, stake, is_shown
):
    before = table(("Bank of Eastmark", "A", 90), ("Bank of Eastmark", "B", 20))
    page = run_changes(tmp_path, before, table((name, "A", stake), (name, "B", 20)))
    # A name that differs only in case is joined as it is read, and so is no likely rename.
    assert len(pd.read_csv(tmp_path / "out" / "renames.csv")) == ("Westmark" in name)
    assert ("Changes of control" in page) == is_shown


def test_one_stray_date_is_not_the_later_date(tmp_path, capsys):
    sold = BEFORE.assign(percent=["45", "80", "9", "4"], date="2023-12-31")
    dated = pd.concat([BEFORE.assign(date="2022-12-31"), sold, sold[3:].assign(date="2024-01-09")])
    assert "to <bdi>2023-12-31" in run_changes(tmp_path, dated)
    assert pd.read_csv(tmp_path / "out" / "edges.csv")["change"].tolist() == ["cut"]
    assert "Passed over the dates '2024-01-09'" in capsys.readouterr().err
