"""Tables as CSV in which no name can be taken for a spreadsheet's formula."""

import csv
import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ndmdnd_jax.cli.console import say_table, tell
from ndmdnd_jax.support.atomic import check_writable, replacing
from ndmdnd_jax.support.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

# A name that already has apostrophes before such a sign gets one more, so none is ambiguous.
_FORMULA = "'*[-=+@\t\r]"
_MOST_ROWS_SHOWN = 1000


def check_destination(path: Path | None, force: bool) -> None:
    """Fail before the work if `deliver` could not, or should not, write there."""
    if path is not None:
        check_writable(path)
        if path.exists() and not force:
            raise InputError(f"{path} exists. Add --force to replace it, or choose another --out.")


def deliver(table: "pd.DataFrame", path: Path | None) -> None:
    """Write CSV to `path`, or else to standard output, where a terminal gets aligned columns."""
    if path is not None:
        write_csv(table, path)
        tell(f"Wrote {len(table):,} rows to {path}")
    elif sys.stdout.isatty():
        show(table.head(_MOST_ROWS_SHOWN))
        if len(table) > _MOST_ROWS_SHOWN:
            tell(f"These are the first of {len(table):,} rows. Use --out FILE to get them all.")
    else:
        sys.stdout.flush()
        _write(table, sys.stdout.buffer)


def show(table: "pd.DataFrame") -> None:
    rows = (
        [f"{cell:.4g}" if isinstance(cell, float) else cell for cell in row]
        for row in table.itertuples(index=False)
    )
    say_table(list(table.columns), rows, _text_columns(table))


def write_csv(table: "pd.DataFrame", path: Path) -> None:
    with replacing(path) as draft, draft.open("wb") as stream:
        _write(table, stream)


def unguarded(name: str) -> str:
    """The name that a cell of one of these files stands for."""
    return name[1:] if re.match(f"'{_FORMULA}", name) else name


def _write(table: "pd.DataFrame", stream: Any) -> None:
    names = {column: table[column].astype(str) for column in _text_columns(table)}
    guarded = {k: text.mask(text.str.match(_FORMULA), "'" + text) for k, text in names.items()}
    # Before Python 3.13, the csv module may leave a carriage return outside quotes.
    returns = any(text.str.contains("\r").any() for text in names.values())
    quoting = csv.QUOTE_NONNUMERIC if returns else csv.QUOTE_MINIMAL
    table.assign(**guarded).to_csv(
        stream, index=False, mode="wb", encoding="utf-8", lineterminator="\n", quoting=quoting
    )


def _text_columns(table: "pd.DataFrame") -> list[str]:
    return list(table.select_dtypes(exclude=["number", "bool"]).columns)
