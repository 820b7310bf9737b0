"""The report in headless Chromium, opened from disk with every request refused."""

import re
from urllib.parse import parse_qs

import numpy as np
import pandas as pd
import pytest

import ndmdnd_jax as nd
from ndmdnd_jax.cli import main
from ndmdnd_jax.support.text import percent
from tests.report import browsing
from tests.report.browsing import (
    PHONE,
    choose_cut,
    fits_the_screen,
    look_up,
    playwright,
    rows_under,
)
from tests.report.known_fit import HOSTILE, known_fit

chromium, visit = browsing.chromium, browsing.visit


def test_clicking_a_block_shows_its_members_and_partners(visit, ownership):
    page, labels = visit(ownership), ownership.labels()
    tech, growth = labels["Sim Tech Co 1"], labels["Sim Growth Fund 1"]
    page.click(f".matrix thead th[data-block='{tech}']")
    assert page.inner_text("#details h3") == ownership.blocks()["name"][tech]
    page.click("#details button")
    assert {row[0] for row in rows_under(page, "Members")} == set(labels.index[labels == tech])
    assert page.is_hidden("#details button")
    partners = page.locator("#details .partners .chip").all_inner_texts()
    assert partners == [str(growth), str(labels["Sim Index Fund 1"])]

    page.click(f"#details .partners [data-block='{growth}']")
    assert "Sim Growth Fund" in rows_under(page, "Members")[0][0]
    page.click("#back")
    playwright.expect(page.locator("#details .role")).to_have_text("mostly held")
    page.mouse.click(5, 300)
    assert page.is_hidden("#panel")
    page.click(f"#block-{growth} .facts")
    assert "mostly holds" in page.inner_text("#details .role")


@pytest.mark.parametrize(
    ("name", "end", "other"),
    [("Sim Pension Plan 2", "source", "target"), ("Sim Energy Co 1", "target", "source")],
)
def test_search_shows_a_nodes_blocks_and_predicted_links(visit, ownership, name, end, other):
    page = visit(ownership)
    look_up(page, name.lower())
    assert page.inner_text("#details h3") == name
    [(block, share)] = rows_under(page, "Its blocks")
    assert (block.split()[0], share) == (str(ownership.labels()[name]), "100%")
    absent = ownership.top_links(300, **{end: name}).set_index(other)
    shown = rows_under(page, "Likeliest missing links")
    assert [chance for *_, chance in shown] == [percent(p) for p in absent["probability"][:5]]
    for node, lift, stake, chance in shown:
        assert float(lift.replace(",", "")) == pytest.approx(absent["lift"][node], rel=0.05)
        assert chance == percent(absent["probability"][node])
        assert stake == f"{absent['weight_median'][node]:.2g}%"
    edges = ownership.network.to_frame()
    assert {
        row[0] for row in rows_under(page, "In the data" if end == "source" else "Its holders")
    } <= set(edges[edges[end] == name][other])


def test_the_whole_page_follows_the_cut(visit, ownership):
    page = visit(ownership)
    for number in (3, 8, 5):
        choose_cut(page, number)
        labels, names = ownership.labels(number), list(ownership.blocks(number)["name"])
        assert page.locator(".cards h3").all_inner_texts() == names
        assert sorted(page.locator(".tree bdi").all_inner_texts()) == sorted(names)
        chips = page.locator("main .chip").evaluate_all("(all) => all.map((each) => each.title)")
        assert set(chips) == {f"Block {k}: {name}" for k, name in enumerate(names)}
        dots = [page.locator(f"#drawing [data-block='{k}'] circle") for k in range(number)]
        assert [each.count() - 1 for each in dots] == list(labels.value_counts().sort_index())
        assert page.locator("#drawing path").count() == ownership.network.num_edges
        look_up(page, "Sim Energy Co 1")
        assert rows_under(page, "Its blocks")[0][0].split()[0] == str(labels["Sim Energy Co 1"])
        page.keyboard.press("Escape")
    page.click(".levels [value='2']")
    playwright.expect(page.locator(".cards .card")).to_have_count(2)
    assert page.input_value("#cut") == "2"


