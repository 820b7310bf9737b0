"""Compiled kernels outlast a process, and no state of the cache can spoil a result."""

import os
import runpy
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import jax
import numpy as np
import pytest

from ndmdnd_jax.inference.devices import cache

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs owners and modes")


@pytest.fixture
def folder(monkeypatch, tmp_path):
    monkeypatch.setenv("NDMDND_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(cache, "_served_by_jax", threading.Event())
    # JAX's own cache must not keep these kernels, however slowly they compile.
    name = "jax_persistent_cache_min_compile_time_secs"
    usual = jax.config.values[name]
    jax.config.update(name, 1e6)
    yield tmp_path / "ndmdnd-jax" / "compiled"
    jax.config.update(name, usual)


def compiles(factor=2, size=3):
    """Run a kernel as a new process would, check its result, and tell whether it was compiled."""
    cache._in_memory.cache_clear()
    values, built = np.arange(size, dtype=np.float32), []

    def build():
        built.append(True)
        return jax.jit(lambda x: {"y": factor * x}).lower(values).compile()

    kernel = cache.compiled(("times", factor), values, build, jax.devices()[:1])
    np.testing.assert_array_equal(kernel(values)["y"], factor * values)
    return bool(built)


def test_a_kernel_is_compiled_once_for_each_description_shape_and_source(folder, monkeypatch):
    before = dict(jax.config.values)
    assert [compiles(), compiles(3), compiles(size=4)] == [True] * 3
    assert [compiles(), compiles(3), compiles(size=4)] == [False] * 3
    monkeypatch.setattr(cache, "_SOURCE", "edited")
    assert compiles()
    assert jax.config.values == before


@pytest.mark.parametrize("damage", ["emptied", "cut", "flipped", "swapped"])
def test_a_damaged_entry_heals(folder, damage):
    compiles(3)
    (other,) = folder.iterdir()
    compiles()
    (entry,) = set(folder.iterdir()) - {other}
    whole = entry.read_bytes()
    flipped = whole[:99] + bytes([whole[99] ^ 1]) + whole[100:]
    spoilt = {"emptied": b"", "cut": whole[:-9], "flipped": flipped, "swapped": other.read_bytes()}
    entry.write_bytes(spoilt[damage])
    assert [compiles(), compiles()] == [True, False]


def test_the_entries_used_last_are_kept(folder, monkeypatch):
    compiles(2), compiles(3)
    for entry in folder.iterdir():
        os.utime(entry, (0, 0))
    monkeypatch.setattr(cache, "MOST_BYTES", 2.5 * entry.stat().st_size)
    assert [compiles(2), compiles(4)] == [False, True]
    assert len(list(folder.iterdir())) == 2
    assert [compiles(2), compiles(4), compiles(3)] == [False, False, True]


def test_it_goes_on_without_a_folder(folder):
    folder.parent.write_text("a file in the way")
    assert [compiles(), compiles()] == [True, True]


def test_it_can_be_turned_off(folder):
    jax.config.update("jax_enable_compilation_cache", False)
    try:
        assert cache.cache_folder() is None
    finally:
        jax.config.update("jax_enable_compilation_cache", True)
    assert not folder.exists()


@posix_only
def test_it_is_private(folder, monkeypatch):
    folder.mkdir(parents=True)
    folder.chmod(0o777)
    compiles()
    assert [path.stat().st_mode & 0o777 for path in (folder, *folder.iterdir())] == [0o700, 0o600]
    monkeypatch.setattr(os, "geteuid", lambda: folder.stat().st_uid + 1)
    assert compiles()


@posix_only
@pytest.mark.parametrize("mode", [0o620, 0o602])
def test_an_entry_that_others_can_write_is_not_loaded(folder, mode):
    compiles()
    (entry,) = folder.iterdir()
    entry.chmod(mode)
    assert [compiles(), compiles()] == [True, False]
    assert entry.stat().st_mode & 0o777 == 0o600


def test_the_key_follows_the_constants_of_the_models(tmp_path):
    package = shutil.copytree(Path(cache.__file__).parents[2], tmp_path / "ndmdnd_jax")
    source = package / "inference" / "devices" / "cache.py"
    assert runpy.run_path(source)["_SOURCE"] == cache._SOURCE
    with (package / "models" / "spec.py").open("a") as spec:
        spec.write("TAU_SPREAD = 9\n")
    assert runpy.run_path(source)["_SOURCE"] != cache._SOURCE


def test_a_kernel_from_the_cache_of_jax_is_not_stored_again(tmp_path):
    """Stored again, it would lack its machine code, and every later run of it would fail."""
    code = """
import os, jax, numpy as np
from ndmdnd_jax.inference.devices import cache
x = np.ones(3, np.float32)
for name in "first", "second", "second":
    jax.clear_caches(), cache._in_memory.cache_clear()
    build = lambda: jax.jit(lambda x: 2 * x).lower(x).compile()
    print(cache.compiled(name, x, build, jax.devices()[:1])(x).sum())
"""
    settings = {"JAX_COMPILATION_CACHE_DIR": str(tmp_path)}
    settings["JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS"] = "0"
    shown = subprocess.check_output([sys.executable, "-c", code], env=os.environ | settings)
    assert shown.split() == [b"6.0"] * 3
    assert len(list((tmp_path / "ndmdnd-jax" / "compiled").iterdir())) == 1
