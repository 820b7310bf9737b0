"""The bytes of a path, an open file or standard input, unpacked within the limits."""

import bz2
import gzip
import io
import lzma
import os
import re
import sys
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ndmdnd_jax.network.limits import check_size
from ndmdnd_jax.network.request import listed
from ndmdnd_jax.support.errors import InputError

ZIP_MAGIC = b"PK\x03\x04"
_UNPACKERS: dict[bytes, Any] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_CHUNK_BYTES = 2**24


def is_file(data: object) -> bool:
    return isinstance(data, str | os.PathLike) or callable(getattr(type(data), "read", None))


@contextmanager
def naming_file(data: object) -> Iterator[None]:
    """Put the file's name before any complaint about it."""
    try:
        yield
    except (InputError, MemoryError, UnicodeEncodeError) as error:
        message = str(error)
        if isinstance(error, MemoryError):
            message = "There is not enough memory to read this. Read a part of it."
        elif isinstance(error, UnicodeEncodeError):
            message = "A name is not valid Unicode. Decode the data with the right encoding."
        if isinstance(data, str | os.PathLike):
            name = "Standard input" if data == "-" else str(data)[:300]
            message = f"{name if name.isprintable() else repr(name)}: {message}"
        raise InputError(message) from None


@contextmanager
def refusing_damage(kind: str) -> Iterator[None]:
    """Plan whatever another library's reader raises on a damaged file into one line."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(
            f"Cannot read this as {kind} ({cause}). Save or export it again."
        ) from None


def load(file: Any) -> bytes:
    content = _read(file)
    with refusing_damage("a packed file"):
        for magic, unpacker in _UNPACKERS.items():
            if re.match(magic, content):
                return _read_stream(unpacker(io.BytesIO(content)), len(content))
        return _unzip(content) if content.startswith(ZIP_MAGIC) else content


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


def _read_stream(stream: Any, packed_bytes: int | None = None) -> bytes:
    content = io.BytesIO()
    while chunk := stream.read(_CHUNK_BYTES):
        content.write(chunk.encode() if isinstance(chunk, str) else chunk)
        check_size(content.tell(), packed_bytes)
    return content.getvalue()


def check_archive(content: bytes) -> list[str]:
    """The files in a zip archive. `zipfile` never unpacks past the sizes checked here."""
    members = zipfile.ZipFile(io.BytesIO(content)).infolist()
    check_size(sum(member.file_size for member in members), len(content))
    names = (member.filename for member in members if not member.is_dir())
    return [name for name in names if not name.startswith("__MACOSX/")]


def _unzip(content: bytes) -> bytes:
    names = check_archive(content)
    if "[Content_Types].xml" in names:
        return content
    if "content.xml" in names:
        raise InputError("OpenDocument sheets cannot be read. Save it as Excel or CSV.")
    if len(names) != 1:
        raise InputError(f"The archive holds {listed(names, 8)}. Unpack it and read one file.")
    with zipfile.ZipFile(io.BytesIO(content)).open(names[0]) as stream:
        return _read_stream(stream, len(content))
