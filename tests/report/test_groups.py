"""Communities in a fit and in its report. The browser's tests have the ownership chart."""

import networkx as nx
import pytest

import ndmdnd_jax as nd
from tests.grouping.test_communities import two_families
from tests.report.known_fit import known_fit


@pytest.fixture(scope="module")
def families():
    network = nd.read_network(two_families(("A1", "B1", 3)))
    return known_fit(network, [0] * network.num_nodes)


def test_a_fit_has_the_communities_and_saving_keeps_them(families, tmp_path, monkeypatch):
    found = nd.communities(families.network)
    assert nx.get_node_attributes(families.to_networkx(), "community") == found.labels().to_dict()
    families.save(tmp_path / "fit.nc")
    monkeypatch.delattr("ndmdnd_jax.posterior.posterior.find_grouping")
    kept = nd.load(tmp_path).communities()
    assert kept.summary().equals(found.summary())
    assert kept.certainty().equals(found.certainty())
    assert repr(kept) == repr(found)


def test_groups_lead_where_blocks_say_nothing(families, tmp_path):
    page = families.report(tmp_path).read_text("utf-8")
    assert page.index("heads one of the largest") < page.index("adds almost nothing")
    assert page.index('id="groups"') < page.index('id="blocks"')


def test_blocks_lead_where_they_predict_more(planted_fit, tmp_path):
    page = planted_fit.report(tmp_path).read_text("utf-8")
    assert page.index('id="blocks"') < page.index('id="groups"')


def test_a_random_network_has_no_groups_to_show(tmp_path):
    network = nd.read_network(nx.gnm_random_graph(200, 1000, seed=0))
    page = known_fit(network, [0] * 200).report(tmp_path).read_text("utf-8")
    assert "no groups to speak of" in page
    assert 'class="tiles"' not in page
