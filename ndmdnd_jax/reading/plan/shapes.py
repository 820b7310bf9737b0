"""Tell whether a table is a matrix: named or bare, square or two-sided."""

from functools import reduce
from itertools import product

import numpy as np
import pandas as pd

from ndmdnd_jax.reading.formats.matrices import NO_ENTRY, TICKS, labelled_rows, two_sided_names
from ndmdnd_jax.reading.plan.pivots import SIDES, matrix_edges
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import EdgeRows, numbered
from ndmdnd_jax.reading.table import Table
from ndmdnd_jax.reading.values.numerals import is_number
from ndmdnd_jax.reading.values.profile import TIMES, Column, Kind, profiles
from ndmdnd_jax.reading.values.stakes import is_stake
from ndmdnd_jax.reading.values.totals import is_total
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.vocabulary import (
    end_candidates,
    heading,
    is_heading,
    usual_pairs,
)

_AS_EDGES = "If it is a list of edges, choose source= and target= (--source, --target)."
_PROFILED_COLUMNS = 30
_MOST_ROWS_A_COLUMN = 100


def as_matrix(table: Table, request: Request) -> EdgeRows | None:
    """The table's entries if it is a matrix, and None if it is a list of edges."""
    frame = table.frame
    is_asked = request.format == "matrix" or (
        request.source in SIDES and request.source not in frame
    )
    chose_columns = any(
        each is not None for each in (request.source, request.target, request.weight)
    )
    if frame.empty or frame.shape[1] < 2 or (chose_columns and not is_asked):
        return None
    columns = profiles(frame.iloc[:, :_PROFILED_COLUMNS], table.has_header)
    if is_asked and table.has_header:
        frame = _with_names_first(frame)
        columns = profiles(frame.iloc[:, :_PROFILED_COLUMNS])
    cells = (_labelled if table.has_header else _bare)(frame, columns, is_asked, request)
    if cells is None:
        return None
    table.refuse_faults()
    return matrix_edges(cells, columns[0].name if table.has_header else None, request)


def frame_as_matrix(frame: pd.DataFrame, request: Request) -> EdgeRows:
    """A frame whose index and columns name the nodes."""
    if frame.index.equals(frame.columns) and request.source not in SIDES:
        return labelled_rows(frame, request)
    if isinstance(frame.index, pd.RangeIndex) and frame.index.name is None:
        table = Table(frame, not isinstance(frame.columns, pd.RangeIndex), "the row at index")
        if rows := as_matrix(table, request):
            return rows
    return matrix_edges(frame, str(frame.index.name or ""), request)


def _with_names_first(frame: pd.DataFrame) -> pd.DataFrame:
    """A column of names or of remarks may stand among the entries, or after them."""
    columns = profiles(frame)
    text = [each for each in columns if each.heading.is_known and not _holds_entries(each)]
    if not _holds_entries(columns[0]) or not any(each.heading.names_a_party for each in text):
        text = [columns[0], *text]
    return frame.iloc[:, [each.at for each in dict.fromkeys([*text, *columns])]]


def _labelled(
    frame: pd.DataFrame, columns: list[Column], is_asked: bool, request: Request
) -> pd.DataFrame | None:
    """Names run across the top. They run down the side too, unless the matrix is square."""
    start = next((each.at for each in columns[1:] if _holds_entries(each)), len(columns))
    entries = frame.iloc[:, start:]
    if not is_asked and (entries.shape[1] < 2 or not all(map(_holds_entries, columns[start:]))):
        return None
    if entries.empty:
        raise InputError("The table has no columns of numbers, so it is no matrix.")
    names = [column.name for column in columns]
    # The first column of a long table is no list of labels, and is slow to compare.
    if not is_asked and columns[0].codes.max() + 1 < np.sum(columns[0].codes >= 0) and start == 1:
        return _headed_square(frame, columns)
    if not is_asked and (usual_pairs(names) or (start > 1 and end_candidates(names))):
        return None
    is_described = start == 1 or _is_described_party(columns[:start])
    if not (is_asked or is_described) and len(frame) > _MOST_ROWS_A_COLUMN * frame.shape[1]:
        return None
    labels = [pd.Index(each.cells.astype(str)) for each in columns[:start]]
    down, across = _best_matched(labels, entries.columns)
    entries = entries.set_axis(across, axis=1)
    for each in labels:
        down = down.where(~is_total(each), each)
    matched = across.isin(down).sum()
    is_adjacency = matched > 1 and 2 * matched >= min(entries.shape)
    if not is_adjacency and (square := _headed_square(frame, columns)) is not None:
        return square
    is_numbered = not columns[0].name and columns[0].kind is Kind.RANK
    if (
        not is_adjacency
        and is_numbered
        and (square := _headed_square(entries, columns[1:])) is not None
    ):
        return square
    is_pivot = is_described and _is_pivot([columns[0], *columns[start:]], entries.shape[1])
    return entries.set_axis(down) if is_asked or is_adjacency or is_pivot else None


