"""The Fit: a posterior that can be continued, saved and loaded."""

import json
import os
import warnings
from pathlib import Path
from typing import Self

import xarray as xr

from ndmdnd_jax.fitting.runner import Runner
from ndmdnd_jax.fitting.settings import DEVICES, checked_settings, choice
from ndmdnd_jax.inference.devices.placement import choose_placement
from ndmdnd_jax.models.sizes import whole_number
from ndmdnd_jax.report.showing import Showing
from ndmdnd_jax.storage.groups import read_sample, sample_groups
from ndmdnd_jax.storage.netcdf import reading_groups, write_groups
from ndmdnd_jax.support.errors import NdmdndWarning

_KIND = "fit"


class Fit(Showing):
    """The result of `fit` or `load`."""

    def extend(
        self, num_samples: int, progress_bar: bool = True, *, device: str = "auto", shards: int = 1
    ) -> Self:
        """Continue every chain for `num_samples` more draws, in place. Returns this fit."""
        num_samples = whole_number("num_samples", num_samples)
        device, shards = choice("device", device, DEVICES), whole_number("shards", shards)
        placement = choose_placement(device, shards, self._settings["sampler"])
        runner = Runner(placement, progress_bar, self.network.num_edges)
        sample = runner.extend(self._sample, checked_settings(self._settings), num_samples)
        settings = self._settings | {"num_samples": sample.record.num_samples}
        # Starting afresh drops all that was worked out from the earlier draws.
        self.__dict__ = type(self)(sample, settings, self._calibration).__dict__
        self._warn_of_limit()
        return self

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a netCDF file that `load` and ArviZ open. It replaces any file there."""
        calibration = {
            name: ([f"{name}_{axis}" for axis in range(array.ndim)], array)
            for name, array in self._calibration.items()
        }
        groups = sample_groups(self._sample) | {
            "settings": xr.Dataset(attrs={"keywords": json.dumps(self._settings)}),
            "calibration": xr.Dataset(calibration),
        }
        write_groups(path, _KIND, groups)

    def _warn_of_limit(self) -> None:
        if note := self._limit_note():
            warnings.warn(note, NdmdndWarning, stacklevel=3)


def load(path: str | os.PathLike[str]) -> Fit:
    """Open a saved fit: its file, or the folder that holds it as `fit.nc`."""
    path = Path(path).expanduser()
    with reading_groups(path / "fit.nc" if path.is_dir() else path, _KIND) as groups:
        keywords = json.loads(groups["settings"].attrs["keywords"])
        sample = read_sample(groups, checked_settings(keywords).spec)
        calibration = {str(k): array.to_numpy() for k, array in groups["calibration"].items()}
        return Fit(sample, keywords, calibration)
