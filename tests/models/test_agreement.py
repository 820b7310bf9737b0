"""The NumPyro models, `simulate` and a plain restaurant process draw from one distribution."""

from functools import cache

import pytest

from models.agreement import numpyro_counts, plain_counts, simulate_counts, z_scores
from ndmdnd_jax.models import GammaPrior, declarations

NUM_EDGES, NUM_DRAWS = 20, 1000
# Of about 300 comparisons, one passes this by chance in about 1 run of 500.
MAX_ERRORS = 4.5

# All different, so that no two concentrations can be swapped unseen.
MDND = {"gamma_block": 1.0, "tau_node": 2.0, "gamma_node": 3.0}
NDMDND = MDND | {"tau_pair": 6.0, "tau_block": 1.5}
LEARNED = {name: GammaPrior(3, 3 / mean) for name, mean in NDMDND.items()}
ADAPTIVE = NDMDND | {"node_prior": "adaptive", "level_shares": (0.6, 0.3, 0.1)}
CASES = {
    "ndmdnd": ("ndmdnd", NDMDND),
    "learned": ("ndmdnd", LEARNED),
    "two sides": ("ndmdnd", LEARNED | {"separate_roles": True}),
    "adaptive": ("ndmdnd", ADAPTIVE),
    "adaptive, two sides": ("ndmdnd", ADAPTIVE | LEARNED | {"separate_roles": True}),
    "power law": ("ndmdnd", ADAPTIVE | {"discount": 0.9, "gamma_node": 0.5}),
    "even": ("ndmdnd", ADAPTIVE | {"discount": -4.0}),
    "mdnd": ("mdnd", MDND),
    "separate roles": ("mdnd", MDND | {"separate_roles": True}),
    "sparse block": (
        "sparse_block",
        {
            "num_blocks": 4,
            "num_nodes": 12,
            "allowed_pairs": [(0, 1), (0, 3), (1, 1), (2, 0)],
            "tau_pair": 2.0,
            "tau_node": 0.3,
        },
    ),
}


@cache
def drawn(source, case):
    model, options = CASES[case]
    return source(model, NUM_EDGES, NUM_DRAWS, options)


def disagreement(first, second):
    return z_scores(first, second).abs().max(skipna=False)


@pytest.mark.parametrize(
    "case", ["ndmdnd", "adaptive", "adaptive, two sides", "mdnd", "separate roles"]
)
def test_numpyro_agrees_with_the_plain_restaurant_process(case):
    assert disagreement(drawn(numpyro_counts, case), drawn(plain_counts, case)) < MAX_ERRORS


@pytest.mark.parametrize("case", [case for case in CASES if case != "sparse block"])
def test_simulate_agrees_with_the_plain_restaurant_process(case):
    assert disagreement(drawn(simulate_counts, case), drawn(plain_counts, case)) < MAX_ERRORS


def test_the_two_sparse_block_models_agree():
    first, second = (drawn(source, "sparse block") for source in (numpyro_counts, simulate_counts))
    assert disagreement(first, second) < MAX_ERRORS


@pytest.mark.parametrize("name", NDMDND)
def test_any_wrong_concentration_is_caught(name):
    wrong = plain_counts("ndmdnd", NUM_EDGES, NUM_DRAWS, NDMDND | {name: 4 * NDMDND[name]})
    assert disagreement(drawn(numpyro_counts, "ndmdnd"), wrong) > MAX_ERRORS


@pytest.mark.parametrize(
    "wrong",
    [
        {"tau_spread": 0},
        {"evenness_spread": 1},
        {"level_concentration": 1},
        {"level_shares": (0.5, 0.3, 0.2)},
        {"separate_roles": True},
    ],
    ids=str,
)
def test_any_wrong_part_of_the_adaptive_model_is_caught(wrong):
    plain = plain_counts("ndmdnd", NUM_EDGES, NUM_DRAWS, ADAPTIVE | wrong)
    assert disagreement(drawn(numpyro_counts, "adaptive"), plain) > MAX_ERRORS


def test_ignoring_separate_roles_is_caught():
    shared, separate = drawn(numpyro_counts, "mdnd"), drawn(plain_counts, "separate roles")
    assert disagreement(shared, separate) > MAX_ERRORS


def test_a_model_whose_blocks_all_share_the_nodes_popularity_is_caught(monkeypatch):
    monkeypatch.setattr(declarations, "log_dirichlet", lambda name, tau, log_base: log_base)
    wrong = numpyro_counts("mdnd", NUM_EDGES, NUM_DRAWS, MDND)
    assert disagreement(wrong, drawn(plain_counts, "mdnd")) > MAX_ERRORS
