"""Find the notes and disclaimers below a table."""

import re

import pandas as pd

from ndmdnd_jax.reading.values.numerals import is_number
from ndmdnd_jax.reading.values.stakes import is_stake

_MOST_ROWS = 60
_NOTE = re.compile(
    r"[*†©※注¹²³]|[(\[]\w[)\]] |[^\W\d][\w ]{0,30}(?:: |:$|\uff1a)|(?:copyright|disclaimer|sources?"
    r"|notes?|as (?:of|at)|(?:data|generated|exported|downloaded|printed) \w+|end of|page \d+"
    r"|last updated?|showing \d+|\(?\d+ (?:rows?|records?)\)?|confidential$|[-=_`]{3,})(?: |$)",
    re.IGNORECASE,
)
_WORDS_OF_PROSE = 9


def count_footer_rows(frame: pd.DataFrame) -> int:
    """The last rows, if none has the shape of an edge and the first of them reads as a note.

    The frame holds text, and its index has the rows' numbers.
    """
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
            found = len(rows) - at
    return found


def _is_note(cell: str) -> bool:
    is_unspaced_prose = "\u3002" in cell
    return bool(_NOTE.match(cell)) or cell.count(" ") >= _WORDS_OF_PROSE or is_unspaced_prose


def _has_label(cells: list[str], top: list[list[str]]) -> bool:
    """Whether the row opens like "Source: ...", where the table's names do not."""
    is_labelled = re.match(r"(?i)(?:sources?|notes?|quelle|fuente|fonte) ?:", cells[0])
    return bool(is_labelled) and not any(":" in row[0] for row in top)
