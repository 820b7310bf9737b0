"""Find the notes and disclaimers below a table."""

import re

import pandas as pd

from ndmdnd_jax.reading.formats.matrices import TICKS
from ndmdnd_jax.reading.request import SHAPES, Request
from ndmdnd_jax.reading.values.numerals import is_number
from ndmdnd_jax.reading.values.stakes import is_stake
from ndmdnd_jax.reading.values.totals import has_total_word
from ndmdnd_jax.support.notes import way_out
from ndmdnd_jax.support.text import counted, quoted
from ndmdnd_jax.support.vocabulary import end_candidates

_MOST_ROWS = 60
_NOTE = re.compile(
    r"[*†©※注¹²³]|[(\[]\w[)\]] |[^\W\d][\w ]{0,30}(?:: |:$|\uff1a)|(?:copyright|disclaimer|sources?"
    r"|notes?|as (?:of|at)|(?:data|generated|exported|downloaded|printed) \w+|end of|page \d+"
    r"|last updated?|showing \d+|\(?\d+ (?:rows?|records?)\)?|confidential$|[-=_`]{3,})(?: |$)",
    re.IGNORECASE,
)
_WORDS_OF_PROSE = 9
_CLOSING = re.compile(
    r"\W*(?:(?:the )?end|eof|ende|fin|(?:strictly )?confidential(?: data| information)?"
    r"|vertraulich|no (?:data|records|results|rows)(?: found| available)?)\W*",
    re.IGNORECASE,
)
_CITATION = re.compile(r"(?:quellen?|fuentes?|fonte|bron|källa|kilde|źródło) ", re.IGNORECASE)
# A longer run of lone names is a list of nodes, or damage, and should not pass with a warning.
_MOST_LONE_ROWS = 3


def without_footer(frame: pd.DataFrame, names: list[str] | None, request: Request) -> pd.DataFrame:
    """The frame holds text, and its index has the rows' numbers. `names` is its header."""
    end = len(frame) - _count_notes(frame)
    # A table of nodes, whose last node may well stand alone, is read with its header stated.
    may_be_edges = request.header is None or bool(end_candidates(names or ()))
    lone = _lone_cells(frame.iloc[:end], names) if may_be_edges else []
    if doubtful := [cell for cell in lone if not _is_closing(cell)]:
        if request.format in SHAPES or request.fill_down is False:
            lone = []
        else:
            request.caution(
                f"Passed over {counted(len(lone), 'row')} with one cell at the end, such as "
                f"{quoted(doubtful[0])}, as a footer. Check that the file was not cut off.",
                way_out("To take it as a row", fill_down=False),
            )
    end -= len(lone)
    if end == len(frame):
        return frame
    first = quoted(" ".join(frame.iloc[end]).strip())
    request.note(f"Passed over {counted(len(frame) - end, 'row')} at the end, from {first}.")
    return frame.iloc[:end]


def _lone_cells(frame: pd.DataFrame, names: list[str] | None) -> list[str]:
    """The last rows, if they fill only one cell and cannot be rows of the table."""
    rows = frame.iloc[-_MOST_ROWS:].to_numpy().tolist()
    lone: list[str] = []
    while rows and len(filled := list(filter(None, rows[-1]))) == 1:
        # Further right, a lone name may belong to the group above it.
        if not (rows[-1][0] or _CLOSING.fullmatch(filled[0])):
            break
        lone = filled + lone
        rows.pop()
    if frame.shape[1] < 2 or len(lone) > _MOST_LONE_ROWS or not (rows or names):
        return []
    needs_more = _needs_second_cell(rows, names)
    for at, cell in reversed(list(enumerate(lone))):
        is_note = _is_closing(cell) or _CITATION.match(cell) or _is_note(cell)
        is_cut = is_number(cell) or cell.count('"') % 2 or cell in (names or ())
        if is_cut or not (is_note or needs_more) or _is_named_above(cell, frame):
            return lone[at + 1 :]
    return lone


def _needs_second_cell(rows: list[list[str]], names: list[str] | None) -> bool:
    """Whether every row has two ends, unlike a matrix, one fund's list or a table of groups."""
    full = [column for column in list(zip(*rows, strict=True))[1:] if all(column)]
    full = [column for column in full if not set(column) <= set(TICKS)]
    if not all(any(row[1:]) for row in rows):
        return False
    is_edge_list = names is None or bool(end_candidates(names))
    return any(is_edge_list or not is_number(column[0]) for column in full)


def _is_closing(cell: str) -> bool:
    return bool(
        _CLOSING.fullmatch(cell) or _NOTE.match(cell) or has_total_word(pd.Index([cell]))[0]
    )


def _is_named_above(cell: str, frame: pd.DataFrame) -> bool:
    """Whether a row with more than one cell has this one."""
    found = (frame == cell).to_numpy(bool).any(axis=1)
    return bool(((frame[found] != "").sum(axis=1) > 1).any())


def _count_notes(frame: pd.DataFrame) -> int:
    """The last rows, if none has the shape of an edge and the first of them reads as a note."""
    rows = frame.iloc[-_MOST_ROWS:].to_numpy().tolist()
    numbers = frame.index[-_MOST_ROWS:]
    top = frame.iloc[:3].to_numpy().tolist()
    numeric = {at for cells in top for at, cell in enumerate(cells) if is_number(cell)}
    gaps = [at for at in range(1, len(rows)) if numbers[at] > numbers[at - 1] + 1]
    found = 0
    for at in range(len(rows) - 1, 0, -1):
        filled = [cell for cell in rows[at] if cell]
        is_alone = len(filled) == 1
        reads_as_note = any(map(_is_note, filled[:1]))
        has_figures = any(is_number(rows[at][c]) or is_stake(rows[at][c]) for c in numeric)
        if has_figures or not (numeric or is_alone or _has_label(rows[at], top)):
            break
        # A long name is no note, if it stands in a row that lacks only its stake.
        is_prose = reads_as_note and (is_alone or _NOTE.match(filled[0]) or not numeric)
        is_sentence = any(cell.endswith(".") and _is_note(cell) for cell in filled)
        if is_prose or is_sentence or (is_alone and gaps[:1] == [at] and " " in filled[0]):
            # Source Capital and Data Corp only open like notes.
            above = frame.iloc[: at - len(rows)]
            if ":" not in filled[0] and any(_is_named_above(each, above) for each in filled[:2]):
                break
            found = len(rows) - at
    return found


def _is_note(cell: str) -> bool:
    is_unspaced_prose = "\u3002" in cell
    return bool(_NOTE.match(cell)) or cell.count(" ") >= _WORDS_OF_PROSE or is_unspaced_prose


def _has_label(cells: list[str], top: list[list[str]]) -> bool:
    """Whether the row opens like "Source: ...", where the table's names do not."""
    is_labelled = re.match(r"(?i)(?:sources?|notes?|quelle|fuente|fonte) ?:", cells[0])
    return bool(is_labelled) and not any(":" in row[0] for row in top)
