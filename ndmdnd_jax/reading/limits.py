"""The limits on input. Each is checked before the memory that it guards is taken."""

from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.memory import require_memory

MAX_BYTES = 8 * 10**9
MAX_NODES = 50_000_000
MAX_ROWS = 500_000_000
MAX_COLUMNS = 20_000
MAX_DEPTH = 100
MAX_SHEET_CELLS = 50_000_000

# Real edge lists pack 3 to 30 times. Small files may pack as well as they like.
MAX_PACKING_RATIO = 200
FREELY_UNPACKED_BYTES = 32 * 10**6

_COPIES_OF_TEXT = 4
_BYTES_PER_NODE = 200
_BYTES_PER_ROW = 70
_BYTES_PER_CELL = 16
_WAY_OUT = "Read a part of it, or use a machine with more memory."


def check_size(num_bytes: int, packed_bytes: int | None = None) -> None:
    """Refuse content of `num_bytes`, perhaps unpacked from `packed_bytes`, that is too large."""
    if packed_bytes and num_bytes > max(FREELY_UNPACKED_BYTES, MAX_PACKING_RATIO * packed_bytes):
        raise InputError(
            f"The file unpacks to more than {MAX_PACKING_RATIO} times its size, which is the "
            "limit. If you trust it, unpack it or save it as plain CSV first."
        )
    if num_bytes > MAX_BYTES:
        raise InputError(f"The input is over the limit of {MAX_BYTES // 10**9} GB. Read a part.")
    require_memory(_COPIES_OF_TEXT * num_bytes, "Reading the input", _WAY_OUT)


def check_nodes(num_nodes: int) -> None:
    _check_count(num_nodes, MAX_NODES, "nodes")
    require_memory(num_nodes * _BYTES_PER_NODE, f"Reading {num_nodes:,} nodes", _WAY_OUT)


def check_columns(num_columns: int) -> None:
    _check_count(num_columns, MAX_COLUMNS, "columns")


def check_rows(num_rows: int, num_columns: int = 3) -> None:
    check_columns(num_columns)
    _check_count(num_rows, MAX_ROWS, "rows")
    row_bytes = _BYTES_PER_ROW + _BYTES_PER_CELL * num_columns
    require_memory(num_rows * row_bytes, f"Reading {num_rows:,} rows", _WAY_OUT)


def check_depth(depth: int) -> None:
    if depth > MAX_DEPTH:
        raise InputError(f"The file nests deeper than the limit of {MAX_DEPTH} levels. Flatten it.")


def _check_count(number: int, limit: int, things: str) -> None:
    if number > limit:
        raise InputError(
            f"The input has {number:,} {things}, over the limit of {limit:,}. "
            "Check that the number is right, or read a part."
        )
