"""Tables that name a company, or a holder, only on the first row of its group."""

import numpy as np
import pandas as pd

from ndmdnd_jax.reading.plan.ends import Ends
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import Mask
from ndmdnd_jax.reading.values.profile import Column
from ndmdnd_jax.reading.values.totals import has_total_word
from ndmdnd_jax.support.text import counted, quoted

_DITTOS = [
    '"',
    "''",
    "〃",
    "同上",
    "ditto",
    "Ditto",
    "-do-",
    "-Do-",
    "idem",
    "Idem",
    "dito",
    "dto.",
]


def with_groups_filled(
    columns: list[Column], ends: Ends, weight: Column | None, request: Request
) -> Mask:
    """Fill in the names that ditto marks and blanks stand for. Give the rows that are holdings."""
    _resolve_dittos(ends, request)
    grouped = _grouped_end(ends, request)
    wanted = ~_rows_without_a_holding(ends, grouped, weight, request)
    if grouped is not None:
        other = ends.target if grouped is ends.source else ends.source
        _fill_down(columns, grouped, [other, weight], request)
    return wanted


def _grouped_end(ends: Ends, request: Request) -> Column | None:
    """The end whose blank cells stand for the name above them."""
    if request.fill_down is False:
        return None
    first, second = sorted(ends[:2], key=lambda column: column.at)
    for column, other in ((first, second), (second, first)):
        if not column.missing.any():
            continue
        follows = column.missing & ~other.missing
        follows[follows] = ~has_total_word(pd.Index(other.cells[follows].astype(str)))
        if not follows.any() or column.missing[: follows.argmax() + 1].all():
            continue
        if request.fill_down or _names_groups(column, follows, ends):
            return column
    return None


def _names_groups(column: Column, follows: Mask, ends: Ends) -> bool:
    """Where cells are merely missing, they are few, or the names around them repeat."""
    named = column.codes[column.codes >= 0]
    if column.missing.mean() < 0.2 or np.sum(np.diff(named) == 0) > 0.05 * len(named):
        return False
    is_first = column.at == min(ends.source.at, ends.target.at)
    is_usual = is_first and ends.are_holdings
    # A register may list a company again for each date.
    is_distinct = len(set(named)) >= 0.95 * len(named) or (is_usual and column is ends.target)
    num_groups = np.count_nonzero(np.diff(follows.astype(np.int8)) == 1)
    return bool(is_distinct and (is_usual or (is_first and num_groups > 1) or num_groups > 4))


def _resolve_dittos(ends: Ends, request: Request) -> None:
    for end in ends[:2]:
        if ends.are_holdings and end.texts.isin(_DITTOS).any():
            is_ditto = end.cells.astype(str).isin(_DITTOS).to_numpy(bool)
            above = np.maximum.accumulate(np.where(is_ditto, 0, np.arange(len(is_ditto))))
            end.replace_cells(end.cells.iloc[above])
            request.note(f"Took each ditto mark in {quoted(end.name)} as the name above it.")


def _fill_down(
    columns: list[Column], grouped: Column, kept: list[Column | None], request: Request
) -> None:
    """Fill `grouped`, and each column that is filled only where it is, apart from those `kept`."""
    heads = ~grouped.missing
    above = np.maximum.accumulate(np.where(heads, np.arange(len(heads)), 0))
    say = request.note if request.fill_down else request.caution
    say(
        f"Filled {counted(int((~heads).sum()), 'blank cell')} of "
        f"{quoted(grouped.name)} with the name above, as it is given once for each group. To treat "
        "them as bad rows, use fill_down=False (--no-fill-down)."
    )
    filled = [each for each in columns if each not in kept and each.missing[~heads].all()]
    for column in filled:
        column.replace_cells(column.cells.iloc[above])


def _rows_without_a_holding(
    ends: Ends, grouped: Column | None, weight: Column | None, request: Request
) -> Mask:
    """Rows that only name a group, continue another column, or hold an unlabelled sum."""
    nameless = ends.source.missing & ends.target.missing
    if grouped is None and not ends.are_holdings:
        return np.zeros(len(nameless), bool)
    if grouped is not None:
        other = ends.target if grouped is ends.source else ends.source
        nameless |= other.missing & (True if weight is None else weight.missing)
    if nameless.any():
        first = ends.source.cells.index[int(nameless.argmax())]
        request.note(
            f"Passed over {counted(int(nameless.sum()), 'row')} without a holding, such as a "
            f"group's heading or sum (the first is number {first})."
        )
    return nameless
