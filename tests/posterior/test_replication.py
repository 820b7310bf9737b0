import numpy as np

from ndmdnd_jax.posterior.replication import replicate


def test_replicates_use_each_node_as_often_as_the_draw_expects(planted_fit):
    draw, rng = next(planted_fit._sample.draws()), np.random.default_rng(0)
    size, num_edges = planted_fit.network.num_nodes, len(draw.slot)
    f = (draw.node_counts.toarray() + draw.prior_counts(np.arange(size))) / (
        draw.totals + draw.tau_node
    )
    has_edge = planted_fit._sample.degree > 0
    senders = [replicate(draw, rng)[0] for _ in range(400)]
    counts = np.array([np.bincount(each, minlength=size)[:size] for each in senders])[:, has_edge]
    error = counts.std(0) / np.sqrt(len(counts))

    def largest_miss(block_shares):
        return np.abs((counts.mean(0) - num_edges * f[has_edge] @ block_shares) / error).max()

    assert largest_miss(draw.theta.sum(1)) < 5
    assert largest_miss(draw.theta.sum(0)) > 5


def test_the_check_sets_the_network_against_the_posterior(planted_fit):
    check = planted_fit.posterior_predictive_check(20)
    assert check.table.observed["num_edges"] == planted_fit.network.num_edges
    assert check.to_arviz()["posterior_predictive"].sizes["draw"] == 20
