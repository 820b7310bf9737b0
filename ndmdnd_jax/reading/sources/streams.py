"""Files in pieces, for the registers that are too large to hold in memory."""

import io
import os
import re
import sys
import zipfile
from collections.abc import Generator, Iterator
from contextlib import closing
from itertools import chain
from pathlib import Path
from typing import Any

from ndmdnd_jax.reading.errors import refusing_damage
from ndmdnd_jax.reading.formats.packing import _DECOMPRESSORS, ZIP_MAGIC
from ndmdnd_jax.reading.formats.registers.reader import (
    OPENING_BYTES,
    REGISTERS,
    Part,
    opening_of,
    pieces_of,
    read_register,
    register_format,
)
from ndmdnd_jax.reading.limits import FREELY_UNPACKED_BYTES, MAX_PACKING_RATIO, check_size
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import EdgeRows
from ndmdnd_jax.reading.sources.clutter import is_by_product, is_document
from ndmdnd_jax.reading.sources.several import read_files
from ndmdnd_jax.reading.table import Table
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.text import listed, quoted

# `zipfile` unpacks the other methods without a limit on size.
_STREAMED_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)


def read_streams_first(data: Any, request: Request) -> Table | EdgeRows:
    """Stream a register's files, and read any others whole."""
    if request.format not in (None, *REGISTERS):
        return read_files(data, request)
    is_open = data == "-" or not isinstance(data, str | os.PathLike | list | tuple)
    data = _Replay(data) if is_open else data
    try:
        with closing(_parts(data, Request())) as parts:
            opening = next(filter(None, (opening_of(content) for _, content in parts)), b"")
    except (InputError, OSError, ValueError, RuntimeError):
        # The reader of whole files meets the same fault, and has the words for it.
        opening = b""
    if is_open:
        data.rewind()
    if not opening or (name := register_format(opening[:OPENING_BYTES], request)) is None:
        return read_files(data, request)
    try:
        with closing(_parts(data, request)) as parts:
            return read_register(name, parts, request)
    except OSError as error:
        raise InputError(f"{error}. Give the path of a readable file.") from None


class _Replay:
    """An open file or standard input, whose first bytes can be read a second time."""

    def __init__(self, file: Any) -> None:
        self.name = "-" if file == "-" else getattr(file, "name", None)
        self._file = getattr(sys.stdin, "buffer", sys.stdin) if file == "-" else file
        self._seen, self._is_rewound = io.BytesIO(), False

    def read(self, size: int) -> bytes:
        if piece := self._seen.read(size):
            return piece
        read = self._file.read(size)
        piece = read.encode() if isinstance(read, str) else read or b""
        if not self._is_rewound:
            self._seen.write(piece)
        return piece

    def whole(self) -> io.BytesIO:
        """For a zip archive, whose list of members is at its end."""
        while not self._is_rewound and self.read(OPENING_BYTES):
            check_size(self._seen.tell())
        return self._seen

    def rewind(self) -> None:
        self._seen.seek(0)
        self._is_rewound = True


def _parts(data: Any, request: Request) -> Generator[Part, None, None]:
    if isinstance(data, _Replay):
        yield from _parts_of_file(None, data, request)
        return
    is_list = isinstance(data, list | tuple)
    paths = [Path(path).expanduser() for path in (data if is_list else [data])]
    if len({path.resolve() for path in paths}) < len(paths):
        raise InputError("A file is given twice. Give it once.")
    is_folder = not is_list and paths[0].is_dir()
    if is_folder:
        inside = {path.name: path for path in sorted(paths[0].iterdir())}
        if folders := [name for name, path in inside.items() if path.is_dir()]:
            request.caution(f"Passed over the folders within it: {listed(folders, 5)}.")
        names = _data_names([name for name in inside if name not in folders], request)
        paths = [inside[name] for name in names]
    for path in paths:
        # What is read from a named pipe is gone, so it cannot be opened twice.
        if not path.is_file():
            raise InputError(f"{quoted(path)} is not a file. Give the paths of files.")
        with path.open("rb") as file:
            name = path.name if is_folder else str(path) if is_list else None
            yield from _parts_of_file(name, file, request)


def _parts_of_file(name: str | None, file: Any, request: Request) -> Iterator[Part]:
    pieces = pieces_of(file)
    opening = opening_of(pieces)
    if not opening.startswith(ZIP_MAGIC):
        yield name, _unpacked(chain([opening], pieces))
        return
    file = file.whole() if isinstance(file, _Replay) else file
    with refusing_damage("a packed file"):
        archive = zipfile.ZipFile(file)
    members = [member for member in archive.infolist() if not member.is_dir()]
    _check_ratio(sum(member.file_size for member in members), file.seek(0, os.SEEK_END))
    if any(member.compress_type not in _STREAMED_METHODS for member in members):
        raise InputError("The archive is packed by a method that cannot be streamed. Unpack it.")
    names = set(_data_names([member.filename for member in members], request))
    if len(names) < sum(member.filename in names for member in members):
        raise InputError("The archive holds two files of one name. Give each its own.")
    for member in (member for member in members if member.filename in names):
        is_alone = len(names) == 1
        yield name if is_alone else member.filename, _unpacked(_member_pieces(archive, member))


def _data_names(names: list[str], request: Request) -> list[str]:
    kept = [name for name in names if not (is_by_product(name) or is_document(name))]
    if len(kept) < len(names):
        request.note(f"Passed over {listed(sorted({*names} - {*kept}), 5)}.")
    return kept


def _member_pieces(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    with refusing_damage("a packed file"), archive.open(member) as file:
        yield from pieces_of(file)


def _unpacked(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """The pieces themselves, unless they are packed with gzip, bzip2 or xz."""
    opening = opening_of(pieces)
    pieces = chain([opening], pieces)
    new = next((new for magic, new in _DECOMPRESSORS.items() if re.match(magic, opening)), None)
    if new is None:
        yield from pieces
        return
    stream: Any = None
    packed_bytes = unpacked_bytes = 0
    with refusing_damage("a packed file"):
        for piece in pieces:
            packed_bytes += len(piece)
            # One stream may follow another, after some padding.
            while piece := piece if stream else piece.lstrip(b"\0"):
                stream = stream or new()
                while not stream.eof and (content := stream.decompress(piece, OPENING_BYTES)):
                    piece = getattr(stream, "unconsumed_tail", b"")
                    _check_ratio(unpacked_bytes := unpacked_bytes + len(content), packed_bytes)
                    yield content
                stream, piece = (None, stream.unused_data) if stream.eof else (stream, b"")
        if stream is not None:
            raise EOFError(f"it is cut short after {packed_bytes:,} bytes")


def _check_ratio(unpacked_bytes: int, packed_bytes: int) -> None:
    """Of the limits on size, only this one holds for a stream, which is never in memory whole."""
    if unpacked_bytes > max(FREELY_UNPACKED_BYTES, MAX_PACKING_RATIO * packed_bytes):
        check_size(unpacked_bytes, packed_bytes)
