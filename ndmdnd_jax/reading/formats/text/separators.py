"""Find the separator from a text's first lines."""

import re

from ndmdnd_jax.reading.formats.layout.header import (
    COMMENT,
    MAX_TITLE_ROWS,
    is_sure_header,
    sparse_matrix_header,
    take_head,
    usual_width,
)
from ndmdnd_jax.reading.formats.text.delimited import split_rows
from ndmdnd_jax.reading.request import WHITESPACE, Request
from ndmdnd_jax.reading.values.numerals import is_number
from ndmdnd_jax.support.vocabulary import is_heading

# In a tie the earlier wins: names and numbers hold commas and spaces more often than the others.
_SEPARATORS = ("\t", ";", ",", "|", WHITESPACE)
_SAMPLE_CHARACTERS = 10**6
_PLAIN_NUMBER = re.compile(r"[-+]?\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?")

# Nearly any line can be split at spaces, so they must fit clearly better than a real separator.
_WHITESPACE_HANDICAP = 0.5


def find_separator(text: str, request: Request) -> str:
    opening = text[:_SAMPLE_CHARACTERS] + "\n"
    return max(_SEPARATORS, key=lambda separator: _merit(opening, separator, request))


def find_list_separator(text: str) -> str:
    """For rows of any length: the first separator that stands in a fair share of them."""
    lines = [line for line in text[:_SAMPLE_CHARACTERS].split("\n", 200)[:200] if line.strip()]
    lines = [re.sub(r'"[^"]*+"', "", line) for line in lines if not COMMENT.match(line)]
    counts = {mark: sum(mark in line for line in lines) for mark in _SEPARATORS[:-1]}
    best = max(counts, key=counts.__getitem__)
    return best if 4 * counts[best] >= max(len(lines), 1) else WHITESPACE


def _has_headings(cells: list[str]) -> bool:
    return any(map(is_heading, cells)) and not any(map(is_number, cells))


def _merit(text: str, separator: str, request: Request) -> tuple[float, ...]:
    head = take_head(split_rows(text, separator))
    rows = [cells for _, cells in head if not COMMENT.match(cells[0])]
    width = usual_width(rows)
    if width < 2:
        return (False, False, 0, separator == WHITESPACE)
    usual = [cells for cells in rows if len(cells) == width]
    share = len(usual) / len(rows)
    if any(is_sure_header(cells, request) for cells in rows[:MAX_TITLE_ROWS]):
        return (True, separator != WHITESPACE, share)
    if separator != WHITESPACE and sparse_matrix_header(rows) is not None:
        return (True, False, 1)
    # Decimal commas can part rows as evenly as the real separator, but they part no headings.
    if separator != WHITESPACE and any(
        len(cells) >= width and _has_headings(cells) for cells in rows[:3]
    ):
        return (False, True, share, True)
    only_numbers = all(_PLAIN_NUMBER.fullmatch(cell) for cells in rows for cell in cells)
    share *= _WHITESPACE_HANDICAP if separator == WHITESPACE else 1
    return (False, only_numbers, share, width > 2 and is_number(usual[-1][-1]))
