"""Getting about the report: addresses, the keyboard, long lists, charts, a phone and paper."""

import re

import pandas as pd
import pytest

import ndmdnd_jax as nd
from ndmdnd_jax.report.page import edges, nodes
from tests.report import browsing
from tests.report.browsing import (
    PHONE,
    address_of,
    choose_cut,
    fits_the_screen,
    look_up,
    playwright,
    rows_under,
)
from tests.report.known_fit import known_fit

chromium, firefox, visit = browsing.chromium, browsing.firefox, browsing.visit
expect = playwright.expect

TOP, OVER = "KEPPEL CORPORATION LIMITED", "遠鑫電子票證股份有限公司"
ENTER, ESCAPE = "\ue007", "\ue00c"  # as WebDriver writes these keys
KEPT = "CAPITALAND INTERNATIONAL HOLDINGS LIMITED"


@pytest.fixture(scope="module")
def register():
    """A wide group, with a company that is held 160% and one that a nominee has most of."""
    rows = [(TOP, f"B{i}", 90 - i) for i in range(8)]
    rows += [(f"B{i % 8}", f"C{i}", 100) for i in range(96)]
    rows += [(TOP, OVER, 96), ("B0", OVER, 64), (OVER, "Low", 70)]
    rows += [("Z Nominees", KEPT, 63), ("Keppel Land", KEPT, 25)]
    rows += [(f"F{i}", KEPT, 0.1 + i / 1000) for i in range(40)]
    rows += [(f"P{i}", f"Q{i}{j}", 55) for i in range(14) for j in "ab"]
    with pytest.warns(nd.NdmdndWarning, match="over 100% held"):
        network = nd.read_network(pd.DataFrame(rows, columns=["holder", "company", "percent"]))
    return known_fit(network, [0] * network.num_nodes)


def shows(page, title, cut):
    expect(page.locator("#details h3")).to_have_text(title)
    expect(page.locator("#panel")).to_be_visible()
    expect(page.locator(".cards .card")).to_have_count(cut)


def open_chart(page):
    page.click(".tiles article:has-text('KEPPEL') h3 a")


def test_panels_and_cuts_have_addresses(visit, ownership):
    page, name = visit(ownership), "Sim Tech Co 1"
    look_up(page, name)
    choose_cut(page, 3)
    shows(page, name, 3)
    assert page.evaluate("location.hash") == "#cut=3&node=Sim+Tech+Co+1"
    page.click("#details [data-block]")
    block = ownership.blocks(3)["name"][ownership.labels(3)[name]]
    page.reload()
    shows(page, block, 3)
    for step, title, cut in [(-1, name, 3), (-1, name, 8), (2, block, 3)]:
        page.evaluate(f"history.go({step})")
        shows(page, title, cut)
    page.click("nav [href='#matrix']")
    expect(page.locator("#panel")).to_be_hidden()
    assert page.evaluate("location.hash") == "#matrix&cut=3"
    expect(page.locator("#matrix h2")).to_be_in_viewport()

    page = visit(ownership, "#links&cut=3")
    expect(page.locator(".cards .card")).to_have_count(3)
    expect(page.locator("#missing")).to_be_in_viewport()
    for wrong in "node=<img>", "cut=999&block=1", "group=constructor", "cut=__proto__&node=%":
        page.evaluate("(wrong) => { location.hash = wrong; }", wrong)
        shows(page, "Not on this page", 8)
        page.keyboard.press("Escape")


def test_escape_returns_the_focus_to_what_opened_the_panel(visit, ownership):
    page = visit(ownership)
    page.fill("#search", "fund")
    for keys in ("ArrowDown", "Escape"), ("Enter", "Escape"):
        for key in keys:
            page.keyboard.press(key)
        expect(page.locator("#search")).to_be_focused()
    page.click("#block-1 .facts")
    page.click("#details td [data-node]")
    page.keyboard.press("Escape")
    expect(page.locator("#block-1 h3 a")).to_be_focused()


