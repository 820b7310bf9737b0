"""Each column's profile: what its heading suggests, and what its values are."""

import re
from collections.abc import Callable
from enum import Enum, auto
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ndmdnd_jax.network.names import is_missing
from ndmdnd_jax.reading.values.dates import SERIAL_DAYS, is_date
from ndmdnd_jax.reading.values.numerals import Floats, is_number, rough_floats
from ndmdnd_jax.reading.values.stakes import is_stake, says_unknown
from ndmdnd_jax.support import lexicon
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.text import listed, quoted
from ndmdnd_jax.support.vocabulary import COMPANIES, HOLDERS, heading

AS_OTHER_SHAPE = (
    "If the table is a matrix or an adjacency list, use instead format='matrix' or "
    "format='adjlist' (--format)"
)

_SAMPLE_ROWS = 200
_COMPARED_ROWS, _STRETCHES = 20_000, 20
_MOST_CATEGORIES = 20

# Seconds since 1970, from 1980 to 2040.
_UNIX_TIMES = (3.15e8, 2.21e9)
_YEARS = (1900, 2050)
_CITATION = re.compile(
    r"https?://|www\.|\b(?:reports?|filings?|release|website|prospectus|form \d+|doi|et al)\b",
    re.IGNORECASE,
)


class Kind(Enum):
    EMPTY = auto()
    TEXT = auto()
    CODE = auto()
    """Digits that name something."""
    DATE = auto()
    YEAR = auto()
    UNIX_TIME = auto()
    RANK = auto()
    """A rank or a row's number."""
    NUMBER = auto()


TIMES = (Kind.DATE, Kind.YEAR, Kind.UNIX_TIME)


