"""Under NumPyro's MCMC, the kernel draws from the posterior. The study runs more cases."""

import pytest

from inference.proofs import kernel
from inference.proofs.rejection import errors_apart
from inference.proofs.replicates import MAX_ERRORS

NUM_SAMPLES = 2000


@pytest.mark.parametrize(
    ("case", "chain_method"),
    [
        ("ndmdnd", "sequential"),
        ("mdnd", "vectorized"),
        ("sparse_block", "sequential"),
        ("adaptive, levels, separate roles, fixed gamma_node", "vectorized"),
        ("adaptive, fixed discount", "vectorized"),
    ],
)
def test_the_kernel_matches_the_enumerated_posterior(case, chain_method):
    assert kernel.errors(case, chain_method, NUM_SAMPLES) < MAX_ERRORS


@pytest.mark.parametrize(
    ("case", "chain_method"),
    [("ndmdnd", "vectorized"), ("mdnd", "sequential"), ("sparse_block", "vectorized")],
)
def test_it_misses_it_with_a_broken_move(case, chain_method):
    assert kernel.errors(case, chain_method, NUM_SAMPLES, kernel.BROKEN[case]) > MAX_ERRORS


def test_its_pair_scores_are_those_of_the_declared_model():
    weighted = kernel.scores_by_importance(800_000)
    assert errors_apart(kernel.scores_by_kernel(10_000), weighted) < MAX_ERRORS
    assert errors_apart(kernel.scores_by_kernel(10_000, "no correction"), weighted) > MAX_ERRORS
