import numpy as np
import pytest

from ndmdnd_jax.fitting.stopping import next_length
from ndmdnd_jax.inference.record import Record
from ndmdnd_jax.posterior.diagnostics import QUANTITIES


def record(apart, num_chains=4):
    """Independent draws, from chains whose means lie `apart` standard deviations apart."""
    noise = np.random.default_rng(0).normal(size=(num_chains, 400))
    trace = noise + apart * np.arange(num_chains)[:, None]
    return Record(0, 64, 1, [None] * num_chains, 400, traces=dict.fromkeys(QUANTITIES, trace))


@pytest.mark.parametrize(
    ("apart", "budget", "expected"),
    [
        pytest.param(0, 10_000, 400, id="converged"),
        pytest.param(0.4, 10_000, 800, id="within reach"),
        pytest.param(0.4, 400, 400, id="budget spent"),
        pytest.param(0.4, 0, 400, id="length set by the user"),
        pytest.param(5, 10_000, 400, id="out of reach"),
    ],
)
def test_chains_draw_on_only_where_that_may_converge(apart, budget, expected):
    assert next_length(record(apart), 400, budget) == expected


def test_chains_that_differ_only_in_tiny_blocks_do_not_spend_the_budget():
    alike = record(0)
    alike.traces["num_blocks"] = record(5).traces["num_blocks"]
    assert next_length(alike, 400, 10_000) == 400


def test_one_chain_does_not_draw_on():
    assert next_length(record(0, num_chains=1), 400, 10_000) == 400


def test_a_resumed_run_keeps_its_choice_to_go_on():
    assert next_length(record(0), 300, 10_000) == 600
