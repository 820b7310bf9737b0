"""The moves, alone and together, against the enumerated posterior of a tiny multigraph."""

import pytest

from inference.proofs import moves, whole
from inference.proofs.cases import ONE_SIDE, TWO_SIDES
from inference.proofs.enumeration import match
from inference.proofs.faults import Fault
from inference.proofs.replicates import MAX_ERRORS

NUM_CHAINS, NUM_DRAWS = 512, 50


@pytest.mark.parametrize("batch_size", [1, 2, 3, 4])
def test_the_sweep_matches_the_posterior(batch_size):
    assert match("sweep", NUM_CHAINS, NUM_DRAWS, batch_size).worst < MAX_ERRORS


@pytest.mark.parametrize("batch_size", [2, 4])
def test_the_sweep_misses_it_without_its_correction(batch_size):
    fault = Fault("sweep", "no correction")
    assert match("sweep", NUM_CHAINS, NUM_DRAWS, batch_size, fault).worst > 2 * MAX_ERRORS


@pytest.mark.parametrize("batch_size", [1, 3])
def test_so_does_the_sweep_that_pivots_on_each_end(batch_size):
    assert match("pivot_sweep", NUM_CHAINS, 2 * NUM_DRAWS, batch_size).worst < MAX_ERRORS


@pytest.mark.parametrize("altered", ["no correction", "no test of the pivot"])
def test_that_sweep_needs_both_of_its_tests(altered):
    fault = Fault("pivot_sweep", altered)
    assert match("pivot_sweep", NUM_CHAINS, NUM_DRAWS, 4, fault).worst > MAX_ERRORS


@pytest.mark.parametrize("batch_size", [1, 2, 4])
def test_so_does_the_accelerators_sweep_but_only_with_its_correction(batch_size):
    assert match("dealt_sweep", NUM_CHAINS, NUM_DRAWS, batch_size).worst < MAX_ERRORS
    fault = Fault("dealt_sweep", "no correction")
    assert match("dealt_sweep", NUM_CHAINS, NUM_DRAWS, batch_size, fault).worst > 2 * MAX_ERRORS


def test_the_share_move_keeps_the_posterior():
    found = match("shares", 4 * NUM_CHAINS, 15)
    assert found.worst < MAX_ERRORS
    assert found.moved > 0.1


def test_the_share_move_loses_it_without_its_proposal_term():
    fault = Fault("shares", "no share proposal")
    assert match("shares", 4 * NUM_CHAINS, 15, fault=fault).worst > MAX_ERRORS


@pytest.mark.parametrize(
    ("model", "chain"),
    [
        (ONE_SIDE, moves.MINIBATCH_MOVES),
        (TWO_SIDES, moves.MINIBATCH_MOVES),
        (TWO_SIDES, whole.SPLIT_MERGE_ALONE),
        ("ndmdnd", whole.SPLIT_MERGE_ALONE),
    ],
    ids=str,
)
def test_chains_with_split_merge_find_the_posterior_of_the_partition(model, chain):
    assert whole.errors(model, chain, 256, 25) < MAX_ERRORS


def test_they_miss_it_without_the_prior_of_a_split():
    fault = Fault("split_merge", "no prior on tau_k")
    assert whole.errors(TWO_SIDES, whole.SPLIT_MERGE_ALONE, 256, 25, fault) > MAX_ERRORS


def test_fit_finds_it_with_the_adaptive_prior_separate_roles_and_levels():
    assert whole.errors_of_fit(400, separate_roles=True) < MAX_ERRORS
    assert whole.errors_of_fit(200, separate_roles=True, gamma_block=0.15) > MAX_ERRORS
