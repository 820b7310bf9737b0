"""A command's folder is replaced whole or not at all, by one command at a time."""

import errno
import os
from pathlib import Path

import pytest

import ndmdnd_jax as nd
from ndmdnd_jax.cli import csv_files, main

HEADER = "holder,company,percent\n"
COMMANDS = {"ownership": 1, "communities": 1, "changes": 2}


@pytest.fixture(params=COMMANDS)
def run(request, tmp_path):
    def with_stake(stake):
        files = [tmp_path / f"{at}.csv" for at in range(COMMANDS[request.param])]
        for at, file in enumerate(files):
            file.write_text(f"{HEADER}P{stake},A,{stake + 9 * at}\nA,B,70\nQ,B,20\n")
        return main([request.param, *map(str, files), "--out", str(tmp_path / "out"), "--force"])

    return with_stake


def contents(tmp_path):
    return {file.name: file.read_bytes() for file in (tmp_path / "out").iterdir()}


@pytest.mark.parametrize(
    ("owner", "name", "failing"),
    [(csv_files, "_write", 3), (os, "fsync", 2), (Path, "replace", 2), (Path, "replace", 6)],
)
def test_a_full_disk_leaves_the_earlier_run(
    run, tmp_path, monkeypatch, capsys, owner, name, failing
):
    assert run(45) == 0
    earlier, usual, calls = contents(tmp_path), getattr(owner, name), []

    def until_full(*arguments):
        calls.append(arguments)
        if len(calls) == failing:
            raise OSError(errno.ENOSPC, "No space left on device")
        return usual(*arguments)

    monkeypatch.setattr(owner, name, until_full)
    assert run(60) == 1
    assert "No space left" in capsys.readouterr().err
    assert contents(tmp_path) == earlier
    assert run(60) == 0
    assert contents(tmp_path).keys() == earlier.keys()
    assert contents(tmp_path) != earlier


def test_a_second_command_is_refused_while_the_first_runs(run, tmp_path, monkeypatch, capsys):
    read, statuses = nd.read_network, []

    def read_and_start_another(*arguments, **options):
        monkeypatch.setitem(vars(nd), "read_network", read)
        statuses.append(run(45))
        statuses.append(main(["fit", str(tmp_path / "0.csv"), "--out", str(tmp_path / "out")]))
        return read(*arguments, **options)

    monkeypatch.setitem(vars(nd), "read_network", read_and_start_another)
    assert (run(45), statuses) == (0, [1, 1])
    assert capsys.readouterr().err.count("Another command is running") == 2
    assert run(60) == 0
