"""The container of fits and checkpoints: a netCDF file of groups, with a kind and a version."""

import os
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import xarray as xr

from ndmdnd_jax._version import __version__
from ndmdnd_jax.support.atomic import replacing
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.memory import require_memory

FORMAT_VERSION = 1

Groups = Mapping[str, xr.Dataset]


def write_groups(path: str | os.PathLike[str], kind: str, groups: Groups) -> None:
    about = {"format": f"ndmdnd-jax {kind}", "format_version": FORMAT_VERSION}
    tree = xr.DataTree.from_dict(
        {"/": xr.Dataset(attrs=about | {"written_by": __version__}), **groups}
    )
    # The checksum turns a damaged file into an error and not into wrong numbers.
    packed = {"zlib": True, "complevel": 1, "fletcher32": True}
    encoding = {
        f"/{name}": {key: packed for key, array in group.data_vars.items() if array.size > 1}
        for name, group in groups.items()
    }
    # Ctrl-C reaches only the main thread. Inside xarray it could leave a lock held for ever.
    with replacing(path) as draft, ThreadPoolExecutor(1) as writer:
        writer.submit(tree.to_netcdf, draft, engine="h5netcdf", encoding=encoding).result()


@contextmanager
def reading_groups(path: str | os.PathLike[str], kind: str) -> Iterator[Groups]:
    """The groups of a file. Whatever the block then finds missing is reported as damage."""
    path = Path(path).expanduser()
    if not path.is_file():
        raise InputError(f"There is no saved {kind} at {path}.")
    try:
        with xr.open_datatree(path, engine="h5netcdf", phony_dims="sort") as tree:
            _check_format(tree.attrs, path, kind)
            require_memory(2 * tree.nbytes, f"Opening {path}", "Use a machine with more memory.")
            yield {name: child.to_dataset().load() for name, child in tree.children.items()}
    except InputError:
        raise
    except (OSError, ValueError, LookupError, TypeError, RuntimeError) as error:
        reason = " ".join(str(error).split())
        raise InputError(
            f"{path} is cut short, damaged or not a saved {kind} ({reason}). Copy it again, or "
            "fit again."
        ) from None


def _check_format(attributes: Mapping[Any, Any], path: Path, kind: str) -> None:
    if attributes.get("format") != f"ndmdnd-jax {kind}":
        raise InputError(f"{path} is not a {kind} saved by ndmdnd-jax.")
    if attributes["format_version"] > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {attributes['format_version']}, from a newer release. This "
            f"one reads up to version {FORMAT_VERSION}: upgrade ndmdnd-jax."
        )
