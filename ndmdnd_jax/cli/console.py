"""Printing. Whatever a name holds, it reaches the terminal as text."""

import io
import os
import re
import shlex
import sys
import warnings
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from ndmdnd_jax.support.errors import NdmdndWarning

# Control characters, line breaks, and the marks that turn the direction of the text after them.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
# Outside a terminal no row is folded, so that a search of a log finds a whole name.
_LOG_WIDTH = 10_000


def plain(value: object) -> str:
    """One line, with a backslash escape for each character that a terminal would act on."""
    return _UNSAFE.sub(lambda match: ascii(match[0])[1:-1], str(value))


def typed(path: Path) -> str:
    """A path as it must be typed in a command."""
    return f'"{path}"' if os.name == "nt" else shlex.quote(str(path))


def say(*lines: object) -> None:
    """Print results, on standard output. A terminal breaks long lines between words."""
    console = _console()
    for line in map(plain, lines):
        # A line break put into a path would keep it from being copied or clicked.
        whole = max(map(len, line.split(" "))) > console.width
        _emit(console, Text(line), soft_wrap=whole or not console.is_terminal)


def tell(line: str) -> None:
    """Print anything else, on standard error."""
    with suppress(OSError):
        print(plain(line), file=sys.stderr, flush=True)


def say_table(headers: Sequence[str], rows: Iterable[Sequence[Any]], text: Collection[str]) -> None:
    """Columns named in `text` stand to the left and may fold. The others are numbers."""
    columns = (
        Column(Text(plain(header)), overflow="fold")
        if header in text
        else Column(Text(plain(header)), justify="right", no_wrap=True)
        for header in headers
    )
    table = Table(*columns, box=None, pad_edge=False)
    for row in rows:
        table.add_row(*(Text(plain(cell)) for cell in row))
    _emit(_console(), table)


@contextmanager
def plain_streams() -> Iterator[None]:
    """Escape what the console cannot encode, and print each warning once, as a plain line."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    tell_once = cache(tell)
    with warnings.catch_warnings():
        warnings.simplefilter("always", NdmdndWarning)
        warnings.showwarning = lambda message, *_, **__: tell_once(f"Warning: {message}")
        yield


def _console() -> Console:
    return Console(width=None if sys.stdout.isatty() else _LOG_WIDTH)


def _emit(console: Console, content: Text | Table, soft_wrap: bool = False) -> None:
    """Rich only lays out: on a closed pipe it would end the process itself."""
    with console.capture() as captured:
        console.print(content, soft_wrap=soft_wrap)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()), flush=True)