class Column:
    """Each part of the profile is worked out once, when it is first needed."""

    is_file = False
    """Whether it holds the name of each row's file, and is not in the table."""

    def __init__(self, at: int, name: object, cells: pd.Series, has_header: bool = True) -> None:
        self.at, self.label, self.cells = at, name, cells
        self.name = " ".join(str(name).split())
        self.heading = heading(self.name if has_header else "")

    @property
    def option(self) -> str | int:
        """How an option such as `source` names it."""
        return self.name if self.name and self.name != str(self.at + 1) else self.at + 1

    def replace_cells(self, cells: pd.Series) -> None:
        self.cells = cells.set_axis(self.cells.index)
        for stale in ("missing", "texts", "compared_numbers", "codes", "distinct", "categories"):
            self.__dict__.pop(stale, None)

    @cached_property
    def missing(self) -> np.ndarray:
        return is_missing(self.cells)

    @cached_property
    def sample(self) -> pd.Series:
        """Some filled cells, which are the same in whatever order the rows stand."""
        cells = self.compared(self.cells)
        filled = cells[~is_missing(cells)]
        return spread(filled if len(filled) else self.cells[~self.missing], _SAMPLE_ROWS)

    @cached_property
    def numbers(self) -> Floats:
        """The sample's numbers."""
        values = rough_floats(self.sample)
        return values[np.isfinite(values)]

    @staticmethod
    def compared(cells: pd.Series) -> pd.Series:
        """All rows, or stretches from all through a long table, which keep their neighbours."""
        if len(cells) <= _COMPARED_ROWS:
            return cells
        length = _COMPARED_ROWS // _STRETCHES
        starts = np.linspace(0, len(cells) - length, _STRETCHES).astype(int)
        return pd.concat([cells.iloc[start : start + length] for start in starts])

    @cached_property
    def texts(self) -> pd.Series:
        """The `compared` rows as text, with blank ones missing."""
        cells = self.compared(self.cells)
        return cells.astype(object).mask(is_missing(cells)).map(str, na_action="ignore")

    @cached_property
    def compared_numbers(self) -> Floats:
        return rough_floats(self.compared(self.cells))

    @cached_property
    def codes(self) -> np.ndarray:
        """The `texts` as integers, -1 where blank."""
        return pd.factorize(self.texts)[0]

    @cached_property
    def distinct(self) -> pd.Series:
        """The filled cells of the whole column, each once."""
        cells = pd.Series(self.cells.unique())
        return cells[~is_missing(cells)]

    @cached_property
    def categories(self) -> list[str]:
        """The distinct values as text, if they are few. Otherwise none."""
        if self.sample.astype(str).nunique() > _MOST_CATEGORIES:
            return []
        distinct = self.cells[~self.missing].astype(str).unique()
        return list(distinct) if len(distinct) <= _MOST_CATEGORIES else []

    def each_value(self, function: Callable[[Any], Any]) -> np.ndarray:
        """The function of each cell as text, worked out once for each distinct one."""
        codes, distinct = pd.factorize(self.cells.astype(str))
        return np.array([*map(function, distinct), function("")])[codes]

    @property
    def is_whole(self) -> bool:
        return not (self.numbers % 1).any()

    @property
    def has_percent_signs(self) -> bool:
        marked = sum(str(cell).rstrip().endswith(("%", "\uff05")) for cell in self.sample)
        return 2 * marked > len(self.numbers)

    @property
    def is_citation(self) -> bool:
        cited = sum(bool(_CITATION.search(str(cell)[:200])) for cell in self.sample)
        return self.heading.has("citation") or 2 * cited > len(self.sample)

    @cached_property
    def kind(self) -> Kind:
        cells = [cell for cell in self.sample if not says_unknown(cell)]
        if not cells:
            return Kind.EMPTY if self.sample.empty or self.heading.names_a_measure else Kind.TEXT
        numbers = sum(is_number(cell) and not isinstance(cell, bool) for cell in cells)
        if 2 * numbers < len(cells) and _are_dates(cells):
            return Kind.DATE
        # Without a number or a heading beside them, "MO" and "T" are tickers and not stakes.
        if numbers < len(cells) and (numbers or self.heading.names_a_measure):
            numbers += sum(is_stake(cell) for cell in cells if not is_number(cell))
        return Kind.TEXT if 2 * numbers < len(cells) else self._kind_of_number(cells)

    def _kind_of_number(self, cells: list[object]) -> Kind:
        named, values = self.heading, self.numbers
        is_month = all(re.fullmatch(r"\d{4}\.?\d\d", str(cell)) for cell in cells)
        if is_month and named.has("time") and not named.names_a_measure and _are_dates(cells):
            return Kind.DATE
        if not len(values) or not self.is_whole or self.has_percent_signs:
            return Kind.NUMBER
        if named.names_a_measure:
            is_rank = named.terms == ("position",) and self._are_places()
            return Kind.RANK if is_rank else Kind.NUMBER
        is_numbered = named.has("number") and named.has(*HOLDERS, *COMPANIES)
        is_padded = any(re.fullmatch(r"0\d{2,}", str(cell)) for cell in cells)
        if named.has("id", "ticker") or is_numbered or (is_padded and not named.has("time")):
            return Kind.CODE
        is_ordinal = self.name.lower().rstrip(".") in lexicon.ORDINALS.split() and named.terms
        if named.has("rank") or (is_ordinal and self.at > 1):
            return Kind.RANK
        if named.names_a_party:
            return Kind.NUMBER
        if named.has("time") and _within(values, *SERIAL_DAYS):
            return Kind.DATE
        if named.has("time") or len(values) > 1:
            if _within(values, *_YEARS):
                return Kind.YEAR
            if _within(values, 10**7, 10**8) and all(map(is_date, cells)):
                return Kind.DATE
        for step in (1, 10**3, 10**6, 10**9):
            if _within(values / step, *_UNIX_TIMES) and (values / step % 1000).any():
                return Kind.UNIX_TIME
        # A few weights may count up by chance, but they seldom stand in the first column.
        is_long = len(values) >= (2 if self.at == 0 or named.has("number") else 8)
        return Kind.RANK if is_long and self._numbers_the_rows() else Kind.NUMBER

    def _numbers_the_rows(self) -> bool:
        """1, 2, 3, ..., perhaps starting again for each group, or all of them in another order."""
        values = self.compared_numbers[np.isfinite(self.compared_numbers)]
        is_each_once = len(set(values)) == len(values) and _within(values, 0, len(self.cells))
        steps = np.diff(first := values[:_SAMPLE_ROWS]) == 1
        is_run = first[0] in (0, 1) and 2 * steps.sum() >= len(steps) and steps.any()
        return is_each_once or bool(is_run and (steps | (first[1:] == first[0])).all())

    def _are_places(self) -> bool:
        """Ranks in any order: they begin at 1 and leave few gaps."""
        values = self.compared_numbers[np.isfinite(self.compared_numbers)]
        has_few_gaps = values.min() == 1 and 1 < values.max() <= 1.25 * len(set(values))
        return bool(has_few_gaps) or (len(values) > _SAMPLE_ROWS and self._numbers_the_rows())

    def repeats_within(self, other: "Column") -> int | None:
        """How many rows bear out that `other` fixes this column's value. None if it does not."""
        both = (self.codes >= 0) & (other.codes >= 0)
        groups = len(np.unique(other.codes[both]))
        return int(both.sum()) - groups if num_pairs(self, other) == groups else None


