"""The accelerator's batches, its default number of chains, and a fit that moves between devices."""

from collections import Counter
from functools import partial
from types import SimpleNamespace

import jax
import numpy as np
import pytest
from scipy.special import gammaln

import ndmdnd_jax as nd
from inference.common import as_accelerator
from inference.speed.hlo import cost_of
from ndmdnd_jax.fitting.runner import Runner
from ndmdnd_jax.fitting.settings import checked_settings
from ndmdnd_jax.inference import chains
from ndmdnd_jax.inference.dealing import dealings
from ndmdnd_jax.inference.devices import room
from ndmdnd_jax.inference.devices.placement import Placement
from ndmdnd_jax.inference.devices.shards import AllLanes
from ndmdnd_jax.inference.edges import Multigraph, lay_out
from ndmdnd_jax.inference.moves import dealt_sweep
from ndmdnd_jax.inference.numerics.draws import log_rising_excess, make_key
from ndmdnd_jax.inference.packing import to_state
from ndmdnd_jax.inference.priors import make_prior
from ndmdnd_jax.inference.start import blank_start
from ndmdnd_jax.models.spec import model_spec
from tests.fitting.test_settings import DEFAULTS


@pytest.mark.parametrize("num_edges", [1, 2, 7, 1000, 3001])
def test_every_edge_is_dealt_once_and_every_nodes_edges_evenly(num_edges):
    ends = (np.random.default_rng(0).random((2, num_edges, 2)).prod(0) * 60).astype(np.int32)
    orders = dealings(ends, 4096, seed=0)
    for order in orders:
        assert np.array_equal(np.sort(order[order < num_edges]), np.arange(num_edges))
        for num_batches in (2, 16, 128):
            batch = np.empty(num_edges, int)
            batch[order[order < num_edges]] = np.flatnonzero(order < num_edges) % num_batches
            for node in ends.T:
                counts = np.zeros((60, num_batches), int)
                np.add.at(counts, (node, batch), 1)
                assert np.ptp(counts, axis=1).max() <= 1
    assert np.array_equal(orders, dealings(ends, 4096, seed=0))
    assert num_edges < 1000 or len(np.unique(orders, axis=0)) == 8


def test_the_excess_of_a_rising_factorial_keeps_its_digits():
    start, count = np.meshgrid(np.geomspace(1e-20, 1e8, 57), [0, 1, 2, 3, 40, 5000])
    exact = gammaln(start + count) - gammaln(start) - count * np.log(start)
    found = log_rising_excess(start.astype(np.float32), count.astype(np.int32))
    assert (np.abs(found - exact) <= 3e-5 + 1e-6 * (count + np.abs(exact))).all()


def test_the_correction_is_the_batchs_true_chance_over_that_of_its_proposal(monkeypatch):
    """Its terms for levels are too small for the Geweke test to see."""
    rng, shares = np.random.default_rng(0), (0.2, 0.8)
    ends, level = rng.integers(5, size=(40, 2), dtype=np.int32), np.sort(rng.integers(3, size=40))
    block, graph = rng.integers(2, size=(40, 2), dtype=np.uint16), Multigraph(ends, 5, level)
    spec = model_spec("ndmdnd", {}, learn=False, level_shares=shares)
    start, layout = blank_start(graph, spec, 16)._replace(block=block), lay_out(graph, 0)
    found, log_shares = [], dealt_sweep.log_shares

    def watched(*arguments):
        result = log_shares(*arguments)
        jax.debug.callback(found.append, result.sum(), ordered=True)
        return result

    monkeypatch.setattr(dealt_sweep, "log_shares", watched)
    given = (to_state(start, layout), layout.edges, make_prior(spec, 5, 16), np.arange(40))
    sweep = partial(dealt_sweep.dealt_sweep, num_batches=2, width=24, lanes=AllLanes())
    jax.jit(sweep)(make_key(np.zeros(2, np.uint32)), *given)
    jax.effects_barrier()

    def cells(edge):
        """Each with what the prior adds to it, and its power in the edge's chance."""
        pair = tuple(block[edge])
        for node, own in zip(ends[edge], pair, strict=True):
            yield from [(("node", node, own), 10 / 5, 1), (("block", own), 10, -1)]
        yield ("pair", pair), 100 / 16**2, 1
        if level[edge]:
            yield ("level", pair, level[edge]), 3 * shares[level[edge] - 1], 1
            yield ("known", pair), 3, -1

    without = Counter(cell for edge in range(1, 40, 2) for cell, _, _ in cells(edge))
    growing, log_w = without.copy(), 0
    for cell, base, power in (each for edge in range(0, 40, 2) for each in cells(edge)):
        log_w += power * np.log((growing[cell] + base) / (without[cell] + base))
        growing[cell] += 1
    assert float(found[1]) == pytest.approx(log_w, abs=1e-3)


