"""`where`: keep some of a table's rows."""

import operator
import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import Mask
from ndmdnd_jax.reading.values.dates import to_day, to_days
from ndmdnd_jax.reading.values.numerals import Floats, rough_floats, to_floats
from ndmdnd_jax.reading.values.profile import Column, Kind, find_column
from ndmdnd_jax.reading.values.stakes import read_stakes
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.text import counted, listed, quoted

_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_CONDITION = re.compile(r"(.+?)(!=|<=|>=|==|=|<|>)(.*)", re.DOTALL)


def wanted_rows(
    columns: list[Column], weight: Column | None, request: Request
) -> tuple[Mask, Mask]:
    """The rows that meet all conditions, and those that meet all but the ones on a size.

    Several values for one column are alternatives.
    """
    masks: dict[tuple[Column, int | None], Mask] = {}
    for at, (name, relation, value) in enumerate(_conditions(request.where)):
        column = find_column(columns, name, "where")
        assert column is not None
        group = column, None if relation == "=" else at
        masks[group] = masks.get(group, False) | _meets(column, relation, value, request)
        if len(masks[group]) and relation == "=" and not _meets(column, "=", value, request).any():
            request.caution(
                f"No row has {quoted(value or '')} in {quoted(column.name)}, which holds values "
                f"such as {listed(column.sample.drop_duplicates(), 8)}."
            )
        if relation in _ORDERS:
            _mention_uncompared(column, request)
    every = np.ones(len(columns[0].cells), bool)
    wanted = np.logical_and.reduce([every, *masks.values()])
    if not wanted.any():
        raise InputError(" ".join(["No row meets where= (--where).", *request.cautions[-1:]]))
    request.note(f"Kept {wanted.sum():,} of {counted(len(wanted), 'row')}, as where= asked.")
    others = [mask for (column, _), mask in masks.items() if not _is_size(column, weight)]
    return wanted, np.logical_and.reduce([every, *others])


def columns_in_conditions(columns: list[Column], request: Request) -> list[Column]:
    conditions = () if request.where is None else _conditions(request.where)
    return [found for name, *_ in conditions if (found := find_column(columns, name, "where"))]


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


def _meets(column: Column, relation: str, value: Any, request: Request) -> Mask:
    if callable(value):
        return column.cells.map(value).to_numpy(bool)
    if relation == "!=":
        return ~_meets(column, "=", value, request)
    if relation == "=" and (pd.isna(value) or value == ""):
        return column.missing
    codes, distinct = pd.factorize(column.cells.astype(str))
    cells = pd.Series(distinct)
    values, is_date = _comparable(cells, column, request), column.kind is Kind.DATE
    bound = to_day(value) if is_date else _numbers(pd.Series([str(value)]), request)[0]
    if relation == "=":
        meets = (cells.str.strip().str.casefold() == str(value).strip().casefold()).to_numpy(bool)
        # An id may be given without its zeros, but 007 is not 7 where the column has both.
        is_name = column.kind is Kind.TEXT or (column.kind is Kind.CODE and meets.any())
        meets = meets | ((values == bound) & (not is_name))
    elif np.isnan(bound):
        raise InputError(f"where (--where) needs a number or a date after {relation!r}.")
    else:
        meets = _ORDERS[relation](values, bound)
    return np.append(meets, False)[codes]


def _comparable(cells: pd.Series, column: Column, request: Request) -> Floats:
    """The cells as days or numbers. A stake such as ">50" counts as a weight does."""
    if column.kind is Kind.DATE:
        return to_days(cells, request)
    values = _numbers(cells, request).copy()
    may_be_stakes = column.kind is Kind.NUMBER or column.heading.names_a_measure
    if may_be_stakes and (odd := np.isnan(values)).any():
        values[odd] = read_stakes(cells[odd], Request(decimal=request.decimal))[0]
    return values


def _numbers(cells: pd.Series, request: Request) -> Floats:
    """The stated decimal mark holds wherever it fits, since it is only that of the weights."""
    rough = rough_floats(cells)
    if request.decimal is None:
        return rough
    stated = to_floats(cells, request)
    return np.where(np.isnan(stated), rough, stated)


def _mention_uncompared(column: Column, request: Request) -> None:
    """A holder whose stake is not given may well be a large one."""
    codes, distinct = pd.factorize(column.cells.astype(str))
    values = np.append(_comparable(pd.Series(distinct), column, request), np.nan)[codes]
    if count := int(np.isnan(values).sum()):
        request.caution(
            f"where= (--where) left out {counted(count, 'row')} with no number or date to compare "
            f"in {quoted(column.name)}. If they matter, fill in those cells."
        )


def _is_size(column: Column, weight: Column | None) -> bool:
    return column is weight or (column.kind is Kind.NUMBER and column.heading.names_a_measure)
