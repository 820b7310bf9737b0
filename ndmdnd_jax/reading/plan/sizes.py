"""Columns that change what the weight means: a bound, or the whole that it is a part of."""

import numpy as np
import pandas as pd

from ndmdnd_jax.reading.rows import TEXT
from ndmdnd_jax.reading.values.numerals import rough_floats
from ndmdnd_jax.reading.values.profile import Column, Kind
from ndmdnd_jax.support import lexicon
from ndmdnd_jax.support.vocabulary import key, says

_ROWS_TRIED = 40
_SIGNS = {
    key(word) or word: sign for sign, words in lexicon.BOUNDS.items() for word in words.split()
}


def find_bounds(columns: list[Column]) -> Column | None:
    """A column that mostly holds signs such as ">", or words such as "more than"."""
    tops = {column: column.sample.iloc[:_ROWS_TRIED] for column in columns}
    return next(
        (each for each, top in tops.items() if 2 * sum(map(_is_sign, top)) > len(top)), None
    )


def with_bounds(weight: Column, bounds: Column) -> pd.Series:
    """The weights with their bounds before them, as in ">50"."""
    signs = bounds.each_value(lambda cell: _SIGNS.get(_sign_key(cell), ""))
    signs = np.where(weight.missing, "", signs)
    return (signs.astype(object) + weight.cells.astype(TEXT)).rename(weight.cells.name)


def find_outstanding(
    weight: Column | None, unit: str | None, others: list[Column]
) -> Column | None:
    """Shares outstanding beside shares, or the market value beside a holding's value."""
    if (
        weight is None
        or unit not in (None, "amount")
        or (whole := whole_of(weight, others)) is None
    ):
        return None
    part, total = (rough_floats(each.cells.iloc[:1000]) for each in (weight, whole))
    # Either may be in thousands. Then the quotients are absurd, or else the headings differ.
    in_one_unit = says(weight.name, lexicon.SCALES) == says(whole.name, lexicon.SCALES)
    return whole if in_one_unit and np.mean(part > total) < 0.1 else None


def whole_of(part: Column, others: list[Column]) -> Column | None:
    words = lexicon.MARKET_VALUE if says(part.name, lexicon.MONEY) else lexicon.OUTSTANDING
    found = [each for each in others if each is not part and says(each.name, words)]
    found = [each for each in found if not each.heading.has("percent", "time")]
    return next((each for each in found if each.kind in (Kind.NUMBER, Kind.UNIX_TIME)), None)


def _sign_key(cell: object) -> str:
    return key(cell) or str(cell).strip()


def _is_sign(cell: object) -> bool:
    return isinstance(cell, str) and _sign_key(cell) in _SIGNS
