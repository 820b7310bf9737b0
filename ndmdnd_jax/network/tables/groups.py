"""Tables that name a company, or a holder, only on the first row of its group."""

import numpy as np

from ndmdnd_jax.network.request import Request, counted, quoted
from ndmdnd_jax.network.rows import Mask
from ndmdnd_jax.network.tables.columns.ends import Basis, Ends
from ndmdnd_jax.network.tables.columns.profile import Column


def grouped_end(ends: Ends, request: Request) -> Column | None:
    """The end whose blank cells stand for the name above them."""
    if request.fill_down is False:
        return None
    first, second = sorted(ends[:2], key=lambda column: column.at)
    for column, other in ((first, second), (second, first)):
        follows = column.missing & ~other.missing
        if not follows.any() or column.missing[: follows.argmax() + 1].all():
            continue
        if request.fill_down:
            return column
        # A cell that is merely missing leaves its name on two rows running, somewhere.
        named = column.codes[column.codes >= 0]
        is_named_once = np.mean(np.diff(named) == 0) < 0.05 if len(named) > 1 else True
        num_groups = np.count_nonzero(np.diff(follows.astype(np.int8)) == 1)
        is_usual = column is first and ends.basis is Basis.HOLDINGS
        if is_named_once and follows.mean() >= 0.2 and (is_usual or num_groups > 1):
            return column
    return None


def fill_down(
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


def rows_without_a_holding(
    ends: Ends, grouped: Column | None, weight: Column | None, request: Request
) -> Mask:
    """Rows that only name a group, continue another column, or hold an unlabelled sum."""
    nameless = ends.source.missing & ends.target.missing
    if grouped is None and ends.basis is not Basis.HOLDINGS:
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
