"""Each move has a random stream of its own, whatever other moves there are."""

import jax
import numpy as np

from ndmdnd_jax.inference import kernels

SEED = np.array([1, 2], np.uint32)


def words(iteration, name):
    return tuple(jax.random.key_data(kernels.move_key(SEED, iteration, name)).tolist())


def test_a_new_move_gets_new_keys_and_changes_no_others(monkeypatch):
    before = [words(iteration, name) for iteration in range(-6, 20) for name in kernels.MOVES]
    monkeypatch.setitem(kernels.STREAMS, "new", max(kernels.STREAMS.values()) + 1)
    monkeypatch.setattr(kernels, "MOVES", ("new", *kernels.MOVES))
    after = [words(iteration, name) for iteration in range(-6, 20) for name in kernels.MOVES[1:]]
    new = [words(iteration, "new") for iteration in range(-6, 20)]
    assert after == before
    assert len({*before, *new}) == len(before) + len(new)
