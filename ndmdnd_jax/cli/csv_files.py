"""Tables as CSV in which no name can be taken for a spreadsheet's formula."""

import codecs
import csv
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ndmdnd_jax.cli.claims import claim
from ndmdnd_jax.cli.console import say_table, tell
from ndmdnd_jax.support.atomic import check_writable, replacing, replacing_all
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.formulas import GUARDS
from ndmdnd_jax.support.text import counted

if TYPE_CHECKING:
    import pandas as pd

_MOST_ROWS_SHOWN = 1000


def check_destination(path: Path | None, force: bool) -> None:
    """Fail before the work if `deliver` could not, or should not, write there."""
    if path is not None:
        check_writable(path)
        if path.exists() and not force:
            raise InputError(f"{path} exists. Add --force to replace it, or choose another --out.")


class Tables:
    """A folder of named tables, and perhaps a page. It is checked at once, before the work."""

    def __init__(
        self,
        out: Path,
        names: Iterable[str],
        inputs: Iterable[str | Path],
        force: bool,
        excel: bool,
        page: Path | None = None,
    ) -> None:
        claim(out)
        self._out, self._page, self._excel = out, page, excel
        self._files = [*(out / f"{name}.csv" for name in names), *filter(None, [page])]
        given = {Path(path).expanduser().resolve() for path in inputs}
        for file in self._files:
            if file.resolve() in given:
                raise InputError(f"A result would overwrite the input {file}. Change --out.")
            check_destination(file, force)

    def write(self, tables: Mapping[str, "pd.DataFrame"], page: bytes = b"") -> list[str]:
        """Give a line to print for each. A table that an earlier run left, and this lacks, goes."""
        with replacing_all(self._files) as draft_of:
            for name, table in tables.items():
                write_draft(table, draft_of(self._out / f"{name}.csv"), self._excel)
            if self._page:
                draft_of(self._page).write_bytes(page)
        if not (self._excel or all(map(is_ascii, tables.values()))):
            tell("Excel will garble the accents in these names, unless you add --excel.")
        return [f"  {name}.csv: {counted(len(table), 'row')}" for name, table in tables.items()]


def deliver(table: "pd.DataFrame", path: Path | None, excel: bool = False) -> None:
    """Write CSV to `path`, or else to standard output, where a terminal gets aligned columns."""
    if path is not None:
        write_csv(table, path, excel)
        tell(f"Wrote {len(table):,} rows to {path}")
        if not (excel or is_ascii(table)):
            tell("Excel will garble the accents in these names, unless you add --excel.")
    elif sys.stdout.isatty():
        show(table.head(_MOST_ROWS_SHOWN))
        if len(table) > _MOST_ROWS_SHOWN:
            tell(f"These are the first of {len(table):,} rows. Use --out FILE to get them all.")
    else:
        sys.stdout.flush()
        _write(table, sys.stdout.buffer, excel)


def show(table: "pd.DataFrame") -> None:
    rows = (
        [f"{cell:.4g}" if isinstance(cell, float) else cell for cell in row]
        for row in table.itertuples(index=False)
    )
    say_table(list(table.columns), rows, _text_columns(table))


def write_csv(table: "pd.DataFrame", path: Path, excel: bool = False) -> None:
    with replacing(path) as draft:
        write_draft(table, draft, excel)


def write_draft(table: "pd.DataFrame", draft: Path, excel: bool) -> None:
    with draft.open("wb") as stream:
        _write(table, stream, excel)


def is_ascii(table: "pd.DataFrame") -> bool:
    return all(str(cell).isascii() for name in _text_columns(table) for cell in table[name])


def _write(table: "pd.DataFrame", stream: Any, excel: bool) -> None:
    """Excel reads UTF-8 only after a byte order mark, which other programs may take for text."""
    stream.write(codecs.BOM_UTF8 if excel else b"")
    guarded = table.rename(columns=_guarded)
    columns = _text_columns(guarded)
    for column in columns:
        guarded[column] = guarded[column].astype(object).map(_guarded)
    # Before Python 3.13, the csv module may leave a carriage return outside quotes.
    returns = any("\r" in str(cell) for column in columns for cell in guarded[column])
    quoting = csv.QUOTE_NONNUMERIC if returns else csv.QUOTE_MINIMAL
    guarded.to_csv(
        stream, index=False, mode="wb", encoding="utf-8", lineterminator="\n", quoting=quoting
    )


def _guarded(cell: object) -> object:
    return GUARDS.sub("'", cell) if isinstance(cell, str) else cell


def _text_columns(table: "pd.DataFrame") -> list[str]:
    return list(table.select_dtypes(exclude=["number", "bool"]).columns)
