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
from ndmdnd_jax.reading.values.numerals import rough_floats
from ndmdnd_jax.reading.values.profile import Column, Kind, find_column
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.text import counted, listed, quoted

_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_CONDITION = re.compile(r"(.+?)(!=|<=|>=|==|=|<|>)(.*)", re.DOTALL)


def wanted_rows(columns: list[Column], request: Request) -> Mask:
    """The rows that meet all conditions. Several values for one column are alternatives."""
    masks: dict[object, Mask] = {}
    for at, (name, relation, value) in enumerate(_conditions(request.where)):
        column = find_column(columns, name, "where")
        assert column is not None
        group = column if relation == "=" else at
        masks[group] = masks.get(group, False) | _meets(column, relation, value, request)
        if len(masks[group]) and relation == "=" and not _meets(column, "=", value, request).any():
            request.caution(
                f"No row has {quoted(value or '')} in {quoted(column.name)}, which holds values "
                f"such as {listed(column.sample.drop_duplicates(), 8)}."
            )
    wanted = np.logical_and.reduce([np.ones(len(columns[0].cells), bool), *masks.values()])
    if not wanted.any():
        raise InputError(" ".join(["No row meets where= (--where).", *request.cautions[-1:]]))
    request.note(f"Kept {wanted.sum():,} of {counted(len(wanted), 'row')}, as where= asked.")
    return wanted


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
    if column.kind is Kind.DATE:
        values, bound = to_days(cells, request), to_day(value)
    else:
        values, bound = rough_floats(cells), rough_floats(pd.Series([str(value)]))[0]
    if relation == "=":
        meets = (cells.str.strip().str.casefold() == str(value).strip().casefold()).to_numpy(bool)
        meets = meets | ((values == bound) & (column.kind is not Kind.TEXT))
    elif np.isnan(bound):
        raise InputError(f"where (--where) needs a number or a date after {relation!r}.")
    else:
        meets = _ORDERS[relation](values, bound)
    return np.append(meets, False)[codes]
