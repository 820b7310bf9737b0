"""Find a table's header among its first rows, under any title and comments."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import zip_longest
from typing import NamedTuple

from ndmdnd_jax.reading.formats.matrices import NO_ENTRY, TICKS
from ndmdnd_jax.reading.limits import check_columns
from ndmdnd_jax.reading.request import WHITESPACE, Request
from ndmdnd_jax.reading.table import Table
from ndmdnd_jax.reading.values.numerals import is_number
from ndmdnd_jax.reading.values.stakes import is_stake
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.text import counted, listed
from ndmdnd_jax.support.vocabulary import (
    are_headings,
    end_candidates,
    heading,
    is_heading,
    key,
)

Row = tuple[int, list[str]]
"""A row's number in the file, and its cells."""

# "#1" and "#python" are names, so a sure comment has a space after its mark.
COMMENT = re.compile(r"[#%]+(?:\s|$)")
_UNIT = re.compile(
    r"[(\[].{1,30}[)\]]|(?:in |en )?\W{1,3}|[-=_]++|text|str|string|float|f64|[万千]?[股元]",
    re.IGNORECASE,
)
MARKS = ("#", "%")

_HEAD_ROWS = 100
MAX_TITLE_ROWS = 30


class Layout(NamedTuple):
    names: list[str] | None
    width: int
    last_skipped: int
    """The number of the last row that is not data. A header's row may span several lines."""
    caption: Row | None = None
    """The row above the header, if it has a single cell."""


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
    # R writes row names and gives their column no name.
    if below and all(
        len(cells) == len(names) + 1 and (cells[0] == str(at) or cells[0] in names)
        for at, cells in enumerate(below, 1)
    ):
        names = ["", *names]
    for number_below, cells in head[found + 1 : found + 3]:
        cells = _without_no_unit(cells, below[1:])
        if not _continues_header(names, cells, below[1:]):
            break
        request.note(f"Took row {number_below} as a part of the header.")
        names, number, below = _joined(names, cells), number_below, below[1:]
    caption = head[found - 1] if found and len(head[found - 1][1]) == 1 else None
    return Layout(names, len(names), number, caption)


def mention_lone_header(table: Table, request: Request) -> None:
    if table.has_header and not len(table.frame):
        request.caution(
            f"The file has only a header ({listed(table.frame.columns, 6)}), and no rows. "
            "Check that it is complete."
        )


def _continues_header(names: list[str], cells: list[str], below: list[list[str]]) -> bool:
    """Whether a row holds units or subheadings: only headings' words, and some above numbers."""
    if any(map(is_number, cells)) or cells == names:
        return False
    own = [(at, cell) for at, cell in enumerate(cells) if cell and [cell] != names[at : at + 1]]
    is_unit = {at: is_heading(cell) or bool(_UNIT.fullmatch(cell)) for at, cell in own}
    numeric = [at for at, cell in own if _is_over_numbers(at, below) and not is_stake(cell)]
    text_fits = all(is_unit[at] for at, _ in own if at not in numeric)
    return bool(numeric) and text_fits and (len(own) < len(names) or all(is_unit.values()))


def _without_no_unit(cells: list[str], below: list[list[str]]) -> list[str]:
    """In a row of units, one phrase such as "no unit" may stand over each column of names."""
    texts = [cell for at, cell in enumerate(cells) if not _is_over_numbers(at, below)]
    is_filler = len(texts) > 1 and len(set(texts)) == 1 and not is_heading(texts[0])
    return ["" if is_filler and cell == texts[0] else cell for cell in cells]


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    """A heading spans the subheadings up to the next heading."""
    names, spanning = [], ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        spanning = above or spanning
        names.append(above if below in ("", above) else f"{spanning}\n{below}".strip())
    return names


def usual_width(rows: Iterable[list[str]]) -> int:
    counts = Counter(map(len, rows))
    return max(counts, key=lambda width: (width > 1, counts[width], width), default=0)


def is_sure_header(cells: list[str], request: Request) -> bool:
    """Whether the row has source and target, or the columns that the user named."""
    asked = {key(name) for name in (request.source, request.target) if name is not None}
    asked = {name for name in asked if not name.isdigit()}
    return len(cells) > 1 and (asked or {"source", "target"}) <= set(map(key, cells))


def sparse_matrix_header(rows: list[list[str]]) -> int | None:
    """The place of a row of names over rows that hold a name and few entries, or none at all."""
    at = next((at for at, cells in enumerate(rows[:MAX_TITLE_ROWS]) if len(cells) > 2), None)
    if at is None or COMMENT.match(rows[at][0]):
        return None
    top, below = rows[at], rows[at + 1 :]
    if 1 not in map(len, below) or max(map(len, below)) > len(top):
        return None
    if is_number(top[0]) or any(map(is_number, top[1:])) != all(map(is_number, top[1:])):
        return None
    if is_number(top[1]) and top[0] and not heading(top[0]).is_known:
        return None
    entries = {cell for cells in below for cell in cells[1:] if cell}
    if not entries:
        # The first entry may lie past the rows that were looked at.
        return at if len(rows) >= _HEAD_ROWS else None
    marks = entries - {*NO_ENTRY, *TICKS}
    return at if all(is_number(cell) or is_stake(cell) for cell in marks) else None


