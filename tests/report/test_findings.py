"""The findings that open the report, each against the rows that it speaks of."""

import re

import numpy as np
import pandas as pd
import pytest

import ndmdnd_jax as nd
from ndmdnd_jax.fitting.result import posterior_of
from ndmdnd_jax.models.planted import ownership_network
from ndmdnd_jax.network.network import attributes_of
from ndmdnd_jax.posterior.links.held_out import BlockCheck
from ndmdnd_jax.report.findings.blocks import BlockFindings
from ndmdnd_jax.report.findings.largest import Largest
from ndmdnd_jax.report.findings.opening import Opening
from ndmdnd_jax.report.findings.sentences import Names
from ndmdnd_jax.report.outline import Outline
from tests.report.known_fit import known_fit
from tests.report.test_showing import element, words

MARKET = [("Oak Ltd", "Rail", 80), ("Oak Ltd", "Port", 30), ("Rail", "Dock", 60)]
MARKET += [("Elm", "Farm", 55), ("Farm", "Elm", 15), ("Elm", "Mill", 21), ("Fund", "Bank", 1)]
MARKET += [("Z Nominees", each, 14) for each in ("Rail", "Port", "Dock", "Farm", "Mill", "Bank")]
MARKET += [("Fund", each, 1) for each in ("Rail", "Port", "Mill")]


def fit_of(rows, weight="percent", **reading):
    network = nd.read_network(pd.DataFrame(rows, columns=["holder", "company", weight]), **reading)
    return known_fit(network, [0] * network.num_nodes)


def findings_of(fit):
    outline = Outline(posterior := posterior_of(fit))
    return Opening(posterior, outline).findings(outline)


def on_members(fit):
    posterior = posterior_of(fit)
    return BlockFindings(posterior, Outline(posterior), Names(fit.network)).on_members()


def test_a_register_opens_with_its_heads_and_nominees():
    assert list(map(str, findings_of(fit_of(MARKET))))[:4] == [
        "Oak heads the largest group, of 3 companies: Rail, Port and Dock. Next comes Elm (2).",
        "3 of the 7 companies have a majority owner among the listed holders. In 2 more, one bloc "
        "leads with 20% or more.",
        "Nominees hold 12% of the average company, for clients whom the file does not name. "
        "Z Nominees alone is a holder of 6 of the 7.",
        "Elm and Farm hold each other: the first has 55% of the second, which has 15% of the "
        "first.",
    ]


def test_percentages_are_not_added_up_and_nominees_are_marked(tmp_path):
    fit = fit_of(MARKET)
    page = fit.report(tmp_path).read_text("utf-8")
    table = words(re.search('<table class="largest">.*?<tbody>(.*?)</tbody>', page, re.DOTALL)[1])
    assert table.startswith("Z Nominees nominee06 Fund04 ")
    [widest] = Largest(Outline(posterior_of(fit))).findings(Names(fit.network))
    assert str(widest).startswith("Fund holds the most companies, nominees aside: 4 of the 7,")


SMALL_AND_LARGE = [("Wide", "A", 2e4), ("Wide", "B", 3e4), ("Rich", "C", 9e6)]


@pytest.mark.parametrize(
    ("rows", "weight", "reading", "first"),
    [
        (SMALL_AND_LARGE, "value", {}, ("Rich", 9e6)),
        (SMALL_AND_LARGE, "shares", {}, ("Wide", 0)),
        (
            [("Wide", "A", 40), ("Wide", "B", 40), ("Rich", "C", 5)],
            "percent",
            {"attributes": {k: {"Market cap": v} for k, v in {"A": 1, "B": 2, "C": 900}.items()}},
            ("Rich", 45),
        ),
    ],
)
def test_holders_are_ranked_by_value_where_the_data_has_it(rows, weight, reading, first):
    fit = fit_of(rows, weight, **reading)
    row = Largest(Outline(posterior_of(fit))).tables[0][0]
    assert (fit.network.nodes[row.node], round(row.amount)) == first


def test_a_finding_on_a_block_is_true_of_the_rows(ownership):
    edges, labels = ownership.network.to_frame(), ownership.labels()
    about, found = attributes_of(ownership.network), on_members(ownership)
    pattern = r"([^,]+), .* and (\d+) other holders.* have (\d+)% of their .* “(.*)”, (\S+)"
    told = [match.groups() for each in found if (match := re.match(pattern, str(each)))]
    assert len(told) >= 3
    for leader, others, share, value, lift in told:
        has_it = about.eq(value).any(axis=1)[edges["target"]].to_numpy()
        is_theirs = (labels[edges["source"]] == labels[leader]).to_numpy()
        assert int(others) + 2 == (labels == labels[leader]).sum()
        assert int(share) == round(100 * has_it[is_theirs].mean())
        assert float(lift) == pytest.approx(has_it[is_theirs].mean() / has_it.mean(), rel=0.05)


def test_a_tie_is_true_of_the_rows(planted):
    fit = known_fit(*planted)
    edges, labels, first = fit.network.to_frame(), fit.labels(), findings_of(fit)[0]
    named = [part.text for part in first.claim if getattr(part, "kind", "") == "node"]
    theirs = edges[(labels[edges["source"]] == labels[named[0]]).to_numpy()]
    assert f" {(labels[theirs['target']] == labels[named[-1]]).mean():.0%} of their" in str(first)
    assert first.trust == "Stable"


@pytest.mark.parametrize("stability", [0.69, np.nan])
def test_no_finding_rests_on_a_block_that_is_not_stable(planted, stability):
    for network, labels in planted, ownership_network():
        fit = known_fit(network, labels)
        assert on_members(fit)
        cut = posterior_of(fit).blocks.cut()
        cut.stability = np.full(cut.num_blocks, stability)
        assert not on_members(fit)


@pytest.mark.parametrize(
    ("gain", "lead", "is_news"), [(1, 9, True), (0.04, 9, False), (1, 0, False)]
)
def test_blocks_that_add_almost_nothing_get_a_line_and_do_not_lead(planted, gain, lead, is_news):
    fit = known_fit(*planted)
    posterior_of(fit).block_check = BlockCheck(500, gain, lead, level_gain=0, level_lead=0)
    first, *_, last = findings_of(fit)
    assert ("times the usual share" in str(first)) == is_news
    assert ("adds almost nothing" in str(last)) != is_news


def test_the_first_screen_has_one_picture_and_no_statistics(ownership, tmp_path):
    page = ownership.report(tmp_path).read_text("utf-8")
    opening = element(page, "findings").split('id="meanings"')[0]
    assert opening.count("<figure") == 1
    assert all(str(each) in words(opening) for each in findings_of(ownership))
    assert not re.search("R-hat|chain|draw|chance|degree|agreement", words(opening))
    assert "R-hat" in words(element(page, "chains"))
    best = ownership.top_links(1).iloc[0]
    assert f"A lead {best['source']} may also hold {best['target']}." in words(opening)
