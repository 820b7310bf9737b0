"""No damage to a file of format version 2 goes unnoticed."""

import h5py
import numpy as np
import pytest
import xarray as xr

import ndmdnd_jax as nd
from ndmdnd_jax.storage.digest import BLANK
from ndmdnd_jax.storage.netcdf import reading_groups, write_groups
from tests.make_fixture import FOLDER


@pytest.fixture(scope="module")
def content(tmp_path_factory):
    path = tmp_path_factory.mktemp("whole") / "fit.nc"
    nd.load(FOLDER / "version1-arviz0.nc").save(path)
    assert nd.load(path).network.num_edges
    return path.read_bytes()


def assert_refused(path, content):
    path.write_bytes(content)
    with pytest.raises(nd.InputError, match="damaged"):
        nd.load(path)


def flipped(content, bit):
    changed = bytearray(content)
    changed[bit // 8] ^= 1 << bit % 8
    return changed


def test_a_thousand_flipped_bits_are_each_noticed(content, tmp_path):
    for bit in np.random.default_rng(0).choice(8 * len(content), 1000, replace=False):
        assert_refused(tmp_path / "fit.nc", flipped(content, int(bit)))


@pytest.mark.parametrize("offset", [0, len(BLANK) - 1], ids=["its mark", "its value"])
def test_damage_to_the_digest_itself_is_noticed(content, tmp_path, offset):
    start = content.index(BLANK.rstrip(b"\0"))
    assert_refused(tmp_path / "fit.nc", flipped(content, 8 * (start + offset)))


def test_lost_added_and_zeroed_bytes_are_noticed(content, tmp_path):
    half = len(content) // 2
    for changed in content[:-1], content + b"\0", content[:half].ljust(len(content), b"\0"):
        assert_refused(tmp_path / "fit.nc", changed)


def test_an_edit_by_another_program_is_noticed(content, tmp_path):
    (tmp_path / "fit.nc").write_bytes(content)
    with h5py.File(tmp_path / "fit.nc", "r+") as file:
        file["network"].attrs["directed"] = 0
    with pytest.raises(nd.InputError, match="changed since it was saved"):
        nd.load(tmp_path)


def test_the_digest_reaches_the_end_of_a_large_file(tmp_path):
    path, noise = tmp_path / "fit.nc", np.random.default_rng(0).random(400_000)
    write_groups(path, "fit", {"a": xr.Dataset({"noise": ("row", noise)})})
    with reading_groups(path, "fit") as groups:
        np.testing.assert_array_equal(groups["a"]["noise"], noise)
    content = path.read_bytes()
    assert_refused(path, flipped(content, 8 * len(content) - 1))