def spread(cells: pd.Series, most: int) -> pd.Series:
    """At most so many of the cells, at even steps through the order of their texts."""
    if len(cells) <= most:
        return cells
    cells = Column.compared(cells)
    order = np.argsort(cells.astype(object).map(str).to_numpy(), kind="stable")
    return cells.iloc[order[np.linspace(0, len(cells) - 1, most).astype(int)]]


def num_pairs(first: Column, second: Column) -> int:
    """The number of distinct pairs of values in the compared rows."""
    both = (first.codes >= 0) & (second.codes >= 0)
    return len(np.unique(first.codes[both] * _COMPARED_ROWS + second.codes[both]))


def profiles(frame: pd.DataFrame, has_header: bool = True) -> list[Column]:
    return [Column(at, name, cells, has_header) for at, (name, cells) in enumerate(frame.items())]


def find_column(columns: list[Column], wanted: str | int | None, role: str) -> Column | None:
    """The column given by its name, in any case, by its first line, or by its number from 1."""
    if wanted is None:
        return None
    for spelling in (
        str,
        lambda name: " ".join(str(name).split()).casefold(),
        lambda name: str(name).partition("\n")[0].strip().casefold(),
    ):
        found = [column for column in columns if spelling(column.label) == spelling(wanted)]
        if len(found) > 1:
            raise cannot_tell(columns, f"the {role}", f"its number from 1 as {role}= (--{role})")
        if found:
            return found[0]
    if str(wanted) in map(str, range(1, len(columns) + 1)):
        return columns[int(wanted) - 1]
    raise InputError(
        f"There is no column {quoted(wanted)} for {role}= (--{role}). "
        f"The columns are: {listed(column.name for column in columns) or 'none'}."
    )


def cannot_tell(columns: list[Column], roles: str, options: str) -> InputError:
    if len(columns) < 2:
        return InputError(
            "A network needs a source and a target column, but there are fewer than two. "
            "For a file, give the separator with separator= (--separator)."
        )
    names = listed(column.name for column in columns)
    if columns[0].cells.empty:
        return InputError(f"The table has only a header ({names}), and no rows.")
    return InputError(f"Cannot tell {roles} among the columns {names}. Choose with {options}.")


def _are_dates(cells: list[object]) -> bool:
    """Most of a few must be, which spares a column of names the rest."""
    few = cells[:: 1 + len(cells) // 20]
    return all(5 * sum(map(is_date, part)) >= 4 * len(part) for part in (few, cells))


def _within(values: Floats, low: float, high: float) -> bool:
    return bool(low <= values.min() and values.max() <= high)
