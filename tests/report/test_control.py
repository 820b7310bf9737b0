"""The report's section on control. The browser's tests have its part of a node's panel."""

import re
from html import unescape

import pandas as pd
import pytest

import ndmdnd_jax as nd
from ndmdnd_jax.fitting.result import posterior_of
from ndmdnd_jax.report.outline import Outline
from ndmdnd_jax.report.page.control import describe_control
from tests.control.test_ownership import PYRAMID, RING
from tests.report.known_fit import HOSTILE, known_fit


def fit_of(rows, weight="percent"):
    network = nd.read_network(pd.DataFrame(rows, columns=["holder", "company", weight]))
    return known_fit(network, [0] * network.num_nodes)


def text_of(pattern, page):
    return [
        " ".join(unescape(re.sub("<[^>]*>", " ", part)).split())
        for part in re.findall(pattern, page, re.DOTALL)
    ]


def test_groups_rings_and_the_most_closely_held(tmp_path):
    ring = [(a, HOSTILE[0] if b == "C" else b, stake) for a, b, stake in RING]
    fullest = [(f"F{i}", "Full", 9.9) for i in range(10)]
    page = fit_of(PYRAMID + ring + fullest).report(tmp_path).read_text("utf-8")
    assert sorted(text_of('<article class="group">(.*?)</article>', page)) == [
        "3 companies P Stake Votes Owned A 80.00% 90.00% 86.00% C 40.00% 70.00% 56.40% "
        "B 60.00% 60.00% 60.00%",
        "3 companies, under a ring of 2 that heads itself M Stake Votes Owned "
        f"S 84.43% 84.43% 84.43% ↺ M 57.95% 57.95% 48.93% {HOSTILE[0]} 75.00% 75.00% 63.32%",
    ]
    assert HOSTILE[0] not in page
    [shown] = text_of('<article class="ring">(.*?)</article>', page)
    assert shown.endswith("M S 84.43% S M 57.95%")
    [table] = text_of('<table id="closely-held".*?<tbody>(.*?)</tbody>', page)
    assert table.startswith("S 0 M 84.43%")
    assert table.endswith("Full 0 F0 9.90%")
    assert "Most held" not in page


def test_a_stake_of_a_company_passes_to_the_block_of_its_owner():
    rows = [("Family", "Holding", 60), ("Holding", "A", 50), ("Holding", "B", 30)]
    fit, label = fit_of(rows), {"A": 0, "B": 0, "Family": 1, "Holding": 2}
    # The tree does not tell three blocks apart by three edges, so they are given.
    outline = Outline(posterior_of(fit))
    outline.label = fit.network.nodes.map(label).to_numpy()
    outline.blocks = pd.DataFrame({"num_nodes": [2, 1, 1]})
    row = describe_control(outline).between_blocks(outline)[0]
    assert (row["block"], row["size"], row["listed"]) == (label["A"], 2, pytest.approx(0.4))
    assert row["owners"] == [
        pytest.approx((label["Family"], 0, 0.6 * 0.4)),
        pytest.approx((label["Holding"], 0.4, 0.4 * 0.4)),
    ]


@pytest.mark.parametrize("step", [1, 0])
def test_a_deep_or_wide_group_is_cut_short_and_says_so(step):
    rows = [(f"n{step * i}", f"n{i + 1}", 99) for i in range(2000)]
    [group] = describe_control(Outline(posterior_of(fit_of(rows)))).groups
    assert (group["size"], group["left_out"]) == (2000, 2000 - (6 if step else 12))


def test_only_stakes_get_the_section():
    dollars = fit_of([("A", "C", 5e6), ("B", "C", 2e5)], weight="value")
    assert describe_control(Outline(posterior_of(dollars))) is None
    assert describe_control(Outline(posterior_of(fit_of(RING)), wording="general")) is None
    for rows, shown in (RING, True), ([(a, b, stake / 10) for a, b, stake in RING], False):
        unnamed = known_fit(nd.read_network(rows), [0, 0, 0])
        assert bool(describe_control(Outline(posterior_of(unnamed)))) == shown