def _is_described_party(columns: list[Column]) -> bool:
    """Each holder or company once, with its country or its sector beside it."""
    party, *traits = columns
    is_once = party.heading.names_a_party and party.texts.dropna().is_unique
    return is_once and all(each.heading.has("trait") for each in traits)


def _best_matched(labels: list[pd.Index], headings: pd.Index) -> tuple[pd.Index, pd.Index]:
    """The names down and across. Both may have several parts, such as a country and a sector."""
    lines = [str(name).split("\n") for name in headings]
    tops = [pd.Index([" ".join(each) for each in lines])]
    tops += [pd.Index([each[at] for each in lines]) for at in (0, -1)]
    whole = reduce(lambda first, second: (first + " " + second).str.strip(), labels)
    sides = [each for each in (*labels, whole) if each[each != ""].is_unique] or labels
    pairs = product(sides, [each for each in tops if each.is_unique] or tops)
    return max(pairs, key=lambda pair: pair[1].isin(pair[0]).sum())


def _headed_square(frame: pd.DataFrame, columns: list[Column]) -> pd.DataFrame | None:
    names = [column.name for column in columns]
    is_square = len(frame) == frame.shape[1] > 3 and all(map(_holds_entries, columns))
    if not is_square or usual_pairs(names) or any(map(is_heading, names)) or not all(names):
        return None
    return frame.set_axis(frame.columns)


def _is_pivot(columns: list[Column], width: int) -> bool:
    """Whether the columns are headed by the names of nodes, and not by those of measures."""
    corner, *rest = columns
    names = [column.name for column in rest]
    are_ids = corner.heading.names_a_party and all(map(str.isdecimal, names))
    if not (corner.kind in (Kind.TEXT, Kind.CODE) or are_ids) or end_candidates(names):
        return False
    measures = [name for name in names if is_heading(name) or name.islower() or "_" in name]
    measures += [name for name in names if heading(name).has("percent", "time", "id")]
    measures = [name for name in measures if not is_total(pd.Index([name]))[0]]
    years = [name for name in names if name.isdecimal() and name[:2] in ("19", "20")]
    is_sparse = sum(map(_empty_share, rest)) >= 0.15 * len(rest)
    if len(years) == len(names):
        return False
    if not corner.name or corner.name.startswith("Unnamed:") or {*corner.name} & {*"/\\"}:
        return is_sparse or not measures
    is_headed = corner.heading.is_known and corner.heading.names_a_party
    if is_headed and is_sparse:
        return 3 * len(measures) < len(names)
    return 4 * len(measures) < len(names) and (
        is_headed or is_sparse or width > 3 or not rest[0].is_whole
    )


def _empty_share(column: Column) -> float:
    zeros = np.mean(column.numbers == 0) if len(column.numbers) else 1
    return float(min(np.mean(column.missing) + zeros, 1))


def _bare(
    frame: pd.DataFrame, columns: list[Column], is_asked: bool, request: Request
) -> pd.DataFrame | None:
    """No names run across the top. Those down the side, if any, serve for both."""
    has_labels = columns[0].kind is Kind.TEXT
    entries = frame.iloc[:, 1:] if has_labels else frame
    height, width = entries.shape
    if not has_labels and height == width + 1 and (is_asked or width > 3):
        # Pandas and R head the columns with their numbers.
        top = frame.iloc[0].astype(str).tolist()
        if any(top == list(numbered(width, first)) for first in (0, 1)):
            return frame.iloc[1:].set_axis(top).set_axis(top, axis=1)
    if not is_asked:
        is_numeric = all(map(_holds_entries, columns[has_labels:]))
        if width < 3 or not is_numeric or any(each.kind in TIMES for each in columns[2:]):
            return None
        zeros = np.mean([np.mean(each.numbers == 0) for each in columns if len(each.numbers)])
        if height != width and width > 3 and zeros > 0.25:
            raise InputError(
                "The table holds only numbers, many of them zero. If it is a matrix, use "
                f"format='matrix' (--format matrix). {_AS_EDGES}"
            )
        if height == width == 3 and not has_labels:
            if (columns[2].numbers == 0).any() or not (columns[0].is_whole and columns[1].is_whole):
                request.caution(
                    "Read three rows of three numbers as three edges. If they are a matrix, use "
                    "format='matrix' (--format matrix)."
                )
            return None
        if height != width:
            return None
        if zeros < 0.1:
            request.caution(f"The table is square, so it was read as a matrix. {_AS_EDGES}")
    if height == width:
        down = across = pd.Index(frame.iloc[:, 0]) if has_labels else numbered(height, 0)
    else:
        names = two_sided_names(height, width, first=0)
        down, across = pd.Index(frame.iloc[:, 0]) if has_labels else names[:height], names[height:]
    return entries.set_axis(down).set_axis(across, axis=1)


def _holds_entries(column: Column) -> bool:
    marks = (*NO_ENTRY, *TICKS)
    is_marked = all(
        str(each) in marks or is_number(each) or is_stake(each) for each in column.sample
    )
    return (is_marked and column.kind is Kind.TEXT) or column.kind not in (Kind.TEXT, Kind.DATE)
