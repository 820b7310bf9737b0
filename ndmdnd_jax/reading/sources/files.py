"""The bytes of a path, an open file or standard input, unpacked within the limits."""

import io
import os
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any
from zipfile import ZipInfo

from ndmdnd_jax.reading.errors import refusing_damage
from ndmdnd_jax.reading.formats.packing import ZIP_MAGIC, decompressed, member_name, open_archive
from ndmdnd_jax.reading.limits import check_size
from ndmdnd_jax.reading.sources.clutter import is_by_product
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.text import listed, quoted

Loaders = dict[str, Callable[[], bytes]]
"""For each file's name, a function that gives its content."""

_CHUNK_BYTES = 2**24


def is_file(data: object) -> bool:
    return isinstance(data, str | os.PathLike) or callable(getattr(type(data), "read", None))


def unpacked(file: Any) -> bytes:
    """The content, which may still be a zip archive."""
    content = _read(file)
    with refusing_damage("a packed file"):
        return decompressed(content)


def members(content: bytes) -> Loaders | None:
    """The files in a zip archive. None for other content, and for a workbook."""
    if not content.startswith(ZIP_MAGIC):
        return None
    with refusing_damage("a packed file"):
        archive = open_archive(content)
    names = archive.namelist()
    if "[Content_Types].xml" in names:
        return None
    if "content.xml" in names:
        raise InputError("OpenDocument sheets cannot be read. Save it as Excel or CSV.")

    def read(member: ZipInfo) -> bytes:
        with refusing_damage("a packed file"):
            return archive.read(member)

    found: dict[str, ZipInfo] = {}
    for member in archive.infolist():
        name = member_name(member)
        if name.endswith("/") or is_by_product(name):
            continue
        # The later one may be an update of the earlier, or more rows.
        if found.setdefault(name, member).CRC != member.CRC:
            raise InputError(
                f"The archive holds two different files called {quoted(name)}. Pack it again with "
                "the right one, or with a name for each."
            )
    return {name: partial(read, member) for name, member in found.items()}


def load(file: Any) -> bytes:
    """The content of one file, which may be alone in a zip archive."""
    content = unpacked(file)
    if (files := members(content)) is None:
        return content
    if len(files) != 1:
        raise InputError(f"The archive holds {listed(files, 8)}. Unpack it and read one file.")
    return files.popitem()[1]()


def _read(file: Any) -> bytes:
    try:
        if not isinstance(file, str | os.PathLike):
            return _read_stream(file)
        if file == "-":
            return _read_stream(getattr(sys.stdin, "buffer", sys.stdin))
        path = Path(file).expanduser()
        check_size(path.stat().st_size)
        with path.open("rb") as stream:
            return _read_stream(stream)
    except InputError:
        raise
    except (OSError, ValueError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        advice = "Download it first." if "://" in str(file) else "Give the path of a readable file."
        raise InputError(f"{cause}. {advice}") from None


def _read_stream(stream: Any) -> bytes:
    content = io.BytesIO()
    while chunk := stream.read(_CHUNK_BYTES):
        content.write(chunk.encode() if isinstance(chunk, str) else chunk)
        check_size(content.tell())
    return content.getvalue()