def test_search_lists_matches_for_the_keyboard(visit, ownership):
    page = visit(ownership)
    page.fill("#search", "no such name")
    assert "None of the 282 nodes" in page.inner_text("#matches")
    page.fill("#search", "fund index")
    found = page.locator("#matches a").all_inner_texts()
    assert sorted(found) == [f"Sim Index Fund {i}" for i in range(1, 9)]
    for key in ("ArrowDown", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    assert page.inner_text("#details h3") == found[1]


def test_names_stay_text_and_fit_a_phone(visit, hostile):
    page = visit(hostile, viewport=PHONE)
    for typed, name in [*zip(HOSTILE, HOSTILE, strict=True), ("societe", "Société Générale")]:
        look_up(page, typed)
        assert page.text_content("#details h3") == name
        assert parse_qs(page.evaluate("location.hash")[1:]) == {"node": [name]}
        assert fits_the_screen(page)
        page.keyboard.press("Escape")
    choose_cut(page, 2)
    page.click("#block-0 h3 a")
    labels = hostile.labels(2)
    assert {row[0] for row in rows_under(page, "Members")} == set(labels.index[labels == 0])
    assert fits_the_screen(page)
    assert page.evaluate("[window.broken, document.scripts.length]") == [None, 2]
    assert page.evaluate("document.images.length") == 0
    assert page.locator(".traces polyline").count() == 2 * 2


def test_the_smallest_fits_have_a_working_page(visit, small):
    page = visit(small, viewport=PHONE)
    assert not re.search(r"\b(nan|inf|undefined)\b", page.inner_text("main"))
    assert ("Unchecked" in page.inner_text("#converged")) == (small.settings["num_samples"] < 4)
    name = small.network.nodes[-1]
    look_up(page, str(name))
    label = small.labels()[name]
    assert (f"block {label}" if label >= 0 else "no edge") in page.inner_text("#details")
    if not small.network.directed:
        look_up(page, "0")
        assert rows_under(page, "In the data") == [["5", "6"], ["1", "1"]]
    assert fits_the_screen(page)


def test_the_page_reads_without_scripts(visit, ownership):
    page = visit(ownership, java_script_enabled=False)
    assert page.locator(".card:visible").count() == 8
    assert page.locator("#missing tbody tr:not(.why)").count() == 15
    assert page.is_hidden("#search")


def test_a_nodes_panel_follows_its_owners_up_the_chain(visit, ownership):
    page = visit(ownership, viewport=PHONE)
    look_up(page, "Sim Group Affiliate 17")
    assert re.match(r"Controlled by the ring .* 13 \+ .* 14, with", page.inner_text(".controller"))
    lines = [line.split("\n") for line in page.locator("#owners li > .line").all_inner_texts()]
    assert lines[:4] == [
        ["Sim Group Affiliate 15", "60.00%", "60.00%"],
        ["Sim Group Affiliate 14", "64.00%", "38.40%"],
        ["Sim Group Affiliate 13", "72.00%", "27.65%"],
        ["↺ Sim Group Affiliate 14", "56.00%"],
    ]
    assert fits_the_screen(page)


@pytest.fixture(scope="module")
def conglomerates():
    """One has a ring and a joint venture with the other, which has 200 companies."""
    rows = [("甲控股", "乙", 80), ("乙", "甲控股", 7), ("乙", HOSTILE[1], 100), ("乙", "合资", 60)]
    rows += [("Big", "合资", 40), *(("Big", f"B{i}", 90) for i in range(10))]
    rows += [(f"B{i % 10}", f"C{i}", 100) for i in range(190)]
    network = nd.read_network(pd.DataFrame(rows, columns=["holder", "company", "percent"]))
    return known_fit(network, [0] * network.num_nodes)


def boxes(page):
    return {
        box.inner_text().split("\n")[0]: box.bounding_box()
        for box in page.locator(".sheet .box").all()
    }


def test_a_group_opens_as_an_ownership_chart(visit, conglomerates):
    page = visit(conglomerates)
    page.click(".tiles article:has-text('甲控股') h3 a")
    top = {name: box["y"] for name, box in boxes(page).items()}
    assert top["甲控股"] < top["乙"] < top["Big"] < top["合资"]
    assert HOSTILE[1] in top
    assert page.inner_text(".sheet .outside") == "Big"
    assert sorted(page.locator(".sheet .ring text").all_text_contents()) == ["7%", "80%"]
    assert sorted(page.locator(".sheet .majority text").all_text_contents()) == ["100%", "60%"]
    assert page.locator(".sheet .minority text").all_text_contents() == ["40%"]

    page.click(".sheet .box:has-text('乙') button")
    assert set(boxes(page)) == {"甲控股", "乙"}
    page.click(".sheet a:has-text('乙')")
    assert "Its group: 甲控股 group" in page.inner_text("#details")


def test_a_large_group_opens_folded_and_no_two_boxes_overlap(visit, conglomerates):
    page = visit(conglomerates, viewport=PHONE)
    page.click(".tiles article:has-text('Big group') h3 a")
    assert 11 < page.locator(".sheet .box").count() < 60
    page.click("text=Unfold all")
    assert fits_the_screen(page)
    rectangles = (
        "each => each.map((b) => [b.offsetLeft, b.offsetTop, b.offsetWidth, b.offsetHeight])"
    )
    found = np.array(page.locator(".sheet .box").evaluate_all(rectangles))
    overlap = (abs(found[:, None, :2] - found[:, :2]) < found[:, 2:]).all(2)
    assert overlap.sum() == len(found) == 202


def test_a_nodes_panel_lists_those_most_like_it(visit, ownership):
    page = visit(ownership)
    look_up(page, "Sim Tech Co 1")
    likest = ownership.similar("Sim Tech Co 1", 30).itertuples()
    expected = [[row.node, f"{row.similarity:.0%}", str(row.num_shared)] for row in likest]
    shown = rows_under(page, "link most alike")
    # Nodes that tie may stand in any order.
    assert [row[1] for row in shown] == [row[1] for row in expected[:5]]
    assert all(row in expected for row in shown)


SPELLED = [("Top Ltd", "Mid Tbk", 45), ("PT MID", HOSTILE[0], 60), ("Z Nominees", HOSTILE[0], 30)]
SPELLED += [(f"F{i}", HOSTILE[0], 0.25) for i in range(30)] + [(HOSTILE[0], "Low", 70)]


@pytest.fixture(scope="module")
def spelled():
    table = pd.DataFrame(SPELLED, columns=["holder", "company", "percent"])
    network = nd.read_network(table, rename="auto")
    return known_fit(network, [0] * network.num_nodes)


def test_search_finds_a_node_by_another_spelling(visit, spelled):
    page = visit(spelled)
    look_up(page, "pt mid")
    assert page.inner_text("#details h3") == "Mid Tbk"
    assert page.inner_text(".controller").startswith("Its head is Top Ltd")


def test_a_profile_has_the_parts_of_the_panel_and_more(visit, spelled, tmp_path):
    path = nd.ownership(spelled.network).profile(HOSTILE[0], tmp_path / "p.html", fit=spelled)
    page, panel = visit(path, viewport=PHONE), visit(spelled)
    look_up(panel, HOSTILE[0])
    panel.click("text=Show all 32")
    for heading in "Its holders", "The group of":
        assert rows_under(page, heading) == rows_under(panel, heading)
    assert page.inner_text("#owners") == panel.inner_text("#owners")
    holders = rows_under(page, "Its holders")
    assert (len(holders), holders[1]) == (32, ["Z Nominees nominee", "30.00%"])
    assert rows_under(page, "What it holds") == [["Low", "70.00%", "70.00%", "70.00%"]]
    assert rows_under(page, "Its owners at the top") == [["Top Ltd", "27.00%"]]
    assert "30.00% of it is held for owners" in page.inner_text("#gaps")
    assert rows_under(page, "It may also be held by")
    top = {name: box["y"] for name, box in boxes(page).items()}
    assert top["Top Ltd"] < top["Mid Tbk"] < top[HOSTILE[0]] < top["Low"]
    assert page.inner_text("h1") == HOSTILE[0]
    assert page.evaluate("[window.broken, document.scripts.length]") == [None, 2]
    assert fits_the_screen(page)
    assert len(rows_under(visit(path, java_script_enabled=False), "Its holders")) == 32


@pytest.mark.parametrize("name", ["Top Ltd", "F0", "Z Nominees", "Low", "Fam"])
def test_every_kind_of_node_has_a_profile(visit, spelled, tmp_path, name):
    owned = nd.ownership(spelled.network, together={"Fam": ["Top Ltd", "F1"]})
    page = visit(owned.profile(name, tmp_path))
    assert page.inner_text("h1") == name
    assert page.locator("tbody tr").count()


@pytest.mark.parametrize("command", ["changes", "timeline"])
def test_a_page_of_changes_finds_any_name_and_unfolds(visit, tmp_path, command):
    rows = [(year, "Stays", f"C{i}", 4.5) for i in range(30) for year in (2024, 2025)]
    rows += [(2025, HOSTILE[1] if i == 0 else f"New {i}", f"C{i}", 1 + i / 10) for i in range(30)]
    table = pd.DataFrame(rows, columns=["year", "holder", "company", "percent"])
    table.to_csv(tmp_path / "in.csv", index=False)
    assert main([command, str(tmp_path / "in.csv"), "--out", str(tmp_path)]) == 0
    page = visit(tmp_path / f"{command}.html", viewport=PHONE)
    listed = page.locator(".listing:visible tbody tr")
    assert listed.count() == 10
    assert "New 29" in listed.first.inner_text()
    assert "+3.9%" in listed.first.inner_text()
    page.fill("#search", "MISSING.png")
    assert HOSTILE[1] in listed.inner_text()
    page.fill("#search", "New 29, Ltd.")
    assert listed.count() == 1
    page.fill("#search", "")
    page.click(".listing button")
    assert page.inner_text(".count") == "30 of 30 rows"
    assert page.evaluate("window.broken") is None
    assert fits_the_screen(page)
