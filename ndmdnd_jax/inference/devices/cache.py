"""Keep compiled kernels between processes, without changing any of JAX's settings.

An entry is found from a kernel's description and not from its program, so a later process neither
traces nor compiles. It is a file of a SHA-256 digest and then the compressed executable. Loading
one runs its code, so only the user's own private files are loaded.
"""

import hashlib
import os
import pickle
import platform
import re
import threading
import zlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import jax
import jaxlib
import numpy as np
import platformdirs
from jax.experimental.serialize_executable import deserialize_and_load, serialize
from jax.stages import Compiled

from ndmdnd_jax._version import __version__
from ndmdnd_jax.inference.devices.options import own_options
from ndmdnd_jax.support.atomic import replacing
from ndmdnd_jax.support.threads import num_cores

MOST_BYTES = 256 * 2**20
_DIGEST_SIZE = hashlib.sha256().digest_size
# The whole package, since kernels bake in constants from outside `inference`. It is read on import,
# so that it is the source that runs even if the files change later.
_SOURCE = hashlib.sha256(
    b"".join(path.read_bytes() for path in sorted(Path(__file__).parents[2].rglob("*.py")))
).hexdigest()

# On a CPU, a kernel that came from JAX's own persistent cache serialises without its machine code,
# and fails when it is run. So once that cache has served this process, storing is left to it.
_served_by_jax = threading.Event()


def _note_event(event: str, **_: Any) -> None:
    if event == "/jax/compilation_cache/cache_hits":
        _served_by_jax.set()


jax.monitoring.register_event_listener(_note_event)


def compiled(
    description: Any, arguments: Any, build: Callable[[], Compiled], devices: Sequence[Any]
) -> Compiled:
    """What `build` gave for the same description before, or else what it gives now.

    Args:
        description: Plain values whose `repr` names all that the kernel depends on, besides the
            package's source and the arguments' shapes.
        arguments: A pytree of the arrays that the kernel takes, or of their shapes.
        build: Traces and compiles the kernel. It is called under `own_options`.
        devices: Those that the kernel runs on, in the order of its mesh.
    """
    with own_options():
        key = _key(description, arguments, devices)
        held = _in_memory(key)
        if not held:
            # Processes that work together must all compile together.
            folder = cache_folder() if jax.process_count() == 1 else None
            kernel = _load(folder / key, devices) if folder else None
            if kernel is None:
                kernel = build()
                if folder and not _served_by_jax.is_set():
                    _store(folder / key, kernel)
            held.append(kernel)
        return held[0]


def cache_folder() -> Path | None:
    """The folder, made private. None if the cache is turned off, or has no safe place."""
    options = jax.config.values
    if not options["jax_enable_compilation_cache"]:
        return None
    chosen = os.environ.get("NDMDND_CACHE_DIR") or options["jax_compilation_cache_dir"]
    try:
        if chosen and "://" not in str(chosen):
            folder = Path(chosen).expanduser() / "ndmdnd-jax" / "compiled"
        else:
            folder = platformdirs.user_cache_path("ndmdnd-jax", appauthor=False) / "compiled"
        folder.mkdir(0o700, parents=True, exist_ok=True)
        status = folder.lstat()
        if folder.is_symlink() or not _is_mine(status):
            return None
        if status.st_mode & 0o077:
            folder.chmod(0o700)
    except (OSError, RuntimeError):  # A user without a home gets a RuntimeError.
        return None
    return folder


@lru_cache(128)
def _in_memory(key: str) -> list[Compiled]:
    """A place for the kernel of this key, which is given up when long unused."""
    return []


def _key(description: Any, arguments: Any, devices: Sequence[Any]) -> str:
    leaves, structure = jax.tree.flatten(arguments)
    parts = (
        (_SOURCE, __version__, jax.__version__, jaxlib.__version__, np.__version__),
        (platform.python_version(), _processor(), num_cores(), os.environ.get("XLA_FLAGS")),
        sorted((k, v) for k, v in jax.config.values.items() if not re.search("cache|_log", k)),
        [(each.id, each.device_kind, each.client.platform_version) for each in devices],
        (description, structure, [jax.typeof(leaf) for leaf in leaves]),
    )
    return hashlib.sha256(repr(parts).encode()).hexdigest()


@cache
def _processor() -> list[str]:
    """Code for one processor may crash another, and the hosts of a cluster share a home."""
    with suppress(OSError):
        traits = r"^(?:model name|flags|Features|CPU part)\s*:.*"
        if found := re.findall(traits, Path("/proc/cpuinfo").read_text(), re.MULTILINE):
            return sorted(set(found))
    return [platform.machine(), platform.node()]


def _load(entry: Path, devices: Sequence[Any]) -> Compiled | None:
    """Whatever goes wrong, the kernel is compiled again and takes the entry's place."""
    with suppress(Exception), entry.open("rb") as file:
        status = os.fstat(file.fileno())
        digest, content = file.read(_DIGEST_SIZE), file.read()
        if _is_mine(status) and not _others_can_write(status) and digest == _digest(entry, content):
            code, takes, gives = pickle.loads(zlib.decompress(content))
            kernel = deserialize_and_load(code, takes, gives, devices[0].client, devices)
            with suppress(OSError):
                entry.touch()
            return kernel
    return None


def _store(entry: Path, kernel: Compiled) -> None:
    """A full disk, or a kernel that JAX cannot serialise, costs only a later compilation."""
    with suppress(Exception):
        content = zlib.compress(pickle.dumps(serialize(kernel)), 1)
        entry.unlink(missing_ok=True)  # or the new entry would inherit its mode
        with replacing(entry) as draft:
            draft.chmod(0o600)
            draft.write_bytes(_digest(entry, content) + content)
        _trim(entry.parent)


def _trim(folder: Path) -> None:
    """Keep the entries that were used last, up to `MOST_BYTES` in all."""
    total = 0
    for entry in sorted(os.scandir(folder), key=lambda each: -each.stat().st_mtime):
        total += entry.stat().st_size
        if total > MOST_BYTES:
            Path(entry).unlink(missing_ok=True)


def _digest(entry: Path, content: bytes) -> bytes:
    return hashlib.sha256(entry.name.encode() + content).digest()


def _others_can_write(status: os.stat_result) -> bool:
    return os.name == "posix" and bool(status.st_mode & 0o022)


def _is_mine(status: os.stat_result) -> bool:
    """Windows has no such owners, and keeps a user's cache folder private itself."""
    return os.name != "posix" or status.st_uid == os.geteuid()
