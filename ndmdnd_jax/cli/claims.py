"""One command at a time writes to a folder. The system drops a claim when its process dies."""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from ndmdnd_jax.support.errors import InputError

_CLAIMS: ContextVar[ExitStack] = ContextVar("claims")


@contextmanager
def holding_claims() -> Iterator[None]:
    """The claims of the command that runs in this block last until the block ends."""
    with ExitStack() as claims:
        claims.callback(_CLAIMS.reset, _CLAIMS.set(claims))
        yield


def claim(folder: Path) -> None:
    """A folder that cannot be made or locked, as on some network drives, is not claimed."""
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        try:
            _lock(folder, _CLAIMS.get())
        except (BlockingIOError, FileExistsError):
            raise InputError(
                f"Another command is running on {folder}. Wait until it ends, or use another."
            ) from None


def _lock(folder: Path, claims: ExitStack) -> None:
    if sys.platform == "win32":
        # Windows deletes this file when its handle closes.
        flags = os.O_CREAT | os.O_EXCL | os.O_TEMPORARY
        claims.callback(os.close, os.open(folder / ".ndmdnd.lock", flags))
    else:
        import fcntl

        claims.callback(os.close, handle := os.open(folder, os.O_RDONLY))
        fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