def test_a_panel_has_all_edges_and_says_why_they_count_otherwise(visit, register):
    page = visit(register)
    for typed, name in [
        ("Keppel Corp.", TOP),
        ("keppel land pte. ltd.", "Keppel Land"),
        ("遠鑫電子票證有限公司", OVER),
        ("z. noms", "Z Nom"),
    ]:
        page.fill("#search", typed)
        assert page.inner_text("#matches > *").startswith(name)
    look_up(page, "capitaland intl hldgs ltd")
    assert "Z Nominees with 63.00%, is a nominee" in page.inner_text("#details")
    page.click("text=Show all 42")
    assert [row[0] for row in rows_under(page, "Its holders")[2:]] == [
        f"F{i}" for i in reversed(range(40))
    ]
    look_up(page, TOP)
    assert rows_under(page, "In the data")[0] == [OVER, "96.00%\ncounts as 60.00%"]
    look_up(page, "Low")
    assert page.locator("#owners .line:has(.scaled)").first.text_content() == f"{TOP}60.00%*42.00%"
    assert page.get_attribute(".group .scaled", "title") == "Listed as 96.00%"
    assert "A stake marked *" in page.text_content(".cautions")
    page.click("#details [data-group]")
    page.click("text=Unfold all")
    assert {"60%*(96%)", "40%*(64%)"} <= set(page.locator(".sheet .scaled").all_text_contents())
    assert page.is_visible(".if-scaled")

    # No known fit has a node whose edges mostly lie outside its own block.
    page.evaluate("""() => {
        const node = data.names.indexOf("C1"), other = byId("block-0").cloneNode();
        other.id = "block-1";
        byId("blocks").append(other);
        [data.cut.label[node], data.cut.blocks[node]] = [1, [[0, 70], [1, 30]]];
    }""")
    look_up(page, "C1")
    [(own, share), _] = rows_under(page, "Its blocks")
    assert (own[0], own.endswith("its block"), share) == ("1", True, "30%")
    assert "more of its edges fall in block 0" in page.inner_text("#details")


def test_a_profile_says_what_a_scaled_stake_counts_as(register, tmp_path):
    with pytest.warns(nd.NdmdndWarning, match="Scaled the stakes down"):
        owned = nd.ownership(register.network)
    page = owned.profile(TOP, tmp_path).read_text("utf-8")
    assert re.search(r"96\.00%<[^>]*>counts as 60\.00%", page)


def test_a_huge_network_says_where_the_other_edges_are(visit, register, tmp_path, monkeypatch):
    monkeypatch.setattr(edges, "MOST_EDGES", 10)
    monkeypatch.setattr(nodes, "MOST_NODES", 12)
    page = visit(register.report(tmp_path))
    look_up(page, KEPT)
    assert [row[0] for row in rows_under(page, "Its holders (42)")[1:]] == [
        "Keppel Land",
        *(f"F{i}" for i in range(39, 33, -1)),
    ]
    assert "leaves out 34 of the smaller ones. ndmdnd profile" in page.inner_text("#details")


def test_a_chart_zooms_and_keeps_its_place(visit, register):
    page = visit(register)
    open_chart(page)
    box = page.locator(".chart .box:has(bdi:text-is('B7'))")
    for zoom in "Zoom out", "Zoom in":
        page.get_by_label(zoom).click()
        for _ in range(2):
            box.scroll_into_view_if_needed()
            before = box.bounding_box()
            box.locator("button").press("Enter")
            assert box.bounding_box() == pytest.approx(before, abs=1.5)
    page.click("text=Unfold all")
    page.get_by_label("Zoom out").click()
    box.scroll_into_view_if_needed()
    before = box.bounding_box()
    assert before["width"] == pytest.approx(196 / 1.25, abs=0.1)
    box.locator("a").press("Enter")
    page.click("#back")
    expect(box.locator("a")).to_be_focused()
    assert box.bounding_box() == pytest.approx(before, abs=1.5)
    page.get_by_label("Fit the whole chart").click()
    assert page.locator(".chart").evaluate(
        "(each) => each.scrollWidth <= each.clientWidth && each.scrollHeight <= each.clientHeight"
    )


