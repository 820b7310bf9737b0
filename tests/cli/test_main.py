"""What holds for every command: flags, errors and signals."""

import os
import signal
import subprocess
import sys
import time
from inspect import signature
from pathlib import Path

import pytest
import typer

import ndmdnd_jax as nd
from ndmdnd_jax.cli.app import app

COMMANDS = typer.main.get_command(app).commands
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")


def python(code, *arguments, **options):
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, **options)


@pytest.mark.parametrize(
    ("command", "function", "without"),
    [
        ("fit", "fit", {"network", "checkpoint"}),
        ("fit", "read_network", {"data"}),
        ("info", "read_network", {"data"}),
        ("evaluate", "read_network", {"data"}),
        ("evaluate", "evaluate", {"network", "model", "fit_options"}),
        ("evaluate", "fit", {"network", "model", "checkpoint", "checkpoint_seconds", "resume"}),
        ("simulate", "simulate", {"concentrations"}),
    ],
)
def test_every_option_is_a_flag_with_the_same_default(command, function, without):
    flags = {flag.opts[0]: flag.default for flag in COMMANDS[command].params}
    options = signature(getattr(nd, function)).parameters
    expected = {
        f"--{k.replace('_', '-')}": v.default for k, v in options.items() if k not in without
    }
    # A model's flag that is not given is not passed on.
    for name in {"--node-prior", "--separate-roles"} & set(expected):
        expected[name] = None
    assert {flag: flags.get(flag, "missing") for flag in expected} == expected


def test_the_manual_names_every_flag():
    docs = Path(__file__).parents[2] / "docs"
    text = "".join(page.read_text("utf-8") for page in docs.glob("*.md"))
    flags = {flag for each in COMMANDS.values() for p in each.params for flag in p.opts}
    assert [flag for flag in flags if flag.startswith("--") and flag not in text] == []


def test_help_and_version(ndmdnd):
    assert all(name in ndmdnd().out for name in COMMANDS)
    assert all(f"ndmdnd {name}" in ndmdnd(name, "-h").out for name in COMMANDS)
    assert not any("<bool>" in ndmdnd(*name.split(), "-h").out for name in ["", *COMMANDS])
    assert ndmdnd("--version").out == f"ndmdnd-jax {nd.__version__}\n"


def test_help_and_info_do_not_import_jax(edges):
    code = """
import sys
from ndmdnd_jax.cli import main
assert main(["--help"]) == main(["fit", "--help"]) == 0 and "pandas" not in sys.modules
assert main(["info", sys.argv[1]]) == 0 and "jax" not in sys.modules
"""
    assert python(code, edges).stderr == ""


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("fti", "fit"),
        ("fit e.csv --out d --num-chain 2", "--num-chains"),
        ("fit e.csv --out d --seed x", "--seed"),
        ("fit e.csv", "--out"),
        ("info missing.csv", "missing.csv"),
        ("predict nowhere", "no saved fit"),
        ("report .", "no saved fit"),
        ("extend . --num-samples 0", "--num-samples"),
    ],
)
def test_a_slip_gets_one_line(refused, arguments, words):
    assert words in refused(*arguments.split())


@pytest.mark.parametrize("error", [MemoryError(), RuntimeError("RESOURCE_EXHAUSTED: 8 GiB\nmore")])
def test_running_out_of_memory_gets_one_line(refused, monkeypatch, error):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr("ndmdnd_jax.models.simulation.simulate", fail)
    assert "Out of memory" in refused("simulate")


@posix_only
def test_a_closed_pipe_ends_in_silence():
    command = [sys.executable, "-m", "ndmdnd_jax", "simulate", "--num-edges", "100000"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"source,target,sender_block,receiver_block\n"
        process.stdout.close()
        _, *complaints = process.stderr.read().splitlines()
    assert process.returncode == 141
    assert complaints == []


@posix_only
def test_help_into_a_closed_pipe_ends_in_silence():
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "ndmdnd_jax", "fit", "--help"]
    assert subprocess.run(command, stdout=writing, stderr=subprocess.PIPE).stderr == b""
    os.close(writing)


@posix_only
def test_a_signal_that_lands_in_a_finaliser_still_stops(ndmdnd, monkeypatch):
    class Doomed:
        def __del__(self):
            signal.raise_signal(signal.SIGINT)

    def work(*_, **__):
        Doomed()
        for _ in range(3000):
            time.sleep(0.01)

    monkeypatch.setattr("ndmdnd_jax.models.simulation.simulate", work)
    assert ndmdnd("simulate", fails=True)[::2] == (130, "Stopped.\n")


@pytest.mark.skipif(sys.platform != "linux", reason="caps the address space")
def test_a_fit_too_large_for_a_memory_cap_is_refused(tmp_path):
    (tmp_path / "e.csv").write_text("from,to,dollars\na,b,400000000\nb,c,5\n")
    code = """
import resource, sys
from ndmdnd_jax.cli import main
resource.setrlimit(resource.RLIMIT_AS, (16 * 10**9,) * 2)
sys.exit(main("fit e.csv --out d --weights count --device cpu".split()))
"""
    done = python(code, cwd=tmp_path)
    assert done.returncode == 1
    assert "GB of memory" in done.stderr
    assert done.stderr.count("\n") == 1
    assert not list((tmp_path / "d").iterdir())
