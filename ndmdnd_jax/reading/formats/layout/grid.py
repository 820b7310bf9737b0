"""From rows of text cells, as in a CSV file or a sheet, to a Table."""

from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ndmdnd_jax.reading.formats.layout.footers import without_footer
from ndmdnd_jax.reading.formats.layout.header import COMMENT, MARKS, Layout, Row
from ndmdnd_jax.reading.request import WHITESPACE, Request
from ndmdnd_jax.reading.rows import TEXT, Mask
from ndmdnd_jax.reading.table import Table
from ndmdnd_jax.support.text import counted

_BATCH_ROWS = 5_000


class Grid:
    """Gathers the rows below the header, in order, as trimmed columns."""

    def __init__(self, layout: Layout, request: Request) -> None:
        self._layout = layout
        self._request = request
        self._chunks: list[list[pa.Array]] = [[] for _ in range(layout.width)]
        self._numbers = [np.zeros(0, np.int64)]
        self._overlong: list[int] = []
        self._num_comments = 0

    def add_columns(self, numbers: np.ndarray, columns: list[pa.ChunkedArray]) -> None:
        self._numbers.append(numbers)
        for chunks, column in zip(self._chunks, columns, strict=True):
            chunks.extend(pc.utf8_trim_whitespace(column).chunks)

    def add_rows(self, rows: Iterable[Row]) -> None:
        """Add rows that may differ in length, with comments among them."""
        fitted = self._fitted(rows)
        while batch := list(islice(fitted, _BATCH_ROWS)):
            cells = pa.chunked_array([[cells for _, cells in batch]], pa.list_(pa.large_string()))
            columns = [pc.list_element(cells, column) for column in range(self._layout.width)]
            self.add_columns(np.array([number for number, _ in batch]), columns)

    def to_table(self, unit: str) -> Table:
        """The Table, without empty rows, copies of the header and a footer."""
        names, width, _, caption = self._layout
        columns = (
            pd.array(pa.chunked_array(part, pa.large_string()), TEXT) for part in self._chunks
        )
        frame = pd.DataFrame(dict(enumerate(columns)), index=np.concatenate(self._numbers))
        frame.columns = names or [str(column + 1) for column in range(width)]
        unwanted = _rows_equal(frame, [""] * width) & ~frame.index.isin(self._overlong)
        has_captions = False
        if names and (repeats := _rows_equal(frame, names)).any():
            copies = counted(int(repeats.sum()), "row")
            self._request.caution(f"Left out {copies} repeating the header.")
            has_captions = _follow_captions(frame[~unwanted], repeats[~unwanted])
            unwanted |= repeats
        if unwanted.any():
            frame = frame[~unwanted]
        if caption and has_captions:
            # Tables stand one below another, and the first one's caption is a row like the others'.
            top = pd.DataFrame([caption[1] + [""] * (width - 1)], [caption[0]], frame.columns, TEXT)
            frame = pd.concat([top, frame])
        frame = without_footer(frame, names, self._request)
        if self._num_comments:
            self._request.note(f"Passed over {counted(self._num_comments, 'comment')} among rows.")
        fault = f"has more than the table's {width} cells (does a name need quotes?)"
        faults = {fault: frame.index.isin(self._overlong)}
        return Table(frame, names is not None, unit, faults=faults)

    def _fitted(self, rows: Iterable[Row]) -> Iterator[Row]:
        """The data rows, cut or padded to the table's width."""
        _, width, last_skipped, _ = self._layout
        for number, cells in rows:
            if number <= last_skipped or not cells:
                continue
            if cells[0].startswith(MARKS) and self._is_comment(cells):
                self._num_comments += 1
                continue
            if len(cells) != width:
                if "".join(cells[width:]).strip():
                    self._overlong.append(number)
                cells = (cells + [""] * width)[:width]
            yield number, cells

    def _is_comment(self, cells: list[str]) -> bool:
        """A row that begins with a mark is still an edge if it has an edge's shape."""
        if not COMMENT.match(cells[0]):
            return len(cells) == 1
        is_alone = not "".join(cells[1:]).strip()
        return is_alone or len(cells) != self._layout.width or self._request.separator == WHITESPACE


def _follow_captions(frame: pd.DataFrame, repeats: Mask) -> bool:
    """Whether each copy of the header stands under a row with only its first cell filled."""
    above = frame.iloc[np.flatnonzero(repeats) - 1, 1:]
    return bool(_rows_equal(above, [""] * above.shape[1]).all())


def _rows_equal(frame: pd.DataFrame, cells: list[str]) -> Mask:
    equal = np.ones(len(frame), bool)
    for column, cell in enumerate(cells):
        if equal.any():
            equal &= (frame.iloc[:, column] == cell).to_numpy(bool)
    return equal
