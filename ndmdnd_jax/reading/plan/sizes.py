"""Columns that change what the weight means: a bound, or the whole that it is a part of."""

import numpy as np
import pandas as pd

from ndmdnd_jax.reading.rows import STAKES, TEXT
from ndmdnd_jax.reading.values.profile import Column, Kind, spread
from ndmdnd_jax.support import lexicon
from ndmdnd_jax.support.vocabulary import key, says

_ROWS_TRIED = 40
_SIGNS = {
    key(word) or word: sign for sign, words in lexicon.BOUNDS.items() for word in words.split()
}


def find_bounds(columns: list[Column]) -> Column | None:
    """A column that mostly holds signs such as ">", or words such as "more than"."""
    tops = {column: spread(column.sample, _ROWS_TRIED) for column in columns}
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
    part, total = weight.compared_numbers, whole.compared_numbers
    # Either may be in thousands. Then the quotients are absurd, or else the headings differ.
    in_one_unit = says(weight.name, lexicon.SCALES) == says(whole.name, lexicon.SCALES)
    return whole if in_one_unit and np.mean(part > total) < 0.1 else None


def whole_of(part: Column, others: list[Column]) -> Column | None:
    found = [each for each in others if each is not part and _is_whole(each, part)]
    found = [each for each in found if not each.heading.has("percent", "time")]
    return next((each for each in found if each.kind in (Kind.NUMBER, Kind.UNIX_TIME)), None)


def find_shares(unit: str | None, others: list[Column]) -> Column | None:
    """The number of shares beside a percentage, which tells dilution from a sale."""
    found = [each for each in others if unit in STAKES and says(each.name, lexicon.SHARES)]
    found = [each for each in found if not each.heading.has("percent", "figure", "secondary")]
    found = [each for each in found if each.kind is Kind.NUMBER and not each.heading.has("company")]
    return found[0] if len(found) == 1 else None


def _is_whole(column: Column, part: Column) -> bool:
    if says(part.name, lexicon.MONEY):
        return says(column.name, lexicon.MARKET_VALUE)
    is_of_company = column.heading.has("company") and not part.heading.has("company")
    return says(column.name, lexicon.OUTSTANDING) or (
        is_of_company and says(column.name, lexicon.SHARES)
    )


def _sign_key(cell: object) -> str:
    return key(cell) or str(cell).strip()


def _is_sign(cell: object) -> bool:
    return isinstance(cell, str) and _sign_key(cell) in _SIGNS