def test_paper_has_the_open_panel_whole_or_else_the_folded_groups(visit, register):
    page = visit(register, viewport={"width": 718, "height": 1000})
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.is_visible("#groups details td")
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert page.get_attribute("#groups details", "open") is None

    open_chart(page)
    drawn = sorted(page.locator(".chart .box").all_text_contents())
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.is_hidden("main")
    assert len(rows_under(page, "Members")) > 100
    printed = page.locator(".paper .box:visible")
    assert sorted(printed.all_text_contents()) == drawn
    assert printed.evaluate_all("""(all) => all.every((each) => {
        const [box, strip] = [each, each.closest(".frame")].map((e) => e.getBoundingClientRect());
        return box.width > 110 && box.right < 718 && box.top > strip.top
            && box.bottom < strip.bottom;
    })""")
    assert page.evaluate("panel.offsetHeight > 3 * innerHeight")


# The words in the page's tables and chains that take more than one line.
BROKEN_WORDS = """() => [...document.querySelectorAll(":is(td, .line) bdi")].flatMap((name) =>
    [...name.textContent.matchAll(/[A-Za-z]+/g)].filter(({ 0: word, index }) => {
        const range = new Range();
        range.setStart(name.firstChild, index);
        range.setEnd(name.firstChild, index + word.length);
        return new Set([...range.getClientRects()].map(({ top }) => top)).size > 1;
    }).map(String))"""
# The least room between two figures of a line, in pixels.
LEAST_GAP = """() => Math.min(...[...document.querySelectorAll(".line > * + * + *")].map((each) => {
    const [left, right] = [each.previousElementSibling, each].map(({ firstChild }) => {
        const range = new Range();
        range.selectNodeContents(firstChild);
        return range.getBoundingClientRect();
    });
    return right.left - left.right;
}))"""


def test_names_and_figures_stay_apart_and_whole_on_a_phone_and_on_paper(visit, register):
    page = visit(register, viewport=PHONE)
    for media, width in ("screen", 360), ("print", 718):
        page.set_viewport_size(PHONE | {"width": width})
        page.emulate_media(media=media)
        assert page.evaluate(BROKEN_WORDS) == []
        assert page.evaluate(LEAST_GAP) > 6
        assert fits_the_screen(page)
    assert "`" not in page.text_content("main")


def test_the_labels_of_the_cuts_and_the_matrix_stand_as_they_should(visit, ownership):
    page = visit(ownership, viewport=PHONE, java_script_enabled=False)
    labels = [each.bounding_box() for each in page.locator(".levels > div > *").all()]
    assert labels[0]["y"] + 20 < labels[1]["y"] < labels[2]["y"]
    assert len({each.bounding_box()["y"] for each in page.locator(".levels button").all()}) == 1
    # Headings are turned half round, which would invert any letter that stood upright.
    expect(page.locator(".matrix thead bdi").first).to_have_css("text-orientation", "sideways")


# Marionette starts Firefox by a fork, and leaves open the sockets with which it waits for it.
@pytest.mark.filterwarnings("ignore:os.fork:RuntimeWarning", "ignore:unclosed:ResourceWarning")
def test_the_main_paths_in_firefox(firefox, ownership, register, tmp_path_factory):
    """Each step waits for an element that only its outcome has."""

    def find(path):
        return firefox.find_element("xpath", path)

    def shows(title, cut):
        find(f"//dialog[@open]//h3[.='{title}'][count(//main//article[@data-role]) = {cut}]")

    firefox.navigate(address_of(ownership, tmp_path_factory.mktemp("report")))
    find("//*[@id='search']").send_keys("sim tech co. 1", ENTER)
    shows("Sim Tech Co 1", 8)
    find("//option[@value=3]").click()
    shows("Sim Tech Co 1", 3)
    firefox.refresh()
    shows("Sim Tech Co 1", 3)
    find("//*[@id='back']").click()
    shows("Sim Tech Co 1", 8)
    find("//*[@id='close']").send_keys(ESCAPE)
    find("//dialog[not(@open)]")

    firefox.navigate(address_of(register, tmp_path_factory.mktemp("report")) + "#group=0")
    find("//button[@title='Zoom out']").click()
    box = "//dialog//div[span/a='B7']"
    middle = {"block": "center", "inline": "center"}
    firefox.execute_script("arguments[0].scrollIntoView(arguments[1])", [find(box), middle])
    before = find(box).rect
    for _ in range(2):
        sign = find(f"{box}/button").text
        find(f"{box}/button").click()
        assert find(f"{box}[button != '{sign}']").rect == pytest.approx(before, abs=1.5)
