"""Choose the source, target and weight columns, or say why they cannot be told."""

from typing import NoReturn

import pandas as pd

from ndmdnd_jax.network.names import is_missing
from ndmdnd_jax.network.numerals import is_number
from ndmdnd_jax.network.request import Request, listed, quoted
from ndmdnd_jax.network.tables import vocabulary
from ndmdnd_jax.network.tables.vocabulary import key
from ndmdnd_jax.support.errors import InputError

_SAMPLE_ROWS = 50
_WEIGHT_OPTIONS = (
    "weight= (--weight), and the ends with source= and target= (--source, --target), "
    "or use unweighted=True (--unweighted)"
)

# Seconds since 1970, from 1980 to 2040.
_UNIX_TIMES = (3.15e8, 2.21e9)


def choose_ends(frame: pd.DataFrame, has_header: bool, request: Request) -> tuple[int, int]:
    source, target, weight = (
        find_column(frame, getattr(request, role), role) for role in ("source", "target", "weight")
    )
    given = [column for column in (source, target, weight) if column is not None]
    if len(set(given)) < len(given):
        raise InputError("The source, target and weight must be different columns.")
    if source is not None and target is not None:
        return source, target
    pairs = vocabulary.end_candidates(list(frame.columns)) if has_header else []
    pairs = [pair for pair in pairs if weight not in pair]
    if has_header and _has_row_names(frame):
        # Such a table is often a two-sided matrix, whose columns E1 and E2 are not ends.
        pairs = [pair for pair in pairs if not key(frame.columns[pair[0]])[-1].isdigit()]
    elif not pairs:
        pairs = _by_position(frame, has_header, weight)
    if source is not None or target is not None:
        pairs = [pair for pair in pairs if source in pair or target in pair]
        pairs = [pair[::-1] if source == pair[1] or target == pair[0] else pair for pair in pairs]
    if len(pairs) != 1:
        _refuse(frame, "the source and the target", "source= and target= (--source, --target)")
    return pairs[0]


def choose_weight(
    frame: pd.DataFrame, others: list[int], request: Request, guess: bool = True
) -> int | None:
    """The weight among the `others` columns. With `guess`, a lone column of numbers will do."""
    if request.unweighted or request.weight is not None:
        return find_column(frame, request.weight, "weight")
    names = frame.columns
    numeric = [column for column in others if _is_numeric(frame, column)]
    for candidates in (
        [column for column in others if key(names[column]) == "weight"],
        [
            column
            for column in others
            if key(names[column]) in vocabulary.WEIGHTS
            or (column in numeric and vocabulary.suggests_weight(names[column]))
        ],
        [column for column in numeric if guess and not vocabulary.rules_out_weight(names[column])],
    ):
        if len(candidates) > 1:
            _refuse_weight(frame)
        if candidates:
            return candidates[0]
    return None


def choose_unnamed_weight(frame: pd.DataFrame, others: list[int], request: Request) -> int | None:
    """The weight in a table with no header: the one other column that does not hold times."""
    if request.unweighted or request.weight is not None:
        return find_column(frame, request.weight, "weight")
    others = [column for column in others if len(_sample(frame, column))]
    times = [column for column in others if _holds_times(frame, column)]
    rest = [column for column in others if column not in times]
    if len(rest) > 1 or (rest and not any(map(is_number, _sample(frame, rest[0])))):
        _refuse_weight(frame)
    if times and not rest:
        # A few large numbers are weights, except in SNAP's layout, where times are the custom.
        if request.separator is None or (not request.separator.isspace() and len(frame) < 20):
            return times[0]
        request.caution(
            f"Column {times[0] + 1} looks like Unix times, so each row counts 1. "
            f"If it holds weights, use weight={times[0] + 1} (--weight {times[0] + 1})."
        )
    return rest[0] if rest else None


def find_column(frame: pd.DataFrame, wanted: str | int | None, role: str) -> int | None:
    """The position of a column given by its name, in any case, or by its number from 1."""
    if wanted is None:
        return None
    for spelling in (str, lambda name: str(name).strip().casefold()):
        found = [at for at, name in enumerate(frame.columns) if spelling(name) == spelling(wanted)]
        if len(found) > 1:
            _refuse(frame, f"the {role}", f"its number from 1 as {role}= (--{role})")
        if found:
            return found[0]
    if str(wanted) in map(str, range(1, frame.shape[1] + 1)):
        return int(wanted) - 1
    raise InputError(
        f"There is no column {quoted(wanted)} for {role}= (--{role}). "
        f"The columns are: {listed(frame.columns) or 'none'}."
    )


def _by_position(
    frame: pd.DataFrame, has_header: bool, weight: int | None
) -> list[tuple[int, int]]:
    names = frame.columns
    free = [column for column in range(len(names)) if column != weight]
    if not has_header:
        free = ([column for column in free if len(_sample(frame, column))] or free)[:2]
    free = [column for column in free if not vocabulary.is_never_an_end(names[column])]
    if len(free) > 2:
        free = [column for column in free if key(names[column]) != "id"]
    if len(free) == 3:
        named = [at for at in free if not vocabulary.suggests_weight(names[at])]
        text = [at for at in free if not _is_numeric(frame, at)]
        free = next((two for two in (named, text) if len(two) == 2), free)
    if len(free) == len(names) == 3 and _is_numeric(frame, 2):
        free = free[:2]
    return [(free[0], free[1])] if len(free) == 2 else []


def _has_row_names(frame: pd.DataFrame) -> bool:
    return not frame.empty and frame.columns[0] == "" and not _is_numeric(frame, 0)


def _sample(frame: pd.DataFrame, column: int) -> pd.Series:
    """Some of a column's filled cells, from its top, or from anywhere if the top is empty."""
    cells = frame.iloc[:_SAMPLE_ROWS, column]
    if is_missing(cells).all():
        cells = frame.iloc[:, column]
    return cells[~is_missing(cells)].iloc[:_SAMPLE_ROWS]


def _is_numeric(frame: pd.DataFrame, column: int) -> bool:
    cells = _sample(frame, column)
    numbers = sum(is_number(cell) and not isinstance(cell, bool) for cell in cells)
    return numbers > 0 and 2 * numbers >= len(cells)


def _holds_times(frame: pd.DataFrame, column: int) -> bool:
    values = pd.to_numeric(_sample(frame, column).astype(str), errors="coerce")
    return bool(
        values.between(*_UNIX_TIMES).all() and (values % 1 == 0).all() and (values % 1000).any()
    )


def _refuse_weight(frame: pd.DataFrame) -> NoReturn:
    _refuse(frame, "the weight", _WEIGHT_OPTIONS)


def _refuse(frame: pd.DataFrame, roles: str, options: str) -> NoReturn:
    if frame.shape[1] < 2:
        raise InputError(
            "A network needs a source and a target column, but there are fewer than two. "
            "For a file, give the separator with separator= (--separator)."
        )
    raise InputError(
        f"Cannot tell {roles} among the columns {listed(frame.columns)}. Choose with {options}."
    )
