"""The `ndmdnd` command: it parses, calls the library and prints."""

import atexit
import gc
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import typer

from ndmdnd_jax.cli import console
from ndmdnd_jax.cli.app import run
from ndmdnd_jax.cli.claims import holding_claims
from ndmdnd_jax.cli.stopping import Stop, stopping
from ndmdnd_jax.support.errors import InputError

_FAILED, _MISUSED, _CLOSED_PIPE = 1, 2, 141
_NO_MEMORY = "Out of memory. Use fewer chains or blocks, --weights binary, or a larger machine."


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command and give its exit status. What a user can mend takes one line."""
    with console.plain_streams(), _seldom_collecting(), holding_claims(), stopping() as stop:
        try:
            status = run(sys.argv[1:] if arguments is None else arguments, stop)
            sys.stdout.flush()
        except (Exception, KeyboardInterrupt) as error:
            status, message = _explain(error, stop)
            if message:
                console.tell(message)
    return status


@contextmanager
def _seldom_collecting() -> Iterator[None]:
    """Importing the libraries makes many lasting objects, and searching them for cycles is slow.

    Python would search them all again as it ends, unless they are frozen by then.
    """
    atexit.register(gc.freeze)
    usual = gc.get_threshold()
    gc.set_threshold(50_000)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def _explain(error: BaseException, stop: Stop) -> tuple[int, str]:
    # Libraries turn an interruption into errors of their own, as during an import.
    if stop.signal or isinstance(error, KeyboardInterrupt):
        return stop.status, f"Stopped. {stop.advice}".strip()
    if isinstance(error, typer.TyperException):
        return _MISUSED, f"Error: {_misuse(error)}"
    if isinstance(error, BrokenPipeError):
        # A reader such as `head` has seen enough. Python's last flush must not complain either.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _CLOSED_PIPE, ""
    if isinstance(error, InputError | OSError):
        return _FAILED, f"Error: {error}"
    if isinstance(error, MemoryError) or "RESOURCE_EXHAUSTED" in str(error):
        return _FAILED, f"Error: {_NO_MEMORY}"
    raise error


def _misuse(error: typer.TyperException) -> str:
    context = getattr(error, "ctx", None)
    message = " ".join(error.format_message().split())
    message += "" if message.endswith((".", "?")) else "."
    return f"{message} See `{context.command_path if context else 'ndmdnd'} --help`."
