"""Write a file whole or not at all."""

import glob
import os
import stat
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from ndmdnd_jax.support.errors import InputError

_ACCESS_LIST = "system.posix_acl_access"


class Permissions(NamedTuple):
    """Who may use a file."""

    status: os.stat_result
    access_list: bytes | None

    @classmethod
    def of(cls, path: Path) -> "Permissions | None":
        status = access_list = None
        with suppress(OSError, AttributeError):  # Only Linux has `getxattr`.
            status = path.stat()
            access_list = os.getxattr(path, _ACCESS_LIST)
        return cls(status, access_list) if status else None

    def give_to(self, path: Path) -> None:
        """As far as this user, and the file system, allow."""
        mode = stat.S_IMODE(self.status.st_mode)
        for owner in (-1, self.status.st_uid):
            with suppress(OSError, AttributeError):
                os.chown(path, owner, self.status.st_gid)
        if self.access_list:
            with suppress(OSError):
                os.setxattr(path, _ACCESS_LIST, self.access_list)
        if path.stat().st_gid != self.status.st_gid:
            mode &= ~stat.S_IRWXG
        with suppress(OSError):
            path.chmod(mode)


@contextmanager
def replacing(path: str | os.PathLike[str], earlier: Permissions | None = None) -> Iterator[Path]:
    """Give a path to write to. It takes the place of `path` once the block has ended well.

    It gets the permissions of the file that it replaces, or else those of an `earlier` one.
    """
    target = Path(path).expanduser()
    permissions = Permissions.of(target) or earlier
    with _drafting(target, 0o600 if permissions else 0o666) as draft:
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        if permissions:
            permissions.give_to(draft)
        draft.replace(os.path.realpath(target))


def check_writable(path: str | os.PathLike[str]) -> None:
    """Raise now what `replacing` would raise after the work is done."""
    with _drafting(Path(path).expanduser()):
        pass


def remove_drafts(path: Path) -> None:
    """Remove what a killed process left while it was writing `path`."""
    for dots in (".", ".."):  # A draft may have a draft of its own.
        for draft in path.parent.glob(f"{dots}{glob.escape(path.name)}.????????.part*"):
            draft.unlink(missing_ok=True)


@contextmanager
def _drafting(target: Path, mode: int = 0o600) -> Iterator[Path]:
    # A symbolic link stays, and the file behind it is replaced.
    real = Path(os.path.realpath(target))
    draft = real.parent / f".{real.name}.{uuid.uuid4().hex[:8]}.part"
    try:
        if target.exists() and not target.is_file():
            kind = "a folder" if target.is_dir() else "a device or a pipe"
            raise InputError(f"Cannot write {target}: it is {kind}. Give the name of a file.")
        real.parent.mkdir(parents=True, exist_ok=True)
        draft.touch(mode)
        yield draft
    except FileExistsError as error:
        raise InputError(f"Cannot write {target}: {error.filename} is not a folder.") from None
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else " ".join(str(error).split())
        raise InputError(f"Cannot write {target}: {cause}.") from None
    finally:
        with suppress(OSError):
            draft.unlink()
