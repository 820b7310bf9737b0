"""One file or several: a list of paths, a folder, or a zip archive."""

import os
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePath
from typing import Any

from ndmdnd_jax.reading.errors import naming_file
from ndmdnd_jax.reading.formats.detection import read_content
from ndmdnd_jax.reading.formats.sec import read_data_set
from ndmdnd_jax.reading.formats.stacking import each_row, stacked, stem_of
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import EdgeRows
from ndmdnd_jax.reading.sources.files import Loaders, is_file, members, unpacked
from ndmdnd_jax.reading.sources.node_tables import plain_table
from ndmdnd_jax.reading.table import NodeFile, Table
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.text import listed
from ndmdnd_jax.support.vocabulary import words

_NOT_DATA = re.compile(r"(?i)readme|licen[cs]e|\.(?:md|pdf|html?|png|jpe?g|docx?|py|ipynb|ini|db)$")
_NODE_FILES = {"nodes", "vertices", "nodelist", "attributes"}


def are_files(data: object) -> bool:
    if isinstance(data, list | tuple):
        return bool(data) and all(isinstance(each, str | os.PathLike) for each in data)
    return is_file(data)


def read_files(data: Any, request: Request) -> Table | EdgeRows:
    if isinstance(data, list | tuple):
        if len({os.path.realpath(path) for path in data}) < len(data):
            raise InputError("A file is given twice, so its edges would count twice. Give it once.")
        return _read_several({str(path): partial(_content, path) for path in data}, request)
    is_path = isinstance(data, str | os.PathLike) and data != "-"
    if is_path and os.path.isdir(folder := os.path.expanduser(data)):
        paths = sorted(path for path in Path(folder).iterdir() if path.name[0] not in ".~")
        files: Loaders = {path.name: partial(_content, path) for path in paths if path.is_file()}
        if inner := [path.name for path in paths if path.is_dir()]:
            request.caution(f"Passed over the folders within it: {listed(inner, 5)}.")
        return _read_several(_data_files(files, request), request)
    name = os.fspath(data) if is_path else getattr(data, "name", None)
    return _read_one(name if isinstance(name, str) else "input", partial(unpacked, data), request)


def _content(path: Any) -> bytes:
    if os.path.isdir(path):
        raise InputError("This is a folder. Give one folder alone, or the files in it.")
    return unpacked(path)


def _read_one(name: str, load: Callable[[], bytes], request: Request) -> Table | EdgeRows:
    content = load()
    if (files := members(content)) is None:
        # A reader of text frees the bytes once it has decoded them, so no other name may hold them.
        held = [content]
        del content
        read = read_content(held.pop(), request)
    elif len(files) == 1:
        name, load = files.popitem()
        read = read_content(load(), request)
    else:
        return _read_several(_data_files(files, request), request, nested=True)
    if isinstance(read, Table) and read.files is None:
        read.files = each_row([stem_of(name)], [len(read.frame)])
    return read


def _data_files(files: Loaders, request: Request) -> Loaders:
    if others := [name for name in files if _NOT_DATA.search(PurePath(name).name)]:
        request.note(f"Passed over {listed(others, 5)}.")
    return {name: load for name, load in files.items() if name not in others}


def _read_several(files: Loaders, request: Request, nested: bool = False) -> Table | EdgeRows:
    """The members of an archive are `nested`, and are not unpacked again."""
    named = {stem_of(name).lower(): name for name in files}
    if {"infotable", "coverpage"} <= named.keys():
        return read_data_set(
            lambda stem: plain_table(files[named[stem]](), Request()), named, request
        )
    node_files = [name for name in files if _NODE_FILES.intersection(words(stem_of(name))[-1:])]
    properties = named.get("gprops")
    tables = {}
    for name in (name for name in files if name not in (*node_files[:1], properties)):
        # Each file has its own separator, and shares the notes.
        own = replace(request)
        with naming_file(name):
            read = read_content(files[name](), own) if nested else _read_one(name, files[name], own)
            if not isinstance(read, Table):
                if len(files) == 1:
                    return read
                raise InputError("Only tables can be read together. Read this file alone.")
        tables[name] = read
    if not tables:
        raise InputError("There is no table of edges in it. Give the path of one.")
    request.separator = own.separator
    table = stacked(tables, request)
    if not node_files:
        return table
    with naming_file(node_files[0]):
        nodes = plain_table(files[node_files[0]](), Request(encoding=request.encoding))
    if properties is not None:
        # Netzschleuder's file of the graph's properties.
        found = re.search(rb"(?mi)^directed, ?(?:0|false)", files[properties]())
        table.undirected = bool(found)
    return replace(table, nodes=NodeFile(nodes, "attributes" not in words(stem_of(node_files[0]))))
