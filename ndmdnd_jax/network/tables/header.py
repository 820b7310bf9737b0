"""Find a table's header among its first rows, under any title and comments."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ndmdnd_jax.network.limits import check_columns
from ndmdnd_jax.network.numerals import is_number
from ndmdnd_jax.network.request import WHITESPACE, Request, counted
from ndmdnd_jax.network.tables.vocabulary import are_headings, end_candidates, key, suggests_weight
from ndmdnd_jax.support.errors import InputError

Row = tuple[int, list[str]]
"""A row's number in the file, and its cells."""

# "#1" and "#python" are names, so a sure comment has a space after its mark.
COMMENT = re.compile(r"[#%]+(?:\s|$)")
MARKS = ("#", "%")

_HEAD_ROWS = 100
MAX_TITLE_ROWS = 30


class Layout(NamedTuple):
    names: list[str] | None
    width: int
    last_skipped: int
    """The number of the last row that is not data."""


def take_head(rows: Iterator[Row]) -> list[Row]:
    """The first rows that hold something, trimmed and without empty cells at their ends."""
    head, room = [], _HEAD_ROWS
    for number, cells in rows:
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        check_columns(len(cells))
        if cells:
            head.append((number, cells))
            room -= not COMMENT.match(cells[0])
        if not room:
            break
    return head


def find_layout(head: list[Row], request: Request) -> Layout:
    start = next((at for at, (_, cells) in enumerate(head) if not COMMENT.match(cells[0])), None)
    if start is None:
        raise InputError("There are no rows to read. Check that this is the right file.")
    width = usual_width(cells for _, cells in head[start:])
    while head[start][1][0].startswith(MARKS) and len(head[start][1]) != width:
        start += 1
        if start == len(head):
            raise InputError("There are only comments. Check that this is the right file.")
    found = None if request.header is False else _find_header(head, start, width, request)
    if above := start if found is None else found:
        request.note(f"Passed over {counted(above, 'row')} of titles or comments at the top.")
    if found is None:
        return Layout(None, width, head[start][0] - 1)
    number, names = head[found]
    names = _uncommented(names)
    below = [cells for _, cells in head[found + 1 :]]
    # R writes row numbers and gives their column no name.
    if below and all(
        len(cells) == len(names) + 1 and cells[0] == str(at) for at, cells in enumerate(below, 1)
    ):
        names = ["", *names]
    return Layout(names, len(names), number)


def usual_width(rows: Iterable[list[str]]) -> int:
    counts = Counter(map(len, rows))
    return max(counts, key=lambda width: (width > 1, counts[width], width), default=0)


def is_sure_header(cells: list[str], request: Request) -> bool:
    """Whether the row has source and target, or the columns that the user named."""
    asked = {key(name) for name in (request.source, request.target) if name is not None}
    asked = {name for name in asked if not name.isdigit()}
    return len(cells) > 1 and (asked or {"source", "target"}) <= set(map(key, cells))


def _find_header(head: list[Row], start: int, width: int, request: Request) -> int | None:
    rows = [cells for _, cells in head]
    # Split at spaces, a title can have any number of cells. Otherwise it has few.
    widths = range(width - 1, width + 1) if request.separator == WHITESPACE else range(2, 2**31)
    top = [at for at in range(start, len(rows))[:MAX_TITLE_ROWS] if len(rows[at]) in widths]
    in_title = True
    for at in top:
        if is_sure_header(rows[at], request) and (in_title or not any(map(is_number, rows[at]))):
            return at
        if in_title and end_candidates(rows[at]) and _heads(rows[at], rows[at + 1 :]):
            return at
        in_title &= list(map(is_number, rows[at])) != list(map(is_number, rows[-1]))
    first = next((at for at in top if len(rows[at]) >= width), start)
    if _heads(rows[first], rows[first + 1 :]):
        return first
    # SNAP and NumPy put the header in the last comment.
    names = _uncommented(rows[start - 1]) if start else []
    if len(names) == width and (end_candidates(names) or is_sure_header(names, request)):
        return start - 1
    return first if request.header else None


def _uncommented(cells: list[str]) -> list[str]:
    return [cells[0].removeprefix("#").removeprefix("% ").strip(), *cells[1:]]


def _heads(cells: list[str], below: list[list[str]]) -> bool:
    """Whether the row is unlike those below it, in the way that a header is."""
    if _labels_matrix(cells, below):
        return True
    if len(cells) < 2 or any(map(is_number, cells)):
        return False
    pairs = end_candidates(cells)
    ends = [cells[column] for column in (pairs[0] if pairs else (0, 1))]
    if not below:
        return bool(pairs) and are_headings(*ends)
    over_numbers = any(
        cell and _mostly_numbers([row[column] for row in below[:20] if len(row) > column])
        for column, cell in enumerate(cells)
    )
    if over_numbers and (pairs or any(map(suggests_weight, cells))):
        return True
    # node1 is a name, not a heading, if node7 stands below it.
    seen = {_shape(cell) for row in below if row != cells for cell in row}
    recurs = any(_shape(cell) in seen for cell in ends) and list(map(key, ends)) != ["from", "to"]
    # BioSNAP writes "#Drug". It is a hashtag instead if other names begin with the mark.
    marked = [cell for row in (cells, *below) for cell in row if cell.startswith("#")]
    is_marked = marked == cells[:1] and cells[0][1:2].isalpha() and len(below) > 1
    return not recurs and (over_numbers or is_marked or are_headings(*ends))


def _labels_matrix(cells: list[str], below: list[list[str]]) -> bool:
    """Whether the names across the top also run down the side."""
    across, down = cells[1 : _HEAD_ROWS // 2], [row[0] for row in below[: _HEAD_ROWS // 2 - 1]]
    return len(across) > 1 and across == down and not is_number(cells[0])


def _shape(cell: str) -> str:
    return re.sub(r"\d+|(?<=[ _-])\w$", "0", cell)


def _mostly_numbers(cells: list[str]) -> bool:
    return 2 * sum(map(is_number, cells)) > len(cells)
