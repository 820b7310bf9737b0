"""Every model's iteration, and each move in it, keeps the model's NumPyro prior."""

import numpy as np
import pytest

from inference.proofs.cases import CASES, MODELS, ONE_SIDE, TWO_SIDES
from inference.proofs.faults import FAULTS, listed
from inference.proofs.geweke import WHOLE, geweke
from inference.proofs.joint import draw_prior
from inference.proofs.moves import SWEEPS
from inference.proofs.replicates import MAX_ERRORS
from inference.proofs.samplers import iterations_to_catch, steps_of
from ndmdnd_jax.inference.kernels import EXACT_MOVES, Shared, apply_move

NUM_CHAINS, NUM_ITERATIONS = 1024, 6


@pytest.mark.parametrize(("model", "sampler"), CASES)
def test_the_iteration_keeps_the_prior(model, sampler):
    steps = steps_of(model, sampler)
    *_, outcome = geweke(model, steps, NUM_CHAINS, NUM_ITERATIONS)
    assert outcome.worst < MAX_ERRORS, outcome.errors.abs().stack().nlargest(5)

    # A sampler that stood still would pass too.
    assert all(rate > 0.1 for rate in outcome.acceptance.values())
    assert (outcome.changed[list(steps)].max() > 0.5).all()
    # A concentration is drawn from a grid through its present value, and so may rightly stay put.
    # A coarse grid has most of its chance there, so a few chains do in all six iterations.
    for name in MODELS[model].learned:
        assert outcome.changed.loc[f"log {name}", WHOLE] > 0.9


def test_an_unknown_move_is_refused():
    with pytest.raises(ValueError, match="no move 'swep'"):
        apply_move("swep", None, None, Shared(*[None] * len(Shared._fields)), None, None)


def test_no_move_escapes_the_test():
    for model in ("ndmdnd", ONE_SIDE, TWO_SIDES):
        assert set(steps_of(model)) == {*EXACT_MOVES, *SWEEPS}
        assert set(EXACT_MOVES) <= {fault.move for fault in FAULTS[model]}


@pytest.mark.parametrize(("model", "fault"), listed(FAULTS), ids=str)
def test_a_broken_move_is_caught(model, fault):
    assert iterations_to_catch(model, fault, NUM_CHAINS, 2 * NUM_ITERATIONS)


@pytest.mark.parametrize(("model", "sampler"), CASES)
def test_the_counts_after_each_move_equal_a_recount(model, sampler):
    rng, replicates = np.random.default_rng(0), draw_prior(model, NUM_CHAINS, 0)
    for name, step in steps_of(model, sampler).items():
        replicates, _ = step(rng, replicates)
        # Split-merge leaves the counts to the global update that follows it.
        if name != "split_merge":
            expected = replicates.recounted().state.counts
            for found, wanted in zip(replicates.state.counts, expected, strict=True):
                np.testing.assert_array_equal(found, wanted, err_msg=name)
