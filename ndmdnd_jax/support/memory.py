"""How much memory this process may still take, and the refusal of work that needs more."""

import sys
from collections.abc import Iterator
from pathlib import Path

import psutil

from ndmdnd_jax.support.errors import InputError

_MEMBERSHIP = Path("/proc/self/cgroup")
_CGROUP_ROOT = Path("/sys/fs/cgroup")

# Folder, file of the limit, file of the usage, and the key of the cache that the kernel can free.
_CGROUP_V2 = ("", "memory.max", "memory.current", "inactive_file")
_CGROUP_V1 = ("memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file")


def available_memory() -> int:
    """Bytes left under the tightest of free memory, `ulimit -v` and a container's limit."""
    left = [psutil.virtual_memory().available, *_address_space_left(), *_cgroup_left()]
    return max(int(min(left)), 0)


def require_memory(num_bytes: float, what: str, way_out: str) -> None:
    """Refuse `what` ("This fit") if it cannot have `num_bytes`. `way_out` is a full sentence."""
    available = available_memory()
    if num_bytes > available:
        raise InputError(
            f"{what} needs about {_in_units(num_bytes)} of memory, "
            f"but {_in_units(available)} is available. {way_out}"
        )


def _in_units(num_bytes: float) -> str:
    return f"{num_bytes / 1e9:,.1f} GB" if num_bytes >= 1e9 else f"{num_bytes / 1e6:.0f} MB"


def _address_space_left() -> Iterator[int]:
    if sys.platform != "win32":
        import resource

        limit, _ = resource.getrlimit(resource.RLIMIT_AS)
        if limit != resource.RLIM_INFINITY:
            yield limit - psutil.Process().memory_info().vms


def _cgroup_left() -> Iterator[int]:
    """The bytes left in this process's control group and in each one above it."""
    for line in _text_of(_MEMBERSHIP).splitlines():
        _, controllers, group = line.split(":", 2)
        if controllers and "memory" not in controllers.split(","):
            continue
        mount, limit_file, usage_file, cache_key = _CGROUP_V1 if controllers else _CGROUP_V2
        path = Path(group.lstrip("/"))
        for level in (path, *path.parents):
            folder = _CGROUP_ROOT / mount / level
            limit, usage = _text_of(folder / limit_file), _text_of(folder / usage_file)
            if limit.isdigit() and usage.isdigit():
                words = _text_of(folder / "memory.stat").split()
                cache = int(words[words.index(cache_key) + 1]) if cache_key in words else 0
                yield int(limit) - int(usage) + cache


def _text_of(path: Path) -> str:
    try:
        return path.read_text().strip()
    except OSError:
        return ""
