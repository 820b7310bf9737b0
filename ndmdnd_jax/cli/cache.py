"""Keep compiled code between runs of the command. The library leaves that choice to its caller."""

import os
import warnings
from contextlib import suppress

import platformdirs

from ndmdnd_jax.support.atomic import check_writable
from ndmdnd_jax.support.errors import InputError


def keep_compiled_code() -> None:
    """Call this before JAX is imported, which is when it reads its environment."""
    os.environ.setdefault("JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS", "0")
    # A full disk or an entry cut short by a kill costs a compilation and nothing else.
    warnings.filterwarnings("ignore", "Error (reading|writing) persistent compilation cache")
    turned_off = os.environ.get("JAX_ENABLE_COMPILATION_CACHE", "").lower() in ("0", "false")
    if turned_off or "JAX_COMPILATION_CACHE_DIR" in os.environ:
        return
    with suppress(InputError, RuntimeError):  # Without a home there is no cache folder.
        folder = platformdirs.user_cache_path("ndmdnd-jax", appauthor=False) / "compiled"
        check_writable(folder / "entry")
        os.environ["JAX_COMPILATION_CACHE_DIR"] = str(folder)
