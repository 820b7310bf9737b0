import warnings
from dataclasses import replace

import numpy as np
import pytest

import ndmdnd_jax as nd
from tests.report.known_fit import known_fit


def with_discount(network, discount):
    """One block, whose tau_node is so large that every end has a table of its own."""
    fit = known_fit(network, np.zeros(network.num_nodes))
    sample, drawn = fit._sample, fit._sample.record.current[0]
    popularity = np.array([1, 1 - discount, 1 - discount], np.float32)
    chains = [drawn._replace(popularity=popularity, block_tau=1e7 * drawn.block_tau)] * 2
    record = replace(sample.record, current=chains, kept=[chains])
    return nd.Fit(replace(sample, record=record), fit.settings, {})


@pytest.mark.parametrize("discount", [0, 0.9])
def test_an_edge_is_scored_as_by_a_fit_that_never_saw_it(discount):
    ring = [(f"n{i}", f"n{(i + step) % 60}") for i in range(60) for step in (1, 2)]
    rare = [("n0", "twice"), ("n9", "twice"), ("n5", "once")]
    rows = ring + rare
    data = with_discount(nd.read_network(rows), discount).to_arviz(log_likelihood=True)
    links = data["log_likelihood"]["link"][0, 0]
    found = {(each.source.item(), each.target.item()): each.item() for each in links}
    for edge in ring[0], rare[0]:
        without = with_discount(nd.read_network([row for row in rows if row != edge]), discount)
        assert found[edge] == pytest.approx(np.log(without.score(*edge)[0]), abs=0.02)
    # A name that the other edges lack gets the chance of any new node.
    without = with_discount(nd.read_network([row for row in rows if row != rare[2]]), discount)
    draw = next(without._sample.draws())
    sender = draw.beta[0, without.network.nodes.get_loc("n5")]
    expected = sender * draw.new_node_weight[0] / draw.beta_total[0]
    assert found[rare[2]] == pytest.approx(np.log(expected), abs=0.02)


def test_arviz_prefers_the_planted_blocks_to_one_block(planted_fit):
    sample = planted_fit._sample
    kept = [[each._replace(block=0 * each.block) for each in draw] for draw in sample.record.kept]
    flat = nd.Fit(
        replace(sample, record=replace(sample.record, kept=kept)), planted_fit.settings, {}
    )
    data = {
        "blocks": planted_fit.to_arviz(log_likelihood=True),
        "flat": flat.to_arviz(log_likelihood=True),
    }
    assert "log_likelihood" not in planted_fit.to_arviz()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import arviz as az

        table = az.compare(data)
        pareto_k = az.loo(data["blocks"], pointwise=True).pareto_k
    assert table.index.tolist() == ["blocks", "flat"]
    assert abs(table.elpd_diff["flat"]) > 5 * table.dse["flat"]
    assert pareto_k.shape == (planted_fit.network.num_edges,)
    assert np.median(pareto_k) < 0.5