def _find_header(head: list[Row], start: int, width: int, request: Request) -> int | None:
    rows = [cells for _, cells in head]
    # Split at spaces, a title can have any number of cells. Otherwise it has few.
    widths = range(width - 1, width + 1) if request.separator == WHITESPACE else range(2, 2**31)
    top = [at for at in range(start, len(rows))[:MAX_TITLE_ROWS] if len(rows[at]) in widths]
    in_title = True
    for at in top:
        if is_sure_header(rows[at], request) and (in_title or not any(map(is_number, rows[at]))):
            return at
        is_likely = end_candidates(rows[at]) or sum(map(is_heading, rows[at])) >= max(2, width / 2)
        if in_title and is_likely and _heads(rows[at], rows[at + 1 :]):
            return at
        in_title &= list(map(is_number, rows[at])) != list(map(is_number, rows[-1]))
    if request.separator != WHITESPACE and (sparse := sparse_matrix_header(rows)) is not None:
        return sparse
    if len(rows[start]) == width - 1 and _labels_matrix(["", *rows[start]], rows[start + 1 :]):
        return start
    # A lone % in the corner of a matrix is its unit.
    above = rows[start - 1] if start and request.separator != WHITESPACE else []
    if above[:1] == ["%"] and len(above) >= width and _heads(above, rows[start:]):
        return start - 1
    first = next((at for at in top if len(rows[at]) >= width), start)
    if _heads(rows[first], rows[first + 1 :]):
        return first
    # SNAP and NumPy put the header in the last comment.
    names = _uncommented(rows[start - 1]) if start else []
    if len(names) == width and (end_candidates(names) or is_sure_header(names, request)):
        return start - 1
    return first if request.header else None


def _uncommented(cells: list[str]) -> list[str]:
    """The cells without the mark of a comment, which the sign in "% held" is not."""
    bare = [cells[0].removeprefix("#").removeprefix("% ").strip(), *cells[1:]]
    is_measure = cells[0].startswith("%") and any(0 not in ends for ends in end_candidates(bare))
    return cells if is_measure else bare


def _heads(cells: list[str], below: list[list[str]]) -> bool:
    """Whether the row is unlike those below it, in the way that a header is."""
    if _labels_matrix(cells, below):
        return True
    pairs = end_candidates(cells) if len(cells) > 1 else []
    # A header has no numbers, unless it has a column for each year.
    numbers = [cell for cell in cells if is_number(cell) and not re.fullmatch(r"% ?\d+", cell)]
    by_year = pairs and len(numbers) > 1 and all(re.fullmatch(r"(?:19|20)\d\d", n) for n in numbers)
    if len(cells) < 2 or (numbers and not by_year):
        return False
    ends = [cells[column] for column in (pairs[0] if pairs else (0, 1))]
    if not below:
        return (bool(pairs) and are_headings(*ends)) or all(
            len(cell) > 1 and heading(cell).is_known for cell in cells
        )
    over_numbers = [cell for at, cell in enumerate(cells) if cell and _is_over_numbers(at, below)]
    if over_numbers and all(map(is_stake, over_numbers)) and not pairs:
        return False
    if over_numbers and (pairs or any(heading(cell).names_a_measure for cell in over_numbers)):
        return True
    # node1 is a name, not a heading, if node7 stands below it.
    seen = {_shape(cell) for row in below if row != cells for cell in row}
    recurs = any(_shape(cell) in seen for cell in ends) and list(map(key, ends)) != ["from", "to"]
    # BioSNAP writes "#Drug". It is a hashtag instead if other names begin with the mark.
    marked = [cell for row in (cells, *below) for cell in row if cell.startswith("#")]
    is_marked = marked == cells[:1] and cells[0][1:2].isalpha() and len(below) > 1
    is_worded = are_headings(*ends) or 2 * sum(map(is_heading, cells)) > len(cells)
    return not recurs and bool(over_numbers or is_marked or is_worded)


def _labels_matrix(cells: list[str], below: list[list[str]]) -> bool:
    """Whether the names across the top also run down the side, or head numbers beside a blank."""
    across, down = cells[1 : _HEAD_ROWS // 2], [row[0] for row in below[: _HEAD_ROWS // 2 - 1]]
    if len(across) < 2 or is_number(cells[0]):
        return False
    are_ids = len(set(across)) == len(across) > 2 and all(map(str.isdecimal, across))
    # Two numbers may be shared by chance.
    are_shared = len({*across} & {*down}) > 1 + any(map(is_number, across))
    if are_shared and all(_is_over_numbers(len(cells) - at, below) for at in (1, 2)):
        return True
    is_corner = not cells[0] or (heading(cells[0]).is_known and heading(cells[0]).names_a_party)
    return sorted(across) == sorted(down) or (is_corner and are_ids and all(down))


def _shape(cell: str) -> str:
    return re.sub(r"\d+|(?<=[ _-])\w$", "0", cell)


def _is_over_numbers(column: int, below: list[list[str]]) -> bool:
    cells = [row[column] for row in below[:20] if len(row) > column and row[column]]
    numbers = sum(map(is_number, cells))
    return numbers > 0 and 2 * (numbers + sum(map(is_stake, cells))) > len(cells)
