"""Two groups of holders that have the same partners, and differ only in their stakes."""

import numpy as np

import ndmdnd_jax as nd
from inference.accuracy.stake_size import agreement, planted_stakes

SHORT = {"num_chains": 4, "num_warmup": 150, "num_samples": 50, "progress_bar": False}


def test_they_are_told_apart_by_their_stakes_alone():
    stakes, large = planted_stakes(ratio=4, seed=0, equally_many=True)
    fit = nd.fit(stakes, calibrate=False, **SHORT)
    assert fit.weights == "levels"
    assert agreement(fit, large) > 0.9

    shuffled = stakes.assign(weight=np.random.default_rng(0).permutation(stakes["weight"]))
    assert agreement(nd.fit(shuffled, weights="levels", calibrate=False, **SHORT), large) < 0.1


def test_they_are_told_apart_within_a_block_that_links_alike():
    rng, rows = np.random.default_rng(1), []
    for holder in range(160):
        chance = np.where(np.arange(200) % 4 == holder % 4, 20, 1)
        held = rng.choice(200, 15, replace=False, p=chance / chance.sum())
        size = 2 if holder % 8 == 0 else 0.5
        rows += [(f"h{holder}", f"c{each}", size * rng.lognormal(0, 0.5)) for each in held]
    labels = nd.fit(rows, calibrate=False, max_blocks=32, **SHORT).labels()
    groups = [labels[[f"h{n}" for n in range(first, 160, 8)]].mode()[0] for first in range(8)]
    assert groups[1:4] == groups[5:]
    assert len(set(groups)) == 5
