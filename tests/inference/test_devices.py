"""Several devices and several processes, against one device."""

import os
import pickle
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import arviz as az
import numpy as np
import pytest

import ndmdnd_jax as nd
from ndmdnd_jax.inference.devices.placement import _CPU_OPTIONS, Placement, _known_cpu_options

# The MDND has the fewest moves to compile. Four chains do not divide over three rows.
OPTIONS = {
    "model": "mdnd",
    "weights": "binary",
    "num_chains": 4,
    "num_warmup": 2,
    "num_samples": 3,
    "max_blocks": 32,
    "init_blocks": 6,
    "gamma_block": 0.5,
    "calibrate": False,
}


def run_workers(folder, *calls):
    """Each call's result, and what it wrote to standard error."""
    direct = {name: value for name, value in os.environ.items() if "_proxy" not in name.lower()}
    worker, started = Path(__file__).with_name("devices_worker.py"), []
    with ExitStack() as stack:
        for number, call in enumerate(calls):
            result, log = folder / f"result{number}", folder / f"log{number}"
            process = subprocess.Popen(
                [sys.executable, worker, result, *map(str, call)],
                stderr=stack.enter_context(log.open("w")),
                env=direct | {"JAX_PLATFORMS": "cpu"},
            )
            stack.enter_context(process)
            stack.callback(process.kill)
            started.append((process, result, log))
        for process, _, log in started:
            assert process.wait(900) == 0, log.read_text()
    return [(pickle.loads(result.read_bytes()), log.read_text()) for _, result, log in started]


def error(drawn, reference):
    """The gap between two means, in Monte Carlo standard errors judged from the longer run."""
    spread = float(np.squeeze(az.mcse(reference.astype(float))))
    return abs(drawn.mean() - reference.mean()) / (
        spread * np.sqrt(1 + reference.size / drawn.size)
    )


def test_vectorised_sharded_chains_keep_to_the_posterior(planted_fit, tmp_path):
    planted_fit.save(tmp_path / "fit.nc")
    [((traces, broken), _)] = run_workers(tmp_path, ["as_accelerators"])
    one_device = planted_fit._sample.record.draws
    for name in ("log_lik", "tau_node", "gamma_node", "num_block_pairs"):
        assert error(traces[name], one_device(name)) < 4, name
    # Its batches are wider than a CPU's, so the two rates differ. Chains that stood still would
    # pass the rest.
    assert traces["acceptance_rate"].mean() > 0.7
    assert error(broken["tau_node"], one_device("tau_node")) > 4
    assert len(np.unique(traces["log_lik"][:, -1])) == 4


@pytest.fixture(scope="module")
def hosts(planted, tmp_path_factory):
    folder = tmp_path_factory.mktemp("hosts")
    (folder / "given").write_bytes(pickle.dumps((planted[0], OPTIONS)))
    with socket.create_server(("127.0.0.1", 0)) as server:
        port = server.getsockname()[1]
    return folder, *zip(*run_workers(folder, *(["as_host", port, n] for n in (0, 1))), strict=True)


def test_every_process_gets_the_draws_of_one_device(planted, hosts):
    alone = nd.fit(planted[0], progress_bar=False, **OPTIONS)._sample.record
    for fitted, resumed, _ in hosts[1]:
        for record in (fitted, resumed):
            np.testing.assert_array_equal(
                *(
                    [[draw.block for draw in draws] for draws in each.kept]
                    for each in (record, alone)
                )
            )
            for name, trace in alone.traces.items():
                np.testing.assert_allclose(record.traces[name], trace, rtol=1e-4)


def test_only_the_first_process_shows_and_saves(hosts):
    folder, _, logs = hosts
    assert ["Fitting" in log for log in logs] == [True, False]
    assert [path.name for path in folder.glob("*.nc")] == ["progress0.nc"]


def test_every_process_hears_of_a_refusal(hosts):
    for *_, (existing, differing) in hosts[1]:
        assert "progress0.nc exists" in existing
        assert "different networks or settings" in differing


@pytest.mark.parametrize(
    ("devices", "on_cpu", "num_chains", "groups"),
    [
        (1, True, 2, [[0], [1]]),
        (1, False, 3, [[0, 1, 2]]),
        (2, True, 3, [[0, 1], [2, 0]]),
        (2, False, 3, [[0, 1, 2, 0]]),
        (3, False, 4, [[0, 1, 2, 3]]),
        (8, True, 1, [[0]]),
    ],
)
def test_chains_fill_the_devices_that_save_time(devices, on_cpu, num_chains, groups):
    placement = Placement(tuple(range(devices)), on_cpu).for_chains(num_chains)
    assert placement.groups(num_chains) == groups


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"shards": 0}, "shards"),
        ({"shards": 1009}, "does not divide"),
        ({"sampler": "tables", "shards": 2}, "one edge at a time"),
        ({"sampler": "tables", "device": "gpu"}, "one edge at a time"),
    ],
)
def test_refuses_what_the_devices_cannot_do(planted, options, cause):
    with pytest.raises(nd.InputError, match=cause):
        nd.fit(planted[0], **options)


def test_an_option_that_xla_has_dropped_is_left_out(monkeypatch):
    probe = _known_cpu_options.__wrapped__
    assert probe() == _CPU_OPTIONS
    monkeypatch.setitem(_CPU_OPTIONS, "xla_no_such_option", True)
    assert probe() is None
