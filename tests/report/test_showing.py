import html
import json
import re
import shlex

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import typer
from matplotlib import pyplot

import ndmdnd_jax as nd
from ndmdnd_jax.cli.app import app
from ndmdnd_jax.models.planted import ownership_network
from ndmdnd_jax.network.holdings import sample_edge
from ndmdnd_jax.network.network import EdgeList, edges_of, with_edges
from ndmdnd_jax.report.page import nodes, rendering
from ndmdnd_jax.report.page.environment import environment
from ndmdnd_jax.report.page.repeating import command_line
from tests.report.known_fit import HOSTILE, known_fit


def element(page, name):
    """The source inside the element with this id."""
    return re.search(rf'<(\w+) id="{name}"[^>]*>(.*?)</\1>', page, re.DOTALL)[2]


def words(source):
    return " ".join(html.unescape(re.sub("<[^>]*>", "", source)).split())


def test_the_report_of_a_sampled_fit_gives_its_verdict_and_settings(planted_fit, tmp_path):
    figures = pyplot.get_fignums()
    assert planted_fit.report(tmp_path, title="A <ring>") == tmp_path / "report.html"
    assert pyplot.get_fignums() == figures
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "<h1>A &lt;ring&gt;</h1>" in page
    for line in planted_fit.diagnostics().verdict.replace("`", "").splitlines():
        assert line.split(": ", 1)[-1][1:] in words(element(page, "verdict"))
    call = words(element(page, "call")).replace("nd.fit(network,", "dict(")
    assert eval(call) == planted_fit.settings
    assert not re.search(
        r"\bhol(der|ding)", words(page[page.index("<main") : page.index("</main")])
    )


def test_each_answer_has_a_badge_and_r_hat_stays_in_view(planted_fit, tmp_path):
    verdict = words(element(planted_fit.report(tmp_path).read_text("utf-8"), "verdict"))
    diagnostics = planted_fit.diagnostics()
    assert list(diagnostics.answers) == ["Blocks", "Links", "Weights", "Number of blocks"]
    for topic, answer in diagnostics.answers.items():
        assert f"{topic} {answer.grade.capitalize()} " in verdict
    assert f"R-hat up to {diagnostics.table['r_hat'].max():.2f}" in verdict
    assert ("Not converged" in verdict) != diagnostics.converged


def test_the_report_opens_at_the_cut_asked_for(ownership, tmp_path):
    page = ownership.report(tmp_path, num_blocks=3).read_text("utf-8")
    assert re.findall(r'id="block-(\d+)"', page) == ["0", "1", "2"]
    assert "fall into 3 blocks" in words(element(page, "findings"))
    assert "For the default cut, of 8:" in words(element(page, "verdict"))
    assert list(json.loads(element(page, "data"))["packed"]) == list("258")
    assert sample_edge(ownership.network) in words(element(page, "example"))


def test_the_report_gives_likely_stakes_odd_sizes_and_unknown_ones(tmp_path):
    network, labels = ownership_network()
    source, target, weight = edges_of(network)
    weight = np.where(np.arange(len(weight)) % 3, weight, np.nan)
    weight[1] /= 1000
    fit = known_fit(with_edges(network, EdgeList(source, target, weight)), labels)
    page = fit.report(tmp_path).read_text("utf-8")
    assert not re.search(r"\bnan\b|n/a%", words(page[page.index("<main") : page.index("</main")]))
    assert '"unknown"' in element(page, "data")
    best = fit.top_links(1).iloc[0]
    stake = "{:.2g}% ({:.2g}% to {:.2g}%)".format(*best.filter(like="weight_"))
    assert stake in words(element(page, "missing").split("</tr>")[1])
    odd = "".join(network.nodes[[source[1], target[1]]])
    assert words(element(page, "sizes").split("</tr>")[1]).startswith(odd)
    known = [weight for *_, weight in fit.to_networkx().edges(data="weight") if weight is not None]
    assert sum(known) == pytest.approx(np.nansum(weight))


def test_the_graph_carries_every_level(ownership):
    nodes = pd.DataFrame.from_dict(dict(ownership.to_networkx(3).nodes), orient="index")
    for number in ownership.levels()["num_blocks"]:
        assert list(nodes[f"block_{number}"]) == list(ownership.labels(number))
    assert list(nodes["block"]) == list(nodes["block_3"])
    assert list(nodes["block_name"]) == list(ownership.blocks(3)["name"][nodes["block"]])


