"""Unpack gzip, bzip2, xz and zip, whole and within the limits."""

import bz2
import copy
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any
from unicodedata import normalize

from ndmdnd_jax.reading.limits import check_size
from ndmdnd_jax.support.errors import InputError

ZIP_MAGIC = b"PK\x03\x04"
_DECOMPRESSORS: dict[bytes, Callable[[], Any]] = {
    rb"\x1f\x8b": partial(zlib.decompressobj, zlib.MAX_WBITS + 16),
    rb"BZh[1-9](?:1AY&SY|\x17rE8P)": bz2.BZ2Decompressor,
    rb"\xfd7zXZ\x00": partial(lzma.LZMADecompressor, lzma.FORMAT_XZ),
}
_UTF8_FLAG = 0x800
_PACKED_STEP, _UNPACKED_STEP = 2**14, 2**24


def decompressed(content: bytes) -> bytes:
    """The content itself, unless it is packed with gzip, bzip2 or xz."""
    for magic, new_decompressor in _DECOMPRESSORS.items():
        if re.match(magic, content):
            return _all_streams(content, new_decompressor)
    return content


def _all_streams(content: bytes, new_decompressor: Callable[[], Any]) -> bytes:
    """`bz2.open` and `lzma.open` stop in silence at padding, or at a damaged later stream."""
    packed, unpacked = io.BytesIO(content), io.BytesIO()
    stream: Any = None
    rest, checked = b"", 0
    while piece := rest or packed.read(_PACKED_STEP):
        rest = b""
        if stream is None and not (piece := piece.lstrip(b"\0")):
            continue
        stream = stream or new_decompressor()
        while not stream.eof and unpacked.write(stream.decompress(piece, _UNPACKED_STEP)):
            piece = getattr(stream, "unconsumed_tail", b"")
            if unpacked.tell() - checked >= _UNPACKED_STEP:
                check_size(checked := unpacked.tell(), len(content))
        if stream.eof:
            stream, rest = None, stream.unused_data
    if stream is not None:
        raise EOFError("it ends before its end marker")
    check_size(unpacked.tell(), len(content))
    return unpacked.getvalue()


def open_archive(content: bytes) -> zipfile.ZipFile:
    """A zip archive whose members are known to fit the limits."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    check_size(sum(member.file_size for member in archive.infolist()), len(content))
    if sum(member.compress_size for member in archive.infolist()) > len(content):
        raise zipfile.BadZipFile("its members overlap")
    for member in archive.infolist():
        if _is_understated(archive, member):
            raise InputError(
                "A file in the archive is larger than the archive says, so it may pass the limit "
                "on size. If you trust it, unpack it first."
            )
    return archive


def member_name(member: zipfile.ZipInfo) -> str:
    """macOS writes UTF-8 without the flag that says so, and Windows may write backslashes."""
    name = member.filename
    if not member.flag_bits & _UTF8_FLAG:
        with suppress(UnicodeError):
            name = name.encode("cp437").decode()
    return normalize("NFC", name).replace("\\", "/")


def _is_understated(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bool:
    """`zipfile` cuts a member to its stated size, but only after it has unpacked all of it."""
    as_stored: Any = copy.copy(member)
    as_stored.compress_type, as_stored.file_size = zipfile.ZIP_STORED, member.compress_size
    as_stored.CRC = None
    packed, most = archive.read(as_stored), member.file_size + 1
    if member.compress_type == zipfile.ZIP_DEFLATED:
        return len(zlib.decompressobj(-zlib.MAX_WBITS).decompress(packed, most)) == most
    if member.compress_type == zipfile.ZIP_BZIP2:
        return len(bz2.BZ2Decompressor().decompress(packed, most)) == most
    if member.compress_type == zipfile.ZIP_LZMA:
        # Zip's header has the same five bytes of properties, and no field for the size.
        alone = packed[4:9] + b"\xff" * 8 + packed[9:]
        return len(lzma.LZMADecompressor(lzma.FORMAT_ALONE).decompress(alone, most)) == most
    if member.compress_type != zipfile.ZIP_STORED:
        raise InputError("The archive is packed by a method that cannot be read. Unpack it first.")
    return False
