"""Errors while reading, as one line that names the file."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from ndmdnd_jax.support.errors import InputError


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
    """Turn whatever another library's reader raises on a damaged file into one line."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(
            f"Cannot read this as {kind} ({cause}). Save or export it again."
        ) from None
