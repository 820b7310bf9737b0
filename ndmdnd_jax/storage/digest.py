"""A SHA-256 digest of a whole file, kept inside that file.

It covers the bytes and not the arrays, so that it is checked before HDF5 parses anything: on a
damaged index, that library may give wrong numbers, hang or crash. So no later format version may
work it out in another way, or this release would call such a file damaged and not newer.
"""

import hashlib
from io import BufferedIOBase
from pathlib import Path

_MARK, _SIZE = b"\x89ndmdnd-jax SHA-256\x00", 32
# The file must hold this, uncompressed, in its first `_HEAD` bytes.
BLANK = _MARK + bytes(_SIZE)
_HEAD = 2**20


def seal(path: Path) -> None:
    """Fill in the file's blank."""
    with path.open("rb+") as file:
        place = file.read(_HEAD).index(BLANK) + len(_MARK)
        digest = _digest_without(file, place)
        file.seek(place)
        file.write(digest)


def is_sealed(path: Path) -> bool:
    """Whether the file has a digest. A wrong one raises ValueError."""
    with path.open("rb") as file:
        before, mark, after = file.read(_HEAD).partition(_MARK)
        if mark and after[:_SIZE] != _digest_without(file, len(before) + len(mark)):
            raise ValueError("it has changed since it was saved")
    return bool(mark)


def _digest_without(file: BufferedIOBase, place: int) -> bytes:
    file.seek(0)
    digest = hashlib.sha256(file.read(place))
    file.seek(place + _SIZE)
    while part := file.read(_HEAD):
        digest.update(part)
    return digest.digest()
