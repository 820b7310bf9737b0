"""Two groups of holders that have the same partners, and differ only in their stakes."""

import numpy as np

import ndmdnd_jax as nd
from inference.accuracy.stake_size import (
    agreement,
    groups_found,
    planted_stakes,
    planted_within_a_block,
)

SHORT = {"num_chains": 4, "num_warmup": 150, "num_samples": 50, "progress_bar": False}


def test_they_are_told_apart_by_their_stakes_alone():
    stakes, large = planted_stakes(ratio=4, seed=0, equally_many=True)
    fit = nd.fit(stakes, calibrate=False, **SHORT)
    assert fit.weights == "levels"
    assert agreement(fit, large) > 0.9

    shuffled = stakes.assign(weight=np.random.default_rng(0).permutation(stakes["weight"]))
    assert agreement(nd.fit(shuffled, weights="levels", calibrate=False, **SHORT), large) < 0.1


def test_they_are_told_apart_within_a_block_that_links_alike():
    rows = planted_within_a_block(ratio=4, seed=1)
    groups = groups_found(nd.fit(rows, calibrate=False, max_blocks=32, **SHORT))
    assert groups[1:4] == groups[5:]
    assert len(set(groups)) == 5
