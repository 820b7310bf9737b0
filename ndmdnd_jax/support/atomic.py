"""Write a file, or a set of files, whole or not at all."""

import glob
import os
import stat
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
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
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Give a path to write to. It takes the place of `path` once the block has ended well."""
    target = Path(path).expanduser()
    with _drafting(target) as draft:
        yield draft
        _finish(draft, target)
        draft.replace(os.path.realpath(target))


@contextmanager
def replacing_all(files: Sequence[Path]) -> Iterator[Callable[[Path], Path]]:
    """Give a function from one of `files` to a path to write it to.

    Once the block has ended well, those that it wrote take the place of all the `files`.
    """
    drafts: dict[Path, Path] = {}
    for file in files:
        remove_drafts(file)
    with ExitStack() as stack:

        def draft_of(file: Path) -> Path:
            return drafts.setdefault(file, stack.enter_context(_drafting(file)))

        yield draft_of
        for file, draft in drafts.items():
            _finish(draft, file)
        # The old files all leave before a new one comes, so even a kill mixes no two runs.
        real = {file: Path(os.path.realpath(file)) for file in files}
        old = [
            (real[file], stack.enter_context(_drafting(file))) for file in files if file.exists()
        ]
        with ExitStack() as undo:
            for start, end in [*old, *((draft, real[file]) for file, draft in drafts.items())]:
                undo.callback(_move_back, start, end)
                start.replace(end)
            undo.pop_all()


def _move_back(start: Path, end: Path) -> None:
    if not start.exists():
        end.replace(start)


def _finish(draft: Path, target: Path) -> None:
    """Put it on the disk, with the permissions of the file that it is to replace."""
    with draft.open("rb+") as written:
        os.fsync(written.fileno())
    if permissions := Permissions.of(target):
        permissions.give_to(draft)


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
def _drafting(target: Path) -> Iterator[Path]:
    # A symbolic link stays, and the file behind it is replaced.
    real = Path(os.path.realpath(target))
    draft = real.parent / f".{real.name}.{uuid.uuid4().hex[:8]}.part"
    try:
        if target.exists() and not target.is_file():
            kind = "a folder" if target.is_dir() else "a device or a pipe"
            raise InputError(f"Cannot write {target}: it is {kind}. Give the name of a file.")
        real.parent.mkdir(parents=True, exist_ok=True)
        draft.touch(0o600 if target.exists() else 0o666)
        yield draft
    except FileExistsError as error:
        raise InputError(f"Cannot write {target}: {error.filename} is not a folder.") from None
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else " ".join(str(error).split())
        raise InputError(f"Cannot write {target}: {cause}.") from None
    finally:
        with suppress(OSError):
            draft.unlink()
