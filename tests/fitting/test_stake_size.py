"""Two groups of holders that have the same partners, and differ only in their stakes."""

import numpy as np

import ndmdnd_jax as nd
from inference.stake_size import agreement, planted_stakes

SHORT = {"num_warmup": 150, "num_samples": 50, "progress_bar": False}


def test_they_are_told_apart_by_their_stakes_alone():
    stakes, large = planted_stakes(ratio=4, seed=0, equally_many=True)
    fit = nd.fit(stakes, calibrate=False, **SHORT)
    assert fit.weights == "levels"
    assert agreement(fit, large) > 0.9

    shuffled = stakes.assign(weight=np.random.default_rng(0).permutation(stakes["weight"]))
    assert agreement(nd.fit(shuffled, weights="levels", calibrate=False, **SHORT), large) < 0.1