def gpu(num_bytes):
    return SimpleNamespace(process_index=0, memory_stats=lambda: {"bytes_limit": num_bytes})


def test_a_gpu_takes_more_chains_as_far_as_the_work_and_its_memory_allow(planted):
    def default(num_edges, *devices, **given):
        runner = Runner(Placement(devices, on_cpu=False), False, planted.network, num_edges)
        return runner.with_chains(checked_settings(DEFAULTS | given)).num_chains

    large, small = gpu(60 * 2**30), gpu(2**27)
    assert [default(size, large) for size in (1000, 250_000, 10**6, 10**7)] == [64, 64, 16, 4]
    assert 1 < default(1000, small) < 16
    assert default(1000, small, small) == 2 * default(1000, small)
    assert (default(1000, small, num_chains=99), default(1000, large, preset="paper")) == (99, 4)


def test_chains_that_a_gpu_cannot_hold_are_refused(planted, monkeypatch):
    monkeypatch.setattr(room, "_memory_of", lambda _: 2**21)
    with pytest.raises(nd.InputError, match=r"memory holds \d chains of this network, and not 9"):
        nd.fit(planted.network, num_chains=9, max_blocks=32, progress_bar=False)


def test_an_accelerators_checkpoint_resumes_to_its_draws_and_goes_on_with_a_cpu(
    planted, tmp_path, monkeypatch
):
    def traces(**more):
        options = {"model": "mdnd", "weights": "binary", "max_blocks": 32, "init_blocks": 6}
        options |= {"gamma_block": 0.5, "num_warmup": 10, "num_samples": 10, "calibrate": False}
        return nd.fit(planted.network, **options, **more, progress_bar=False)._sample.record.traces

    def one_segment(*arguments):
        yield next(advance(*arguments))
        raise KeyboardInterrupt

    advance, paths = chains.advance, [tmp_path / "gpu.nc", tmp_path / "cpu.nc"]
    with as_accelerator():
        whole = traces(num_chains=3)
        with monkeypatch.context() as patch:
            patch.setattr(chains, "advance", one_segment)
            with pytest.raises(KeyboardInterrupt):
                traces(num_chains=3, checkpoint=paths[0])
        paths[1].write_bytes(paths[0].read_bytes())
        np.testing.assert_equal(traces(checkpoint=paths[0], resume=True), whole)
    on_cpu = traces(checkpoint=paths[1], resume=True)["tau_node"]
    np.testing.assert_equal(on_cpu[:, :10], whole["tau_node"][:, :10])
    assert not np.array_equal(on_cpu[:, 10:], whole["tau_node"][:, 10:])


def test_launches_and_copies_are_counted_through_loops():
    text = """
%wrapped (p: s32[4,8]) -> s32[4,8] {
  %p = s32[4,8]{1,0} parameter(0)
  ROOT %c = s32[4,8]{1,0} copy(%p)
}

%body (p: (s32[], s32[4,8])) -> (s32[], s32[4,8]) {
  %p = (s32[], s32[4,8]{1,0}) parameter(0)
  %a = s32[4,8]{1,0} get-tuple-element(%p), index=1
  %b = s32[4,8]{1,0} fusion(%a), kind=kLoop, calls=%wrapped
  %n = s32[] add(%a, %a)
  ROOT %t = (s32[], s32[4,8]{1,0}) tuple(%n, %b)
}

ENTRY %main (p: f32[99]) -> f32[99] {
  %p = f32[99]{0} parameter(0)
  %w = (s32[], s32[4,8]{1,0}) while(%p), body=%body, backend_config={"known_trip_count":{"n":"10"}}
  ROOT %c = f32[99]{0} copy(%p)
}
"""
    assert cost_of(text) == (21, 396, 128, 0)
