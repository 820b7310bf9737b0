"""One file or several: a list of paths, a folder, or a zip archive."""

import os
import re
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePath
from typing import Any

from ndmdnd_jax.reading.errors import naming_file
from ndmdnd_jax.reading.formats.detection import read_content
from ndmdnd_jax.reading.formats.sec.current import current_holdings
from ndmdnd_jax.reading.formats.sec.data_set import mention_lone_table
from ndmdnd_jax.reading.formats.sec.filings import Filings
from ndmdnd_jax.reading.formats.sec.submission import is_filing
from ndmdnd_jax.reading.formats.stacking import are_alike, each_row, stacked, stem_of
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import EdgeRows
from ndmdnd_jax.reading.sources import clutter
from ndmdnd_jax.reading.sources.files import Loaders, is_file, members, unpacked
from ndmdnd_jax.reading.sources.filings import FilingsByFile, data_sets, only_filings
from ndmdnd_jax.reading.sources.node_tables import plain_table
from ndmdnd_jax.reading.table import NodeFile, Table
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.text import listed, quoted
from ndmdnd_jax.support.vocabulary import words

_NODE_FILES = {"nodes", "vertices", "nodelist", "attributes"}

Read = Table | EdgeRows | FilingsByFile


def are_files(data: object) -> bool:
    if isinstance(data, list | tuple):
        return bool(data) and all(isinstance(each, str | os.PathLike) for each in data)
    return is_file(data)


def read_files(data: Any, request: Request) -> Table | EdgeRows:
    is_path = isinstance(data, str | os.PathLike) and data != "-"
    if isinstance(data, list | tuple):
        read = _read_paths(data, request)
    elif is_path and os.path.isdir(folder := os.path.expanduser(data)):
        read = _read_folder(Path(folder), request)
    else:
        name = os.fspath(data) if is_path else getattr(data, "name", None)
        read = _read_one(name if isinstance(name, str) else "input", [unpacked(data)], request)
    if isinstance(read, Table):
        mention_lone_table(read.frame, request)
    return current_holdings(read, request) if isinstance(read, dict) else read


def _read_paths(paths: list[Any] | tuple[Any, ...], request: Request) -> Read:
    distinct = {os.path.realpath(path): path for path in paths}
    files: Loaders = {str(path): partial(_content, path) for path in distinct.values()}
    # A shell's "folder/*" takes in Spark's mark of success.
    files = {name: load for name, load in files.items() if PurePath(name).name != "_SUCCESS"}
    read = _read_several(files, request)
    if len(distinct) < len(paths) and not isinstance(read, dict):
        raise InputError("A file is given twice, so its edges would count twice. Give it once.")
    return read


def _read_folder(folder: Path, request: Request) -> Read:
    paths = sorted(path for path in folder.iterdir() if not clutter.is_by_product(path.name))
    if inner := [path.name for path in paths if path.is_dir()]:
        request.caution(f"Passed over the folders within it: {listed(inner, 5)}.")
    files: Loaders = {path.name: partial(_content, path) for path in paths if path.is_file()}
    return _read_several(files, request, has_documents=True)


def _content(path: Any) -> bytes:
    if os.path.isdir(path):
        raise InputError("This is a folder. Give one folder alone, or the files in it.")
    return unpacked(path)


def _read_one(name: str, held: list[bytes], request: Request, nested: bool = False) -> Read:
    """The members of an archive are `nested`, and are not unpacked again.

    A reader of text frees the bytes once it has decoded them, so they come in a list to be emptied.
    """
    if not nested and (files := members(held[0])) is not None:
        if len(files) == 1:
            inner, load = files.popitem()
            read = _read_one(inner, [load()], request, nested=True)
        else:
            read = _read_several(files, request, has_documents=True, nested=True)
        if isinstance(read, dict):
            return {str(PurePath(name, inner)): part for inner, part in read.items()}
        return read
    if request.format is None and is_filing(held[0]):
        request = replace(request, format="13f")
    read = read_content(held.pop(), request)
    if isinstance(read, Table) and read.files is None:
        read.files = each_row([stem_of(name)], [len(read.frame)])
    return {name: read} if isinstance(read, Filings) else read


def _read_several(
    files: Loaders, request: Request, has_documents: bool = False, nested: bool = False
) -> Read:
    passed = [name for name in files if has_documents and clutter.is_document(name)]
    files = {name: load for name, load in files.items() if name not in passed}
    filings = dict(data_sets(files, request))
    node_files = [name for name in files if _NODE_FILES.intersection(words(stem_of(name))[-1:])]
    properties = next((name for name in files if stem_of(name).lower() == "gprops"), None)
    doubtful = [name for name in files if has_documents and clutter.may_be_document(name)]
    reads: dict[str, Read] = {}
    separator = request.separator
    for name in sorted(files, key=doubtful.__contains__):
        if name in (*node_files[:1], properties):
            continue
        # Each file has its own separator, and shares the notes.
        own = replace(request)
        with naming_file(name):
            held = [files[name]()]
            if (
                (filings and not (name.lower().endswith(".zip") or is_filing(held[0])))
                or clutter.is_empty_part(name, held[0])
                or (name in doubtful and not _is_data(name, held[0], reads, request))
            ):
                passed.append(name)
                continue
            reads[name] = _read_one(name, held, own, nested)
        separator = own.separator
    if passed:
        request.note(f"Passed over {listed(passed, 5)}.")
    reads = {name: reads[name] for name in files if name in reads}
    if filings or any(isinstance(read, dict) for read in reads.values()):
        return filings | only_filings(reads)
    request.separator = separator
    table = _as_one(reads, request)
    if not node_files or not isinstance(table, Table):
        return table
    with naming_file(node_files[0]):
        nodes = plain_table(files[node_files[0]](), Request(encoding=request.encoding))
    if properties is not None:
        # Netzschleuder's file of the graph's properties.
        found = re.search(rb"(?mi)^directed, ?(?:0|false)", files[properties]())
        table.undirected = bool(found)
    return replace(table, nodes=NodeFile(nodes, "attributes" not in words(stem_of(node_files[0]))))


def _is_data(name: str, content: bytes, others: dict[str, Read], request: Request) -> bool:
    """Whether a file that is named like a licence or a README reads as the other files do."""
    if clutter.is_named_as_table(name) and not others:
        return True
    try:
        read = _read_one(name, [content], replace(request, notes=[], cautions=[], plan=[]), True)
    except InputError:
        read = None
    tables = [other for other in others.values() if isinstance(other, Table)]
    if isinstance(read, Table) and not tables:
        return not others and read.has_header
    if isinstance(read, dict) or (isinstance(read, Table) and are_alike(read, tables[0])):
        return True
    if clutter.is_named_as_table(name):
        request.caution(
            f"Passed over {quoted(name)}, which is named like a licence or a README and has other "
            "columns than the rest. If it is data, give it their headings."
        )
    return False


def _as_one(reads: dict[str, Read], request: Request) -> Read:
    if not reads:
        raise InputError("There is no table of edges in it. Give the path of one.")
    tables = {name: read for name, read in reads.items() if isinstance(read, Table)}
    for name in (name for name in reads if name not in tables):
        if len(reads) == 1:
            return reads[name]
        with naming_file(name):
            raise InputError("Only tables can be read together. Read this file alone.")
    return stacked(tables, request)
