"""Files of every released format version open, and give the values that they gave then."""

import json
import shutil

import numpy as np
import pytest
import xarray as xr

import ndmdnd_jax as nd
from tests.make_fixture import FOLDER, SHORT, values_of, values_of_version_2, values_of_version_3

# One file of version 1 was written under each ArviZ, so under either, one of them is the other's.
FITS = {
    "version1-arviz0": values_of,
    "version1-arviz1": values_of,
    "version2": values_of_version_2,
    "version3": values_of_version_3,
}


def expected_of(name):
    return json.loads((FOLDER / f"{name}.json").read_text())


@pytest.mark.parametrize("name", FITS)
def test_a_fit_gives_its_values(name):
    found, expected = FITS[name](nd.load(FOLDER / f"{name}.nc")), expected_of(name)
    assert found["exact"] == expected["exact"]
    for key, values in expected["close"].items():
        np.testing.assert_allclose(found["close"][key], values, rtol=1e-4, err_msg=key)


@pytest.mark.parametrize("name", FITS)
def test_every_version_extends(name):
    assert nd.load(FOLDER / f"{name}.nc").extend(2, progress_bar=False).settings["num_samples"] == 7


@pytest.mark.parametrize("name", ["version2", "version3"])
def test_a_checkpoint_resumes_as_it_was_begun(tmp_path, name):
    network = nd.load(FOLDER / f"{name}.nc").network
    path = shutil.copy(FOLDER / f"{name}-checkpoint.nc", tmp_path)
    with xr.open_datatree(path, engine="h5netcdf") as saved:
        stored = saved["run_main"]["trace_log_lik"].to_numpy()[:, SHORT["num_warmup"] :]
    fit = nd.fit(network, **SHORT, checkpoint=path, resume=True, progress_bar=False)
    assert fit.settings == expected_of(name)["resumed_settings"]
    draws = fit.to_arviz()["posterior"]["log_lik"].to_numpy()
    assert (stored.shape, draws.shape) == ((2, 10), (2, 15))
    np.testing.assert_array_equal(draws[:, :10], stored)
    assert np.isfinite(draws).all()
