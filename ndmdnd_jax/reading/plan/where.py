"""`where`: keep some of a table's rows."""

import operator
import re
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ndmdnd_jax.reading.plan.sizes import with_bounds
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import Mask
from ndmdnd_jax.reading.values.dates import to_day, to_days
from ndmdnd_jax.reading.values.numerals import Floats, rough_floats, to_floats
from ndmdnd_jax.reading.values.profile import TIMES, Column, Kind, find_column
from ndmdnd_jax.reading.values.stakes import read_stakes
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.text import counted, listed, quoted

_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_CONDITION = re.compile(r"(.+?)(!=|<=|>=|==|=|<|>)(.*)", re.DOTALL)


def conditions_met(
    columns: list[Column], weight: Column | None, bounds: Column | None, request: Request
) -> dict[Column, Mask]:
    """For each column that `where` tests, the rows that pass. Several "=" are alternatives."""
    if request.where is None:
        return {}
    tested: dict[Column, _Values] = {}
    equal: dict[Column, Mask] = {}
    met: dict[Column, Mask] = {}
    for name, relation, value in _conditions(request.where):
        column = find_column(columns, name, "where")
        assert column is not None
        values = _Values(column, bounds if column is weight else None, request)
        values = tested.setdefault(column, values)
        rows = values.meet(relation, value)
        if relation == "=":
            equal[column] = equal.get(column, False) | rows
        else:
            met[column] = met.get(column, True) & rows
        if relation == "=" and len(rows) and not rows.any():
            request.caution(
                f"No row has {quoted(value or '')} in {quoted(column.name)}, which holds values "
                f"such as {listed(column.sample.drop_duplicates(), 8)}."
            )
        # A holder whose stake is not given may well be a large one.
        if relation in _ORDERS and (count := values.num_uncompared):
            request.caution(
                f"where= (--where) left out {counted(count, 'row')} with no number or date to "
                f"compare in {quoted(column.name)}. If they matter, fill in those cells."
            )
    met |= {column: met.get(column, True) & rows for column, rows in equal.items()}
    wanted = meeting(np.ones(len(columns[0].cells), bool), met)
    if not wanted.any():
        raise InputError(" ".join(["No row meets where= (--where).", *request.cautions[-1:]]))
    request.note(f"Kept {wanted.sum():,} of {counted(len(wanted), 'row')}, as where= asked.")
    return met


def meeting(
    rows: Mask, met: dict[Column, Mask], counts: Callable[[Column], bool] = lambda _: True
) -> Mask:
    """Those of the rows that meet the conditions on each column that counts."""
    for column in filter(counts, met):
        rows = rows & met[column]
    return rows


def is_size(column: Column, weight: Column | None) -> bool:
    return column is weight or (column.kind is Kind.NUMBER and column.heading.names_a_measure)


def is_time(column: Column) -> bool:
    return column.kind in TIMES or column.heading.has("time") or column.is_file


def _conditions(where: Any) -> Iterable[tuple[Any, str, Any]]:
    if isinstance(where, Mapping):
        for name, values in where.items():
            many = isinstance(values, Iterable) and not isinstance(values, str)
            yield from ((name, "=", value) for value in (values if many else [values]))
        return
    for text in where if isinstance(where, list | tuple) else [where]:
        found = isinstance(text, str) and _CONDITION.fullmatch(text)
        if not found:
            raise InputError(
                "where (--where) is a condition such as 'type=common', 'putcall=' for blank cells, "
                f"'type!=option' or 'percent>=5', or a dict of columns' values. Not {quoted(text)}."
            )
        yield found[1].strip(), found[2].replace("==", "="), found[3].strip()


class _Values:
    """A column's distinct cells, each read once for all the conditions on it."""

    def __init__(self, column: Column, bounds: Column | None, request: Request) -> None:
        self.column, self.bounds, self.request = column, bounds, request

    def meet(self, relation: str, value: Any) -> Mask:
        column = self.column
        if callable(value):
            return column.cells.map(value).to_numpy(bool)
        if relation == "!=":
            return ~self.meet("=", value)
        if relation == "=" and (pd.isna(value) or value == ""):
            return column.missing
        codes, cells = self._distinct
        bound = to_day(value) if column.kind is Kind.DATE else self._number(value)
        if relation == "=":
            texts = cells.astype(str).str.strip().str.casefold()
            meets = (texts == str(value).strip().casefold()).to_numpy(bool)
            # An id may be given without its zeros, but 007 is not 7 where the column has both.
            if not (column.kind is Kind.TEXT or (column.kind is Kind.CODE and meets.any())):
                meets = meets | (self._comparable == bound)
        elif np.isnan(bound):
            raise InputError(f"where (--where) needs a number or a date after {relation!r}.")
        else:
            meets = _ORDERS[relation](self._comparable, bound)
        return np.append(meets, False)[codes]

    def _number(self, value: Any) -> float:
        """With decimal=",", "12.125" is either as Python or as the file writes numbers."""
        written = pd.Series([value], dtype=object)
        stated, plain = _numbers(written, self.request)[0], rough_floats(written.astype(str))[0]
        if not abs(stated - plain) > 0 or not len(sizes := self._sizes):
            return stated
        readings = np.abs([stated, plain])
        outside = np.maximum(np.maximum(sizes.min() / readings, readings / sizes.max()), 1)
        number = (stated, plain)[outside.argmin()]
        if np.sum(outside == 1) != 1:
            self.request.caution(
                f"Read {quoted(value)} in where= (--where) as {number:g}. If that is wrong, write "
                "it with the file's decimal mark, and no mark for thousands."
            )
        return number

    @property
    def _sizes(self) -> Floats:
        return np.abs(self._comparable[np.abs(self._comparable) > 0])

    @property
    def num_uncompared(self) -> int:
        return int(np.append(np.isnan(self._comparable), True)[self._distinct[0]].sum())

    @cached_property
    def _distinct(self) -> tuple[np.ndarray, pd.Series]:
        cells = with_bounds(self.column, self.bounds) if self.bounds else self.column.cells
        codes, distinct = pd.factorize(texts := cells.astype(str))
        if self.request.decimal is None or isinstance(cells.dtype, pd.StringDtype):
            return codes, pd.Series(distinct)
        # A cell that is a number already has no decimal mark: 12.125 must not become 12125.
        is_first = ~texts.duplicated().to_numpy() & (codes >= 0)
        return codes, cells[is_first].reset_index(drop=True)

    @cached_property
    def _comparable(self) -> Floats:
        """The cells as days or numbers. A stake such as ">50" counts as a weight does."""
        column, cells = self.column, self._distinct[1]
        if column.kind is Kind.DATE:
            return to_days(cells, self.request)
        values = _numbers(cells, self.request).copy()
        may_be_stakes = column.kind is Kind.NUMBER or column.heading.names_a_measure
        if may_be_stakes and (odd := np.isnan(values)).any():
            values[odd] = read_stakes(cells[odd], Request(decimal=self.request.decimal))[0].weight
        return values


def _numbers(cells: pd.Series, request: Request) -> Floats:
    """The stated decimal mark holds wherever it fits, since it is only that of the weights."""
    rough = rough_floats(cells.astype(str))
    if request.decimal is None:
        return rough
    stated = to_floats(cells, request)
    return np.where(np.isnan(stated), rough, stated)