def test_the_command_takes_the_settings_as_the_report_writes_them(ownership):
    extra = {"num_blocks": 3, "tau_node": 2.5, "separate_roles": True}
    settings = ownership.settings | extra | {"allowed_pairs": [[0, 1], [2, 2]]}
    arguments = shlex.split(" ".join(command_line(settings, directed=False)))[2:]
    parsed = typer.main.get_command(app).commands["fit"].make_context("fit", arguments).params
    assert {name: parsed[name] for name in settings} == settings | {"allowed_pairs": "0:1,2:2"}


def test_a_card_says_what_its_block_holds(ownership, tmp_path):
    page, labels = ownership.report(tmp_path).read_text("utf-8"), ownership.labels()
    card = page.split(f'id="block-{labels["Sim Growth Fund 1"]}"')[1].split("</article>")[0]
    assert re.search(rf"Holds {labels['Sim Tech Co 1']} Technology[^%]*100% Most by", words(card))


def test_a_large_network_is_cut_to_its_busiest_nodes_and_says_so(ownership, tmp_path, monkeypatch):
    monkeypatch.setattr(nodes, "MOST_NODES", 20)
    page = ownership.report(tmp_path).read_text("utf-8")
    assert "only the 20 nodes with most holdings, of 282" in words(element(page, "findings"))
    data, edges = json.loads(element(page, "data")), ownership.network.to_frame()
    degrees = pd.concat([edges["source"], edges["target"]]).value_counts()
    assert list(degrees[data["names"]]) == data["degree"] == list(degrees[:20])
    assert max(map(int, re.findall(r'data-node="(\d+)"', page))) < 20
    heaviest = edges[edges["source"] == data["names"][0]].nlargest(1, "weight")
    carried = data["control"]["edges"]
    sources, targets = carried["ends"]
    names = data["names"] + carried["others"]
    assert names[targets[sources.index(0)]] == heaviest["target"].item()


def test_a_failed_report_leaves_the_earlier_one(ownership, tmp_path, monkeypatch):
    path = tmp_path / "report.html"
    path.write_text("earlier")
    monkeypatch.setattr(rendering, "describe_matrix", lambda outline: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        ownership.report(path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]
    with pytest.raises(nd.InputError, match="Cannot write"):
        ownership.report(path / "inside a file.html")


def test_a_note_shows_a_command_as_code_and_stays_text():
    shown = environment().from_string("{{ note|sentence }}").render(note="run `a <b>` on <i>`")
    assert shown == "Run <code>a &lt;b&gt;</code> on &lt;i&gt;`"


def test_repr_and_notebook_view(ownership, hostile):
    assert re.fullmatch(
        r"<Fit: ndmdnd, 8 blocks, 282 nodes, [\d,]+ edges, 2 chains of 20 draws, .*>",
        repr(ownership),
    )
    view = ownership._repr_html_()
    assert view.count("mostly holds") == 4
    assert ownership.top_nodes(1)["node"][0] in view
    assert all(name in view for name in ownership.blocks()["name"])
    tags = set(re.findall(r"<([^/\s>]+)", hostile._repr_html_()))
    assert tags == {"div", "p", "b", "table", "thead", "tbody", "tr", "th", "td", "code"}


@pytest.mark.parametrize("kind", ["gexf", "graphml"])
def test_the_graph_survives_gephis_formats(hostile, small, kind, tmp_path):
    assert set(HOSTILE) <= set(hostile.to_networkx())
    for fit in (hostile, small):
        getattr(nx, f"write_{kind}")(fit.to_networkx(), tmp_path / "graph")
        graph = getattr(nx, f"read_{kind}")(tmp_path / "graph")
        assert graph.is_directed() == fit.network.directed
        assert dict(graph.nodes(data="block")) == fit.labels().rename(str).to_dict()
        assert graph.number_of_edges() == fit.network.num_edges
        for source, target, weight in fit.network.to_frame().itertuples(index=False):
            assert graph[str(source)][str(target)]["weight"] == weight
            assert graph.nodes[str(source)]["certainty"] == 1
