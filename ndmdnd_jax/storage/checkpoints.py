"""Save the runs of an unfinished fit now and then, and take them up again."""

import hashlib
import json
import math
import os
import time
from numbers import Real
from pathlib import Path
from typing import Any

import xarray as xr

from ndmdnd_jax.defaults import TODAY, Defaults
from ndmdnd_jax.inference.devices.hosts import is_first_process
from ndmdnd_jax.inference.record import Record
from ndmdnd_jax.network.network import Network, edges_of
from ndmdnd_jax.storage.groups import read_record, record_group
from ndmdnd_jax.storage.netcdf import FORMAT_VERSION, SavedGroups, reading_groups, write_groups
from ndmdnd_jax.storage.upgrades.settings import defaults_of_checkpoint, upgraded_keywords
from ndmdnd_jax.support.atomic import check_writable
from ndmdnd_jax.support.errors import InputError

_KIND = "checkpoint"


class CannotResume(InputError):
    """The checkpoint is damaged, or is that of another run."""


class Checkpoint:
    """The latest record of each run of one fit, by the run's name.

    `version` is the format version of the release that began it. The checkpoint of an extension
    is given the record that it `extends`.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        seconds: float,
        resume: bool,
        network: Network,
        keywords: dict[str, Any],
        extends: Record | None = None,
    ) -> None:
        if not isinstance(seconds, float | Real) or not seconds >= 0:
            raise InputError(f"checkpoint_seconds must be zero or more, not {seconds!r}.")
        self._path, self._seconds = Path(path).expanduser(), seconds
        self._identity = {
            "network": fingerprint(network),
            "settings": json.dumps(keywords),
            "extends": _draws_digest(extends) if extends else "nothing",
        }
        self.version = FORMAT_VERSION
        self.records: dict[str, Record] = {}
        # The file comes with the first record, so a fit that is refused leaves none behind.
        self._written_at, self._unsaved = -math.inf, False
        check_writable(self._path)
        if self._path.exists():
            if not resume:
                raise InputError(
                    f"{self._path} exists. Pass resume=True to go on from it, or delete it to "
                    "start again."
                )
            try:
                self._read(keywords)
            except InputError as error:
                raise CannotResume(*error.args) from None
            self._written_at = time.monotonic()

    def note(self, name: str, record: Record) -> None:
        self.records[name], self._unsaved = record, True
        if time.monotonic() - self._written_at >= self._seconds:
            self.write()

    def write(self) -> None:
        """Save the records, unless the file has them already. Only process 0 has a file."""
        if not (self._unsaved and is_first_process()):
            return
        runs = {f"run_{name}": record_group(record) for name, record in self.records.items()}
        identity = xr.Dataset(attrs=self._identity | {"begun_version": self.version})
        write_groups(self._path, _KIND, {"identity": identity} | runs)
        self._written_at, self._unsaved = time.monotonic(), False

    def _read(self, keywords: dict[str, Any]) -> None:
        with reading_groups(self._path, _KIND) as groups:
            identity = groups["identity"].attrs
            way_out = f"Give the same as before, or delete {self._path} to start again."
            if identity["network"] != self._identity["network"]:
                raise InputError(f"Cannot resume with other data. {way_out}")
            if identity.get("extends", "nothing") != self._identity["extends"]:
                raise InputError(f"Cannot resume the checkpoint of another run. {way_out}")
            self.version = _begun_version(groups)
            before = upgraded_keywords(json.loads(identity["settings"]))
            if changes := changed_settings(before, keywords):
                raise InputError(f"Cannot resume with other settings: {changes}. {way_out}")
            self.records = {
                name.removeprefix("run_"): read_record(group)
                for name, group in groups.items()
                # The trials in a file of version 1 rest on another hold-out, and are made again.
                if name.startswith("run_main" if groups.version == 1 else "run_")
            }


def begun_under(path: str | os.PathLike[str]) -> tuple[Defaults, int | None]:
    """The defaults that a checkpoint goes on under, and its number of chains if it exists."""
    if not Path(path).expanduser().is_file():
        return TODAY, None
    with reading_groups(path, _KIND) as groups:
        num_chains = json.loads(groups["identity"].attrs["settings"])["num_chains"]
        return defaults_of_checkpoint(_begun_version(groups)), num_chains


def network_of(path: str | os.PathLike[str]) -> str:
    """The `fingerprint` of the network that a checkpoint was begun on."""
    with reading_groups(path, _KIND) as groups:
        return str(groups["identity"].attrs["network"])


def _begun_version(groups: SavedGroups) -> int:
    return int(groups["identity"].attrs.get("begun_version", groups.version))


def _draws_digest(record: Record) -> str:
    return hashlib.sha256(record.traces["log_lik"].tobytes()).hexdigest()


def changed_settings(before: dict[str, Any], now: dict[str, Any]) -> str:
    """The differences in words, or "" if there are none."""
    return "; ".join(
        f"{name} was {before.get(name)!r} and is now {now.get(name)!r}"
        for name in before | now
        if before.get(name) != now.get(name)
    )


def fingerprint(network: Network) -> str:
    digest = hashlib.sha256(json.dumps([network.directed, network.nodes.tolist()]).encode())
    for array in edges_of(network):
        digest.update(array.tobytes())
    return digest.hexdigest()
