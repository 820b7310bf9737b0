"""Write a file whole or not at all."""

import glob
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ndmdnd_jax.support.errors import InputError


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Give a path to write to. It takes the place of `path` once the block has ended well."""
    target = Path(path).expanduser()
    with _drafting(target) as draft:
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        draft.replace(os.path.realpath(target))


def check_writable(path: str | os.PathLike[str]) -> None:
    """Raise now what `replacing` would raise after the work is done."""
    with _drafting(Path(path).expanduser()):
        pass


def remove_drafts(path: Path) -> None:
    """Remove what a killed process left while it was writing `path`."""
    for draft in path.parent.glob(f".{glob.escape(path.name)}.????????.part"):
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
        draft.touch()
        yield draft
    except FileExistsError as error:
        raise InputError(f"Cannot write {target}: {error.filename} is not a folder.") from None
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else " ".join(str(error).split())
        raise InputError(f"Cannot write {target}: {cause}.") from None
    finally:
        with suppress(OSError):
            draft.unlink()
