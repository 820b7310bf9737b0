"""The container of fits and checkpoints: a netCDF file of groups, with a kind and a version."""

import os
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ndmdnd_jax._version import __version__
from ndmdnd_jax.storage.digest import BLANK, is_sealed, seal
from ndmdnd_jax.support.atomic import replacing
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.memory import require_memory

FORMAT_VERSION = 4

Groups = Mapping[str, xr.Dataset]


class SavedGroups(dict[str, xr.Dataset]):
    """The groups of a file, and the `version` of its format."""

    def __init__(self, groups: Groups, version: int) -> None:
        super().__init__(groups)
        self.version = version


def write_groups(path: str | os.PathLike[str], kind: str, groups: Groups) -> None:
    about = {"format": f"ndmdnd-jax {kind}", "format_version": FORMAT_VERSION}
    root = xr.Dataset(attrs=about | {"written_by": __version__})
    blank = xr.Dataset({"sha256": ("digest_byte", np.frombuffer(BLANK, np.uint8))})
    tree = xr.DataTree.from_dict({"/": root, "digest": blank, **groups})
    # The arrays' own checksums serve programs that know nothing of the digest.
    packed = {"zlib": True, "complevel": 1, "fletcher32": True}
    encoding = {
        f"/{name}": {key: packed for key, array in group.data_vars.items() if array.size > 1}
        for name, group in groups.items()
    }
    # Ctrl-C reaches only the main thread. Inside xarray it could leave a lock held for ever.
    with replacing(path) as draft, ThreadPoolExecutor(1) as writer:
        writer.submit(tree.to_netcdf, draft, engine="h5netcdf", encoding=encoding).result()
        seal(draft)


@contextmanager
def reading_groups(path: str | os.PathLike[str], kind: str) -> Iterator[SavedGroups]:
    """The groups of a file. Whatever the block then finds missing is reported as damage."""
    path = Path(path).expanduser()
    if not path.is_file():
        raise InputError(f"There is no saved {kind} at {path}.")
    try:
        sealed = is_sealed(path)
        with xr.open_datatree(path, engine="h5netcdf", phony_dims="sort") as tree:
            version = _checked_version(tree.attrs, path, kind)
            if not sealed and (version != 1 or "digest" in tree.children):
                raise ValueError("its digest is missing")
            require_memory(2 * tree.nbytes, f"Opening {path}", "Use a machine with more memory.")
            groups = {name: child.to_dataset().load() for name, child in tree.children.items()}
            yield SavedGroups(groups, version)
    except InputError:
        raise
    except (OSError, ValueError, LookupError, TypeError, RuntimeError) as error:
        reason = " ".join(str(error).split())
        raise InputError(
            f"{path} is cut short, damaged or not a saved {kind} ({reason}). Copy it again, or "
            "fit again."
        ) from None


def _checked_version(attributes: Mapping[Any, Any], path: Path, kind: str) -> int:
    if attributes.get("format") != f"ndmdnd-jax {kind}":
        raise InputError(f"{path} is not a {kind} saved by ndmdnd-jax.")
    version = int(attributes["format_version"])
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, from a newer release. This one reads up to "
            f"version {FORMAT_VERSION}: upgrade ndmdnd-jax."
        )
    return version
