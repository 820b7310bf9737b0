"""Algorithm 1 under the driver of `fit`."""

import numpy as np
import pytest

import ndmdnd_jax as nd
from ndmdnd_jax.storage.checkpoints import Checkpoint

OPTIONS = {
    "sampler": "tables",
    "weights": "binary",
    "num_chains": 2,
    "num_warmup": 12,
    "max_blocks": 32,
    "tau_block": 4,
    "calibrate": False,
    "progress_bar": False,
}


@pytest.fixture(scope="module")
def whole(planted):
    return nd.fit(planted[0], num_samples=13, **OPTIONS)._sample.record


def assert_same_draws(record, other):
    np.testing.assert_equal(record.traces, other.traces)
    np.testing.assert_equal(record.extras, other.extras)
    np.testing.assert_equal(record.current, other.current)


def test_each_table_serves_one_dish(whole):
    def distinct(*columns):
        return len(np.unique(np.column_stack(columns), axis=0))

    for seats, snapshot in zip(whole.extras["seats"], whole.current, strict=True):
        assert distinct(seats[:, 0]) == distinct(seats) > distinct(snapshot.block)
        assert distinct(seats[:, 1:].ravel()) == distinct(
            seats[:, 1:].ravel(), snapshot.block.ravel()
        )
        assert (seats[:, 1:] % 2 == [0, 1]).all()


def test_learns_only_what_is_not_fixed(whole):
    assert (whole.traces["tau_block"] == 4).all()
    # An exact draw from a grid through the present value stays there with that point's chance, so
    # not every draw differs. Every chain must move all the same, and to values of its own.
    tau_node = whole.traces["tau_node"]
    assert (np.diff(tau_node) != 0).mean(1).min() > 0.25
    assert not np.intersect1d(tau_node[0], tau_node[1]).size


def test_a_saved_fit_extends_to_the_same_draws(planted, whole, tmp_path):
    nd.fit(planted[0], num_samples=3, **OPTIONS).save(tmp_path / "fit.nc")
    longer = nd.load(tmp_path / "fit.nc").extend(10, progress_bar=False)
    assert_same_draws(longer._sample.record, whole)


def test_resumes_to_the_same_draws(planted, whole, tmp_path, monkeypatch):
    note = Checkpoint.note

    def interrupt(self, name, record):
        note(self, name, record)
        raise KeyboardInterrupt

    options = OPTIONS | {"num_samples": 13, "checkpoint": tmp_path / "progress.nc"}
    with monkeypatch.context() as patch:
        patch.setattr(Checkpoint, "note", interrupt)
        with pytest.raises(KeyboardInterrupt):
            nd.fit(planted[0], **options)
    assert_same_draws(nd.fit(planted[0], resume=True, **options)._sample.record, whole)
